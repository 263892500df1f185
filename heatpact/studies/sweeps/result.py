"""The result of a sweep: its table, its plots and its files."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from actors.timeline import choices
from heatpact.studies.files import as_csv, as_png, write_files
from heatpact.studies.rows import readable
from heatpact.studies.sweeps.axes import Axis

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from heatpact.plots.sweeps.gains import Gains

TABLE, MAP, TORNADO = "sweep.csv", "sweep_map.png", "sweep_tornado.png"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A row for each point and contract. `reused` of them were taken from an earlier sweep."""

    name: str
    reused: int
    _axes: tuple[Axis, ...]
    _contracts: tuple[str, ...]
    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """A column for each path, `contract`, the figures of summary.json, and the `reason` of a failed row."""
        return self._table.copy()

    def plot_line(self, path: str | None = None) -> Figure:
        """Each party's NPV over the values of one path: by default the first that varies."""
        from heatpact.plots.sweeps.lines import npv_lines

        return npv_lines(self._gains(), self._position(path))

    def plot_map(self, x: str | None = None, y: str | None = None) -> Figure:
        """Each party's NPV over the values of two paths: by default the first two that vary."""
        from heatpact.plots.sweeps.heat_map import npv_map

        if len(self._axes) < 2 or (x is not None and x == y):
            raise ValueError("A map needs two paths. For one, use plot_line().")
        across = self._position(x, but=None if y is None else self._position(y))
        return npv_map(self._gains(), across, self._position(y, but=across))

    def plot_tornado(self) -> Figure:
        """How far each path alone moves each party's NPV."""
        from heatpact.plots.sweeps.tornado import tornado

        return tornado(self._gains())

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier sweep in a folder. No other file there is touched."""
        files = {TABLE: as_csv(self._table)}
        if plots and self._table["site_npv"].notna().any():
            files |= {name: as_png(draw(self)) for name, draw in plot_files(self._axes).items()}
        write_files(Path(folder), "sweep", files)

    def _gains(self) -> Gains:
        from heatpact.plots.sweeps.gains import Gains

        return Gains.of(self.name, self._axes, self._contracts, self._table)

    def _position(self, path: str | None, but: int | None = None) -> int:
        names = [axis.name for axis in self._axes]
        if path is None:
            return min(set(range(len(names))) - {but}, key=lambda n: (len(self._axes[n].values) == 1, n))
        if path not in names:
            raise KeyError(f"The sweep has no path {path!r}. {choices(str(path), names)}")
        return names.index(path)

    def __repr__(self) -> str:
        return f"<Sweep {self.name!r}>\n{self._brief().to_string(max_rows=60, float_format=readable)}"

    def _repr_html_(self) -> str:
        return self._brief().to_html(max_rows=60, float_format=readable, na_rep="")

    def _brief(self) -> pd.DataFrame:
        """The paths keep every digit, which is why they are the index."""
        shown = ["status", "site_npv", "utility_npv", "total_npv", "export_mwh", "import_mwh"]
        keys = [*(axis.name for axis in self._axes), "contract"]
        table = self._table.astype(dict.fromkeys(keys, str)).set_index(keys)
        return table[[*shown, "reason"] if (table["reason"] != "").any() else shown]


def plot_files(axes: Sequence[Axis]) -> dict[str, Callable[[Sweep], Figure]]:
    varied = {number: axis.name for number, axis in enumerate(axes, start=1) if len(axis.values) > 1}
    plots: dict[str, Callable[[Sweep], Figure]] = {
        f"sweep_line_{number}.png": partial(Sweep.plot_line, path=name) for number, name in varied.items()
    }
    return (
        plots | ({MAP: Sweep.plot_map} if len(varied) > 1 else {}) | ({TORNADO: Sweep.plot_tornado} if varied else {})
    )
