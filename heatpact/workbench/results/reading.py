"""What the pages show of a folder of results, whether the workbench or the command line has written it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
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
from heatpact.studies import STUDIES
from heatpact.studies.bargaining.result import BargainingRange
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
from heatpact.workbench.editing.cases import loaded
from heatpact.workbench.jobs.processes import CASE
from heatpact.workbench.projects.folders import JOB, Project, RefusalError, checked_name
from heatpact.workbench.results.slider import slider_view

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
    files = [path for path in everything if not any(part[0] == "." for part in path.relative_to(folder).parts)]
    if any(path.is_symlink() for path in everything):
        raise RefusalError(f"{name} has a link in it, which may lead out of the project. Copy the file instead.")
    stamps = tuple((path.relative_to(folder).as_posix(), path.stat().st_mtime_ns) for path in files if path.is_file())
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
        """None for one with sites too, of which only the report and the files are shown."""
        if (summary := self._json(SUMMARY)) is None:
            return None
        if any("sites" in entry for entry in summary["contracts"].values()):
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

    @cached_property
    def range(self) -> BargainingRange | None:
        return load_result(self.folder, "range") if RANGE in self.files else None

    def figures(self) -> dict[str, dict[str, Any]]:
        """For each plan, its numbers by the names that formulas use. A word says why there is no such number."""
        entries = self._json(SUMMARY)["contracts"] if self.run is not None else None
        if not entries:
            entries = {"": self._json(PLAN) or {}}
        return {name: self._numbers(name, entry) for name, entry in entries.items() if entry.get("certificate")}

    def _numbers(self, plan: str, entry: Mapping[str, Any]) -> dict[str, Any]:
        stored = flat({key: value for key, value in entry.items() if key not in ("certificate", "format")})
        numbers = {key: value for key, value in stored.items() if not isinstance(value, str)}
        for flow in self.shown(plan).flows.dropna(subset="mwh").to_dict("records"):
            numbers[f"mwh.{flow['party']}.{flow['component']}.{flow['quantity']}"] = flow["mwh"]
        if self.run is not None:
            numbers.setdefault(JOINT, entry["total_npv"])
            for party, reason in missing_returns(self.run[plan]).items():
                numbers |= {f"key_figures.{party}.{key}": reason for key in ("irr", "payback_years")}
        return numbers

    @cached_property
    def currency(self) -> str:
        """A summary names it, unless it is EUR."""
        summaries = (self._json(name) for name in (SUMMARY, *(f"{study}.json" for study in STUDIES)))
        return str(next((summary["currency"] for summary in summaries if summary and "currency" in summary), "EUR"))

    def overview(self) -> dict[str, Any]:
        view: dict[str, Any] = {"files": self.files, "plans": [], "currency": self.currency}
        if (run := self.run) is not None:
            lead = leading(run)
            planned = [name for name, contract in run.items() if contract.has_plan]
            view["plans"] = sorted(planned, key=lambda name: run[name] is not lead)
            view["contracts"] = self._json(SUMMARY)["contracts"]
            view["answer"] = answer_html(answer_of(run, self.case))
            view["npv_chart"] = plotly_of(npv_chart(run)) if planned else None
        elif (plan := self._json(PLAN)) is not None:
            cost = f"{number(plan['yearly_cost'])} {self.currency}"
            headline = f"The {plan['party']}'s plan takes {cost} a year."
            view["plans"], view["answer"] = [""], answer_html(Answer(headline))
        if self.range is not None:
            view["range"] = slider_view(self.range)
        for name in ("typical_errors", "typical_periods", "typical_check"):
            if f"{name}.csv" in self.files:
                view[name] = self._table(f"{name}.csv").to_dict("records")
        return view

    def shown(self, plan: str) -> Shown:
        if self.run is not None:
            first_year = self.run[plan].in_year(1)
            return Shown(first_year.exchange.reset_index(), first_year.flows, first_year.dispatch, first_year.sizes)
        return self._plan

    @cached_property
    def _plan(self) -> Shown:
        flows, table = (self._table(f"plan_{name}.csv").query("year == 1") for name in ("flows", "dispatch"))
        return Shown(table.iloc[:, : -len(flows)], flows, table.iloc[:, -len(flows) :], self._table("plan_sizes.csv"))

    def plan_view(self, plan: str) -> dict[str, Any]:
        shown = self.shown(plan)
        view: dict[str, Any] = {"flows": shown.flows.to_dict("records"), "sizes": shown.sizes.to_dict("records")}
        view["currency"] = self.currency
        view["steps"] = shown.steps.filter(regex="^(step|time|hours|(ex|im)port_(mw|price))$").to_dict("list")
        if self.run is not None and "cash_flows" in self.run[plan].tables:
            view["cash_flow_chart"] = plotly_of(cash_flow_chart(self.run[plan]))
        if self.case is not None:
            system = self.case.system
            sizes = {(row["party"], row["component"]): row["size"] for row in view["sizes"]}
            view["schematic"] = schematic(wiring_of(system, sizes))
            view["step_hours"] = system.timeline.step_hours
            view["sankeys"] = {party: sankey(party, energy_flows(system, party, shown.flows)) for party in PARTIES}
        return view

    def series(self, plan: str, rows: Sequence[int]) -> list[Any]:
        return [self.shown(plan).dispatch.iloc[:, row].round(6).to_numpy() for row in rows]

    def inputs(self) -> Mapping[str, str]:
        """Each value of the case by its path, to tell runs apart."""
        return {} if self.case is None else dict(_leaves(content_of(self.case), ""))


def _leaves(node: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _leaves(child, f"{path}.{key}".lstrip("."))
    elif path.endswith(".file"):  # its folder depends on where the copy of the case lies
        yield path, Path(flow_text(node).strip('"')).name
    else:
        yield path, flow_text(node)
