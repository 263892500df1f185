"""Why a party has no plan, or one that earns without end."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from actors.actor import Party
from actors.assembly.model import ActorModel
from actors.components.processes.demand import Demand
from actors.parameters.base import Fault
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, Program, rows_of
from bilevel.milp.split import solve_split
from contracts.parties import Parties

SECONDS, ROUGH_GAP = 30.0, 0.01  # a diagnosis only has to find the place
MOST_RUNS = 8  # of steps, in one message
DETOUR = 1000.0  # the weight of an imbalance on a grid without a load
NO_PLAN_AT_ALL = "No plan is feasible, with or without the station."
ONLY_THE_REFERENCE = (
    "An exchange could make up for that, but the reference (the plan with the station closed) has no plan, "
    "so no gain can be measured."
)


def why_infeasible(parties: Parties, party: Party, budget: Budget) -> Iterator[Fault]:
    """The least heat, power or fuel that would have to appear or vanish for the reference to have a plan."""
    budget = replace(budget, gap=ROUGH_GAP).within(SECONDS)
    model = parties.model(party)
    if rules := list(_rules_at_fault(parties, party, budget)):
        yield from rules
        return
    imbalance = _least_imbalance(model, _with_open_station(parties, party), budget)
    is_only_the_reference = imbalance is not None and not imbalance.any()
    if parties.system.stations:  # what has to be added is what the reference lacks, whatever an exchange could bring
        imbalance = _least_imbalance(model, parties.closed(party), budget)
    if imbalance is None or not imbalance.any():
        yield Fault((party,), "has no feasible plan with the station closed, which is its reference.")
        return
    for grid, lacking in zip(model.balances, imbalance, strict=True):
        is_implicit = party == "site" and grid in parties.system.stations
        path, where = ((party,), f" on its grid {grid!r}") if is_implicit else ((party, "grids", grid), "")
        for words, amount, cure in (
            ("lacks", lacking, _cure_for_a_lack(parties, party, grid)),
            ("cannot get rid of", -lacking, "Add a way out, such as a cooler, or let more be lost."),
        ):
            if (amount > 0).any() and not parties.system.stations:
                yield Fault(path, f"{words} {_when(amount, parties.system.timeline)}. {cure}")
            elif (amount > 0).any():
                hint = f"{ONLY_THE_REFERENCE if is_only_the_reference else NO_PLAN_AT_ALL} {cure}"
                yield Fault(path, f"{words} {_when(amount, parties.system.timeline)}{where}. {hint}")


def _rules_at_fault(parties: Parties, party: Party, budget: Budget) -> Iterator[Fault]:
    """Those without any one of which there would be a plan, or else all of them if it takes that."""
    actor = parties.system.actor(party)

    def has_a_plan(rules: Mapping[str, object]) -> bool:
        system = replace(parties.system, **{party: actor.model_copy(update={"rules": rules})})  # type: ignore[arg-type]
        program = Parties(system, parties.held).closed(party)
        return solve_split(replace(program, cost=0 * program.cost), budget).values is not None

    if not (actor.rules and has_a_plan({})):
        return
    alone = [name for name in actor.rules if has_a_plan({k: rule for k, rule in actor.rules.items() if k != name})]
    for name in alone:
        yield Fault(
            (party, "rules", name), "cannot be kept: without it there would be a plan. Loosen it, or add a plant."
        )
    if not alone:
        yield Fault(
            (party, "rules"), "cannot be kept: without them there would be a plan. Loosen them, or add a plant."
        )


def _cure_for_a_lack(parties: Parties, party: Party, grid: str) -> str:
    components = parties.system.actor(party).components
    loads = [name for name, part in components.items() if isinstance(part, Demand) and part.grid == grid]
    price = f"give {loads[0]!r} a price for unserved heat, such as 'unserved_price: 500'" if loads else None
    return f"Add a plant that would step in, or {price or 'a source at the price of unserved heat'}."


def _with_open_station(parties: Parties, party: Party) -> Program:
    site = parties.site.program
    if party == "site" or not parties.system.stations:
        return parties.model(party).program
    program, rows = parties.utility.program, parties.network_rows
    most_in, most_out = site.upper[parties.export.columns] * parties.arriving_share, site.upper[parties.import_.columns]
    return program.with_columns(len(rows), -most_out, most_in, entries=rows_of(program.n_rows, (rows, 1.0)).T)


def _least_imbalance(model: ActorModel, program: Program, budget: Budget) -> Floats | None:
    """For each grid and step, what has to be fed in from nowhere."""
    rows = np.array(list(model.balances.values()))
    unit = rows_of(program.n_rows, (rows.ravel(), 1.0)).T
    # A shortage could be mended anywhere upstream, but it is the grid with the load that a planner looks for.
    series = model.declared.series
    with_load = {label.component for label, flow in series.items() if flow.constant.any()}
    loaded = {label.grid for label in series if label.component in with_load}
    cost = np.repeat([1.0 if grid in loaded else DETOUR for grid in model.balances], rows.shape[1])
    elastic = replace(program, cost=0 * program.cost, offset=0.0)
    elastic = elastic.with_columns(2 * rows.size, cost=np.tile(cost, 2), entries=sparse.hstack([unit, -unit]))
    values = solve_split(elastic, budget).values
    if values is None:
        return None
    fed, drawn = values[program.n_columns :].reshape(2, *rows.shape)
    return np.where(np.abs(fed - drawn) > ZERO, fed - drawn, 0.0)


def _when(amount: Floats, timeline: Timeline) -> str:
    def at(step: int) -> str:
        stamp = f" ({timeline.timestamps[step % timeline.steps_a_year]})" if timeline.timestamps else ""
        return f"{amount[step]:.4g} MW in {timeline.name_of(step)}{stamp}"

    first, *later = np.flatnonzero(amount > 0).tolist()
    if not later:
        return at(first)
    worst = "" if amount.argmax() == first else f", at worst {at(int(amount.argmax()))}"
    return (
        f"{at(first)}, and some in {len(later)} more step{'s' * (len(later) > 1)}{worst}{_runs(amount > 0, timeline)}"
    )


def _runs(is_wrong: Mask, timeline: Timeline) -> str:
    """All the steps of the first year that has any, as far as a line holds them."""
    by_stage = is_wrong.reshape(len(timeline.stages), -1)
    in_that_year = by_stage[by_stage.any(axis=1).argmax()]
    firsts, ends = np.flatnonzero(np.diff(in_that_year, prepend=False, append=False)).reshape(-1, 2).T
    runs = [
        f"{first + 1}" if end == first + 1 else f"{first + 1} to {end}" for first, end in zip(firsts, ends, strict=True)
    ]
    hours = timeline.hours[: len(in_that_year)] @ in_that_year
    return f" (steps {', '.join(runs[:MOST_RUNS])}{', ...' * (len(runs) > MOST_RUNS)}: {hours:,g} h a year)"


def why_unbounded(parties: Parties, party: Party, budget: Budget) -> Fault:
    """Names the components along a direction in which the cost falls for ever."""
    model, program = parties.model(party), parties.closed(party).relaxed()
    ray = replace(
        program,
        offset=0.0,
        lower=np.where(np.isinf(program.lower), -1.0, 0.0),
        upper=np.where(np.isinf(program.upper), 1.0, 0.0),
        row_lower=np.where(np.isinf(program.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(program.row_upper), np.inf, 0.0),
    )
    values = solve_split(ray, budget.unlimited()).values
    direction = np.zeros(program.n_columns) if values is None else values
    moves = {label: np.abs(flow.value(direction) - flow.constant) for label, flow in model.declared.series.items()}
    moving = {label: move > ZERO for label, move in moves.items() if move.max() > ZERO}
    if not moving:
        return Fault((party,), "can lower its cost without end. Give its flows limits.")
    step = min(int(steps.argmax()) for steps in moving.values())
    loop = [label for label, steps in moving.items() if steps[step]]
    named = " and ".join(f"{label.component!r} ({label.quantity})" for label in loop)
    return Fault(
        (party, "components", loop[0].component),
        f"earns without end in {parties.system.timeline.name_of(step)}, through {named}: "
        "selling brings more than buying costs. Correct a price, or give a buy_limit or sell_limit.",
    )
