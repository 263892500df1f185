"""One party's own plan."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from actors.actor import Party
from actors.burdens import COST, unit_of
from actors.time.timeline import choices
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.cases.case import Case
from heatpact.output.folder.writing import as_csv, as_json, as_png, write_files
from heatpact.studies.plan import reports
from heatpact.studies.run.reference import reference_of
from heatpact.studies.run.rows import readable
from heatpact.studies.run.tables import steps_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
SUMMARY, PLOT = "plan.json", "plan.png"
KEYS = ("name", "party", "status", "gap", "present_cost", "yearly_cost", "burdens", "figures")
PROOF = ("certificate", "warnings")
TABLES = ("dispatch", "flows", "sizes", "books")
FILES = (
    SUMMARY,
    PLOT,
    *(f"plan_{name}.csv" for name in (*TABLES, *reports.TABLES)),
    *(f"plan_{name}.png" for name in reports.PLOTS),
)


@dataclass(frozen=True, eq=False, repr=False)
class SupplyPlan:
    """The tables are shaped like those of a contract."""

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

    @property
    def answer(self) -> str:
        burdens = "".join(f", {readable(own)} {unit_of(name)} of {name}" for name, own in self.burdens.items() if own)
        return f"The {self.party}'s plan takes {self.yearly_cost:z,.0f} EUR{burdens} a year."

    def plot_dispatch(self, grid: str | None = None) -> Figure:
        """What feeds and what draws from each grid, or from one of them, in the first year."""
        from heatpact.studies.run.plots.dispatch import stacked_flows

        flows, dispatch, steps = (table.query("year == 1") for table in (self.flows, self.dispatch, self.steps))
        return stacked_flows(self.name or "The plan", flows, dispatch, steps, self.party, grid)

    def plot(self, name: str) -> Figure:
        """One of the plots that `save` writes as plan_NAME.png."""
        if name not in reports.PLOTS:
            raise ValueError(f"There is no plot called {name!r}. {choices(name, reports.PLOTS)}")
        if (figure := reports.PLOTS[name](self)) is None:
            raise ValueError(f"This plan has nothing to show as {name!r}.")
        return figure

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier plan in a folder. No other file there is touched."""
        sizes = dict(zip(self.sizes["component"], self.sizes["size"], strict=True))
        files = {
            SUMMARY: as_json({"format": FORMAT, **{key: getattr(self, key) for key in (*KEYS, *PROOF)}, "sizes": sizes})
        }
        flows = self.dispatch.set_axis([".".join(key) for key in self.dispatch.columns], axis="columns")
        tables = {name: getattr(self, name) for name in TABLES} | {"dispatch": self.steps.join(flows).reset_index()}
        tables |= {name: table for name, table in self.tables.items() if len(table)}
        files |= {f"plan_{name}.csv": as_csv(table) for name, table in tables.items()}
        if plots:
            files[PLOT] = as_png(self.plot_dispatch())
            drawn = ((name, draw(self)) for name, draw in reports.PLOTS.items())
            files |= {f"plan_{name}.png": as_png(figure) for name, figure in drawn if figure is not None}
        write_files(Path(folder), "plan", files)

    def __repr__(self) -> str:
        return f"<SupplyPlan {self.name!r}: {self.status}>\n{self.answer}"

    def _repr_html_(self) -> str:
        sizes = self.sizes[["component", "size", "unit"]].to_html(index=False, float_format=readable)
        return f"<p>{escape(self.answer)}</p>{sizes if len(self.sizes) else ''}"


def supply_plan(case: Case, planner: Planner, found: OwnPlan) -> SupplyPlan:
    tables = reference_of(case.system, planner.party, found.operation)
    checks = {check.name: {"error": check.error, "tolerance": check.tolerance} for check in found.certificate.checks}
    goal = {"goal": sum(own * found.burdens[name] for name, own in case.objective.items())} if case.objective else {}
    return SupplyPlan(
        name=case.name,
        status=found.status,
        gap=found.gap,
        burdens={name: round(own, 9) + 0.0 for name, own in found.burdens.items() if name != COST},
        certificate={"passed": found.certificate.passed, "checks": checks},
        warnings=(*map(str, case.warnings), *planner.caveats(found)),
        steps=steps_table(case.system),
        figures={name: value for figures in reports.FIGURES for name, value in figures(planner, found).items()} | goal,
        tables={name: table(planner, found) for name, table in reports.TABLES.items()},
        **vars(tables),
    )
