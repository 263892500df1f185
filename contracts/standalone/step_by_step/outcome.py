"""Turns a run into a plan with sizes, books and a certificate."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from actors.burdens import COST
from actors.modelling.builder import tidied
from actors.modelling.expression import Expression
from actors.parameters.base import Fault
from actors.rules.limits.backup import Backup
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import Certificate, Check
from bilevel.milp.program import NOISE, group_sums
from bilevel.milp.solvers import solve_once
from contracts.certificate import imbalance
from contracts.deal import NoPlanError, UnboundedError
from contracts.standalone.planning import OwnPlan, Planner
from contracts.standalone.step_by_step.batch import Batch
from contracts.standalone.step_by_step.marching import AGREEMENT, Marcher, Run
from contracts.standalone.step_by_step.scope import refusals

logger = logging.getLogger(__name__)

METHOD = "step-by-step simulation"


@dataclass(frozen=True, eq=False)
class Simulation(OwnPlan):
    """Where a step was halved, its flows are the means of its parts."""

    burden_rates: Mapping[str, Floats]  # per hour, without what is embodied
    tank_temperatures: Mapping[str, Floats]  # as the neighbours saw them
    limits: Mapping[str, Floats]  # what the given sizes allowed at those temperatures
    grid_prices: Mapping[str, Floats]  # if the party asks for shadow prices: of the objective, per MW in the step
    limit_prices: Mapping[str, Floats]
    repeats: int
    halved_steps: int


def plan(planner: Planner, weights: Mapping[str, float], budget: Budget) -> Simulation:
    """Raises `NoPlanError`, or `UnboundedError` for faults of the case."""
    if faults := list(refusals(planner.system, planner.party)):
        raise UnboundedError(*faults)
    logger.info("Step-by-step simulation: each step is optimised by itself, without foresight.")
    marcher = Marcher(planner, weights, budget)
    return _RunReader(planner, marcher, marcher.run()).simulation(budget)


class _RunReader:
    """Compiles the steps once more, at the temperatures that they had, and reads everything from that."""

    def __init__(self, planner: Planner, marcher: Marcher, run: Run) -> None:
        self._planner, self._marcher, self._run, self._timeline = planner, marcher, run, planner.system.timeline
        steps, self._shares, grains, values, self._before, self._prices = map(np.array, zip(*run.substeps, strict=True))
        self._temperatures = marcher.lookahead.temperatures(grains.T)
        self._sums = group_sums(steps, self._timeline.n_steps)
        self._batch = Batch(marcher.sampler, marcher.goal, steps, self._temperatures)
        self._solved = self._batch.flat(values)
        self._values = tidied(self._solved, self._batch.model.tidying)

    def _mean(self, of_substeps: Floats) -> Floats:
        return np.asarray(self._sums @ (of_substeps * self._shares))

    def _of(self, amount: Expression) -> Floats:
        return self._mean((amount + np.zeros(self._batch.count)).value(self._values)[self._batch.lead :])

    def simulation(self, budget: Budget) -> Simulation:
        planner, values = self._planner, self._with_sizes(budget)
        operation = planner.model.operation(values)
        run = {label: self._of(series) for label, series in self._batch.model.declared.series.items()}
        operation = replace(
            operation, series={label: run.get(label, series) for label, series in operation.series.items()}
        )
        booked = operation.present_cost / operation.economics.present_value
        turnover = planner.program.noise(values) / NOISE
        checks = (
            Check("balances", imbalance(planner.system.surroundings(planner.party), operation)),
            Check("limits", self._breach()),
            Check("books", abs(booked - planner.program.objective(values)) / max(turnover, 1.0)),
            Check("stores", self._leak(values)),
            Check("cycle", self._run.mismatch, AGREEMENT),
        )
        Certificate(checks).require()
        rates = self._burden_rates()
        burdens = {COST: booked, **self._burdens(rates, values)}
        temperatures = {name: self._mean(series) for name, series in self._temperatures.items()}
        ratings = self._batch.model.declared.ratings.items()
        limits = {
            name: self._of(rating.sized.size * rating.sized.is_open)
            for name, rating in ratings
            if name not in operation.sizes
        }
        grid_prices, limit_prices = self._duals()
        return Simulation(
            status="simulated",
            gap=None,
            values=values,
            operation=operation,
            burdens=burdens,
            certificate=Certificate(checks),
            method=METHOD,
            burden_rates=rates,
            tank_temperatures=temperatures,
            limits=limits,
            grid_prices=grid_prices,
            limit_prices=limit_prices,
            repeats=self._run.repeats,
            halved_steps=int((self._sums.sum(axis=1) > 1).sum()),
        )

    def _with_sizes(self, budget: Budget) -> Floats:
        """The party's own columns: the flows of the run, and the cheapest sizes and peaks that carry them."""
        model, program = self._planner.model, self._planner.program
        values, is_known = np.zeros(program.n_columns), np.zeros(program.n_columns, dtype=bool)
        for label, run in self._batch.model.declared.series.items():
            if label in model.declared.series and len(terms := model.declared.series[label].terms) == len(run.terms):
                for (columns, _), (run_columns, _) in zip(terms, run.terms, strict=True):
                    values[columns], is_known[columns] = self._mean(self._values[run_columns][self._batch.lead :]), True
        touches = abs(program.matrix)
        rest = program.part((touches @ ~is_known > 0) | (touches @ is_known == 0), ~is_known, held=values)
        if (found := solve_once(rest, replace(budget.unlimited(), gap=0.0)).values) is None:
            rules = self._planner.system.actor(self._planner.party).rules.items()
            names = ", ".join(repr(name) for name, rule in rules if rule.is_on_sizes or isinstance(rule, Backup))
            cause = f"has no sizes that carry the flows of its step_by_step run and keep {names or 'its limits'}."
            raise NoPlanError("infeasible", Fault((self._planner.party,), f"{cause} Give its plants other sizes."))
        values[~is_known] = found
        return tidied(values, model.tidying)

    def _breach(self) -> float:
        """Of each step's own program. A halved step's levels count where `_leak` sees them."""
        batch = self._batch
        is_free = np.ones((batch.width, batch.count), dtype=bool)
        is_free[:, batch.lead :] = np.isin(np.arange(batch.width), list(self._marcher.levels.values()))[:, None]
        return batch.given(self._before).with_bounds(is_free.ravel(), -np.inf, np.inf).violation(self._solved)

    def _leak(self, values: Floats) -> float:
        """Of the stores' equations and bounds in the model with foresight, but for where a period begins and ends."""
        program, timeline = self._planner.program, self._timeline
        is_level, is_edge = np.zeros((2, program.n_columns), dtype=bool)
        is_first = timeline.previous >= np.arange(timeline.n_steps)
        for name in self._marcher.levels:
            columns = self._planner.model.series(name, "level").columns
            is_level[columns], is_edge[columns[timeline.previous[is_first]]] = True, True
        touches = abs(program.matrix)
        rows = (touches @ is_level > 0) & (touches @ is_edge == 0)
        return (
            program.relaxed()
            .with_bounds(~is_level, -np.inf, np.inf)
            .part(rows, np.arange(len(values)))
            .violation(values)
        )

    def _burden_rates(self) -> dict[str, Floats]:
        run, nothing = self._batch.model.declared.burdens, np.zeros(self._timeline.n_steps)
        return {
            name: sum(map(self._of, run.get(name, ())), nothing) / self._timeline.step_hours
            for name in self._planner.model.declared.burdens
        }

    def _burdens(self, rates: Mapping[str, Floats], values: Floats) -> dict[str, float]:
        """In the mean year."""
        timeline, embodied = self._timeline, self._planner.model.declared.embodied
        years = timeline.stage_years(self._planner.system.economics.years).sum(axis=1)
        share = (years / years.sum())[timeline.stage]
        return {
            name: float(sum((amount.value(values) for amount in embodied.get(name, ())), rate * timeline.hours) @ share)
            for name, rate in rates.items()
        }

    def _duals(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        if not self._prices.size:
            return {}, {}
        model, prices = self._batch.model, self._prices.T
        places = {
            name: rating.sized.amount.columns[0] // self._batch.count for name, rating in model.declared.ratings.items()
        }
        grids = {grid: self._mean(price) for grid, price in zip(model.balances, prices, strict=False)}
        return grids, {name: self._mean(np.maximum(-prices[len(grids) + place], 0.0)) for name, place in places.items()}
