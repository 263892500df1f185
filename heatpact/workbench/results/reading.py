"""Reads a folder of results, whether the workbench or the command line has written it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from heatpact.cases.case import Case
from heatpact.output.folder.names import earlier_report
from heatpact.output.pages.contents import contents_of
from heatpact.output.tables import as_given
from heatpact.studies.bargaining.result import BargainingRange
from heatpact.studies.frame.loading import load_result
from heatpact.studies.run.file_names import SUMMARY
from heatpact.studies.run.result import Result
from heatpact.studies.run.sites.single import as_two_parties
from heatpact.workbench.jobs.records import SUMMARIES, Stamp, stamp_of, studies_in
from heatpact.workbench.projects.folders import MARKS, Project, RefusalError, checked_name
from heatpact.workbench.results.sources import NOT_KNOWN, Source

PLAN, RANGE = "plan.json", "range.json"
TEXTS = dict.fromkeys(("party", "component", "quantity", "unit", "grid", "direction"), str)


@dataclass(frozen=True, eq=False)
class Shown:
    """One plan, in its first year. `dispatch` has a column for each row of `flows`."""

    steps: pd.DataFrame
    flows: pd.DataFrame
    dispatch: pd.DataFrame
    sizes: pd.DataFrame


def result_folder(project: Project, name: str) -> Path:
    folder = project.path(name)
    if not any((folder / mark).is_file() for mark in MARKS):
        raise RefusalError(f"There is no result {name} in this project. It may have been deleted.")
    return folder


def opened_results(project: Project, name: str) -> Results:
    folder = result_folder(project, name)
    everything = sorted(folder.rglob("*"))
    files = [path for path in everything if not any(part[0] == "." for part in path.relative_to(folder).parts)]
    if any(path.is_symlink() for path in everything):
        raise RefusalError(f"{name} has a link in it, which may lead out of the project. Copy the file instead.")
    stamps = tuple((path.relative_to(folder).as_posix(), stamp_of(path)) for path in files if path.is_file())
    return _kept(project, folder, stamps)


@lru_cache(maxsize=6)
def _kept(project: Project, folder: Path, stamps: tuple[tuple[str, Stamp], ...]) -> Results:
    return Results(project, folder, [name for name, _ in stamps])


@dataclass(eq=False)
class Results:
    project: Project
    folder: Path
    files: list[str]

    def json(self, name: str) -> Any:
        return json.loads((self.folder / name).read_bytes()) if name in self.files else None

    def table(self, name: str) -> pd.DataFrame:
        table = pd.read_csv(self.folder / name, dtype=TEXTS, keep_default_na=False, na_values=[""])
        texts = table.columns.intersection(list(TEXTS))
        return table.assign(**{key: as_given(table[key].fillna("")) for key in texts})

    @cached_property
    def summary(self) -> Any:
        """Of its run, or None."""
        return self.json(SUMMARY)

    @cached_property
    def run(self) -> Result | None:
        if self.summary is None:
            return None
        for entry in self.summary["contracts"].values():
            checked_name(entry["folder"] or "none")
        return load_result(self.folder)

    @cached_property
    def range(self) -> BargainingRange | None:
        return load_result(self.folder, "range") if RANGE in self.files else None

    @cached_property
    def reported(self) -> dict[str, str]:
        """For each study in the report, the fingerprint of its case. It drops those of another case than the last."""
        return {entry.command: entry.fingerprint for entry, _ in contents_of(earlier_report(self.folder) or "")}

    @cached_property
    def fingerprint(self) -> str | None:
        return self.summary["fingerprint"] if self.summary else next(filter(None, self.reported.values()), None)

    @cached_property
    def currency(self) -> str:
        """A summary names it, unless it is EUR."""
        summaries = map(self.json, SUMMARIES.values())
        return str(next((summary["currency"] for summary in summaries if summary and "currency" in summary), "EUR"))

    def source(self) -> Source:
        """It is looked for anew each time, since the project's cases change."""
        return Source(self.project, self.folder, self.fingerprint, self.summary is None and PLAN in self.files)

    def source_of(self, study: str) -> Source:
        """The command line lets several studies share a folder, and only the report tells the case of each."""
        if studies_in(self.folder) == [study]:
            return self.source()
        return Source(self.project, self.folder, self.reported.get(study), is_a_plan=False)

    def the_case(self) -> Case:
        if (case := self.source().case) is None:
            raise RefusalError(NOT_KNOWN)
        return case

    def the_run(self) -> Result:
        if self.run is None:
            raise RefusalError(f"There is no run in {self.folder.name}.")
        return self.run

    def the_range(self) -> BargainingRange:
        if self.range is None:
            raise RefusalError(f"There is no bargaining range in {self.folder.name}.")
        return self.range

    def shown(self, plan: str) -> Shown:
        if self.run is None:
            return self._plan
        first_year = as_two_parties(self.run[plan]).in_year(1)
        return Shown(first_year.exchange.reset_index(), first_year.flows, first_year.dispatch, first_year.sizes)

    @cached_property
    def _plan(self) -> Shown:
        flows, table = (self.table(f"plan_{name}.csv").query("year == 1") for name in ("flows", "dispatch"))
        return Shown(table.iloc[:, : -len(flows)], flows, table.iloc[:, -len(flows) :], self.table("plan_sizes.csv"))
