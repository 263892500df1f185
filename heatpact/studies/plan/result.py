"""One party's own plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from actors.actor import Party
from actors.burdens import COST, unit_of
from actors.system import BASE_SCENARIO
from actors.time.timeline import choices
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.cases.case import Case
from heatpact.output.numbers import readable
from heatpact.studies.frame.by_time import by_time
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored
from heatpact.studies.plan import reports
from heatpact.studies.run.csv_files import flat_dispatch, read_dispatch
from heatpact.studies.run.reference import reference_of
from heatpact.studies.run.tables import COLUMNS, STEP_INDEX

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

SUMMARY, PLOT = "plan.json", "plan.png"
KEYS = ("name", "party", "status", "gap", "present_cost", "yearly_cost", "burdens", "figures", "certificate")
TABLES = ("dispatch", "flows", "sizes", "books")
OF_STEPS = ("temperatures", "burden_series")  # among the explaining tables
NAMES = dict.fromkeys(("scenario", "component", "item", "grid"), str)  # columns of the explaining tables
FILES = (
    SUMMARY,
    PLOT,
    *(f"plan_{name}.csv" for name in (*TABLES, *reports.TABLES)),
    *(f"plan_{name}.png" for name in reports.PLOTS),
)


@dataclass(frozen=True, eq=False, repr=False)
class SupplyPlan(StudyResult):
    """The tables are shaped like those of a contract."""

    _STUDY = "plan"

    name: str
    party: Party
    status: str
    gap: float | None
    present_cost: float  # EUR
    yearly_cost: float  # EUR a year: the constant payment that has the same present value
    burdens: Mapping[str, float]  # in the mean year
    certificate: Mapping[str, Any]
    warnings: tuple[str, ...]
    steps: pd.DataFrame
    dispatch: pd.DataFrame
    flows: pd.DataFrame
    sizes: pd.DataFrame
    books: pd.DataFrame
    figures: Mapping[str, float | None]
    tables: Mapping[str, pd.DataFrame]  # those that explain it, by name
    method: str | None = None  # by which it was found and its gap proven
    _scenario: str | None = None  # of the case. The files do not keep it.

    @property
    def answer(self) -> str:
        burdens = "".join(f", {readable(n)} {unit_of(name)} of {name}" for name, n in self.burdens.items() if n)
        where = f" in the scenario “{self._scenario}”" if self._scenario else ""
        return f"The {self.party}'s plan{where} takes {self.yearly_cost:z,.0f} {self.currency}{burdens} a year."

    def by_time(self, table: str, *, year: int | None = None) -> pd.DataFrame:
        """A year of "dispatch", "temperatures" or "burden_series", with a DatetimeIndex and the column `hours`."""
        further = {name: self.tables[name].set_index(STEP_INDEX) for name in OF_STEPS if len(self.tables[name])}
        return by_time({"dispatch": self.dispatch, **further}, table, self.steps, year)

    def plot_dispatch(self, grid: str | None = None, *, ax: Place = None) -> Figure:
        """What feeds and what draws from each grid, or from one of them, in the first year."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.run.plots.dispatch import stacked_flows

        flows, dispatch, steps = (table.query("year == 1") for table in (self.flows, self.dispatch, self.steps))
        return figure_of(stacked_flows(self.name or "The plan", flows, dispatch, steps, self.party, grid), ax)

    def plot(self, name: str | None = None, *, ax: Place = None) -> Figure:
        """The dispatch, or one of the plots that `save` writes as plan_NAME.png."""
        if name is None:
            return self.plot_dispatch(ax=ax)
        if name not in reports.PLOTS:
            raise ValueError(f"There is no plot called {name!r}. {choices(name, reports.PLOTS)}")
        if (figure := reports.PLOTS[name](self, ax)) is None:
            raise ValueError(f"This plan has nothing to show as {name!r}.")
        return figure

    def _summary(self) -> dict[str, Any]:
        sizes = dict(zip(self.sizes["component"], self.sizes["size"], strict=True))
        return {key: getattr(self, key) for key in (*KEYS, "method", "warnings")} | {"sizes": sizes}

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: getattr(self, name) for name in TABLES} | {"dispatch": flat_dispatch(self.steps, self.dispatch)}
        tables |= {name: table for name, table in self.tables.items() if len(table)}
        return {f"plan_{name}.csv": table for name, table in tables.items()}

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        flows, sizes, books = (stored.table(f"plan_{name}.csv", COLUMNS[name]) for name in ("flows", "sizes", "books"))
        steps, dispatch = read_dispatch(stored.folder / "plan_dispatch.csv", flows)
        files = {name: f"plan_{name}.csv" for name in reports.TABLES}
        return cls(
            **{key: stored.summary[key] for key in KEYS},
            method=stored.summary.get("method"),
            warnings=tuple(stored.summary["warnings"]),
            steps=steps,
            dispatch=dispatch,
            flows=flows,
            sizes=sizes,
            books=books,
            tables={n: stored.table(file, NAMES) if stored.has(file) else pd.DataFrame() for n, file in files.items()},
        )

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        yield PLOT, self.plot_dispatch()
        for name, draw in reports.PLOTS.items():
            if (figure := draw(self, None)) is not None:
                yield f"plan_{name}.png", figure

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.plan.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return f"{self.answer} Its status is {self.status}."


def supply_plan(case: Case, planner: Planner, found: OwnPlan) -> SupplyPlan:
    tables = reference_of(case.system, planner.party, found.operation)
    checks = {check.name: {"error": check.error, "tolerance": check.tolerance} for check in found.certificate.checks}
    goal = {"goal": sum(weight * found.burdens[name] for name, weight in (case.objective or {}).items())}
    return SupplyPlan(
        name=case.name,
        status=found.status,
        gap=found.gap,
        method=found.method or None,
        burdens={name: round(amount, 9) + 0.0 for name, amount in found.burdens.items() if name != COST},
        certificate={"passed": found.certificate.passed, "checks": checks},
        warnings=(*map(str, case.warnings), *planner.caveats(found)),
        figures={name: value for figures in reports.FIGURES for name, value in figures(planner, found).items()}
        | (goal if case.objective else {}),
        tables={name: table(planner, found) for name, table in reports.TABLES.items()},
        _scenario=None if case.system.scenario == BASE_SCENARIO else case.system.scenario,
        **vars(tables),
    )
