"""Safe bounds on a linear program: they rest on weak duality, and not on the solver's verdict.

A solver stops where no column gains more than its tolerance per unit. A multiplier can run for millions of units,
so that point may be far from the optimum.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats
from bilevel.milp.program import Program

# A reduced cost is rounding up to this share of its own terms, or to that share of the largest dual.
OF_TERMS, OF_LARGEST = 1e-11, 1e-14


def least_cost_prover(program: Program) -> Callable[[Floats, Floats], float]:
    """From a cost and any duals of the rows to a number that no point of the program undercuts, at worst −∞."""
    columns = sparse.csr_array(program.matrix.T)
    sizes = abs(columns)

    def prove(cost: Floats, duals: Floats) -> float:
        duals = np.where(np.isfinite(np.where(duals > 0, program.row_lower, program.row_upper)), duals, 0.0)
        reduced = cost - columns @ duals
        rounding = OF_TERMS * (np.abs(cost) + sizes @ np.abs(duals)) + OF_LARGEST * np.abs(duals).max(initial=0.0)
        reduced[np.abs(reduced) <= rounding] = 0.0
        return _least(duals, program.row_lower, program.row_upper) + _least(reduced, program.lower, program.upper)

    return prove


def _least(price: Floats, lower: Floats, upper: Floats) -> float:
    return float(price[price > 0] @ lower[price > 0] + price[price < 0] @ upper[price < 0])
