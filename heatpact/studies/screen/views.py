"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import percent
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import note, pictures, tag
from heatpact.output.pages.page import Section, section

if TYPE_CHECKING:
    from heatpact.studies.screen.result import Screening


def sections(result: Screening, plots: Mapping[str, bytes]) -> Iterator[Section]:
    headline, _, rest = result.answer.partition(". ")
    yield section(
        "screen", "answer", headline.rstrip(".") + ".", tag("p", rest), [note(own) for own in result.problems[:20]]
    )
    pairs = result.pairs[result.pairs["chosen"]].drop(columns=["source", "town"]).head(100)
    pairs = pairs.rename(columns={"source_name": "source", "town_name": "town", "pipe_m": "pipe"})
    if len(pairs):
        shown = pairs[["scenario", "source", "town", "total_npv", "floor_price", "ceiling_price", "export_mwh", "pipe"]]
        drawn = pictures({name: png for name, png in plots.items() if "pairs" in name})
        yield section("screen", "range", "Who should talk to whom", drawn, frame(shown, {"pipe": "m"}))
    totals = result.totals.filter(
        ["scenario", "by", "group", "towns", "heat_cost", "heat_mwh", "power_drawn_mwh", "power_made_mwh"]
    )
    drawn = pictures({name: png for name, png in plots.items() if "pairs" not in name})
    units = dict.fromkeys(totals.filter(like="_mwh").columns, f"MWh{result.span}") | {"heat_cost": "EUR/MWh"}
    yield section("screen", "study", result.name or "The towns", frame(totals, units), drawn)
    gaps = [*result.towns["gap"].dropna(), *result.pairs["gap"].dropna()]
    words = f"Every plan has passed its certificate. The largest proven gap is {percent(max(gaps, default=0.0), 4)}."
    choice = "The pairs are chosen in rounds, which is not proven to be the best choice of all." if len(pairs) else ""
    yield section("screen", "proof", "Gap and certificate", tag("p", f"{words} {choice}"))
