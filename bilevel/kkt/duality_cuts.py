"""Strong-duality cuts: they cap the follower's cost by its dual objective, and need no bound on any multiplier.

At an optimum the two are equal. The dual objective multiplies each price by a right side that the leader moves, and
with that at its worst, it is linear in the prices (Kleinert, Labbé, Plein and Schmidt, 2021). So a relaxation can no
longer make the follower pay more than the leader could ever force it to.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from bilevel.budget import Budget
from bilevel.kkt.bounds import maxima
from bilevel.kkt.conditions import SingleLevel
from bilevel.kkt.merit_order_cuts import LARGEST, SMALLEST
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import Program
from bilevel.milp.propagation import activity_range


def with_cost_caps(model: SingleLevel, program: Program, budget: Budget) -> Program:
    """Append a row for each independent block of the follower. They hold for every plan within `program`."""
    game, base = model.game, model.game.program
    chosen = game.follower_columns & (base.lower != base.upper)
    blocks = find_blocks(base.part(game.follower_rows, chosen))
    block = np.full(base.n_rows + base.n_columns, -1)
    block[np.concatenate([game.follower_rows, chosen])] = np.concatenate([blocks.of_row, blocks.of_column])
    # What the other columns put into each row. A column's own bound gets nothing from them.
    given = sparse.csr_array(base.matrix @ sparse.diags_array((~chosen).astype(float)))
    given.resize((len(block), program.n_columns))

    # The dual of an equation has no sign, so no right side is the worst unless there is only one.
    rows = model.equations
    least, most = activity_range(given[rows], program.lower, program.upper)
    of_equation = np.where(least == most, base.row_lower[rows] - least, np.inf)

    demand = sparse.csr_array(sparse.diags_array(-model.sign) @ given[model.owner])
    demand.eliminate_zeros()
    worst = activity_range(demand, program.lower, program.upper)[1]
    is_live = (program.upper[model.multipliers] > 0) & ~np.isin(block[model.owner], block[rows[least != most]])
    asked = np.flatnonzero(is_live & (np.diff(demand.indptr) > 0))
    worst[asked] = np.minimum(worst[asked], maxima(model, program, demand[asked], budget))
    of_side = np.where(is_live, model.sign * model.limit + worst, 0.0)
    of_side = np.where(np.abs(of_side) < SMALLEST, SMALLEST * (of_side > 0), of_side)  # rounding up keeps it valid

    values = np.concatenate([game.follower_cost[chosen], -of_equation, -of_side])
    columns = np.concatenate([np.flatnonzero(chosen), model.equation_duals, model.multipliers])
    owners = np.concatenate([blocks.of_column, block[rows], block[model.owner]])
    is_awkward = (values != 0) & ((np.abs(values) < SMALLEST) | (np.abs(values) > LARGEST))
    is_usable = np.bincount(owners, is_awkward, blocks.count) == 0
    caps = sparse.csr_array((values, (owners, columns)), shape=(blocks.count, program.n_columns))
    caps.eliminate_zeros()
    return program.with_rows(caps[np.flatnonzero(is_usable)], -np.inf, 0.0)
