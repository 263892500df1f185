"""The contractual model: at given prices, the site plans for its own gain, within what the utility can follow."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from actors.modelling.ledger import present_cost, yearly_objective
from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.dantzig_wolfe import has_long_rows, minimise_by_dantzig_wolfe
from bilevel.milp.lexicographic import minimise_lexicographically
from bilevel.milp.linear import is_long
from bilevel.milp.linking import find_design
from bilevel.milp.program import Program
from bilevel.milp.relax_and_fix import FEASIBLE
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.sos1 import PATIENCE
from contracts.deal import values_of
from contracts.draft import Draft
from contracts.parties import Parties, as_loss
from contracts.references import References
from contracts.solving.dispatch import Dispatch, least_cost_dispatch
from contracts.solving.narrowing import minimise_narrowly, narrowed, searched_twice
from contracts.solving.site_first import with_the_sites_sizes
from contracts.tariff import TariffProgram, build_tariff
from contracts.terms import Contractual

SITE_FIRST_TIME, SECOND_STAGE_TIME = 0.6, 0.6  # shares of the time that is left


def own_program(references: References, tariff: TariffProgram) -> Program:
    """The site's program by itself. The objective is minus its NPV."""
    return as_loss(tariff.program, references.parties.site.economics.present_value, references["site"].objective)


def site_programs(references: References, tariff: TariffProgram) -> tuple[Program, Program]:
    """The site's program by itself, and within what the utility can do. The objective is minus the site's NPV.

    Only the second has the payments that follow from the utility's plan, such as a share of its avoided cost.
    """
    parties, site_program = references.parties, own_program(references, tariff)
    if "utility" not in parties.present:
        return site_program, site_program
    utility, economics = parties.utility.program, parties.site.economics
    cost, offset = yearly_objective(tariff.on_the_utility(references), economics, utility.n_columns)
    utility = as_loss(replace(utility, cost=cost, offset=offset), economics.present_value, 0.0)
    agreed = tariff.agreed(parties)
    if len(agreed) and (idle := references.idle("utility", Budget()).values) is not None:
        # The site may ask for more than the utility would build anyway, but not for less.
        utility = utility.with_bounds(agreed, idle[agreed], utility.upper[agreed])
    return site_program, parties.joined(site_program, utility)


def draft(references: References, terms: Contractual, search: Budget, closing: Budget) -> Draft:
    parties = references.parties
    tariff = build_tariff(parties, terms, search)
    found, point, second_gap = choose(references, tariff, search, closing)
    priced = tariff.completed(parties.site.tidy(point[: parties.site.program.n_columns]))
    return draft_of(references, tariff, found, priced, point[tariff.program.n_columns :], second_gap, closing)


def choose(references: References, tariff: TariffProgram, search: Budget, closing: Budget) -> _Choice:
    site_program, program = site_programs(references, tariff)
    chosen = _by_the_site_first(references, tariff, site_program, program, search)
    return chosen or _by_both_at_once(references, tariff, program, search, closing)


def draft_of(
    references: References,
    tariff: TariffProgram,
    found: Solution,
    priced: Floats,
    known: Floats,
    second_gap: float,
    closing: Budget,
) -> Draft:
    """Of the site's plan over the tariff's columns, and a `known` dispatch that is within `second_gap` of the best."""
    parties, site_draft = references.parties, _site_draft(references, tariff, found, priced)
    if "utility" not in parties.present:
        return site_draft

    utility, further_payments = parties.utility, tariff.on_the_utility(references)
    expected = (*site_draft.transfers, *(payment.entry(known) for payment in further_payments))
    saved = references["utility"].objective - utility.program.objective(known)
    gained = saved * utility.economics.present_value + present_cost(expected, utility.economics)
    # The known dispatch may be far too dear, so only a gain is sure to be that large.
    allowed_gap = closing.allowance(max(gained, site_draft.gain)) / 2 / utility.economics.present_value
    # Where the site is indifferent to the dispatch, the second stage has already searched them all.
    known_gap = math.inf if further_payments else second_gap / utility.economics.present_value
    site_values = site_draft.values["site"]
    dispatch = least_cost_dispatch(references, site_values, allowed_gap, closing, known, site_draft.agreed, known_gap)
    assert dispatch is not None
    return _dispatched(references, tariff, site_draft, dispatch)


def draft_of_plan(references: References, tariff: TariffProgram, site_values: Floats, dispatch: Dispatch) -> Draft:
    """Of a plan from elsewhere, which has no bound yet."""
    site_draft = _site_draft(references, tariff, Solution(Ending.UNPROVEN), tariff.completed(site_values))
    return _dispatched(references, tariff, site_draft, dispatch)


def _site_draft(references: References, tariff: TariffProgram, found: Solution, priced: Floats) -> Draft:
    """Without the utility's dispatch, and the payments that follow from it."""
    return Draft(
        values={"site": priced[: references.parties.site.program.n_columns]},
        export_price=tariff.export_price,
        import_price=tariff.import_price,
        transfers=tuple(payment.entry(priced) for payment in tariff.payments),
        gain=-own_program(references, tariff).objective(priced),
        bound=-found.bound,
        method=found.method,
        figures={
            key: {item: float(figure.value(priced)[0]) for item, figure in by_item.items()}
            for key, by_item in tariff.figures.items()
        },
        agreed=tariff.agreed(references.parties),
    )


def _dispatched(references: References, tariff: TariffProgram, site_draft: Draft, dispatch: Dispatch) -> Draft:
    further = [payment.entry(dispatch.values) for payment in tariff.on_the_utility(references)]
    return replace(
        site_draft,
        values={**site_draft.values, "utility": dispatch.values},
        transfers=(*site_draft.transfers, *further),
        gain=site_draft.gain - present_cost(further, references.parties.site.economics),
        dispatch_gap=dispatch.gap,
        dispatch_duals=dispatch.duals,
    )


class _Choice(NamedTuple):
    found: Solution  # of the site's objective
    point: Floats  # as good as that, and then the best for the utility
    second_gap: float  # in EUR of the utility's NPV


def _by_the_site_first(
    references: References, tariff: TariffProgram, site_program: Program, program: Program, budget: Budget
) -> _Choice | None:
    """The second stage makes the utility's on/off decisions, and so shows that it can follow."""
    parties, budget = references.parties, budget.share(SITE_FIRST_TIME).within(PATIENCE)
    if "utility" not in parties.present or not is_long(program) or has_long_rows(program):
        return None
    found = with_the_sites_sizes(site_program, program, decisions(parties, tariff), narrowed(parties, budget))
    if found is None or found.values is None:
        return None
    point, second_gap = best_for_the_utility(references, tariff, program, found.values, budget, found.duals)
    if program.violation(point) > FEASIBLE:
        return None
    budget.tell(found.objective, found.bound)
    return _Choice(found, point, second_gap)


def _by_both_at_once(
    references: References, tariff: TariffProgram, program: Program, search: Budget, closing: Budget
) -> _Choice:
    parties, terms, idle = references.parties, tariff.terms, references.start(search)
    start = None if idle is None else np.concatenate([tariff.completed(idle[0]), *idle[1:]])
    if (len(tariff.curves) or terms.footprints or terms.extensions) and has_long_rows(program):
        found = searched_twice(parties, partial(minimise_by_dantzig_wolfe, program, tariff.curves), search, start)
    else:
        found = minimise_narrowly(parties, program, search, start)
    point = values_of(found, search, bool(terms.extensions))
    if "utility" not in parties.present:
        return _Choice(found, point, math.inf)
    return _Choice(found, *best_for_the_utility(references, tariff, program, point, closing.share(SECOND_STAGE_TIME)))


def decisions(parties: Parties, tariff: TariffProgram) -> Indices:
    """The columns of the joined program that stay as the search left them, even where the site is indifferent."""
    site, site_program = parties.site, tariff.program
    held = find_design(site_program).columns
    held[: site.program.n_columns] |= site.program.integer
    held[site.size_columns] = True
    held[tariff.curves] |= site_program.integer[tariff.curves]
    return np.concatenate([np.flatnonzero(held), site_program.n_columns + tariff.agreed(parties)])


def best_for_the_utility(
    references: References,
    tariff: TariffProgram,
    program: Program,
    values: Floats,
    budget: Budget,
    duals: Floats | None = None,
) -> tuple[Floats, float]:
    """The lexicographic second stage: among the site's best plans, with its sizes and on/off decisions held."""
    site, utility, site_program = references.parties.site, references.parties.utility, tariff.program
    held_columns = decisions(references.parties, tariff)
    values = np.concatenate([tariff.completed(values[: site.program.n_columns]), values[site_program.n_columns :]])
    received, constant = yearly_objective(tariff.payments, utility.economics, site_program.n_columns)
    refunded, fixed = yearly_objective(tariff.on_the_utility(references), utility.economics, utility.program.n_columns)
    cost = np.concatenate([-received, utility.program.cost - refunded])
    cost = np.pad(cost, (0, program.n_columns - len(cost)))  # a game has the calls after the utility's columns
    second = replace(program, cost=cost, offset=utility.program.offset - constant - fixed)
    second = as_loss(second, utility.economics.present_value, references["utility"].objective)
    designed = program.fixing(held_columns, values[held_columns])
    return minimise_lexicographically(designed, values, second.cost, second.offset, budget.silent(), duals)
