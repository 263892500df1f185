"""Opposite flows that never run in the same step, such as charge and discharge, or purchase and sale.

Where running both gains nothing, they are netted after the solve. Only the other steps get an exclusive pair.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.big_m import HEAVY
from bilevel.milp.program import Program, no_pairs, rows_of

ROUNDING = 1e-12  # of the two flows' own entries


@dataclass(frozen=True, eq=False)
class OneWay:
    pairs: Indices  # two columns in each row
    ratio: Floats  # in netting, the second falls by so much for each unit of the first

    @staticmethod
    def joined(parts: Sequence[OneWay]) -> OneWay:
        pairs = np.vstack([no_pairs(), *(part.pairs for part in parts)])
        return OneWay(pairs, np.concatenate([np.empty(0), *(part.ratio for part in parts)]))

    def net(self, values: Floats) -> None:
        first, second = self.pairs.T
        common = np.minimum(values[first], values[second] / self.ratio)
        values[first] -= common
        values[second] = np.maximum(values[second] - common * self.ratio, 0.0)

    def pays(self, program: Program) -> Mask:
        """Where running both ways would lower the objective."""
        both_up = self._both_up(program)
        return np.asarray(both_up @ program.cost < -ROUNDING * (both_up @ np.abs(program.cost)))

    def _both_up(self, program: Program) -> sparse.csr_array:
        return rows_of(program.n_columns, (self.pairs[:, 0], 1.0), (self.pairs[:, 1], self.ratio))

    def enforced(self, program: Program, unless_endless: bool = False) -> Program:
        """With an exclusive pair wherever netting could raise this program's objective or break one of its rows.

        Selling dearer than buying, with no limit at all, is most likely a wrong price. With `unless_endless`, such a
        program stays unbounded, so that the fault is named.
        """
        if not len(self.pairs):
            return program
        both_up, pays = self._both_up(program), self.pays(program)
        effect, size = both_up @ program.matrix.T, both_up @ abs(program.matrix).T
        raises, lowers = effect - ROUNDING * size > 0, effect + ROUNDING * size < 0
        has_floor, has_ceiling = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
        helps = raises @ has_floor | lowers @ has_ceiling | (program.lower[self.pairs] > 0).any(axis=1)
        most = program.upper[self.pairs].min(axis=1)
        # With both flows at a generous limit, their difference would be lost in rounding.
        is_needed = (most > 0) & (pays | helps | (np.isfinite(most) & (most > HEAVY)))
        if unless_endless:
            is_needed &= ~pays | np.isfinite(most) | raises @ has_ceiling | lowers @ has_floor
        return program.with_pairs(self.pairs[is_needed])
