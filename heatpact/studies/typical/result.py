"""A case on typical periods, with how they were made and how wrong they are."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from heatpact.cases.case import Case
from heatpact.cases.writing import case_text
from heatpact.output.folder.writing import as_csv, as_png, write_files
from heatpact.studies.run.rows import readable
from heatpact.studies.typical.grouping import Grouping
from heatpact.studies.typical.profiles import notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CASE, PERIODS, ERRORS = "typical.yaml", "typical_periods.csv", "typical_errors.csv"
CHECK, PLOT = "typical_check.csv", "typical_errors.png"


@dataclass(frozen=True, eq=False, repr=False)
class TypicalPeriods:
    case: Case
    periods: pd.DataFrame  # a row for each period of `case`
    errors: pd.DataFrame  # the clustering's error for each number of typical periods
    notes: tuple[str, ...]
    check: pd.DataFrame | None = None  # each contract in the full year, with the sizes found on the typical periods

    def plot_errors(self) -> Figure:
        """The clustering's error over the number of typical periods, with its elbow."""
        from heatpact.studies.typical.plots import error_curve

        return error_curve(self.case.name, self.errors)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier reduction in a folder. No other file there is touched."""
        comment = "\n".join(
            ("Typical periods from 'heatpact typical'. Its next run here replaces this file.", *self.notes)
        )
        files = {CASE: case_text(self.case, folder, comment).encode()}
        files |= {PERIODS: as_csv(self.periods), ERRORS: as_csv(self.errors)}
        if self.check is not None:
            files[CHECK] = as_csv(self.check)
        if plots:
            files[PLOT] = as_png(self.plot_errors())
        write_files(Path(folder), "typical", files)

    def __repr__(self) -> str:
        tables = (table.to_string(index=False, float_format=readable) for table in self._brief())
        return "\n".join((f"<TypicalPeriods {self.case.name!r}>", *tables, *self.notes))

    def _repr_html_(self) -> str:
        tables = [*self._brief(), *([pd.DataFrame({"note": self.notes})] if self.notes else [])]
        return "".join(table.to_html(index=False, float_format=readable, na_rep="") for table in tables)

    def _brief(self) -> list[pd.DataFrame]:
        checks = [] if self.check is None else [self.check.filter(regex="^(contract|status)$|_npv(_error)?$")]
        return [self.periods.drop(columns="members"), *checks]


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
