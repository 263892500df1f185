"""Column generation: the restricted master program of a Dantzig-Wolfe decomposition.

Each block of a program proposes points x_k, and the master mixes them with weights w:

    min  c·z + Σ_k cost_k w_k
    subject to  the rows of `base` over z, with Σ_k entries_k w_k added       (multipliers, on the coupling rows)
                Σ w_k = 1 over each block's proposals,  w >= 0               (block prices)

A proposal can improve the master if its cost at the multipliers is below its block's price. The caller solves that
pricing problem: `dantzig_wolfe` has one block, and `disjunctive.multipliers` has one for each step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, Program, group_sums, rows_of
from bilevel.milp.sos1 import solve_sos1


@dataclass(frozen=True, eq=False)
class MasterSolution:
    objective: float
    base_values: Floats
    weights: Floats  # of the proposals, in the order in which they were added
    multipliers: Floats
    block_prices: Floats
    is_feasible: bool  # False if it misses a coupling row at a penalty


class RestrictedMaster:
    def __init__(self, base: Program, coupling_rows: Indices, n_blocks: int) -> None:
        self._n_base_columns, self._coupling_rows, self._n_blocks = base.n_columns, coupling_rows, n_blocks
        self._program = base.with_rows(sparse.csr_array((n_blocks, base.n_columns)), 1.0, 1.0)
        self.block_of_proposal = np.empty(0, dtype=np.int64)

    def add(self, cost: Floats, entries: sparse.sparray, block: Indices) -> None:
        """Proposals. `entries` has a column for each, over the rows of `base`."""
        convexity = group_sums(block, self._n_blocks)
        self._program = self._program.with_columns(len(block), cost=cost, entries=sparse.vstack([entries, convexity]))
        self.block_of_proposal = np.concatenate([self.block_of_proposal, block])

    def solve(self, budget: Budget, penalty: float | None = None) -> MasterSolution | None:
        """With a `penalty`, artificial columns may make up for the coupling rows at that cost per unit."""
        program = self._program
        if penalty is not None:
            unit = rows_of(program.n_rows, (self._coupling_rows, 1.0)).T
            program = program.with_columns(2 * unit.shape[1], cost=penalty, entries=sparse.hstack([unit, -unit]))
        found = solve_sos1(program, budget)
        if found.values is None or found.duals is None:
            return None
        base_values, weights, artificial = np.split(found.values, [self._n_base_columns, self._program.n_columns])
        return MasterSolution(
            objective=found.objective,
            base_values=base_values,
            weights=weights,
            multipliers=found.duals[self._coupling_rows],
            block_prices=found.duals[-self._n_blocks :],
            is_feasible=bool(artificial.max(initial=0.0) <= ZERO),
        )
