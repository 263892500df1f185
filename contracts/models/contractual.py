"""Given prices. The site plans for its own gain, within what the utility can physically take and supply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import present_cost, yearly_objective
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.decomposition.linking import find_design
from bilevel.decomposition.ties import best_among_ties
from bilevel.linear.program import Program
from bilevel.minimise import minimise
from contracts.deal import values_of
from contracts.dispatch import least_cost_dispatch
from contracts.draft import Draft
from contracts.parties import as_loss
from contracts.references import References
from contracts.tariff import Tariff, build_tariff
from contracts.terms import Contractual


def site_programs(references: References, tariff: Tariff) -> tuple[Program, Program]:
    """The site's program by itself, and within what the utility can do. The objective is minus the site's NPV."""
    parties = references.parties
    own = as_loss(tariff.program, parties.site.economics.present_value, references["site"].objective)
    if "utility" not in parties.present:
        return own, own
    return own, parties.joined(own, as_loss(parties.utility.program, 0.0, 0.0))


def draft(references: References, terms: Contractual, search: Budget, closing: Budget) -> Draft:
    parties = references.parties
    site, tariff = parties.site, build_tariff(parties, terms)
    own, program = site_programs(references, tariff)
    idle = references.start(search)
    found = minimise(program, search, None if idle is None else np.concatenate([tariff.completed(idle[0]), *idle[1:]]))
    point = values_of(found, search)
    if has_utility := "utility" in parties.present:
        point = _best_for_the_utility(references, tariff, program, point, closing)
    values: dict[Party, Floats] = {"site": site.tidy(point[: site.program.n_columns])}
    doubt = 0.0
    priced = tariff.completed(values["site"])
    transfers = tuple(payment.entry(priced) for payment in tariff.payments)
    if has_utility:
        utility, known = parties.utility, point[own.n_columns :]
        saved = references["utility"].objective - utility.program.objective(known)
        gained = saved * utility.economics.present_value + present_cost(transfers, utility.economics)
        # The known dispatch may be far too dear, so only a gain is sure to be that large.
        allowed = closing.allowance(max(gained, -found.objective)) / 2 / utility.economics.present_value
        dispatch = least_cost_dispatch(references, values["site"], allowed, closing, known)
        assert dispatch is not None
        values["utility"], doubt = dispatch
    return Draft(
        values=values,
        export_price=tariff.export_price,
        import_price=tariff.import_price,
        transfers=transfers,
        gain=-own.objective(priced),
        ceiling=-found.bound,
        dispatch_doubt=doubt,
    )


def _best_for_the_utility(
    references: References, tariff: Tariff, program: Program, values: Floats, budget: Budget
) -> Floats:
    """Among the plans that are as good for the site, with its sizes and on/off decisions held."""
    site, utility, own = references.parties.site, references.parties.utility, tariff.program
    held = find_design(own).columns
    held[: site.program.n_columns] |= site.program.integer
    held[site.size_columns] = True
    held_columns = np.flatnonzero(held)
    values = np.concatenate([tariff.completed(values[: site.program.n_columns]), values[own.n_columns :]])
    received, constant = yearly_objective(tariff.payments, utility.economics, own.n_columns)
    cost = np.concatenate([-received, utility.program.cost])
    second = replace(program, cost=cost, offset=utility.program.offset - constant)
    second = as_loss(second, utility.economics.present_value, references["utility"].objective)
    designed = program.fixing(held_columns, values[held_columns])
    return best_among_ties(designed, values, second.cost, second.offset, budget.silent().share(0.6))
