"""What a screening has found."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from actors.parameters.base import counted
from actors.parameters.units.currencies import in_currency
from actors.time.timeline import HOURS_A_YEAR, choices
from heatpact.cases.case import Case
from heatpact.output.folder.writing import Contents
from heatpact.output.json_text import as_json
from heatpact.studies.frame.by_time import NO_TIMES, SAMPLE, WEIGHT_TOLERANCE, check_name, indexed_by
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored
from heatpact.studies.plan.measures import measure_of
from heatpact.studies.screen.case_files import CASES, NETWORKS, RegionCases, StoredCases
from heatpact.studies.screen.rows import pairs_without_rows
from heatpact.studies.screen.totals import totals_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

TABLES = {"towns": "screen.csv"} | {
    n: f"screen_{n}.csv" for n in ("totals", "statistics", "nodes", "net_power", "pairs")
}
SUMMARY, GEOJSON = "screen.json", "screen.geojson"
PLOTS = ("ranking", "map", "nodes", "pairs")
FILES = (SUMMARY, GEOJSON, *TABLES.values(), *(f"screen_{name}.png" for name in PLOTS))
WHAT_A_RANGE_HOLDS = (
    "Each range of prices holds the volumes of that pair's joint plan, beside only the sources chosen before it. "
    "Where each site chooses its own volumes beside all the others, a party may lose at such a price. "
    f"Before naming one, run 'heatpact offers' on the town's case in {NETWORKS}/."
)
TYPES = dict.fromkeys(("scenario", "town", "name", "node", "by", "group", "figure", "warnings", "reason"), str)
TYPES |= dict.fromkeys(("source", "source_name", "town_name", "after", "highest_surplus_at", "highest_deficit_at"), str)


@dataclass(frozen=True, eq=False, repr=False)
class Screening(StudyResult):
    _STUDY, _NEEDS_A_CASE = "screen", False

    name: str
    towns: pd.DataFrame
    totals: pd.DataFrame
    statistics: pd.DataFrame
    nodes: pd.DataFrame
    net_power: pd.DataFrame
    pairs: pd.DataFrame
    problems: tuple[str, ...]  # each bad row, with its file, its line and the cause
    reused: int
    interrupted: bool
    geojson: dict[str, Any]
    _cases: RegionCases | StoredCases
    _shown: str | None = None  # the column that its saved plots show
    _size_units: Mapping[str, str] = field(default_factory=dict)

    @property
    def scenarios(self) -> list[str]:
        return list(dict.fromkeys(self.towns["scenario"]))

    @property
    def answer(self) -> str:
        """Of the first scenario."""
        towns, pairs = (table[table["scenario"] == self.scenarios[0]] for table in (self.towns, self.pairs))
        words = f"{(towns['reason'] == '').sum():,} of {counted(len(towns), 'town')} have a plan."
        if self.interrupted:
            words = f"The screening was interrupted, so this is only what had been solved. {words}"
        if (heat := towns["heat_mwh"].sum()) > 0:
            total, span = self.totals.query("group == ''").iloc[0], self.span.replace("/a", " a year")
            if "heat_cost" in total:
                words += f" Their {heat:,.0f} MWh of heat{span} cost {total['heat_cost']:z,.1f} {self.currency}/MWh."
            else:
                words += f" For {heat:,.0f} MWh of heat{span}, they draw {total['power_drawn_mwh']:,.0f} MWh of power"
                words += f" and make {total['power_made_mwh']:,.0f} MWh."
        if sources := self._sources():
            chosen = pairs[pairs["chosen"]]
            words += f" {len(chosen):,} of {counted(len(sources), 'source')} should talk to a network"
            words += f", for a joint gain of {chosen['total_npv'].sum():,.0f} {self.currency}." if len(chosen) else "."
        return words

    @property
    def span(self) -> str:
        """What follows the unit of an amount: "/a", or " in 360 h" for dates that are only a part of a year."""
        hours = self.towns["year_hours"].dropna()
        if np.allclose(hours, HOURS_A_YEAR, rtol=0.02):
            return "/a"
        return f" in {hours.iloc[0]:,g} h" if hours.nunique() == 1 else " in the time planned"

    def case(self, town: str, source: str | None = None, scenario: str | None = None) -> Case:
        """A town's own case, or that of a pair as it was last solved. Both are named by their id or their name."""
        scenario, ids = self._scenario(scenario), self.towns["town"]
        if not (named := list(dict.fromkeys(ids[ids == town])) or list(dict.fromkeys(ids[self.towns["name"] == town]))):
            raise KeyError(f"There is no town {town!r}.")
        if len(named) > 1:
            raise KeyError(f"Several towns are called {town!r}. Give the id: {', '.join(named)}.")
        if source is None:
            return self._cases.case(named[0], None, scenario)
        pairs = self.pairs[(self.pairs["town"] == named[0]) & (self.pairs["scenario"] == scenario)]
        if not (
            sources := [*pairs["source"][pairs["source"] == source], *pairs["source"][pairs["source_name"] == source]]
        ):
            raise KeyError(f"{source!r} is no source within the reach of {town!r}.")
        return self._cases.case(named[0], sources[0], scenario)

    def _sources(self) -> dict[str, tuple[float, float]]:
        """The latitude and longitude of each, by its id."""
        sources = (feature for feature in self.geojson["features"] if feature["properties"]["kind"] == "source")
        return {source["properties"]["source"]: tuple(source["geometry"]["coordinates"][::-1]) for source in sources}

    def _scenario(self, name: str | None) -> str:
        if name is not None and name not in self.scenarios:
            raise KeyError(f"There is no scenario {name!r}. {choices(name, self.scenarios)}")
        return name or self.scenarios[0]

    def by_time(self, table: str, *, scenario: str | None = None) -> pd.DataFrame:
        """A scenario of "net_power", with a DatetimeIndex. MW times its column `hours` is MWh."""
        check_name(table, ["net_power"])
        if scenario is None and len(self.scenarios) > 1:
            raise ValueError(f"The screening has the scenarios {', '.join(self.scenarios)}. Choose one with scenario=.")
        scenario, steps = self._scenario(scenario), self.net_power
        if steps.empty or (steps := steps[steps["scenario"] == scenario]).empty:
            raise ValueError("There is no net power by step. It needs towns that have plans, on the same steps.")
        if "time" not in steps or not all(isinstance(stamp, str) and stamp for stamp in steps["time"]):
            raise ValueError(NO_TIMES)
        net = indexed_by(steps["time"], steps.drop(columns="step").dropna(axis="columns", how="all"))
        hours = self.towns["year_hours"][self.towns["scenario"] == scenario].max() / len(net)
        between = net.index.to_series().diff().median() / pd.Timedelta(hours=1)
        if len(net) > 1 and not np.isclose(hours, between, rtol=WEIGHT_TOLERANCE):
            warnings.warn(SAMPLE, stacklevel=2)
            return net  # without hours, since a screening does not keep the weights
        return net.assign(hours=hours)

    def plot(
        self, name: str = "map", of: str | None = None, scenario: str | None = None, *, ax: Place = None
    ) -> Figure:
        """The "map", or the "ranking" of the towns by the column `of`, or that of the "nodes" or the "pairs"."""
        if name not in PLOTS:
            raise ValueError(f"There is no plot called {name!r}. {choices(name, PLOTS)}")
        if (figure := self._plot(name, of, self._scenario(scenario), ax)) is None:
            raise ValueError(f"This screening has nothing to show as {name!r}.")
        return figure

    def _plot(self, name: str, of: str | None, scenario: str, ax: Place = None) -> Figure | None:
        from heatpact.studies.screen import plots as screening

        of = of or ("heat_cost" if "heat_cost" in self.towns else "power_drawn_mwh")
        if of not in (figures := [column for column in self.towns.columns if self.towns[column].dtype.kind == "f"]):
            raise ValueError(f"The towns have no figure {of!r}. {choices(of, figures)}")
        towns, nodes, pairs = (
            t[t["scenario"] == scenario] if len(t) else t for t in (self.towns, self.nodes, self.pairs)
        )
        title = ", ".join(filter(None, (self.name, scenario if len(self.scenarios) > 1 else "")))
        if name == "nodes":
            return screening.nodes_ranking(title, nodes, self.span, ax)
        if name == "pairs":
            return screening.pairs_ranking(title, pairs, self.currency, WHAT_A_RANGE_HOLDS, ax)
        words, unit = measure_of(of, self._size_units)
        measure = words, in_currency(unit, self.currency).replace("/a", self.span)
        if name == "ranking":
            return screening.towns_ranking(title, towns, of, measure, self.span, ax)
        return screening.region_map(title, towns, of, measure, pairs, self._sources(), ax)

    def save(
        self, folder: str | os.PathLike[str], *, plots: bool = False, of: str | None = None, all_cases: bool = False
    ) -> None:
        """As for every result. `of` is the column to plot. Case files are written for the chosen pairs, or for all."""
        self._store(Path(folder), self._contents(Path(folder), plots, of, all_cases))

    def _contents(self, folder: Path, plots: bool, of: str | None = None, all_cases: bool = False) -> Contents:
        cases, networks = self._cases.files(folder / CASES, all_cases), self._cases.network_files(folder / NETWORKS)
        by_folder = {CASES: cases, NETWORKS: networks}
        inner = {name: files for name, files in by_folder.items() if files or (folder / name).is_dir()}
        return replace(StudyResult._contents(replace(self, _shown=of), folder, plots), inner=inner)

    def _summary(self) -> dict[str, Any]:
        summary = {key: getattr(self, key) for key in ("name", "answer", "problems", "interrupted")}
        summary |= {"size_units": self._size_units} if self._size_units else {}
        return summary | {"totals": self.totals.query("group == ''").to_dict("records")}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {file: table for name, file in TABLES.items() if len(table := getattr(self, name))}

    def _files(self, folder: Path) -> dict[str, bytes]:
        return super()._files(folder) | ({GEOJSON: as_json(self.geojson)} if self.geojson["features"] else {})

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        summary, tables = stored.summary, {"towns": stored.table(TABLES["towns"], TYPES)}
        without_rows = {"pairs": pairs_without_rows(), "totals": totals_table(tables["towns"].head(0), ())}
        for name, file in TABLES.items():
            if name not in tables:
                tables[name] = stored.table(file, TYPES) if stored.has(file) else without_rows.get(name, pd.DataFrame())
        geojson = {"type": "FeatureCollection", "features": []}
        return cls(
            name=summary["name"],
            **tables,  # type: ignore[arg-type]
            problems=tuple(summary["problems"]),
            reused=0,
            interrupted=summary["interrupted"],
            geojson=json.loads((stored.folder / GEOJSON).read_bytes()) if stored.has(GEOJSON) else geojson,
            _cases=StoredCases.read(stored.folder),
            _size_units=summary.get("size_units", {}),
        )

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        for name in PLOTS:
            if (figure := self._plot(name, self._shown, self.scenarios[0])) is not None:
                yield f"screen_{name}.png", figure

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.screen.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return self.answer
