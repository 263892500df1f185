"""Both systems as one. The sum of the yearly equivalents is maximised, and a yearly payment shares it out."""

from __future__ import annotations

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import Entry
from bilevel.budget import Budget
from bilevel.linear.program import Program
from bilevel.minimise import minimise
from contracts.deal import values_of
from contracts.dispatch import least_cost_dispatch
from contracts.draft import Draft
from contracts.models.totals import has_long_rows, minimise_by_totals
from contracts.parties import Parties, as_loss
from contracts.references import References
from contracts.terms import Cooperative


def term_value(parties: Parties, party: Party) -> float:
    """What 1 EUR in each year of the term is worth to a party today."""
    return float(parties.model(party).economics.discount[1 : parties.system.term + 1].sum())


def total_factor(parties: Parties, terms: Cooperative) -> float:
    """The total NPV of a joint gain of 1 EUR in each year of the term."""
    return terms.site_share * term_value(parties, "site") + (1 - terms.site_share) * term_value(parties, "utility")


def factors(parties: Parties, terms: Cooperative) -> dict[Party, float]:
    """The total NPV of 1 EUR less in each party's yearly equivalent."""
    total = total_factor(parties, terms)
    return {p: total * parties.model(p).economics.present_value / term_value(parties, p) for p in parties.present}


def joint_program(references: References, terms: Cooperative) -> Program:
    """Its objective is minus the total NPV."""
    parties = references.parties
    site, utility = (
        as_loss(parties.model(party).program, factor, references[party].objective)
        for party, factor in factors(parties, terms).items()
    )
    return parties.joined(site, utility)


def draft(references: References, terms: Cooperative, search: Budget, closing: Budget) -> Draft:
    parties, program, start = references.parties, joint_program(references, terms), references.start(search)
    site, factor, system = parties.site, factors(parties, terms), parties.system
    idle = None if start is None else np.concatenate(start)
    if terms.footprints and has_long_rows(program):
        found = minimise_by_totals(program, np.empty(0, dtype=np.int64), search, idle)
    else:
        found = minimise(program, search, idle)
    site_values, utility_values = np.split(values_of(found, search), [site.program.n_columns])
    site_values = site.tidy(site_values)
    # The joint bound already covers the utility's decisions, so any slack within it will do.
    slack = max(found.objective - found.bound, closing.allowance(found.objective)) / factor["utility"]
    dispatch = least_cost_dispatch(references, site_values, slack, closing, utility_values)
    assert dispatch is not None
    gain = -program.objective(np.concatenate([site_values, dispatch[0]]))
    own_gain = factor["site"] * (references["site"].objective - site.program.objective(site_values))
    payment = (own_gain - terms.site_share * gain) / total_factor(parties, terms)
    due = tuple(float(1 <= year <= system.term) for year in range(system.economics.years + 1))
    no_price = np.zeros(len(parties.export))
    return Draft(
        values={"site": site_values, "utility": dispatch[0]},
        export_price=no_price,
        import_price=no_price,
        transfers=(Entry("gain sharing", "transfer", payment, due),),
        gain=gain,
        ceiling=-found.bound,
    )
