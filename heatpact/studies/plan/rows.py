"""Plans one party of one case for a row of a study's table."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from actors.actor import Party
from contracts import deal
from heatpact.cases.case import Case
from heatpact.cases.errors import CaseError
from heatpact.studies.frame.failures import NoPlanError
from heatpact.studies.frame.options import Options
from heatpact.studies.frame.rows import Row, cells_of, failure, flat

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.plan.result import SupplyPlan

NUMBERS = ("gap", "present_cost", "yearly_cost")
GROUPS = ("burdens.", "sizes.", "method", "warnings", "reason", "figures.")  # in the order of the table


@dataclass(frozen=True)
class PlanTask:
    case: Case
    party: Party


@dataclass(frozen=True)
class PlanSolver:
    options: Options

    def __call__(self, task: PlanTask, interrupt: threading.Event) -> Row:
        from heatpact.studies.plan.solve import explained_plan

        try:
            found = explained_plan(task.case, task.party, self.options, interrupt)
        except (CaseError, NoPlanError) as error:
            return failed(error)
        return plan_row(found)


def failed(error: Exception) -> Row:
    """The row of a case that is wrong, or has no plan."""
    cause = error.__context__
    if isinstance(error, NoPlanError):
        return failure(cause.deal.status if isinstance(cause, deal.NoPlanError) else "infeasible", str(error))
    return failure("unbounded" if isinstance(cause, deal.UnboundedError) else "invalid", str(error))


def plan_row(plan: SupplyPlan) -> Row:
    """The keys of plan.json, with those within `burdens`, `sizes` and `figures` joined to them by dots."""
    sizes = dict(zip(plan.sizes["component"], plan.sizes["size"], strict=True))
    entry = {key: getattr(plan, key) for key in ("status", *NUMBERS, "method", "burdens", "figures")} | {"sizes": sizes}
    return flat(entry | ({"warnings": "\n".join(plan.warnings)} if plan.warnings else {}))


def plan_table(keys: Mapping[str, list[Any]], rows: Iterable[Row]) -> pd.DataFrame:
    """The columns that tell the rows apart, and then those of the rows."""
    import pandas as pd

    table = pd.DataFrame([cells_of(row) for row in rows])
    grouped = [name for group in GROUPS for name in table.columns if name.startswith(group)]
    numbers = [*NUMBERS, *(name for name in grouped if "." in name)]
    table = table.reindex(columns=["status", *NUMBERS, *grouped]).astype(dict.fromkeys(numbers, float))
    return pd.concat([pd.DataFrame(keys), table], axis="columns")
