"""Runs through the steps of each period, again and again, until the stores end as they began."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from actors.components.storage.tank import Tank
from actors.parameters.base import Fault
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, rows_of
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import solve_once
from bilevel.milp.solvers.highs_small import SmallProgram
from contracts.deal import NoPlanError, UnboundedError, unfinished
from contracts.diagnosis import DETOUR, why_unbounded
from contracts.standalone.planning import Planner
from contracts.standalone.step_by_step.batch import Batch, Goal
from contracts.standalone.step_by_step.lookahead import FollowedTank, Lookahead
from contracts.standalone.step_by_step.sampling import Sampler
from contracts.standalone.step_by_step.scope import levels_of, myopic
from contracts.standalone.step_by_step.solving import StepSolver

AGREEMENT = 0.01  # of a store's size, in a year
SHORTEST = 1 / 256  # of a step
LEAST_REPEATS, STEPS_TO_REPEAT = 12, 20_000
# Extrapolating a drift trusts no slower decay than this, and waits so many runs between two jumps.
SLOWEST_DECAY, RUNS_A_JUMP = 0.95, 3
SAME_STATE = ZERO / 100


class Substep(NamedTuple):
    """A share of a step. Its levels are those that its flows would leave after the whole step."""

    step: int
    share: float
    grains: list[int]
    values: Floats
    before: Floats  # the values of the step before
    prices: Floats  # of the objective: the duals of the balances, and then the reduced costs


@dataclass(frozen=True, eq=False)
class Run:
    substeps: list[Substep]
    repeats: int  # the most that any period took
    mismatch: float  # the worst between a store's start and its end, as `AGREEMENT` measures it


class Marcher:
    def __init__(self, planner: Planner, weights: Mapping[str, float], budget: Budget) -> None:
        self._planner, self._budget, self._solver = planner, budget, StepSolver(budget)
        system, party, self._timeline = myopic(planner.system, planner.party), planner.party, planner.system.timeline
        self._parts, self._around = planner.system.actor(party).components, system.surroundings(party)
        self._whole, count = Planner(system, party).model, self._timeline.n_steps
        self.levels = levels_of(self._whole, count)
        self._places = np.array(list(self.levels.values()), dtype=np.int64)
        money = self._whole.program.cost.reshape(-1, count).T
        self.sampler, self.goal = Sampler(system, party), Goal(weights, money, system.mean_hours, self._stored())
        self.tanks = {
            name: FollowedTank(
                self.levels[name],
                part.min_temperature,
                part.max_temperature,
                part.heat_capacity(self._around),
                part.max_change,
            )
            for name, part in self._parts.items()
            if isinstance(part, Tank) and self._around.grids[part.grid].follows == name
        }
        self.lookahead = Lookahead(self.sampler, self.goal, self.tanks)

    def _stored(self) -> Floats:
        """A discharge counts against it for more, or stores would pass their content to and fro."""
        count = self._timeline.n_steps
        stored = np.zeros(self._whole.program.n_columns // count)
        stored[self._places] = 1 / self._timeline.step_hours
        for label, flow in self._whole.declared.series.items():
            if label.component in self.levels and label.feeds and len(flow.terms) == 1:
                stored[flow.columns[0] // count] = -1.0
        return stored

    def run(self) -> Run:
        ends, runs = np.cumsum(self._timeline.period_lengths).tolist(), []
        for first, end in zip([0, *ends], ends, strict=False):
            runs.append(self._repeated(range(first, end)))
        substeps = [substep for run in runs for substep in run.substeps]
        return Run(substeps, max(run.repeats for run in runs), max(run.mismatch for run in runs))

    def _repeated(self, steps: range) -> Run:
        program, count, places = self._whole.program, self._timeline.n_steps, self._places
        low, high = (bounds[steps[-1] :: count] for bounds in (program.lower, program.upper))
        start, is_cyclic = self._start(steps[0], low, high)
        size = np.maximum(high[places], ZERO) / max(self._timeline.weight[steps[0]], 1.0)
        done: list[tuple[list[Substep], Floats]] = []
        earlier = np.zeros(len(places))
        for repeat in range(1, max(LEAST_REPEATS, STEPS_TO_REPEAT // len(steps)) + 1):
            done = list(self._once(steps, start, done))
            end = done[-1][1]
            drift = (end - start)[places] * is_cyclic
            if (mismatch := np.abs(drift) / size).max(initial=0.0) <= AGREEMENT:
                return Run(
                    [substep for substeps, _ in done for substep in substeps], repeat, float(mismatch.max(initial=0.0))
                )
            # A slow drift is followed towards its limit, as a geometric series, every few runs.
            ratio = np.divide(drift, earlier, out=np.zeros_like(drift), where=earlier != 0).clip(0, SLOWEST_DECAY)
            ahead = np.clip(
                start[places] + drift / (1 - ratio * (repeat % RUNS_A_JUMP == 0)), low[places], high[places]
            )
            start, earlier = end.copy(), drift
            start[places] = ahead
        cause = f"still ends otherwise than it begins after {repeat} runs from {self._timeline.name_of(steps[0])} on."
        path = (self._planner.party, "components", list(self.levels)[int(mismatch.argmax())])
        raise NoPlanError("unproven", Fault(path, f"{cause} Begin the period where it is empty or full."))

    def _start(self, step: int, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The values before a period, and which stores have to return to them."""
        start, is_cyclic = np.zeros(len(low)), []
        for name, place in self.levels.items():
            part, start[place] = self._parts[name], low[place]
            if (share := getattr(part, "start_level", None)) is not None:
                start[place] = share * high[place]
            elif isinstance(part, Tank) and part.temperature is not None:
                excess = self._timeline.per_step(part.temperature)[step] - part.min_temperature
                start[place] = excess * part.heat_capacity(self._around)[step]
            is_cyclic.append(share is None)
        return start, np.array(is_cyclic, dtype=float)

    def _once(
        self, steps: range, state: Floats, earlier: list[tuple[list[Substep], Floats]]
    ) -> Iterator[tuple[list[Substep], Floats]]:
        """Each step with the values that it leaves. Once they are those of the earlier run, so is all the rest."""
        for index, step in enumerate(steps):
            if self._budget.spent:
                raise NoPlanError(unfinished(self._budget))
            substeps, state = self._step(step, state)
            yield substeps, state
            if earlier and np.abs(state - earlier[index][1]).max() <= SAME_STATE:
                yield from earlier[index + 1 :]
                return

    def _step(self, step: int, before: Floats) -> tuple[list[Substep], Floats]:
        substeps, state, share, left, places = [], before, 1.0, 1.0, self._places
        while left > 0:
            grains = self.lookahead.grains(step, state)
            batch, index = self.lookahead.find(step, grains)
            lower, upper = batch.lower[index].copy(), batch.upper[index].copy()
            if share < 1:  # the levels' bounds, as seen from a whole step at these flows
                for bounds in (lower, upper):
                    bounds[places] = before[places] + (bounds[places] - state[places]) / share
            small = batch.program(index, lower, upper, before)
            found = self._solver.solve(small, batch.integers, batch.pairs)
            if found.values is None:
                raise self._failure(step, found, small, batch, index)
            values = found.values[: batch.width]
            change = (values - before) * share
            tanks = self.tanks.values()
            is_too_fast = any(abs(change[tank.place]) > tank.max_change * tank.capacity[step] + ZERO for tank in tanks)
            if share > SHORTEST and is_too_fast:
                share /= 2
                continue
            substeps.append(Substep(step, share, grains, values, before, self._prices(found, small, batch, index)))
            levels = state[places] + change[places]
            state = values.copy()
            state[places] = levels
            left -= share
        return substeps, state

    def _prices(self, found: Solution, small: SmallProgram, batch: Batch, index: int) -> Floats:
        if found.duals is None or not self._planner.system.actor(self._planner.party).shadow_prices:
            return np.empty(0)
        worth = np.bincount(
            small.columns, small.entries * np.repeat(found.duals, np.diff(small.starts)), len(small.cost)
        )
        prices = np.concatenate([found.duals[batch.balance_rows(index)], (small.cost - worth)[: batch.width]])
        return np.asarray(prices / batch.scale[index])

    def _failure(self, step: int, found: Solution, small: SmallProgram, batch: Batch, index: int) -> Exception:
        party, budget = self._planner.party, self._budget.unlimited()
        if found.ending is Ending.UNBOUNDED:
            return UnboundedError(why_unbounded(self._planner.parties, party, budget))
        program, rows = small.program(), batch.balance_rows(index)
        program = replace(program, cost=0 * program.cost, integer=np.isin(np.arange(program.n_columns), batch.integers))
        unit = rows_of(program.n_rows, (rows, 1.0)).T
        # A shortage could be mended anywhere upstream, but it is the grid with the load that a planner looks for.
        loaded = [self._planner.system.load_of(party, grid)[step] > 0 for grid in batch.model.balances]
        cost = np.tile(np.where(loaded, 1.0, DETOUR), 2)
        values = solve_once(
            program.with_columns(len(cost), cost=cost, entries=sparse.hstack([unit, -unit])), budget
        ).values
        lacks = np.zeros(len(rows)) if values is None else np.subtract(*values[program.n_columns :].reshape(2, -1))
        when = f"in {self._timeline.name_of(step)}. Without foresight, no store keeps heat or room for later."
        faults = [
            Fault(
                (party, "grids", grid),
                f"{'lacks' if lack > 0 else 'cannot get rid of'} {abs(lack):.4g} MW {when} {cure}",
            )
            for grid, lack in zip(batch.model.balances, lacks, strict=True)
            if abs(lack) > ZERO
            and (cure := "Add a plant." if lack > 0 else "Add a way out, such as a tank's overflow.")
        ]
        return NoPlanError("infeasible", *(faults or [Fault((party,), f"has no feasible plan {when}")]))
