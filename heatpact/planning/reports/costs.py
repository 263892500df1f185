"""What a plan costs, by plant and per MWh of heat."""

from contracts.alone.planning import OwnPlan, Planner
from heatpact.planning.reports.base import Plot, Table

TABLES: dict[str, Table] = {}
PLOTS: dict[str, Plot] = {}


def figures(planner: Planner, found: OwnPlan) -> dict[str, float | None]:
    return {}
