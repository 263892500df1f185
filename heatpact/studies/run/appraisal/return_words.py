"""What stands in place of an IRR and a payback time where a party's cash flows are no investment."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from contracts.appraisal.returns import why_no_return

if TYPE_CHECKING:
    from actors.actor import Party
    from bilevel.arrays import Floats
    from heatpact.studies.run.contract_result import ContractResult


def missing_returns(contract: ContractResult) -> dict[str, str]:
    """For each party that has neither, and for the total: "loan" or "no outlay"."""
    if "cash_flows" not in contract.tables:
        return {}
    flows = contract.tables["cash_flows"].groupby("party")["cash_flow"]
    return {str(party): reason for party, by_year in flows if (reason := why_no_return(by_year.to_numpy()))}


def loan_warning(party: Party | None, cash_flow: Floats) -> Iterator[str]:
    """None is a sum of parties, which gets no warning."""
    if party is not None and why_no_return(cash_flow.round(6)) == "loan":
        yield (
            f"The {party}'s cash flows are a loan: money comes first, and is paid out later. "
            "So it has no IRR and no payback time. Go by its NPV."
        )
