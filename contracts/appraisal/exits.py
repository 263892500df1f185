"""What each party would pay if the stations were closed on it, with its sizes as built."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import payments_by_year
from actors.modelling.operation import Operation
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise_closely
from bilevel.milp.program import ZERO, Program
from bilevel.milp.solution import Ending
from contracts.deal import Deal, Exit, Plan
from contracts.footprint.caps import capped, given_caps
from contracts.parties import Held, Parties
from contracts.references import SHARE_OF_THE_GAP
from contracts.terms import Terms

LEAST_SECONDS = 1.0  # for each party, even where the search has used up the time
# Sizes that differ by no more than this are the same, and an exchange of no more is none.
NOTHING = ZERO / 100
Loosening = Callable[[Parties], Parties]  # gives the parties more ways to cope with an exit


def with_exits(deal: Deal, terms: Terms, budget: Budget, loosened: Loosening | None = None) -> Deal:
    assert deal.plan is not None
    exits = exits_of(terms, deal.plan, budget, loosened)
    return replace(deal, exits=exits, warnings=(*deal.warnings, *dependences(exits, deal.plan)))


def exits_of(terms: Terms, plan: Plan, budget: Budget, loosened: Loosening | None = None) -> dict[Party, Exit]:
    """A party is left out if the clock or Ctrl-C came first."""
    budget = with_some_time(budget, len(plan.operations))
    found = {party: _exit(terms, plan, party, budget, loosened) for party in plan.operations}
    return {party: exit_ for party, exit_ in found.items() if exit_ is not None}


def with_some_time(budget: Budget, solves: int) -> Budget:
    """For solves after the search, which are as close as those of the references."""
    if budget.seconds_left < LEAST_SECONDS * solves:
        budget = replace(budget, deadline=np.inf).within(LEAST_SECONDS * solves)
    return replace(budget.silent(), gap=SHARE_OF_THE_GAP * budget.gap, warm_starts=None)


def dependences(exits: Mapping[Party, Exit], plan: Plan) -> Iterator[str]:
    for party, exit_ in exits.items():
        if exit_.first_year > 1:
            when = "during the term" if exit_.first_year > plan.system.term else f"before year {exit_.first_year}"
            yield f"With the sizes that it builds, the {party} has no feasible plan if the other side leaves {when}."


def _exit(terms: Terms, plan: Plan, party: Party, budget: Budget, loosened: Loosening | None) -> Exit | None:
    built, system = plan.operations[party], plan.system
    if all(abs(size - plan.references[party].sizes[name]) <= NOTHING for name, size in built.sizes.items()):
        return Exit(1, _costs(plan.references[party]))
    if max(plan.exchange.export_mw.max(), plan.exchange.import_mw.max()) <= NOTHING:
        return Exit(1, _costs(built))
    sizes = {owner: operation.sizes for owner, operation in plan.operations.items()}
    parties = capped(Parties(system, Held(sizes, sizes)), given_caps(terms, system))
    parties = loosened(parties) if loosened else parties
    for stage in system.timeline.stages:
        if stage.first_year > system.term:
            break
        found = minimise_closely(_closed_from(stage.first_year, parties, party, plan), budget)
        if found.ending is Ending.INFEASIBLE:
            continue
        if found.values is None or found.ending is Ending.STOPPED:
            return None
        model = parties.model(party)
        return Exit(stage.first_year, _costs(model.operation(model.tidy(found.values))))
    return Exit(system.term + 1, _costs(built))


def _closed_from(year: int, parties: Parties, party: Party, plan: Plan) -> Program:
    """Until then the exchange is the plan's."""
    is_open = parties.at_every_link(parties.system.timeline.year < year)
    columns = np.concatenate([parties.export.columns, parties.import_.columns])
    values = np.zeros(parties.site.program.n_columns)
    values[columns] = np.concatenate([plan.exchange.export_mw * is_open, plan.exchange.import_mw * is_open])
    if party == "utility":
        return parties.utility_facing(values)
    return parties.closed("site").fixing(columns, values[columns])


def _costs(operation: Operation) -> Floats:
    return payments_by_year((entry for entry in operation.entries if entry.kind != "transfer"), operation.economics)
