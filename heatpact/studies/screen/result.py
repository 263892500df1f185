"""What a screening has found."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from actors.parameters.base import counted
from actors.time.timeline import HOURS_A_YEAR, choices
from heatpact.cases.case import Case
from heatpact.cases.writing import case_text
from heatpact.output.folder.names import contract_folders
from heatpact.output.folder.writing import as_csv, as_json, as_png, write_files
from heatpact.studies.run.rows import Row
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.geojson import features
from heatpact.studies.screen.matching import Candidate
from heatpact.studies.screen.pairs import pair_case
from heatpact.studies.screen.region import Region
from heatpact.studies.screen.rows import pairs_table, towns_table
from heatpact.studies.screen.template import BASE
from heatpact.studies.screen.totals import NetPower, nodes_table, statistics_table, totals_table
from heatpact.studies.screen.towns import TownTask

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
TABLES = {"towns": "screen.csv"} | {
    n: f"screen_{n}.csv" for n in ("totals", "statistics", "nodes", "net_power", "pairs")
}
SUMMARY, GEOJSON, CASES = "screen.json", "screen.geojson", "cases"
PLOTS = ("ranking", "map", "nodes", "pairs")
FILES = (SUMMARY, GEOJSON, *TABLES.values(), *(f"screen_{name}.png" for name in PLOTS))


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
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
    _region: Region
    _candidates: Sequence[Candidate]

    @property
    def scenarios(self) -> list[str]:
        return list(dict.fromkeys(self.towns["scenario"]))

    @property
    def answer(self) -> str:
        """Of the first scenario."""
        towns, pairs = (own[own["scenario"] == self.scenarios[0]] for own in (self.towns, self.pairs))
        words = f"{(towns['reason'] == '').sum():,} of {counted(len(towns), 'town')} have a plan."
        if (heat := towns["heat_mwh"].sum()) > 0:
            total, span = self.totals.query("group == ''").iloc[0], self.span.replace("/a", " a year")
            if "heat_cost" in total:
                words += f" Their {heat:,.0f} MWh of heat{span} cost {total['heat_cost']:z,.1f} EUR/MWh."
            else:
                words += f" For {heat:,.0f} MWh of heat{span}, they draw {total['power_drawn_mwh']:,.0f} MWh of power"
                words += f" and make {total['power_made_mwh']:,.0f} MWh."
        if self._region.sources:
            chosen = pairs[pairs["chosen"]]
            words += f" {len(chosen):,} of {counted(len(self._region.sources), 'source')} should talk to a network"
            words += f", for a joint gain of {chosen['total_npv'].sum():,.0f} EUR." if len(chosen) else "."
        return words

    @property
    def span(self) -> str:
        """What follows the unit of an amount: "/a", or " in 360 h" for dates that are only a part of a year."""
        hours = self.towns["year_hours"].dropna()
        if np.allclose(hours, HOURS_A_YEAR, rtol=0.02):
            return "/a"
        return f" in {hours.iloc[0]:,g} h" if hours.nunique() == 1 else " in the time planned"

    @property
    def geojson(self) -> dict[str, Any]:
        return features(self.towns, self.pairs, self.nodes, self._region)

    def case(self, town: str, source: str | None = None, scenario: str | None = None) -> Case:
        """A town's own case, or that of a pair as it was last solved. Both are named by their id or their name."""
        scenario = self._scenario(scenario)
        records = [own for own in self._region.towns if own.key == town]
        if not (records := records or [own for own in self._region.towns if own.name == town]):
            raise KeyError(f"There is no town {town!r}.")
        if len({own.key for own in records}) > 1:
            raise KeyError(f"Several towns are called {town!r}. Give the id: {', '.join(own.key for own in records)}.")
        if source is None:
            return Filling(self._region.template, records[0], scenario).case()
        for own in self._candidates:
            pair = own.pair
            if (pair.town.key, pair.scenario) == (records[0].key, scenario) and source in (
                pair.source.key,
                pair.source.name,
            ):
                return self._pair_case(own, {})
        raise KeyError(f"{source!r} is no source within the reach of {town!r}.")

    def _pair_case(self, own: Candidate, columns: dict[Any, Any]) -> Case:
        middle = ((own.row.get("floor_price") or 0.0) + (own.row.get("ceiling_price") or 0.0)) / 2
        filling = Filling(self._region.template, own.pair.town, own.pair.scenario, columns)
        case = pair_case(filling, own.pair, round(middle, 2))
        assert case is not None, "a town without a network has no pairs"
        return case

    def _scenario(self, name: str | None) -> str:
        if name is not None and name not in self.scenarios:
            raise KeyError(f"There is no scenario {name!r}. {choices(name, self.scenarios)}")
        return name or self.scenarios[0]

    def plot(self, name: str = "map", of: str | None = None, scenario: str | None = None) -> Figure:
        """The "map", or the "ranking" of the towns by the column `of`, or that of the "nodes" or the "pairs"."""
        if name not in PLOTS:
            raise ValueError(f"There is no plot called {name!r}. {choices(name, PLOTS)}")
        if (figure := self._plot(name, of, self._scenario(scenario))) is None:
            raise ValueError(f"This screening has nothing to show as {name!r}.")
        return figure

    def _plot(self, name: str, of: str | None, scenario: str) -> Figure | None:
        from heatpact.studies.screen import plots as screening

        of = of or ("heat_cost" if "heat_cost" in self.towns else "power_drawn_mwh")
        if of not in (figures := [own for own in self.towns.columns if self.towns[own].dtype.kind == "f"]):
            raise ValueError(f"The towns have no figure {of!r}. {choices(of, figures)}")
        towns, nodes, pairs = (
            t[t["scenario"] == scenario] if len(t) else t for t in (self.towns, self.nodes, self.pairs)
        )
        title = ", ".join(filter(None, (self.name, scenario if len(self.scenarios) > 1 else "")))
        if name in ("nodes", "pairs"):
            return (
                screening.nodes_ranking(title, nodes, self.span)
                if name == "nodes"
                else screening.pairs_ranking(title, pairs)
            )
        if name == "ranking":
            return screening.towns_ranking(title, towns, of, self.span)
        ends = {own.key: own.position() for own in self._region.sources}
        return screening.region_map(title, towns, of, self.span, pairs, ends)

    def save(
        self, folder: str | os.PathLike[str], *, plots: bool = False, of: str | None = None, all_cases: bool = False
    ) -> None:
        """Replace the files of an earlier screening. Case files are written for the chosen pairs, or for all rows."""
        summary = {"format": FORMAT, "name": self.name, "answer": self.answer, "problems": self.problems}
        summary |= {"interrupted": self.interrupted, "totals": self.totals.query("group == ''").to_dict("records")}
        files = {file: as_csv(table) for name, file in TABLES.items() if len(table := getattr(self, name))}
        files[SUMMARY] = as_json(summary)
        if (places := self.geojson)["features"]:
            files[GEOJSON] = as_json(places)
        for name in PLOTS if plots else ():
            if (figure := self._plot(name, of, self.scenarios[0])) is not None:
                files[f"screen_{name}.png"] = as_png(figure)
        write_files(Path(folder), "screen", files)
        if (cases := self._case_files(Path(folder) / CASES, all_cases)) or (Path(folder) / CASES).is_dir():
            write_files(Path(folder) / CASES, "screen", cases)

    def _case_files(self, folder: Path, of_all: bool) -> dict[str, bytes]:
        texts, columns = {}, dict[Any, Any]()
        planned = set(
            self.towns.loc[self.towns["reason"] == "", ["scenario", "line"]].itertuples(index=False, name=None)
        )
        for scenario in self.scenarios:
            end = "" if scenario == BASE else f", {scenario}"
            for town in (own for own in self._region.towns if of_all and (scenario, own.line) in planned):
                texts[town.key + end] = case_text(
                    Filling(self._region.template, town, scenario, columns).case(), folder
                )
            for own in self._candidates:
                if own.pair.scenario == scenario and (own.round or (of_all and own.row.get("total_npv") is not None)):
                    text = case_text(self._pair_case(own, columns), folder, "The station stands for the pipe.")
                    texts[f"{own.pair.source.key} to {own.pair.town.key}{end}"] = text
        return {f"{file}.yaml": texts[name].encode() for name, file in contract_folders(texts).items()}

    def __repr__(self) -> str:
        return f"<Screening {self.name!r}>\n{self.answer}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.answer)}</p>{self.totals.to_html(index=False)}"


def screening_of(
    region: Region,
    tasks: Sequence[TownTask],
    rows: Sequence[Row],
    net_power: NetPower,
    times: Mapping[str, Sequence[str] | None],
    candidates: Sequence[Candidate],
    reused: int,
    interrupted: bool,
) -> Screening:
    towns, pairs, groups = (
        towns_table(region, tasks, rows),
        pairs_table(region, candidates),
        region.template.plain.group_by,
    )
    steps = pd.concat([net_power.table(name, own) for name, own in times.items()], ignore_index=True)
    places = [task.town.place for task in tasks] + [
        f"{c.pair.source.place} with {c.pair.town.place}" for c in candidates
    ]
    bad = zip(places, [*rows, *(own.row for own in candidates)], strict=True)
    problems = [
        f"{place}: {row['reason']}" for place, row in bad if row.get("reason") and row["status"] != "interrupted"
    ]
    problems += (
        f"The towns of the scenario {name!r} have different steps, so its nodes get no net power by step and no peaks."
        for name, own in net_power.steps.items()
        if len(own) > 1 and region.nodes
    )
    return Screening(
        name=region.template.name,
        towns=towns,
        totals=totals_table(towns, groups),
        statistics=statistics_table(towns, groups),
        nodes=nodes_table(towns, steps),
        net_power=steps,
        pairs=pairs,
        problems=tuple(dict.fromkeys((*problems, *region.problems))),
        reused=reused,
        interrupted=interrupted,
        _region=region,
        _candidates=candidates,
    )
