"""The result of a sweep: its table, its plots and its files."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from actors.time.timeline import choices
from heatpact.output.folder.writing import Contents
from heatpact.output.numbers import readable
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored
from heatpact.studies.run.appraisal.parties import shown_columns
from heatpact.studies.run.rows import TEXT_COLUMNS
from heatpact.studies.sweep.axes import Axis
from heatpact.studies.sweep.stored_axes import axes_from, axes_in_table, entry_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section
    from heatpact.studies.sweep.plots.gains import Gains

SUMMARY, TABLE, MAP, TORNADO = "sweep.json", "sweep.csv", "sweep_map.png", "sweep_tornado.png"
PROFIT = "figures.profit"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(StudyResult):
    """A row for each point and contract, or each point's plan. `reused` of them were taken from an earlier sweep."""

    _STUDY = "sweep"

    name: str
    reused: int
    _axes: tuple[Axis, ...]
    _contracts: tuple[str, ...]
    _table: pd.DataFrame
    party: str | None = None  # in a sweep of plans
    _shown: str | None = None  # the column of plans that the command was asked to show
    warnings: tuple[str, ...] = ()  # what the figures hang on
    _size_units: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # in a sweep of plans

    @property
    def table(self) -> pd.DataFrame:
        """A column for each path, `contract`, the figures of summary.json, and the `reason` of a failed row."""
        return self._table.copy()

    def plot(self, *, ax: Place = None) -> Figure:
        """The same as `plot_line`."""
        return self.plot_line(ax=ax)

    def plot_line(self, path: str | None = None, *, of: str | None = None, ax: Place = None) -> Figure:
        """Each party's NPV over the values of one path: by default the first that varies."""
        from heatpact.studies.sweep.plots.lines import npv_lines

        return npv_lines(self._gains(of), self._position(path), ax)

    def plot_map(
        self, x: str | None = None, y: str | None = None, *, of: str | None = None, ax: Place = None
    ) -> Figure:
        """Each party's NPV over the values of two paths: by default the first two that vary."""
        from heatpact.studies.sweep.plots.heat_map import npv_map

        if len(self._axes) < 2 or (x is not None and x == y):
            raise ValueError("A map needs two paths. For one, use plot_line().")
        across = self._position(x, but=None if y is None else self._position(y))
        return npv_map(self._gains(of), across, self._position(y, but=across), ax)

    def plot_tornado(self, *, of: str | None = None, ax: Place = None) -> Figure:
        """How far each path alone moves each party's NPV."""
        from heatpact.studies.sweep.plots.tornado import tornado

        return tornado(self._gains(of), ax)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False, of: str | None = None) -> None:
        """As for every result. For a sweep of plans, `of` names the column to plot."""
        self._store(Path(folder), self._contents(Path(folder), plots, of))

    def _contents(self, folder: Path, plots: bool, of: str | None = None) -> Contents:
        return StudyResult._contents(self._showing(of) if plots else self, folder, plots)

    def _showing(self, column: str | None) -> Sweep:
        if column is not None and self.party is None:
            raise ValueError("A sweep of contracts plots the NPVs. Only one of plans takes a column to plot.")
        return self if column is None else replace(self, _shown=self.column(column))

    def _gains(self, of: str | None) -> Gains:
        from heatpact.studies.sweep.plots.gains import Gains

        shown = self._showing(of)
        if self.party is not None:
            return Gains.of_plans(
                self.name, self._axes, self.party, self._table[shown.column()], self._size_units, self.currency
            )
        return Gains.of(self.name, self._axes, self._contracts, self._table, self.currency)

    def column(self, name: str | None = None) -> str:
        """Of a sweep of plans: the named one, with or without `figures.`, or else the profit or the yearly cost."""
        known = list(self._table.iloc[:, len(self._axes) :].select_dtypes("number").columns)
        wanted = (self._shown or PROFIT, "yearly_cost") if name is None else (name, f"figures.{name}")
        if (found := next((column for column in wanted if column in known), None)) is None:
            raise KeyError(f"The sweep has no column {name!r}. {choices(str(name), known)}")
        return found

    def _position(self, path: str | None, but: int | None = None) -> int:
        names = [axis.name for axis in self._axes]
        if path is None:
            return min(set(range(len(names))) - {but}, key=lambda n: (len(self._axes[n].values) == 1, n))
        if path not in names:
            raise KeyError(f"The sweep has no path {path!r}. {choices(str(path), names)}")
        return names.index(path)

    def _summary(self) -> dict[str, Any]:
        summary = {"name": self.name, "axes": list(map(entry_of, self._axes)), "warnings": self.warnings}
        return summary | ({"size_units": self._size_units} if self._size_units else {})

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {TABLE: self._table}

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        table, summary = stored.table(TABLE, TEXT_COLUMNS), stored.summary
        subjects = tuple(table["party" if "party" in table else "contract"].unique())
        axes = axes_from(summary["axes"], subjects) if summary else axes_in_table(table, subjects)
        # A path may have had both numbers and words, which a CSV file does not tell apart.
        rows = list(itertools.product(*(axis.cells for axis in axes), subjects))
        table = table.assign(**{axis.name: [row[n] for row in rows] for n, axis in enumerate(axes)})
        party = subjects[0] if "party" in table else None
        name, warnings, units = summary.get("name", ""), summary.get("warnings", ()), summary.get("size_units", {})
        return cls(name, 0, axes, subjects, table, party, None, tuple(warnings), _size_units=units)

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        if self._table["yearly_cost" if self.party else "site_npv"].notna().any():
            for name, draw in plot_files(self._axes).items():
                yield name, draw(self)

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.sweep.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return self._brief().to_string(max_rows=60, float_format=readable)

    def _brief(self) -> pd.DataFrame:
        """The paths keep every digit, which is why they are the index."""
        shown = ["status", *shown_columns(self._table).values(), "export_mwh", "import_mwh"]
        keys = [*(axis.name for axis in self._axes), "party" if self.party else "contract"]
        if self.party:
            shown = list(dict.fromkeys(("status", "gap", "yearly_cost", self.column())))
        table = self._table.astype(dict.fromkeys(keys, str)).set_index(keys)
        return table[[*shown, "reason"] if (table["reason"] != "").any() else shown]


def plot_files(axes: Sequence[Axis]) -> dict[str, Callable[..., Figure]]:
    varied = {number: axis.name for number, axis in enumerate(axes, start=1) if len(axis.values) > 1}
    plots: dict[str, Callable[..., Figure]] = {
        f"sweep_line_{number}.png": partial(Sweep.plot_line, path=name) for number, name in varied.items()
    }
    return (
        plots | ({MAP: Sweep.plot_map} if len(varied) > 1 else {}) | ({TORNADO: Sweep.plot_tornado} if varied else {})
    )
