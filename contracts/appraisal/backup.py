"""What the utility's back-up rules cost each party in a deal."""

from __future__ import annotations

from dataclasses import replace

from actors.rules.limits.backup import Backup
from actors.system import System
from contracts.deal import Deal

FIGURE = "backup_cost"


def without_backup(system: System) -> System | None:
    """None if the utility has no such rule."""
    kept = {name: rule for name, rule in system.utility.rules.items() if not isinstance(rule, Backup)}
    if len(kept) == len(system.utility.rules):
        return None
    return replace(system, utility=system.utility.model_copy(update={"rules": kept}))


def with_backup_cost(deal: Deal, lifted: Deal) -> Deal:
    """`lifted` is the same contract without the rules. Between unproven plans, a difference would say nothing."""
    assert deal.plan is not None
    cost, warnings = None, deal.warnings
    if lifted.plan is not None and deal.status == lifted.status == "optimal":
        cost = {str(party): lifted.plan.npv(party) - deal.plan.npv(party) for party in deal.plan.operations}
    else:
        warnings += ("The cost of the back-up is not known: it takes a proven plan both with the rule and without.",)
    return replace(deal, plan=replace(deal.plan, figures={**deal.plan.figures, FIGURE: cost}), warnings=warnings)
