"""The payments at which each party neither gains nor loses, with a contract's sizes and volumes held."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult


class BreakEven(NamedTuple):
    """Net payments to the site, in EUR per MWh traded."""

    site_needs: float
    paid: float
    utility_affords: float


def break_even(contract: ContractResult) -> BreakEven | None:
    """None without trade, or without the utility's figures."""
    figures = contract.key_figures
    cost, paid = figures["cost_per_mwh"], figures["paid_per_mwh"]
    if "utility" not in figures.index or math.isnan(cost["site"]):
        return None
    return BreakEven(site_needs=cost["site"], paid=-paid["site"], utility_affords=-cost["utility"])
