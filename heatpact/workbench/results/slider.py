"""What the page needs for the slider over a bargaining range."""

from __future__ import annotations

from typing import Any

import pandas as pd

from actors.parameters.base import Fault
from actors.station import STATION
from contracts.terms import Contractual
from heatpact.cases.case import Case, origin_of
from heatpact.cases.document import read_text
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import value_at
from heatpact.cases.writing import flow_text
from heatpact.output.charts.to_plotly import plotly_of
from heatpact.output.pages.templating import render, template_of
from heatpact.studies.bargaining.outcome import other_way_of, outcome_at, verdict_on
from heatpact.studies.bargaining.plots.range import price_window, range_chart
from heatpact.studies.bargaining.result import BargainingRange
from heatpact.studies.frame.options import two_party
from heatpact.workbench.editing.cases import whole_document
from heatpact.workbench.editing.shown import for_the_forms
from heatpact.workbench.jobs.obstacles import obstacle, priced
from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results.sources import Source, case_at


def prices_to_vary(case: Case | None, contract: str, steps: pd.DataFrame) -> list[dict[str, Any]]:
    """For each price of the contract, the settings of its range. The one paid on most heat in these steps is first."""
    if case is None or obstacle(case, "range") or contract not in priced(case):
        return []
    system, found = two_party(case, "range").system, []
    has_several = len(system.stations) > 1
    for name, station in system.stations.items():
        for way, limit in (("export", station.export_limit), ("import", station.import_limit)):
            if limit is None or system.timeline.per_step(limit).any():
                flow = steps[f"{name}.{way}_mw" if has_several else f"{way}_mw"]
                settings = {"--contract": contract, "--price": way} | ({"--station": name} if has_several else {})
                label = f"{way} price at “{name}”" if has_several else f"{way} price"
                found.append((round(flow @ steps["hours"]), {"label": label, "settings": settings}))
    return [price for _, price in sorted(found, key=lambda each: -each[0])]


def slider_view(result: BargainingRange, case: Case | None) -> dict[str, Any]:
    low, high = price_window(result)
    has_several = case is not None and len(two_party(case, "range").system.stations) > 1
    return {
        **{key: getattr(result, key) for key in ("answer", "contract", "price", "proven", "currency")},
        "station": result.station if has_several or result.station != STATION else None,
        "has_case": case is not None,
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


def outcome_view(result: BargainingRange, price: float) -> dict[str, Any]:
    outcome = outcome_at(result, price)
    ways = {"way": result.price, "other_way": other_way_of(result, outcome)}
    cards = render(template_of(__file__), price=price, outcome=outcome, currency=result.currency, **ways)
    return {"price": price, "cards": cards, "verdict": verdict_on(result, outcome)}


def price_path(case: Case, result: BargainingRange) -> KeyPath:
    """Of the price that the range varies: the contract's own, unless there are terms or prices for single stations."""
    pair = two_party(case, "range")
    terms = pair.contracts.get(result.contract)
    if not isinstance(terms, Contractual) or result.station not in pair.system.stations:
        raise RefusalError(f"The case no longer has the contract “{result.contract}” with a price at this station.")
    is_alone = list(pair.system.stations) == [STATION] and STATION not in terms.stations
    path = ("contracts", result.contract, *(() if is_alone else ("stations", result.station)), f"{result.price}_price")
    return origin_of(pair).locate(Fault(path, "")).path


def adoption_of(source: Source, result: BargainingRange, name: str, price: float) -> dict[str, Any]:
    """The change that puts the price into this case, what it replaces, and the `doubts` to ask about first."""
    project = source.project
    case = case_at(project, file := project.case_path(name))
    path = price_path(case, result)
    content = for_the_forms(whole_document(project, file, read_text(file)).content)["content"]
    replaced = value_at(content, path)
    if replaced is None:  # the station has paid the contract's own
        replaced = value_at(content, (*path[:2], path[-1]))
    is_plain = isinstance(replaced, int | float | None)
    doubts = [] if is_plain else ["One price for all hours would replace this whole tariff."]
    if not source.reads_the_same_in(case):
        doubts.append(f"{name} is not the case that this range was searched in, so the gains at this price may differ.")
    return {"path": path, "value": price, "replaced": replaced is not None and flow_text(replaced), "doubts": doubts}
