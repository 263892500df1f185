"""What the parties gain together: the figure by which contracts are compared.

At two interest rates, a mere payment changes the sum of the NPVs. The joint NPV is what the cooperative model
maximises, and no payment changes it. At one rate it is that sum.
"""

from __future__ import annotations

from collections.abc import Iterable
from statistics import fmean
from typing import TYPE_CHECKING

from actors.modelling.ledger import present_cost
from actors.money.economics import annuity_factor
from heatpact.studies.run.appraisal.caveats import several

if TYPE_CHECKING:
    import pandas as pd

    from actors.actor import Party
    from contracts.deal import Plan
    from heatpact.studies.run.contract_result import ContractResult

JOINT = "joint_npv"


def joint_meaning(contracts: Iterable[ContractResult]) -> str:
    parts = "parts" if any(map(several, contracts)) else "halves"
    return (
        "The parties discount at different rates, so a mere payment would change the sum of their NPVs. "
        f"The joint NPV is that sum if the plan's gain were shared in equal yearly {parts}."
    )


def joint_npv(plan: Plan, sites: Iterable[Plan] = ()) -> float | None:
    """None unless there are two rates. With several `sites`, `plan` is the network's."""
    owners: list[tuple[Plan, Party]] = [(own, "site") for own in sites]
    owners += [(plan, party) for party in plan.operations]
    if len({own.operations[party].economics.interest for own, party in owners}) < 2:
        return None
    yearly_gain, term_values = 0.0, []
    for own, party in owners:
        operation = own.operations[party]
        paid = present_cost((entry for entry in operation.entries if entry.kind == "transfer"), operation.economics)
        term_values.append(annuity_factor(operation.economics, plan.system.term))
        yearly_gain += (own.npv(party) + paid) / term_values[-1]
    return yearly_gain * fmean(term_values)


def joint_npv_of(contract: ContractResult) -> float | None:
    joint: float | None = contract.figures.get(JOINT, contract.total_npv)
    return joint


def npv_columns(rows: pd.DataFrame) -> dict[str, str]:
    """The columns by which a table's contracts are compared: for the site, the utility and the total."""
    return {"site": "site_npv", "utility": "utility_npv", "total": JOINT if JOINT in rows else "total_npv"}
