"""Pyomo constraints as the rows of a program."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Constraint
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn
from scipy import sparse

from bilevel.errors import ModelError
from bilevel.milp.program import Program
from bilevel.modelling.tree import active_items, blocks_under

# From this size on, solvers and their users mean no bound at all.
INFINITE = 1e20
WHOLE = 1e-9  # an integer's bound that is this near a whole number is that number


@dataclass(frozen=True, eq=False)
class Compiled:
    """A program without costs, and the Pyomo objects behind its columns and rows."""

    program: Program
    variables: list[Any]
    constraints: list[Any]


def compile_block(block: Any, variables: Iterable[Any] = ()) -> Compiled:
    """The active constraints of a block and its sub-blocks. Objectives are not read.

    The columns are `variables` in their order, then any others in the order in which the rows use them.
    """
    return compile_rows(active_items(blocks_under(block), Constraint), variables)


def compile_rows(constraints: Iterable[Any], variables: Iterable[Any] = ()) -> Compiled:
    """A fixed variable is a constant in every row. If it is among `variables`, it keeps its column, fixed."""
    columns, rows = list(variables), list(constraints)
    position = {id(variable): index for index, variable in enumerate(columns)}
    starts, indices, coefficients, row_bounds = [0], [], [], []
    for constraint in rows:
        terms, lower, upper = _linear(constraint)
        for variable in terms.linear_vars:
            if id(variable) not in position:
                position[id(variable)] = len(columns)
                columns.append(variable)
            indices.append(position[id(variable)])
        coefficients.extend(terms.linear_coefs)
        starts.append(len(indices))
        row_bounds.append((lower - terms.constant, upper - terms.constant))
    matrix = sparse.csr_array(
        (np.array(coefficients, dtype=float), np.array(indices, dtype=np.int64), starts), (len(rows), len(columns))
    )
    matrix.eliminate_zeros()
    matrix.sort_indices()
    row_lower, row_upper = np.array(row_bounds, dtype=float).reshape(-1, 2).T.copy()
    lower, upper = np.array([_bounds(variable) for variable in columns], dtype=float).reshape(-1, 2).T.copy()
    integer = np.array([variable.is_integer() and not variable.fixed for variable in columns], dtype=bool)
    return Compiled(Program(np.zeros(len(columns)), matrix, row_lower, row_upper, lower, upper, integer), columns, rows)


def _linear(constraint: Any) -> tuple[Any, float, float]:
    try:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        terms = generate_standard_repn(body, quadratic=False)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise ModelError(f"The constraint {constraint.name} cannot be read: {error}") from None
    if not terms.is_linear():
        names = ", ".join(variable.name for variable in identify_variables(terms.nonlinear_expr, include_fixed=False))
        raise ModelError(f"The constraint {constraint.name} is not linear in {names}. Only linear ones are supported.")
    if not all(map(math.isfinite, (terms.constant, *terms.linear_coefs))) or _has_nan(lower, upper):
        raise ModelError(f"The constraint {constraint.name} holds a number that is not finite.")
    return terms, *_interval(lower, upper)


def _bounds(variable: Any) -> tuple[float, float]:
    if variable.fixed:
        if variable.value is None:
            raise ModelError(f"The variable {variable.name} is fixed, but has no value.")
        return variable.value, variable.value
    if not (variable.is_continuous() or variable.is_integer()):
        raise ModelError(f"The variable {variable.name} has the domain {variable.domain}. Use reals or integers.")
    try:
        lower, upper = variable.bounds
    except (ValueError, TypeError, ArithmeticError) as error:
        raise ModelError(f"The bounds of the variable {variable.name} cannot be read: {error}") from None
    if _has_nan(lower, upper):
        raise ModelError(f"The variable {variable.name} has a bound that is not a number.")
    lower, upper = _interval(lower, upper)
    return (np.ceil(lower - WHOLE), np.floor(upper + WHOLE)) if variable.is_integer() else (lower, upper)


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return (
        -math.inf if lower is None or lower <= -INFINITE else lower,
        math.inf if upper is None or upper >= INFINITE else upper,
    )


def _has_nan(lower: float | None, upper: float | None) -> bool:
    return math.isnan(lower or 0.0) or math.isnan(upper or 0.0)
