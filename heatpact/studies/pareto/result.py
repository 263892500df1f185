"""A Pareto front between a party's cost and one burden."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from actors.burdens import unit_of
from heatpact.output.numbers import readable
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.rows import WAS_INTERRUPTED
from heatpact.studies.frame.stored import Stored

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

FILES = SUMMARY, TABLE, PLOT = "pareto.json", "pareto.csv", "pareto.png"
INTERRUPTED = f"The {WAS_INTERRUPTED}. Points may be missing, and a cleaner plan may exist."


@dataclass(frozen=True, eq=False, repr=False)
class Pareto(StudyResult):
    _STUDY = "pareto"

    name: str
    party: str
    burden: str
    table: pd.DataFrame  # a row for each plan, from the cheapest to the cleanest
    warnings: tuple[str, ...] = ()  # what the figures hang on

    @property
    def unit(self) -> str:
        return unit_of(self.burden)

    def plot(self, *, ax: Place = None) -> Figure:
        """The cost over the burden, and the cost of each further unit abated."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.pareto.plots import trade_off_chart

        return figure_of(trade_off_chart(self), ax)

    def _summary(self) -> dict[str, Any]:
        return {"name": self.name, "party": self.party, "burden": self.burden, "warnings": self.warnings}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {TABLE: self.table}

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        table = stored.table(TABLE)
        summary = stored.summary or _summary_from(table)
        return cls(summary["name"], summary["party"], summary["burden"], table, tuple(summary["warnings"]))

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.pareto.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return self.table.to_string(float_format=readable)


def _summary_from(table: pd.DataFrame) -> dict[str, Any]:
    """The first release stored only the table, which does not tell the case or the party."""
    burdens = table.filter(regex=r"^burdens\.")
    distances = burdens.sub(table["burden"], axis="index").abs().sum()
    return {"name": "", "party": "party", "burden": str(distances.idxmin()).removeprefix("burdens."), "warnings": ()}
