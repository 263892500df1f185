"""Solves one contract of one case for a row of a study's table."""

from __future__ import annotations

import json
import math
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from bilevel.budget import Budget
from bilevel.warm_start_cache import WarmStartCache
from contracts.deal import Deal, UnboundedError
from contracts.negotiation import Negotiation
from contracts.parties import Held
from heatpact.cases.case import Case, origin_of
from heatpact.studies.run.appraisal.joint import JOINT

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
SIZES, KEY_FIGURES = "sizes.", "key_figures."
WHY = {
    "interrupted": "The study was interrupted.",
    "time_limit": "No plan was found within the time limit.",
    "unproven": "The search ended without a proof.",
}


@dataclass(frozen=True)
class Solve:
    case: Case
    contract: str
    system: str  # equal for the tasks that can share a negotiation
    held: Held | None = None


@dataclass
class RowSolver:
    """Keeps the last negotiation, with its compiled parties, its references and what it has learnt from its solves."""

    gap: float
    time_limit: float | None
    solver: str
    _kept: dict[str, Negotiation] = field(default_factory=dict)
    _memory: WarmStartCache | None = None  # made on the worker

    def __call__(self, task: Solve, interrupt: threading.Event) -> Row:
        # It pays only from the second solve of a system on, and a sweep of the system's own values never has one.
        self._memory = (self._memory or WarmStartCache()) if task.system in self._kept else None
        case, budget = (
            task.case,
            Budget(solver=self.solver, gap=self.gap, interrupt=interrupt, warm_starts=self._memory),
        )
        negotiation = self._kept.get(task.system) or Negotiation(case.system, task.held)
        self._kept = {}  # a crash may leave it in any state
        try:
            deal = negotiation.settle(case.contracts[task.contract], budget.within(self.time_limit))
        except UnboundedError as error:
            return failure("unbounded", str(origin_of(case).error(error.faults)))
        self._kept = {task.system: negotiation}
        return row_of(case, task.contract, deal)


def failure(status: str, reason: str | None = None) -> Row:
    return {"status": status, "reason": " ".join((reason or WHY.get(status, "There is no plan.")).splitlines())}


def has_plan(row: Row) -> bool:
    return not row.get("reason")


def cells_of(row: Row) -> Row:
    """In a table, a row's warnings are one line."""
    return {"reason": ""} | row | ({"warnings": " ".join(row["warnings"].splitlines())} if "warnings" in row else {})


def table_of(keys: Mapping[str, list[Any]], rows: Iterable[Row]) -> pd.DataFrame:
    """The columns that tell the rows apart, and then their figures, the sizes, the reason and the key figures."""
    import pandas as pd

    from heatpact.studies.run.result import NUMBERS

    figures = pd.DataFrame([cells_of(row) for row in rows])
    names = dict.fromkeys(("model", "status", *NUMBERS, *figures.columns))
    order = sorted(names, key=lambda name: (name.startswith(KEY_FIGURES), name == "reason", name.startswith(SIZES)))
    numbers = [name for name in names if name in NUMBERS or name.startswith(KEY_FIGURES)]
    figures = figures.reindex(columns=order).astype(dict.fromkeys(numbers, float))
    if JOINT in figures:  # where only some rows have two interest rates
        figures[JOINT] = figures[JOINT].fillna(figures["total_npv"])
    return pd.concat([pd.DataFrame(keys), figures], axis="columns")


def row_of(case: Case, name: str, deal: Deal) -> Row:
    from heatpact.studies.run.deals import problems_of, summary_figures

    if deal.plan is None:
        return failure(deal.status, " ".join(problems_of(case, deal)))
    return flat(summary_figures(case.contracts[name], deal))


def flat(entry: Mapping[str, Any]) -> Row:
    row: Row = {}
    for key, value in entry.items():
        if isinstance(value, Mapping):
            row |= {f"{key}.{inner}": item for inner, item in flat(value).items()}
        elif isinstance(value, Real):
            row[key] = float(value) + 0.0 if math.isfinite(value) else None  # without negative zeros
        else:
            row[key] = json.dumps(np.asarray(value).tolist()) if isinstance(value, list | tuple) else value
    return row


def readable(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
