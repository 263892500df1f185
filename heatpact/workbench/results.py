"""What the pages show of a folder of results, whether the workbench or the command line has written it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.errors import CaseError
from heatpact.cases.writing import content_of, flow_text
from heatpact.output.charts.to_plotly import plotly_of
from heatpact.output.numbers import number
from heatpact.output.tables import as_given
from heatpact.studies.frame.loading import load_result
from heatpact.studies.frame.rows import flat
from heatpact.studies.frame.schematic import schematic
from heatpact.studies.frame.wiring import wiring_of
from heatpact.studies.run.answer import Answer, answer_of, leading
from heatpact.studies.run.appraisal.joint import JOINT
from heatpact.studies.run.appraisal.return_words import missing_returns
from heatpact.studies.run.file_names import SUMMARY
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.studies.run.result import Result
from heatpact.studies.run.views.answer import answer_html
from heatpact.studies.run.views.sankey import energy_flows, sankey
from heatpact.workbench.cases import loaded
from heatpact.workbench.jobs import CASE
from heatpact.workbench.projects import JOB, Project, RefusalError, checked_name

PLAN, RANGE = "plan.json", "range.json"
TEXTS = dict.fromkeys(("party", "component", "quantity", "unit", "grid", "direction"), str)


@dataclass(frozen=True, eq=False)
class Shown:
    """One plan, in its first year. `dispatch` has a column for each row of `flows`."""

    steps: pd.DataFrame
    flows: pd.DataFrame
    dispatch: pd.DataFrame
    sizes: pd.DataFrame


def opened_results(project: Project, name: str) -> Results:
    if not (folder := project.path(name)).is_dir():
        raise RefusalError(f"There are no results in {name}.")
    everything = sorted(folder.rglob("*"))
    files = [own for own in everything if not any(part[0] == "." for part in own.relative_to(folder).parts)]
    if any(own.is_symlink() for own in everything):
        raise RefusalError(f"{name} has a link in it, which may lead out of the project. Copy the file instead.")
    stamps = tuple((own.relative_to(folder).as_posix(), own.stat().st_mtime_ns) for own in files if own.is_file())
    return _kept(project, folder, stamps)


@lru_cache(maxsize=3)
def _kept(project: Project, folder: Path, stamps: tuple[tuple[str, int], ...]) -> Results:
    return Results(project, folder, [name for name, _ in stamps])


@dataclass
class Results:
    project: Project
    folder: Path
    files: list[str]

    def _json(self, name: str) -> Any:
        return json.loads((self.folder / name).read_bytes()) if name in self.files else None

    def _table(self, name: str) -> pd.DataFrame:
        table = pd.read_csv(self.folder / name, dtype=TEXTS, keep_default_na=False, na_values=[""])
        texts = table.columns.intersection(list(TEXTS))
        return table.assign(**{key: as_given(table[key].fillna("")) for key in texts})

    @cached_property
    def run(self) -> Result | None:
        if (summary := self._json(SUMMARY)) is None:
            return None
        for entry in summary["contracts"].values():
            checked_name(entry["folder"] or "none")
        return load_result(self.folder)

    @cached_property
    def case(self) -> Case | None:
        """The copy that was solved, or else a case of the project that has not changed since."""
        copies = [self.folder / CASE] if JOB in self.files else []
        for file in (*copies, *(map(self.project.path, self.project.cases()) if self.run else ())):
            with suppress(CaseError):
                case = loaded(self.project, file)
                if self.run is None or case.fingerprint == self.run.fingerprint:
                    return case
        return None

    def figures(self) -> dict[str, dict[str, Any]]:
        """For each plan, its numbers by the names that formulas use. A word says why there is no such number."""
        entries = dict((self._json(SUMMARY) or {}).get("contracts", {}))
        entries |= {"": plan} if (plan := self._json(PLAN)) and not entries else {}
        found = {}
        for name, entry in entries.items():
            if entry.get("certificate"):
                own = {key: value for key, value in entry.items() if key not in ("certificate", "format")}
                found[name] = {key: n for key, n in flat(own).items() if not isinstance(n, str)}
                rows = self.shown(name).flows.dropna(subset="mwh").to_dict("records")
                found[name] |= {f"mwh.{r['party']}.{r['component']}.{r['quantity']}": r["mwh"] for r in rows}
                if self.run is not None:
                    found[name].setdefault(JOINT, entry["total_npv"])
                    for party, reason in missing_returns(self.run[name]).items():
                        found[name] |= {f"key_figures.{party}.{key}": reason for key in ("irr", "payback_years")}
        return found

    def overview(self) -> dict[str, Any]:
        view: dict[str, Any] = {"files": self.files, "plans": []}
        if (run := self.run) is not None:
            lead = leading(run)
            view["plans"] = sorted(
                (own.name for own in run.values() if own.has_plan), key=lambda n: not lead or n != lead.name
            )
            view["contracts"] = self._json(SUMMARY)["contracts"]
            view["answer"] = answer_html(answer_of(run, self.case))
            view["npv_chart"] = plotly_of(npv_chart(run))
        elif (plan := self._json(PLAN)) is not None:
            view["plans"] = [""]
            view["answer"] = answer_html(
                Answer(f"The {plan['party']}'s plan takes {number(plan['yearly_cost'])} EUR a year.")
            )
        if (found := self._json(RANGE)) is not None:
            view["range"] = found | {"curve": self._table("range.csv").to_dict("list")}
        for name in ("typical_errors", "typical_periods", "typical_check"):
            view |= {name: self._table(f"{name}.csv").to_dict("records")} if f"{name}.csv" in self.files else {}
        return view

    def shown(self, plan: str) -> Shown:
        if self.run is not None:
            own = self.run[plan].in_year(1)
            return Shown(own.exchange.reset_index(), own.flows, own.dispatch, own.sizes)
        return self._plan

    @cached_property
    def _plan(self) -> Shown:
        flows, table = (self._table(f"plan_{name}.csv").query("year == 1") for name in ("flows", "dispatch"))
        return Shown(table.iloc[:, : -len(flows)], flows, table.iloc[:, -len(flows) :], self._table("plan_sizes.csv"))

    def plan_view(self, plan: str) -> dict[str, Any]:
        own = self.shown(plan)
        view: dict[str, Any] = {name: getattr(own, name).to_dict("records") for name in ("flows", "sizes")}
        if self.run is not None and "cash_flows" in self.run[plan].tables:
            view["cash_flow_chart"] = plotly_of(cash_flow_chart(self.run[plan]))
        view["steps"] = own.steps.filter(regex="^(step|time|hours|(ex|im)port_(mw|price))$").to_dict("list")
        if self.case is not None:
            system, sizes = self.case.system, {(r["party"], r["component"]): r["size"] for r in view["sizes"]}
            view["schematic"], view["step_hours"] = schematic(wiring_of(system, sizes)), system.timeline.step_hours
            view["sankeys"] = {party: sankey(party, energy_flows(system, party, own.flows)) for party in PARTIES}
        return view

    def series(self, plan: str, rows: Sequence[int]) -> list[Any]:
        return [self.shown(plan).dispatch.iloc[:, row].round(6).to_numpy() for row in rows]

    def inputs(self) -> Mapping[str, str]:
        """Each value of the case by its path, to tell runs apart."""

        def leaves(node: Any, path: str) -> dict[str, str]:
            if not isinstance(node, dict):
                return {path: flow_text(node)}
            return {
                at: own for key, part in node.items() for at, own in leaves(part, f"{path}.{key}".lstrip(".")).items()
            }

        found = {} if self.case is None else leaves(content_of(self.case), "")
        return {path: Path(own.strip('"')).name if path.endswith(".file") else own for path, own in found.items()}
