"""A party as a Pyomo block, to which a user's functions add their own variables and constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression

from actors.modelling.expression import Expression
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices
from bilevel.errors import ModelError
from bilevel.modelling.rows import compile_block

if TYPE_CHECKING:
    from actors.assembly.model import ActorModel


def as_block(model: ActorModel, timeline: Timeline) -> Any:
    """The party's columns, and these views of them. Steps count from 1.

    block.flow[component, quantity][step]   any series of the dispatch table
    block.size[component]                   the size of an investment
    block.steps, block.hours[step]          the steps, and the hours a year that each stands for
    """
    program, block = model.program, pyo.ConcreteModel(model.party)
    block.columns = pyo.Var(range(program.n_columns))
    for variable, lower, upper, is_integer in zip(
        block.columns.values(), program.lower, program.upper, program.integer, strict=True
    ):
        variable.domain, variable.bounds = pyo.Integers if is_integer else pyo.Reals, (float(lower), float(upper))
    block.steps = pyo.RangeSet(timeline.n_steps)
    block.hours = pyo.Param(block.steps, initialize=dict(enumerate(timeline.hours.tolist(), 1)))
    series = model.declared.series
    block.flow = {(label.component, label.quantity): _Steps(block, flow) for label, flow in series.items()}
    block.size = {name: _Steps(block, size)[1] for name, size in model.declared.sizes.items()}
    return block


def as_model(model: ActorModel, timeline: Timeline) -> Any:
    """The block with the party's own equations and yearly cost, to inspect or to solve with any Pyomo solver.

    Exclusive pairs become SOS1 constraints. A run takes all this from the matrices, which is far quicker.
    """
    program, block = model.program, as_block(model, timeline)

    def linear(columns: Indices, coefficients: Floats, constant: float = 0.0) -> Any:
        variables = [block.columns[column] for column in columns.tolist()]
        return LinearExpression(constant=constant, linear_coefs=coefficients.tolist(), linear_vars=variables)

    def row(_: Any, index: int) -> Any:
        entries = slice(*program.matrix.indptr[index : index + 2])
        body = linear(program.matrix.indices[entries], program.matrix.data[entries])
        return float(program.row_lower[index]), body, float(program.row_upper[index])

    block.rows = pyo.Constraint(range(program.n_rows), rule=row)
    block.one_way = pyo.SOSConstraint(
        range(len(program.sos1_pairs)),
        rule=lambda _, pair: [block.columns[column] for column in program.sos1_pairs[pair].tolist()],
        sos=1,
    )
    block.cost = pyo.Objective(
        expr=linear(np.flatnonzero(program.cost), program.cost[program.cost != 0], program.offset)
    )
    return block


class _Steps:
    """Makes the Pyomo expression of a step only when it is asked for."""

    def __init__(self, block: Any, series: Expression) -> None:
        self._columns, self._series = block.columns, series

    def __getitem__(self, step: int) -> Any:
        if not 1 <= step <= len(self._series):
            raise KeyError(f"There is no step {step}. Steps count from 1 to {len(self._series)}.")
        terms = (float(factors[step - 1]) * self._columns[columns[step - 1]] for columns, factors in self._series.terms)
        return sum(terms, float(self._series.constant[step - 1]))


def extended(model: ActorModel, timeline: Timeline, extensions: Iterable[Callable[[Any], None]]) -> ActorModel:
    block = as_block(model, timeline)
    for extend in extensions:
        extend(block)
    if (objective := next(block.component_data_objects(pyo.Objective, active=True), None)) is not None:
        raise ModelError(
            f"An extension adds the objective {objective.name}. It may add only variables and constraints."
        )
    added, original = compile_block(block, block.columns.values()).program, model.program
    wide = original.with_columns(added.n_columns - original.n_columns)
    program = replace(wide, lower=added.lower, upper=added.upper, integer=added.integer)
    return replace(model, program=program.with_rows(added.matrix, added.row_lower, added.row_upper))
