"""Given prices. The site plans for its own gain, within what the utility can physically take and supply."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import present_cost, yearly_objective
from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.dantzig_wolfe import has_long_rows, minimise_by_dantzig_wolfe
from bilevel.milp.lexicographic import minimise_lexicographically
from bilevel.milp.linking import find_design
from bilevel.milp.program import Program
from contracts.deal import values_of
from contracts.draft import Draft
from contracts.parties import Parties, as_loss
from contracts.references import References
from contracts.solving.dispatch import least_cost_dispatch
from contracts.solving.narrowing import minimise_narrowly, searched_twice
from contracts.tariff import TariffProgram, build_tariff
from contracts.terms import Contractual


def site_programs(references: References, tariff: TariffProgram) -> tuple[Program, Program]:
    """The site's program by itself, and within what the utility can do. The objective is minus the site's NPV.

    Only the second has the payments that follow from the utility's plan, such as a share of its avoided cost.
    """
    parties = references.parties
    own = as_loss(tariff.program, parties.site.economics.present_value, references["site"].objective)
    if "utility" not in parties.present:
        return own, own
    utility, economics = parties.utility.program, parties.site.economics
    cost, offset = yearly_objective(tariff.on_the_utility(references), economics, utility.n_columns)
    utility = as_loss(replace(utility, cost=cost, offset=offset), economics.present_value, 0.0)
    agreed = tariff.agreed(parties)
    if len(agreed) and (idle := references.idle("utility", Budget()).values) is not None:
        # The site may ask for more than the utility would build anyway, but not for less.
        utility = utility.with_bounds(agreed, idle[agreed], utility.upper[agreed])
    return own, parties.joined(own, utility)


def draft(references: References, terms: Contractual, search: Budget, closing: Budget) -> Draft:
    parties = references.parties
    site, tariff, idle = parties.site, build_tariff(parties, terms, search), references.start(search)
    own, program = site_programs(references, tariff)
    start = None if idle is None else np.concatenate([tariff.completed(idle[0]), *idle[1:]])
    if (len(tariff.curves) or terms.footprints) and has_long_rows(program):
        found = searched_twice(parties, partial(minimise_by_dantzig_wolfe, program, tariff.curves), search, start)
    else:
        found = minimise_narrowly(parties, program, search, start)
    point = values_of(found, search)
    if has_utility := "utility" in parties.present:
        point = _best_for_the_utility(references, tariff, program, point, closing)
    values: dict[Party, Floats] = {"site": site.tidy(point[: site.program.n_columns])}
    dispatch_gap = 0.0
    priced = tariff.completed(values["site"])
    transfers = tuple(payment.entry(priced) for payment in tariff.payments)
    gain, agreed = -own.objective(priced), tariff.agreed(parties)
    if has_utility:
        utility, known, further = parties.utility, point[own.n_columns :], tariff.on_the_utility(references)
        expected = (*transfers, *(payment.entry(known) for payment in further))
        saved = references["utility"].objective - utility.program.objective(known)
        gained = saved * utility.economics.present_value + present_cost(expected, utility.economics)
        # The known dispatch may be far too dear, so only a gain is sure to be that large.
        allowed = closing.allowance(max(gained, -found.objective)) / 2 / utility.economics.present_value
        dispatch = least_cost_dispatch(references, values["site"], allowed, closing, known, agreed)
        assert dispatch is not None
        values["utility"], dispatch_gap = dispatch
        transfers += tuple(payment.entry(values["utility"]) for payment in further)
        gain = -program.objective(np.concatenate([priced, values["utility"]]))
    return Draft(
        values=values,
        export_price=tariff.export_price,
        import_price=tariff.import_price,
        transfers=transfers,
        gain=gain,
        bound=-found.bound,
        method=found.method,
        dispatch_gap=dispatch_gap,
        figures={
            key: {item: float(figure.value(priced)[0]) for item, figure in by_item.items()}
            for key, by_item in tariff.figures.items()
        },
        agreed=agreed,
    )


def decisions(parties: Parties, tariff: TariffProgram) -> Indices:
    """The columns of the joined program that stay as the search left them, even where the site is indifferent."""
    site, own = parties.site, tariff.program
    held = find_design(own).columns
    held[: site.program.n_columns] |= site.program.integer
    held[site.size_columns] = True
    held[tariff.curves] |= own.integer[tariff.curves]
    return np.concatenate([np.flatnonzero(held), own.n_columns + tariff.agreed(parties)])


def _best_for_the_utility(
    references: References, tariff: TariffProgram, program: Program, values: Floats, budget: Budget
) -> Floats:
    """Among the plans that are as good for the site, with its sizes and on/off decisions held."""
    site, utility, own = references.parties.site, references.parties.utility, tariff.program
    held_columns = decisions(references.parties, tariff)
    values = np.concatenate([tariff.completed(values[: site.program.n_columns]), values[own.n_columns :]])
    received, constant = yearly_objective(tariff.payments, utility.economics, own.n_columns)
    refunded, fixed = yearly_objective(tariff.on_the_utility(references), utility.economics, utility.program.n_columns)
    cost = np.concatenate([-received, utility.program.cost - refunded])
    second = replace(program, cost=cost, offset=utility.program.offset - constant - fixed)
    second = as_loss(second, utility.economics.present_value, references["utility"].objective)
    designed = program.fixing(held_columns, values[held_columns])
    return minimise_lexicographically(designed, values, second.cost, second.offset, budget.silent().share(0.6))
