"""The cooperative model: both systems as one. A yearly payment shares out the joint gain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import Entry
from actors.money.economics import annuity_factor
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.dantzig_wolfe import has_long_rows, minimise_by_dantzig_wolfe
from bilevel.milp.minimise import minimise
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending, Solution
from contracts.deal import values_of
from contracts.draft import Draft
from contracts.parties import Parties, as_loss
from contracts.references import References
from contracts.solving.dispatch import Dispatch, least_cost_dispatch
from contracts.solving.equal_years import could_be_equal, gain_the_same, pooled
from contracts.terms import Cooperative


def term_value(parties: Parties, party: Party) -> float:
    """What 1 EUR in each year of the term is worth to a party today."""
    return annuity_factor(parties.model(party).economics, parties.system.term)


def total_factor(parties: Parties, terms: Cooperative) -> float:
    """The total NPV of a joint gain of 1 EUR in each year of the term."""
    return terms.site_share * term_value(parties, "site") + (1 - terms.site_share) * term_value(parties, "utility")


def factors(parties: Parties, terms: Cooperative) -> dict[Party, float]:
    """The total NPV of 1 EUR less in each party's yearly equivalent."""
    total = total_factor(parties, terms)
    return {
        party: total * parties.model(party).economics.present_value / term_value(parties, party)
        for party in parties.present
    }


def joint_program(references: References, terms: Cooperative, is_pooled: Mask | None = None) -> Program:
    """Its objective is minus the total NPV. `is_pooled` marks the stages that share their weights with the last."""
    parties, programs = references.parties, []
    for party, factor in factors(parties, terms).items():
        program, alone = parties.model(party).program, references[party].objective
        if is_pooled is not None:
            program = pooled(parties, party, is_pooled)
            alone = pooled(parties.alone, party, is_pooled).objective(references.values(party))
        programs.append(as_loss(program, factor, alone))
    return parties.joined(*programs)


def _search(references: References, terms: Cooperative, program: Program, budget: Budget) -> Solution:
    start = references.start(budget)
    idle = None if start is None else np.concatenate(start)
    return search_jointly(program, bool(terms.footprints or terms.extensions), budget, idle)


def search_jointly(program: Program, has_duties: bool, budget: Budget, idle: Floats | None) -> Solution:
    """A contract's duties may be rows over a whole year."""
    if has_duties and has_long_rows(program):
        return minimise_by_dantzig_wolfe(program, np.empty(0, dtype=np.int64), budget, idle)
    return minimise(program, budget, idle)


def _without_loans(references: References, terms: Cooperative, program: Program, budget: Budget) -> Solution:
    """The best plan, unless it tells stages apart only by their weights. Then the best with those stages pooled."""
    parties, is_pooled = references.parties, could_be_equal(references.parties)
    found = _search(references, terms, program, budget.share(0.5) if is_pooled.any() else budget)
    if found.values is None or not is_pooled.any():
        return found
    allowance = budget.allowance(found.objective) / 2 / total_factor(parties, terms)
    if gain_the_same(references, found.values, allowance)[is_pooled].all():
        return found
    # At that plan's sizes and with the same weights throughout, only stages that really differ still do.
    sizes = np.concatenate([parties.site.size_columns, parties.site.program.n_columns + parties.utility.size_columns])
    even = joint_program(references, terms, is_pooled).fixing(sizes, found.values[sizes])
    trial = minimise(even, budget.silent().share(0.3), found.values)
    if trial.ending is not Ending.OPTIMAL or trial.values is None:
        return found
    is_pooled &= gain_the_same(references, trial.values, allowance)
    while is_pooled.any():
        trial = _search(references, terms, joint_program(references, terms, is_pooled), budget.silent())
        if trial.values is None:
            break
        if (is_equal := gain_the_same(references, trial.values, allowance))[is_pooled].all():
            objective = program.objective(trial.values)
            return replace(trial, objective=objective, bound=trial.bound + objective - trial.objective)
        is_pooled &= is_equal
    return found


def draft(references: References, terms: Cooperative, search: Budget, closing: Budget) -> Draft:
    parties, program = references.parties, joint_program(references, terms)
    found = _without_loans(references, terms, program, search)
    site, factor = parties.site, factors(parties, terms)
    site_values, utility_values = np.split(values_of(found, search, bool(terms.extensions)), [site.program.n_columns])
    site_values = site.tidy(site_values)
    # The joint bound already covers the utility's decisions, so any slack within it will do.
    slack = max(found.objective - found.bound, closing.allowance(found.objective)) / factor["utility"]
    dispatch = least_cost_dispatch(references, site_values, slack, closing, utility_values, gap_of_start=slack)
    assert dispatch is not None
    return draft_of(references, terms, program, found, site_values, dispatch)


def draft_of(
    references: References,
    terms: Cooperative,
    program: Program,
    found: Solution,
    site_values: Floats,
    dispatch: Dispatch,
) -> Draft:
    """With the payment that shares out the gain."""
    parties = references.parties
    site, factor = parties.site, factors(parties, terms)
    gain = -program.objective(np.concatenate([site_values, dispatch.values]))
    site_gain = factor["site"] * (references["site"].objective - site.program.objective(site_values))
    payment = (site_gain - terms.site_share * gain) / total_factor(parties, terms)
    return draft_with(payment, parties, site_values, dispatch, gain, found)


def draft_with(
    payment: float, parties: Parties, site_values: Floats, dispatch: Dispatch, gain: float, found: Solution
) -> Draft:
    """The site pays so much in each year of the term."""
    system = parties.system
    due = tuple(float(1 <= year <= system.term) for year in range(system.economics.years + 1))
    no_price = np.zeros(len(parties.export))
    return Draft(
        values={"site": site_values, "utility": dispatch.values},
        export_price=no_price,
        import_price=no_price,
        transfers=(Entry("gain sharing", "transfer", payment, due),),
        gain=gain,
        bound=-found.bound,
        method=found.method,
        dispatch_duals=dispatch.duals,
    )
