"""The joint NPV in results: its key and its meaning. `contracts.appraisal.joint` works it out."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from heatpact.studies.run.appraisal.caveats import several

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.run.contract_result import ContractResult

JOINT = "joint_npv"


def joint_meaning(contracts: Iterable[ContractResult]) -> str:
    parts = "parts" if any(map(several, contracts)) else "halves"
    return (
        "The parties discount at different rates, so a mere payment would change the sum of their NPVs. "
        f"The joint NPV is that sum if the plan's gain were shared in equal yearly {parts}."
    )


def joint_npv_of(contract: ContractResult) -> float | None:
    joint: float | None = contract.figures.get(JOINT, contract.total_npv)
    return joint


def npv_columns(rows: pd.DataFrame) -> dict[str, str]:
    """The columns by which a table's contracts are compared: for the site, the utility and the total."""
    return {"site": "site_npv", "utility": "utility_npv", "total": JOINT if JOINT in rows else "total_npv"}
