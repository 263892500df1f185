"""How the sites and the utility can share a joint gain: the Shapley value, the core and the nucleolus.

`worth[mask]` is what the utility gains together with the sites whose bits are set, so n sites have 2^n of them.
It is zero without sites and never falls as one joins. Sites gain nothing without the utility.
Shares list the n sites and then the utility.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse, special

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, Program
from bilevel.milp.solution import Solution, SolverError
from bilevel.milp.solvers import solve_once

# The whole gain in the linear programs. The solver's tolerance is then 1e-12 of it, and still far above rounding.
WHOLE = 1e5


def shapley(worth: Floats) -> Floats:
    """What each party adds to those before it, on average over all orders of joining."""
    return np.asarray(_shapley_weights(worth) @ worth)


def shapley_doubt(worth: Floats, bounds: Floats) -> float:
    """The most that any party's value can be off, if each true worth lies between `worth` and `bounds`."""
    weights, slack = _shapley_weights(worth), np.maximum(bounds - worth, 0.0)
    if not np.isfinite(slack).all():
        return np.inf
    return float(max((weights.clip(min=0) @ slack).max(), (-weights.clip(max=0) @ slack).max()))


def is_in_core(worth: Floats, shares: Floats, tolerance: float) -> bool:
    """Whether the shares add up to the whole gain, and no group would have more on its own."""
    members, sites = _members(worth), shares[:-1]
    shortfall = max((worth - members @ sites - shares[-1]).max(), -sites.clip(max=0).sum())
    return bool(shortfall <= tolerance and shares.sum() - worth[-1] <= tolerance)


def core_ranges(worth: Floats) -> Floats:
    """Each party's least and most in the core, which is never empty: the utility could be given everything.

    So a site can be left with nothing, and can get at most what the others would lose without it.
    """
    members, whole = _members(worth), float(worth[-1])
    n = members.shape[1]
    ranges = np.zeros((n + 1, 2))
    if whole <= 0:
        return ranges
    losses = _losses(worth)
    ranges[:n, 1] = [losses[members[:, site] > 0].min() for site in range(n)]
    most_for_sites = _solved(-np.ones(n), members, -np.inf, losses / whole * WHOLE, lower=0.0)
    ranges[n] = max(whole + most_for_sites.objective / WHOLE * whole, 0.0), whole
    return ranges


def nucleolus(worth: Floats) -> Floats:
    """The shares that leave the least content group as content as can be, then the next, and so on.

    A group's surplus is what it gets beyond its own worth. Each round raises the least surplus of the groups that
    are still open, and holds those that have it in every optimum, which a dual above zero proves.
    """
    members, whole = _members(worth), float(worth[-1])
    n = members.shape[1]
    if whole <= 0:
        return np.zeros(n + 1)
    # The surpluses are  room - rows @ x  in the sites' shares x: first of the utility with all but some sites, then
    # of each site alone. Several sites without the utility have the sum of their own, and never decide.
    rows = np.vstack([members[1:], -np.eye(n)])
    room = np.concatenate([_losses(worth)[1:] / whole * WHOLE, np.zeros(n)])
    held, shares = np.zeros((0, n)), np.zeros(n)
    while len(held) < n:
        matrix = np.block([[rows, np.ones((len(rows), 1))], [held, np.zeros((len(held), 1))]])
        least = np.concatenate([np.full(len(rows), -np.inf), held @ shares])
        best = _solved(np.append(np.zeros(n), -1.0), matrix, least, np.concatenate([room, held @ shares]))
        assert best.values is not None
        assert best.duals is not None
        shares = best.values[:n]
        for row in rows[np.abs(best.duals[: len(rows)]) > ZERO]:
            if np.linalg.matrix_rank(more := np.vstack([held, row])) > len(held):
                held = more
        is_open = np.abs(rows @ linalg.null_space(held)).sum(axis=1) > ZERO
        rows, room = rows[is_open], room[is_open]
    shares = shares.clip(min=0) / WHOLE * whole
    return np.append(shares, whole - shares.sum())


def _members(worth: Floats) -> Floats:
    """A row for each coalition, with a 1 for each of its sites."""
    n = len(worth).bit_length() - 1
    return ((np.arange(len(worth))[:, None] >> np.arange(n)) & 1).astype(float)


def _losses(worth: Floats) -> Floats:
    """By mask, what all would lose without these sites."""
    return np.asarray(np.maximum(worth[-1] - worth[::-1], 0.0))


def _shapley_weights(worth: Floats) -> Floats:
    """A row for each party, with what each coalition's worth counts for in its value."""
    members = _members(worth)
    n, size = members.shape[1], members.sum(axis=1)
    # The share of all orders in which a party comes straight after a given set of k others is 1 / ((n + 1) C(n, k)).
    completing = 1 / ((n + 1) * special.comb(n, size))
    following = 1 / ((n + 1) * special.comb(n, np.minimum(size + 1, n)))
    return np.vstack([np.where(members.T > 0, completing, -following), completing])


def _solved(cost: Floats, matrix: Floats, least: Floats | float, most: Floats, lower: float = -np.inf) -> Solution:
    columns = len(cost)
    program = Program.empty().with_columns(columns, lower=lower, cost=cost)
    solution = solve_once(program.with_rows(sparse.csr_array(matrix), least, most), Budget())
    if solution.values is None or solution.duals is None:
        raise SolverError(f"The shares of the joint gain could not be worked out: {solution.ending.value}.")
    return solution
