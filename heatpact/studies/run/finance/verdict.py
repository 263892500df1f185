"""Each party's NPV after tax among a run's figures, and the warning where its sign is another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from actors.system import PARTIES
from contracts.appraisal.accounts import npv_after_tax
from contracts.deal import Plan
from contracts.terms import Terms
from heatpact.studies.run.appraisal.caveats import (
    AFTER_TAX,
    EURO,
    NPV_AFTER_TAX,
    gains_or_loses,
    losers_after_tax,
    npvs_of,
)
from heatpact.studies.run.finance.books import assumptions_of, changes_of, lines_of
from heatpact.studies.run.tables import books_table

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult


def figures_after_tax(plan: Plan, terms: Terms) -> dict[str, dict[str, float]]:
    """Of the parties that have a `finance`."""
    system = plan.system
    if not (financed := [party for party in system.financed if party in plan.operations]):
        return {}
    books, no_heat = books_table(system, plan.operations, plan.references), np.zeros(system.economics.years + 1)
    npvs = {}
    for party in financed:
        changes = changes_of(lines_of(system, terms, books, party), no_heat)
        npvs[str(party)] = round(npv_after_tax(changes, assumptions_of(system, terms, party)), 6) + 0.0
    return {NPV_AFTER_TAX: npvs}


def tax_warnings(contract: ContractResult, parties: Sequence[str] = PARTIES) -> Iterator[str]:
    npvs = contract.figures.get(NPV_AFTER_TAX, {})
    for party in (party for party in parties if party in npvs):
        before, after = npvs_of(contract)[party], npvs[party]
        if party in losers_after_tax(contract) or (before < -EURO and after >= 0.5):
            then, at_first = (gains_or_loses(npv, contract.currency) for npv in (after, before))
            yield f"{AFTER_TAX}: the {party} {then} after them, and {at_first} before."
