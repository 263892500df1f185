"""A case on typical periods, with how they were made and how wrong they are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from heatpact.cases.case import Case
from heatpact.cases.errors import CaseError
from heatpact.cases.writing import case_text
from heatpact.output.numbers import readable
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored, StoredCase
from heatpact.studies.run.appraisal.parties import party_columns
from heatpact.studies.run.rows import TEXT_COLUMNS
from heatpact.studies.typical.grouping import Grouping
from heatpact.studies.typical.profiles import notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

SUMMARY, CASE, PERIODS, ERRORS = "typical.json", "typical.yaml", "typical_periods.csv", "typical_errors.csv"
CHECK, PLOT = "typical_check.csv", "typical_errors.png"
HEADING = "Typical periods from 'heatpact typical'. Its next run here replaces this file."


@dataclass(frozen=True, eq=False, repr=False)
class TypicalPeriods(StudyResult):
    _STUDY = "typical"

    _case: Case | StoredCase  # the latter if the file cannot be read here, as without its plug-in
    periods: pd.DataFrame  # a row for each period of `case`
    errors: pd.DataFrame  # the clustering's error for each number of typical periods
    notes: tuple[str, ...]
    check: pd.DataFrame | None = None  # each contract in the full year, with the sizes found on the typical periods
    _name: str = ""  # where there is no case to ask

    @property
    def case(self) -> Case:
        """The reduced case."""
        return self._case.case() if isinstance(self._case, StoredCase) else self._case

    @property
    def name(self) -> str:
        return self._name if isinstance(self._case, StoredCase) else self._case.name

    def plot(self, *, ax: Place = None) -> Figure:
        """The same as `plot_errors`."""
        return self.plot_errors(ax=ax)

    def plot_errors(self, *, ax: Place = None) -> Figure:
        """The clustering's error over the number of typical periods, with its elbow."""
        from heatpact.studies.typical.plots import error_curve

        return error_curve(self.name, self.errors, ax)

    def _summary(self) -> dict[str, Any]:
        return {"name": self.name, "notes": self.notes}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {PERIODS: self.periods, ERRORS: self.errors} | ({} if self.check is None else {CHECK: self.check})

    def _files(self, folder: Path) -> dict[str, bytes]:
        if isinstance(self._case, StoredCase):  # it holds its series itself, and so can be moved
            return super()._files(folder) | {CASE: self._case.content}
        text = case_text(self.case, folder, "\n".join((HEADING, *self.notes)))
        return super()._files(folder) | {CASE: text.encode()}

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        case_file = StoredCase.read(stored.folder / CASE)
        notes = stored.summary["notes"] if stored.summary else case_file.comment[1:]
        periods, errors = stored.table(PERIODS, {"members": str}), stored.table(ERRORS)
        check = stored.table(CHECK, TEXT_COLUMNS) if stored.has(CHECK) else None
        try:
            return cls(case_file.case(), periods, errors, tuple(notes), check)
        except CaseError as error:
            if not (stored.summary and any(problem.path[-1:] == ("type",) for problem in error.problems)):
                raise
            return cls(case_file, periods, errors, tuple(notes), check, stored.summary["name"])

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        yield PLOT, self.plot_errors()

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.typical.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        tables = [self.periods.drop(columns="members")]
        if self.check is not None:
            tables.append(compared(self.check))
        return "\n".join((*(table.to_string(index=False, float_format=readable) for table in tables), *self.notes))


def compared(check: pd.DataFrame) -> pd.DataFrame:
    """The columns of the check that are shown."""
    of_sites = [column for column in party_columns(check).values() if column.startswith("sites.")]
    further = [name for column in of_sites for name in (column, f"typical_{column}", f"{column}_error")]
    return check[[*check.filter(regex=r"^(contract|status|[^.]*_npv(_error)?)$"), *further]]


def result_of(case: Case, reduced: Case, grouping: Grouping, hours: float) -> TypicalPeriods:
    stamps = case.system.timeline.timestamps
    rows = [
        {"period": number, "kind": group.kind, "steps": period.steps, "weight": period.weight}
        | ({"time": stamps[group.start]} if stamps else {})
        | {"members": " ".join(str(first + 1) for first in group.steps[:, 0])}
        for number, (group, period) in enumerate(zip(grouping.groups, reduced.system.timeline.periods, strict=True), 1)
    ]
    errors = pd.DataFrame({"periods": list(grouping.errors), "error": list(grouping.errors.values())})
    errors = errors.assign(elbow=errors["periods"] == grouping.elbow, chosen=errors["periods"] == grouping.clusters)
    return TypicalPeriods(reduced, pd.DataFrame(rows), errors, tuple(notes(case, hours)))
