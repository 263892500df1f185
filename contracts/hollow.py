"""What is allowed, but may make a gain hollow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from actors.actor import Party
from actors.components.base import Component, Sized
from actors.modelling.expression import Expression
from actors.modelling.operation import Operation
from actors.rules.power.fixed_size import is_fixed
from actors.support_years import has_two_rates
from actors.system import System
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.decomposition.linking import find_design
from bilevel.linear.program import rows_of
from bilevel.linear.split import solve_split
from contracts.deal import Plan
from contracts.parties import Parties
from contracts.terms import Cooperative, Coordinated, Terms

NOTABLE = 0.005  # of the export
LEAST_SECONDS = 1.0  # for the check on cycling, even where the search has used up the time
# A lost MWh counts a little more than one that is taken, so that heat which is only lost is left out.
LOSS_WEIGHT = 1.001


def hollow_spots(parties: Parties, terms: Terms, plan: Plan, values: Floats | None, budget: Budget) -> Iterator[str]:
    """`values` are the utility's."""
    for party, operation in plan.operations.items():
        own = dict(caveats(plan.system, party, operation, parties.held.deal.get(party, {})))
        yield from own.values()
        alone = caveats(plan.system, party, plan.references[party], parties.alone.held.deal.get(party, {}))
        yield from (f"In the plan without the connection: {text}" for key, text in alone if key not in own)
    if values is not None:
        yield from _heat_taken_to_be_lost(parties, plan, values, budget)
    if isinstance(terms, Coordinated) and terms.pricing == "exact" and "utility_npv_relaxed" in plan.figures:
        yield (
            "The prices are those of a linear utility, which here runs a storage or a market both ways at once, or "
            "keeps only part of a plant. The reported dispatch does not, and costs more, so the utility can lose."
        )
    if isinstance(terms, Cooperative) and has_two_rates(plan.system) and _changes_over_the_term(plan):
        yield (
            "The parties discount at different rates, and the trade changes over the years. Part of the joint gain may "
            "only be costs put off to the party that discounts them more. A run with one rate shows how much."
        )


def caveats(
    system: System, party: Party, operation: Operation, held: Mapping[str, float]
) -> Iterator[tuple[tuple[str, str], str]]:
    """On one party's plan, each under its component and its subject. The sizes in `held` were no choice."""
    actor, around = system.actor(party), system.surroundings(party)
    for name, part in {**actor.components, **(system.stations if party == "site" else {})}.items():
        found = dict(part.caveats(name, operation, around)) if isinstance(part, Component) else {}
        invest = getattr(part, "invest", None)
        if invest is not None and name not in held and not is_fixed(name, actor):
            found |= invest.caveats(operation.sizes[name], part.size_unit if isinstance(part, Sized) else "MW")
        yield from (((name, subject), f"The {party}'s {name!r} {text}") for subject, text in found.items())


def _changes_over_the_term(plan: Plan) -> bool:
    timeline, net = plan.system.timeline, plan.exchange.export_mw - plan.exchange.import_mw
    in_term = [stage.first_year <= plan.system.term for stage in timeline.stages]
    by_stage = net.reshape(-1, len(timeline.stages), timeline.steps_a_year)[:, in_term]
    return bool(np.ptp(by_stage, axis=1).max() > NOTABLE * np.abs(net).max())


def _heat_taken_to_be_lost(parties: Parties, plan: Plan, values: Floats, budget: Budget) -> Iterator[str]:
    """The export that could be left out without any plant making up for it, because a storage only loses it."""
    model, hours = parties.utility, plan.system.mean_hours
    losses, export = _storage_losses(parties), plan.exchange.export_mw
    export_hours = parties.at_every_link(hours)
    if not (losses and export.any()) or sum(
        float(lost.value(values) @ hours) for lost in losses.values()
    ) <= NOTABLE * (export @ export_hours):
        return
    site_values = np.zeros(parties.site.program.n_columns)
    site_values[parties.import_.columns] = plan.exchange.import_mw
    program = parties.utility_facing(site_values)
    decided = program.integer | find_design(program).columns
    decided[model.size_columns] = True
    lost = sum((loss * hours).summed(program.n_columns) for loss in losses.values())
    program = replace(
        program.fixing(decided, values[decided]).relaxed(), cost=LOSS_WEIGHT * np.asarray(lost), offset=0.0
    )
    entries = rows_of(program.n_rows, (parties.network_rows, parties.arriving_share)).T
    taking = program.with_columns(
        len(export), upper=export, cost=-export_hours * parties.arriving_share, entries=entries
    )
    found = solve_split(taking, replace(budget.unlimited(), gap=0.0).within(max(budget.seconds_left, LEAST_SECONDS)))
    names = " and ".join(map(repr, losses))
    if found.values is None:
        yield f"The utility loses heat in {names}. There was no time to check whether it takes heat only to lose it."
    elif (mwh := (export - found.values[program.n_columns :]) @ export_hours) > NOTABLE * (export @ export_hours):
        yield (
            f"The utility takes {mwh:,.0f} MWh a year only to lose them in {names}: that heat displaces none of its "
            "own. A real utility would refuse it. Lower the export_limit, or add a curtailment clause."
        )


def _storage_losses(parties: Parties) -> dict[str, Expression]:
    """MW that go into each of the utility's heat storages and do not come back, the grid's loss on the way included."""
    system, model, losses = parties.system, parties.utility, {}
    for name, part in system.utility.components.items():
        if part.opposite_flows == ("charge", "discharge"):
            grid = system.utility.grids[part.grid]  # type: ignore[union-attr]
            if grid.carrier == "heat":
                arriving = model.series(name, "discharge") * (1 - system.timeline.per_step(grid.loss))
                losses[name] = model.series(name, "charge") - arriving
    return losses
