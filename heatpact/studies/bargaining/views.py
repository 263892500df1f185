"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from actors.parameters.base import counted
from heatpact.output.charts.drawer import Drawer
from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.studies.bargaining.plots.range import range_chart
from heatpact.studies.frame.options import DEFAULT_GAP
from heatpact.studies.run.replay.result import but

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange
    from heatpact.studies.bargaining.tariff.result import Tariff


RANGE, TARIFF = Path(__file__).with_name("range.html"), Path(__file__).with_name("tariff.html")


def range_sections(result: BargainingRange, plots: Mapping[str, bytes]) -> Iterator[Section]:
    """The chart of the range is drawn even without plots, so of those only the map is shown."""
    headline, *lines = result.answer.split("\n")
    is_unfinished = bool(result._ending)
    has_nash_price = result["nash_price"] is not None and not is_unfinished
    prices = result.figures.dropna(subset="price").drop(columns="lost_npv").rename_axis("at").reset_index()
    prices["at"] = prices["at"].str.replace("_", " ").str.capitalize()
    replays = (
        [result.replay.get(figure) for figure in result.figures.dropna(subset="price").index] if result.replay else []
    )
    for key in ("site_npv", "utility_npv") if replays else ():
        prices[f"replay_{key}"] = pd.Series([getattr(replay, key, None) for replay in replays], dtype=float)
    return render_sections(
        "range",
        RANGE,
        result=result,
        headline=headline,
        lines=lines,
        is_unfinished=is_unfinished,
        nash=result.figures.to_dict("index")["nash_price"] if has_nash_price else None,
        chart=Drawer().svg(range_chart(result)),
        prices=table_of(prices.rename(columns={"mwh": "heat_mwh"}), result.currency),
        maps={name: png for name, png in plots.items() if "map" in name},
        solves=counted(result.solves, "certified solve"),
        widest_gap=max(result.gap, DEFAULT_GAP),  # of the runs at the stated prices, and of solves that look around
    )


def tariff_sections(result: Tariff, plots: Mapping[str, bytes]) -> Iterator[Section]:
    is_a_deal = result.site_npv is not None and not result._ending
    prices = (
        table_of(
            result.prices,
            result.currency,
            {"price": f"{result.currency}/MWh, or {result.currency}/MW·a for firm export"},
        )
        if is_a_deal
        else None
    )
    return render_sections(
        "tariff", TARIFF, result=result, plots=plots, is_a_deal=is_a_deal, prices=prices, but=but(result.replay)
    )
