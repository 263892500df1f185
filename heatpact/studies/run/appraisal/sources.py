"""Gains that do not come from the heat, but from residual values or from the financing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from actors.actor import Party
from actors.modelling.ledger import present_cost
from actors.modelling.operation import Operation
from contracts.clauses.investment_split import InvestmentSplit
from contracts.deal import Plan
from contracts.terms import Terms
from heatpact.output.numbers import money_within
from heatpact.studies.run.appraisal.caveats import EURO, FINANCING, RESIDUAL, doubts_of, is_a_deal, npvs_of

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult


def residual_warnings(contract: ContractResult, plan: Plan, terms: Terms) -> Iterator[str]:
    for party in plan.operations:
        residual = own_residual_gain(plan, party) + residual_passed_on(plan, terms, party)
        yield from residual_warning(contract, party, residual)


def residual_warning(contract: ContractResult, party: Party, residual: float) -> Iterator[str]:
    if (npv := npvs_of(contract)[party]) >= -EURO > npv - residual:
        doubt = doubts_of(contract)[party]
        part, loss = (money_within(amount, contract.currency, doubt) for amount in (residual, residual - npv))
        yield (
            f"{RESIDUAL}, which are no cash: they make up {part} of the {party}'s NPV. "
            f"Without them, the {party} loses {loss}."
        )


def financing_warnings(
    contract: ContractResult, plan: Plan, key_figures: Mapping[str, Mapping[str, float]]
) -> Iterator[str]:
    """Where there is a deal, although the site needs more for each MWh than the utility can afford."""
    if _dearer_borrower(plan) and is_a_deal(contract):
        shortfall_per_mwh = sum(key_figures[party]["cost_per_mwh"] for party in plan.operations)
        if shortfall_per_mwh > 0:
            yield (
                f"{FINANCING}: the parties discount at different rates, and these terms in effect make a loan between "
                "them. No even price per MWh would leave both better off with this plan."
            )


def financing_may_pay(plan: Plan) -> bool:
    """The party with the higher interest rate has an investment, which the other could carry for less."""
    return (party := _dearer_borrower(plan)) is not None and bool(plan.operations[party].sizes)


def _dearer_borrower(plan: Plan) -> Party | None:
    rates = {party: operation.economics.interest for party, operation in plan.operations.items()}
    return max(rates, key=rates.__getitem__) if len(set(rates.values())) > 1 else None


def own_residual_gain(plan: Plan, party: Party) -> float:
    """The part of a party's NPV that is its own residual values, less its reference's."""

    def credited(operation: Operation) -> float:
        return -present_cost((entry for entry in operation.entries if entry.bought_in is not None), operation.economics)

    return credited(plan.operations[party]) - credited(plan.references[party])


def residual_passed_on(plan: Plan, terms: Terms, party: Party) -> float:
    """The part of a party's NPV that is a share of the other's residual values, less what it gives of its own."""
    splits = (clause for _, clause, _ in terms.all_clauses(plan.system) if isinstance(clause, InvestmentSplit))
    discount = plan.operations[party].economics.discount
    to_the_utility = sum(float(split.residual_passed_on(plan) @ discount) for split in splits)
    return to_the_utility if party == "utility" else -to_the_utility
