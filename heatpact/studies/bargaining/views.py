"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from actors.parameters.base import counted
from heatpact.output.charts.to_matplotlib import svg_of
from heatpact.output.numbers import percent
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import figure, pictures, tag
from heatpact.output.pages.page import Section, section
from heatpact.studies.bargaining.plots.range import range_chart
from heatpact.studies.run.views.answer import gains

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange
    from heatpact.studies.bargaining.tariff import Tariff


def range_sections(result: BargainingRange, plots: Mapping[str, bytes]) -> Iterator[Section]:
    first, *rest = result.answer.split("\n")
    nash = result.figures.to_dict("index")["nash_price"]
    is_known = result["nash_price"] is not None and not result._ending
    cards = gains(float(nash["site_npv"]), float(nash["utility_npv"])) if is_known else None
    yield section("range", "answer", first, [tag("p", line) for line in rest], cards)
    rows = result.figures.dropna(subset="price").rename_axis("at").reset_index()
    rows = rows.assign(at=rows["at"].str.replace("_", " ").str.capitalize()).rename(columns={"mwh": "heat_mwh"})
    basis = (
        "by the plans found so far, which may be far off"
        if result._ending
        else "with the site planning anew at each price"
    )
    drawn = figure(f"“{result.contract}”, {basis}", svg_of(range_chart(result)))
    maps = pictures({name: png for name, png in plots.items() if "map" in name})
    yield section("range", "range", "The bargaining range", drawn, frame(rows.drop(columns="lost_npv")), maps)
    proof = (
        "Every plan of the site's in this range was found."
        if result.proven
        else "The search was cut short: plans may be missing."
    )
    gaps = "not all of them finished" if result._ending else f"with gaps up to {percent(result.gap, 4)}"
    words = f"{proof} It took {counted(result.solves, 'certified solve')}, {gaps}."
    yield section("range", "proof", "Proof of the range", tag("p", words))


def tariff_sections(result: Tariff, plots: Mapping[str, bytes]) -> Iterator[Section]:
    words = [tag("p", line) for line in result.answer.splitlines()]
    if result.site_npv is None or result._ending:
        headline = f"No deal on {result.family} terms." if result.proven else f"No answer yet on {result.family} terms."
        yield section("tariff", "answer", headline, words)
        return
    headline = f"There is a deal on {result.family} terms."
    yield section("tariff", "answer", headline, words, gains(result.site_npv, result.utility_npv))
    yield section(
        "tariff", "study", "The tariff", frame(result.prices, {"price": "EUR/MWh, or EUR/MW·a for firm export"})
    )
