"""How a plan runs its plants."""

from contracts.alone.planning import OwnPlan, Planner
from heatpact.planning.reports.base import Plot, Table

TABLES: dict[str, Table] = {}
PLOTS: dict[str, Plot] = {}


def figures(planner: Planner, found: OwnPlan) -> dict[str, float | None]:
    return {}
