"""The dual simplex method on thousands of tiny programs at once, one dense tableau each.

After a small change most of them keep their basis. Seeing that takes one product here, and a solver a whole start-up.
Nothing here is trusted: the caller checks every answer against the matrix.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from bilevel.parallel import cores, each

FEASIBLE, OPTIMAL, LEAST_PIVOT = 1e-9, 1e-10, 1e-7
# Where a column with no bound waits until a pivot brings it back. An answer that still rests on it fails the check.
FAR = 1e6
CHUNK = 1_000_000  # entries that one thread works on at a time


@dataclass
class Tableaus:
    """Each program is  min cost·z  with  table z = 0  and bounds. Its last columns are the rows' own activities."""

    table: Floats  # programs × rows × columns
    basis: Indices  # programs × rows
    lower: Floats  # programs × columns, as are the others
    upper: Floats
    reduced: Floats  # costs, scaled to at most 1
    at_upper: Mask
    values: Floats

    def taken(self, chosen: Indices | Mask | slice) -> Tableaus:
        return Tableaus(*(getattr(self, own.name)[chosen] for own in fields(self)))

    def put(self, chosen: Indices, part: Tableaus) -> None:
        for name in ("table", "basis", "reduced", "at_upper", "values"):
            getattr(self, name)[chosen] = getattr(part, name)

    def price(self, cost: Floats) -> None:
        basic = np.take_along_axis(cost, self.basis, axis=1)
        self.reduced = cost - (basic[:, None, :] @ self.table)[:, 0]

    def optimise(self) -> None:
        """Those that are infeasible, or that cycle, are left as they are after the last pivot."""
        size = -(-len(self.basis) // max(cores(), round(self.table.size / CHUNK)))
        each(Tableaus._optimise, [self.taken(slice(first, first + size)) for first in range(0, len(self.basis), size)])

    def _optimise(self) -> None:
        waiting = np.flatnonzero(np.abs(self._breaches()).max(axis=1) > FEASIBLE)
        part = self.taken(waiting)
        for rounds_left in range(4 * self.basis.shape[1] + 8, -1, -1):
            if len(waiting) == 0:
                break
            goes_on = part._pivot() & (rounds_left > 0)
            self.put(waiting[~goes_on], part.taken(~goes_on))
            waiting, part = waiting[goes_on], part.taken(goes_on)

    def _breaches(self) -> Floats:
        """Sets the values of this basis. Returns how far each basic one is above its bounds, or below if negative."""
        is_priced = np.abs(self.reduced) > OPTIMAL
        idle_side = np.isfinite(self.upper) & (self.at_upper | np.isinf(self.lower))
        self.at_upper[:] = np.where(is_priced, self.reduced < 0, idle_side)
        values = np.where(self.at_upper, self.upper, self.lower)
        values = np.where(np.isinf(values), np.sign(values) * FAR * is_priced, values)
        np.put_along_axis(values, self.basis, 0.0, axis=1)
        basic = -(self.table @ values[:, :, None])[:, :, 0]
        np.put_along_axis(values, self.basis, basic, axis=1)
        self.values[:] = values
        lower, upper = (np.take_along_axis(bound, self.basis, axis=1) for bound in (self.lower, self.upper))
        return np.asarray(basic - np.clip(basic, lower, upper))

    def _pivot(self) -> Mask:
        """One step of each program that needs one and has one. Returns which those were."""
        breaches, own = self._breaches(), np.arange(len(self.basis))
        row = np.abs(breaches).argmax(axis=1)
        breach, leaving = breaches[own, row], self.basis[own, row]
        mends = self.table[own, row] * np.sign(breach)[:, None]  # per unit that a column rises
        may_enter = ((mends > LEAST_PIVOT) & (self.values < self.upper)) | (
            (mends < -LEAST_PIVOT) & (self.values > self.lower)
        )
        may_enter[own, leaving] = False
        ratio = np.divide(np.abs(self.reduced), np.abs(mends), out=np.full(mends.shape, np.inf), where=may_enter)
        least = ratio.min(axis=1, keepdims=True)
        entering = np.where(ratio <= least + OPTIMAL / 100, np.abs(mends), -1.0).argmax(axis=1)
        moves = (np.abs(breach) > FEASIBLE) & np.isfinite(least[:, 0])
        entering = np.where(moves, entering, leaving)  # a pivot on a basic column changes nothing
        pivot_row = self.table[own, row] / self.table[own, row, entering][:, None]
        self.table -= self.table[own, :, entering][:, :, None] * pivot_row[:, None, :]
        self.table[own, row] = pivot_row
        self.reduced -= self.reduced[own, entering][:, None] * pivot_row
        self.at_upper[own, leaving], self.basis[own, row] = breach > 0, entering
        return np.asarray(moves)
