"""The forward pass of the dynamic program. The result is a proposal: it is exact only to within a bin."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats
from bilevel.price_maker.storage_dp.backward_pass import IMPOSSIBLE, RUN_UP, Cycle

AT_A_LIMIT = 1e-5  # of its size: a store this near empty or full is so
SAME_GAIN = 1e-9  # moves that change the level alike are one point of the hull


def forward_pass(cycle: Cycle) -> Floats:
    """The leader's injection in each step, once `cycle.bound` has kept its value functions."""
    amounts = np.zeros(cycle.n_steps)
    start = -min(RUN_UP, 2 * cycle.n_steps)
    level = cycle.empty[(start - 1) % cycle.n_steps]
    current = int(cycle.value_functions[start % cycle.n_steps].at(level).argmax())
    for count in range(start, cycle.n_steps):
        step = count % cycle.n_steps
        moves, columns = cycle.moves(step)
        of_bin = slice(columns[current], columns[current + 1])
        gain, reward, amount = (each[:, of_bin].ravel() for each in (moves.gain, moves.reward, moves.amount))
        hull = _upper_hull(gain, reward)
        reached = cycle.kept[step] * level + gain[hull]
        level, current = _best_state(cycle, step, current, reached, np.maximum(reward[hull], IMPOSSIBLE))
        amounts[step] = np.interp(level, reached, amount[hull])
    return amounts


def _best_state(cycle: Cycle, step: int, current: int, reached: Floats, reward: Floats) -> tuple[float, int]:
    """The level and the bin after this step that earn most, now and later."""
    after, empty, full = cycle.value_functions[(step + 1) % cycle.n_steps], cycle.empty[step], cycle.full[step]
    first, last = (int(ends[current]) for ends in cycle.following(step))
    low, high = np.clip(reached[[0, -1]], empty, full)
    held = after.heights[first : last + 1]
    bends = (np.diff(held, axis=1) / -np.diff(after.slopes)).ravel() if last - first <= 1 else reached
    levels = np.clip(np.concatenate([reached, bends]), low, high)
    totals = (held[:, None, :] + levels[:, None] * after.slopes).min(axis=2) + np.interp(levels, reached, reward)
    row, column = np.unravel_index(totals.argmax(), totals.shape)
    states = [(totals[row, column], levels[column], first + row)]
    rounding = AT_A_LIMIT * (full - empty)
    if low <= empty + rounding:
        ahead = after.at(empty)[: last + 1]
        states.append((ahead.max() + np.interp(empty, reached, reward), empty, ahead.argmax()))
    if high >= full - rounding:
        ahead = after.at(full)[first:]
        states.append((ahead.max() + np.interp(full, reached, reward), full, first + ahead.argmax()))
    _, level, chosen = max(states)
    return float(level), int(chosen)


def _upper_hull(gain: Floats, reward: Floats) -> list[int]:
    """The moves on the concave envelope of reward over gain, by Andrew's monotone chain."""
    order = np.lexsort((-reward, gain))
    x, y = gain.tolist(), reward.tolist()
    hull: list[int] = []
    for point in order[np.isfinite(reward[order])].tolist():
        if hull and x[point] - x[hull[-1]] < SAME_GAIN:
            if y[point] <= y[hull[-1]]:
                continue
            hull.pop()
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) * (x[point] - x[a]) > (y[point] - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(point)
    return hull or [0]
