"""What the parties gain together: the figure by which contracts, and combinations of offers, are compared.

At two interest rates, a mere payment changes the sum of the NPVs. The joint NPV is what the cooperative model
maximises, and no payment changes it. At one rate it is that sum.
"""

from __future__ import annotations

from collections.abc import Iterable
from statistics import fmean

from actors.actor import Party
from actors.modelling.ledger import present_cost
from actors.money.economics import Economics, annuity_factor
from contracts.deal import Plan


def joint_npv(
    plan: Plan, sites: Iterable[Plan] = (), absent: Iterable[Economics] = (), term: int | None = None
) -> float | None:
    """None unless there are two rates. With several `sites`, `plan` is the network's.

    Plans of different sites compare only on one scale. That takes the sites that are `absent`, and the longest `term`.
    """
    owners: list[tuple[Plan, Party]] = [(own, "site") for own in sites]
    owners += [(plan, party) for party in plan.operations]
    views, term = [*(own.operations[party].economics for own, party in owners), *absent], term or plan.system.term
    if len({economics.interest for economics in views}) < 2:
        return None
    yearly_gain = 0.0
    for own, party in owners:
        operation = own.operations[party]
        paid = present_cost((entry for entry in operation.entries if entry.kind == "transfer"), operation.economics)
        yearly_gain += (own.npv(party) + paid) / annuity_factor(operation.economics, term)
    return yearly_gain * fmean(annuity_factor(economics, term) for economics in views)
