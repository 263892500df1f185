"""Solves one contract of one case for a row of a study's table."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from bilevel.budget import Budget
from bilevel.warm_start_cache import WarmStartCache
from contracts.appraisal.closure import with_closures
from contracts.deal import Deal, UnboundedError
from contracts.negotiation import Negotiation
from contracts.parties import Held
from contracts.sites.deal import JointDeal
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.case import Case, origin_of
from heatpact.studies.frame.options import Options
from heatpact.studies.frame.rows import Row, cells_of, failure, flat
from heatpact.studies.run.appraisal.joint import JOINT
from heatpact.studies.run.holding import HeldBySite, negotiation_of

if TYPE_CHECKING:
    import pandas as pd

SIZES, KEY_FIGURES = "sizes.", "key_figures."
TEXT_COLUMNS = dict.fromkeys(("contract", "reason"), str)  # for reading such a table back


@dataclass(frozen=True)
class Solve:
    case: Case
    contract: str
    system: str  # equal for the tasks that can share a negotiation
    held: Held | HeldBySite | None = None
    site_closes: int | None = None  # only a stress test reads it


@dataclass
class RowSolver:
    """Keeps the last negotiation, with its compiled parties, its references and what it has learnt from its solves."""

    options: Options
    _kept: dict[str, Negotiation | JointNegotiation] = field(default_factory=dict)
    _warm_starts: WarmStartCache | None = None  # made on the worker

    def __call__(self, task: Solve, interrupt: threading.Event) -> Row:
        # It pays only from the second solve of a system on, and a sweep of the system's own values never has one.
        self._warm_starts = (self._warm_starts or WarmStartCache()) if task.system in self._kept else None
        case = task.case
        negotiation = self._kept.get(task.system) or negotiation_of(case, task.held)
        self._kept = {}  # a crash may leave it in any state
        try:
            budget = replace(self.options.budget(interrupt), warm_starts=self._warm_starts)
            deal = negotiation.settle(case.contracts[task.contract], budget)
        except UnboundedError as error:
            return failure("unbounded", str(origin_of(case).error(error.faults)))
        self._kept = {task.system: negotiation}
        return self.row(task, deal, budget) if isinstance(deal, Deal) else self.row_of_sites(task, deal, budget)

    def row(self, task: Solve, deal: Deal, budget: Budget) -> Row:
        return row_of(task.case, task.contract, with_closures(deal, task.case.contracts[task.contract], budget))

    def row_of_sites(self, task: Solve, deal: JointDeal, budget: Budget) -> Row:
        terms = task.case.contracts[task.contract]
        sites = {name: with_closures(own, terms.for_site(name), budget) for name, own in deal.sites.items()}
        return row_of(task.case, task.contract, replace(deal, sites=sites))


def table_of(keys: Mapping[str, list[Any]], rows: Iterable[Row]) -> pd.DataFrame:
    """The columns that tell the rows apart, and then their figures, the sizes, the reason and the key figures."""
    import pandas as pd

    from heatpact.studies.run.contract_result import NUMBERS

    figures = pd.DataFrame([cells_of(row) for row in rows])
    names = dict.fromkeys(("model", "status", *NUMBERS, *figures.columns))
    order = sorted(names, key=_group)
    numbers = [name for name in names if name in NUMBERS or name.startswith(KEY_FIGURES)]
    figures = figures.reindex(columns=order).astype(dict.fromkeys(numbers, float))
    if JOINT in figures:  # where only some rows have two interest rates
        figures[JOINT] = figures[JOINT].fillna(figures["total_npv"])
    return pd.concat([pd.DataFrame(keys), figures], axis="columns")


def _group(column: str) -> int:
    """Its place in the table. Within a group, the columns stay in the order of summary.json."""
    groups = (SIZES, "sites.", "reason", KEY_FIGURES, "method")
    return next((place for place, group in enumerate(groups) if column.startswith(group)), -1)


def row_of(case: Case, name: str, deal: Deal | JointDeal) -> Row:
    from heatpact.studies.run.deals import problems_of, summary_figures
    from heatpact.studies.run.sites.result import joint_row

    if isinstance(deal, JointDeal):
        return joint_row(case, name, deal)
    if deal.plan is None:
        return failure(deal.status, " ".join(problems_of(case, deal)))
    return flat(summary_figures(case.contracts[name], deal))
