"""The trade-off between a party's cost and one burden, and what abating it costs."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from actors.actor import Party
from actors.burdens import COST, burdens_of, unit_of
from actors.parameters.base import Fault
from actors.time.timeline import choices
from bilevel.budget import Budget
from contracts.standalone.pareto_front import front
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.cases.case import Case, origin_of
from heatpact.output.folder.writing import as_csv, as_png, write_files
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively, catching_ctrl_c
from heatpact.studies.frame.options import DEFAULT_GAP, SolverName, check_settings
from heatpact.studies.frame.runner import Counter, StudyProgress
from heatpact.studies.plan.solve import chosen_party
from heatpact.studies.run.rows import readable
from heatpact.studies.run.study_caveats import study_warnings, warned_html, warned_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILES = TABLE, PLOT = "pareto.csv", "pareto.png"
MOST_POINTS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Pareto:
    name: str
    party: Party
    burden: str
    table: pd.DataFrame  # a row for each plan, from the cheapest to the cleanest
    warnings: tuple[str, ...] = ()  # what the figures hang on

    @property
    def unit(self) -> str:
        return unit_of(self.burden)

    def plot(self) -> Figure:
        """The cost over the burden, and the cost of each further unit abated."""
        from heatpact.studies.pareto.plots import trade_off

        return trade_off(self)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier trade-off in a folder. No other file there is touched."""
        write_files(
            Path(folder), "pareto", {TABLE: as_csv(self.table)} | ({PLOT: as_png(self.plot())} if plots else {})
        )

    def __repr__(self) -> str:
        return warned_text(self.warnings, f"<Pareto {self.name!r}>\n{self.table.to_string(float_format=readable)}")

    def _repr_html_(self) -> str:
        return warned_html(self.warnings, self.table.to_html(float_format=readable, na_rep=""))


def pareto(
    case: Case,
    burden: str = "co2",
    party: Party | None = None,
    *,
    points: int = 7,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Pareto:
    """A party's cheapest plan, its cleanest, and the cheapest under even caps between the two."""
    check_settings(gap, time_limit, solver)
    if not 2 <= points <= MOST_POINTS:
        raise ValueError(f"The points are {points}. It takes from 2 to {MOST_POINTS:,}.")
    party = chosen_party(case, party)
    if burden not in (known := burdens_of(case.system.actor(party))):
        message = f"has no component with a factor for {burden!r}. {choices(burden, known)}"
        raise origin_of(case).error([Fault((party,), message)])
    with catching_ctrl_c() if interrupt is None else nullcontext(interrupt) as event, explaining_failures(case):
        budget, count, plans = Budget(solver=solver, gap=gap, interrupt=event), Counter(progress), []
        planner = Planner(case.system, party)
        found = front(planner, burden, points, budget, time_limit)
        while plan := attentively(lambda: next(found, None)):
            plans.append(plan)
            count()
    kept = _undominated(plans, burden)
    warnings = study_warnings(case, (("", {"warnings": "\n".join(planner.caveats(plan))}) for plan in kept), "plans")
    return Pareto(case.name, party, burden, _table(kept, burden), warnings)


def _undominated(plans: list[OwnPlan], burden: str) -> list[OwnPlan]:
    """The plans that no other beats on both counts, from the cheapest on."""
    kept: list[OwnPlan] = []
    for plan in sorted(plans, key=lambda own: (float(f"{own.burdens[COST]:.9g}"), own.burdens[burden])):
        if not kept or plan.burdens[burden] < kept[-1].burdens[burden] - 1e-7 * max(abs(plan.burdens[burden]), 1.0):
            kept.append(plan)
    return kept


def _table(kept: list[OwnPlan], burden: str) -> pd.DataFrame:
    cost, amount = (pd.Series([plan.burdens[name] for plan in kept]) for name in (COST, burden))
    rises = {
        "abatement_cost": (cost - cost[0]) / (amount[0] - amount),
        "marginal_abatement_cost": -cost.diff() / amount.diff(),
    }
    proofs = pd.DataFrame(
        {"status": [plan.status for plan in kept], "gap": pd.Series([p.gap for p in kept], dtype=float)}
    )
    others = pd.DataFrame([plan.burdens for plan in kept]).drop(columns=COST).add_prefix("burdens.")
    sizes = pd.DataFrame([plan.operation.sizes for plan in kept]).add_prefix("sizes.")
    figures = pd.DataFrame({"yearly_cost": cost, "burden": amount, **rises})
    return pd.concat([figures.round(6), proofs, others.round(6), sizes.round(9)], axis="columns")
