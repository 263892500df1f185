"""What the page needs for the slider over a bargaining range."""

from __future__ import annotations

from typing import Any

from heatpact.output.charts.to_plotly import plotly_of
from heatpact.output.pages.templating import render, template_of
from heatpact.studies.bargaining.outcome import outcome_at, verdict_on
from heatpact.studies.bargaining.plots.range import price_window, range_chart
from heatpact.studies.bargaining.result import BargainingRange


def slider_view(result: BargainingRange) -> dict[str, Any]:
    low, high = price_window(result)
    return {
        **{key: getattr(result, key) for key in ("answer", "contract", "station", "price", "proven")},
        "low": low,
        "high": high,
        "start": _most_telling_price(result, otherwise=(low + high) / 2),
        "chart": plotly_of(range_chart(result)),
    }


def _most_telling_price(result: BargainingRange, otherwise: float) -> float:
    end_of_the_zones = result.zones[-1][1] if result.zones else None
    with_a_payment = result.payment["price"] if result.payment else None
    sites_limit = result["site_floor" if result.price == "export" else "site_ceiling"]
    prices = (result["nash_price"], end_of_the_zones, with_a_payment, sites_limit)
    return next((price for price in prices if price is not None), otherwise)


def outcome_view(result: BargainingRange, price: float) -> dict[str, str]:
    outcome = outcome_at(result, price)
    return {
        "cards": render(template_of(__file__), price=price, outcome=outcome, currency=result.currency),
        "verdict": verdict_on(result, outcome),
    }
