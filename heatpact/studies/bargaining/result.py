"""The result of a bargaining range."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from contracts.deal import Status
from heatpact.output.folder.writing import as_csv, as_json, as_png, write_files
from heatpact.studies.bargaining.words import answer_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.studies.bargaining.tariff import Tariff

FORMAT = 1
FILES = SUMMARY, CURVE, PLOT, CASES, MAP, MAP_PLOT = (
    "range.json",
    "range.csv",
    "range.png",
    "range_cases.csv",
    "range_map.csv",
    "range_map.png",
)
# The price beyond which the site no longer trades, and the one beyond which the utility loses.
LIMITS = {"export": ("site_floor", "utility_ceiling"), "import": ("site_ceiling", "utility_floor")}


@dataclass(frozen=True, eq=False, repr=False)
class BargainingRange:
    """`result["nash_price"]` is one of the four prices, or None."""

    name: str
    contract: str
    station: str
    price: Literal["export", "import"]
    low: float
    high: float
    cooperative_npv: float
    zones: tuple[tuple[float, float], ...]
    proven: bool
    gap: float
    payment: Mapping[str, Any] | None
    held_fixed: Mapping[str, Any]
    figures: pd.DataFrame  # a row for each of the four prices
    curve: pd.DataFrame  # two rows for each straight stretch: its lowest and its highest price
    tie_prices: tuple[float, ...] = ()
    alternatives: tuple[Tariff, ...] = ()
    bands: Mapping[str, Any] | None = None
    cases: pd.DataFrame | None = None
    map: pd.DataFrame | None = None
    map_proven: bool | None = None
    solves: int = 0
    interrupted: bool = False
    is_shut: bool = False  # the station, in the direction of this price
    _is_loose: bool = False  # a run at one of its prices, so that the utility's NPV may be an accident of the gap
    _ending: Status | None = None  # why there is no answer yet
    _elsewhere: tuple[float, float, float] | None = None  # a price that is not paid, and both gains in a run at it
    _together: str = ""  # what is left to hope for without a deal
    _caveats: tuple[str, ...] = ()

    def __getitem__(self, figure: str) -> float | None:
        if figure not in self.figures.index:
            raise KeyError(f"The range has no figure {figure!r}. Choose from: {', '.join(self.figures.index)}.")
        price = float(self.figures["price"][figure])
        return None if math.isnan(price) else price

    @property
    def has_deal(self) -> bool:
        return bool(self.zones)

    @property
    def answer(self) -> str:
        """The outcome in plain words."""
        return "\n".join(answer_of(self))

    def plot(self) -> Figure:
        """Both NPVs and the heat traded over the price, with the zone of agreement."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.bargaining.plots.range import range_chart

        return figure_of(range_chart(self))

    def plot_map(self) -> Figure:
        """Who gains at each pair of export and import prices."""
        from heatpact.studies.bargaining.plots.price_map import both_prices

        if self.map is None:
            raise ValueError("This range has no map. Ask for one with bargaining_range(..., with_map=True).")
        return both_prices(self, self.map)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier range in a folder. No other file there is touched."""
        own = ("name", "contract", "station", "price", "low", "high", "has_deal", "answer", "zones", "cooperative_npv")
        rest = ("tie_prices", "payment", "held_fixed", "bands", "proven", "map_proven", "gap", "solves", "interrupted")
        content = {
            "format": FORMAT,
            **{figure: self[figure] for figure in self.figures.index},
            **{key: getattr(self, key) for key in own},
            "at": {name: None if self[str(name)] is None else row.to_dict() for name, row in self.figures.iterrows()},
            "alternatives": [tariff.content() for tariff in self.alternatives],
            **{key: getattr(self, key) for key in rest},
        }
        files = {SUMMARY: as_json(content), CURVE: as_csv(self.curve)}
        if self.cases is not None:
            zones = ["; ".join(f"{low:g} to {high:g}" for low, high in own) for own in self.cases["zones"]]
            files[CASES] = as_csv(self.cases.assign(zones=zones))
        if self.map is not None:
            files[MAP] = as_csv(self.map)
        if plots:
            files[PLOT] = as_png(self.plot())
        if plots and self.map is not None:
            files[MAP_PLOT] = as_png(self.plot_map())
        write_files(Path(folder), "range", files)

    def __repr__(self) -> str:
        return f"<BargainingRange {self.contract!r}>\n{self.answer}"

    def _repr_html_(self) -> str:
        shown = dict.fromkeys(self.figures.columns, "{:,.0f}".format)
        shown |= {"price": "{:.2f}".format, "lost_share": "{:.1%}".format}
        table = self.figures.to_html(formatters=dict(shown), na_rep="")
        return "".join(f"<p>{escape(line)}</p>" for line in answer_of(self)) + table
