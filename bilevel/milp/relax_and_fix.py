"""Relax-and-fix, fix-and-optimise and a Lagrangian bound, on a long chain of yes-or-no decisions.

In a year of on and off around a tank, branching multiplies across the whole chain, although far links hardly affect
each other. Windows of it give a plan. With the rows between them priced at the relaxation's duals, they give a bound.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.chains import Chain, chain_of
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.program import ZERO, Program, WindowProgram
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import solve_once
from bilevel.milp.sos1 import Solve, solve_sos1

logger = logging.getLogger(__name__)
# All in integers. A chain has to be longer than any window, or windows would be cut up in turn.
SHORTEST_CHAIN, WINDOW, LOOKAHEAD = 1000, 144, 72
# The windows of one pass may together miss this share of the gap, or of FINEST_GAP if that is larger.
SLOPPINESS, FINEST_GAP = 0.15, 0.003
MOST_SECONDS = 10.0  # for one window
WINDOWS_TIME = 0.8  # the share of the time for all of them
# A window gets so many times its fair share of the time, and more where it is tried again.
TIME_FACTOR, RETRY_TIME_FACTOR = 2, 8
FRACTIONAL = ZERO / 100  # so little that rounding it away breaks no row
FEASIBLE = 2 * ZERO  # the tolerances of two windows meet in the rows between them


def solve_chain(program: Program, budget: Budget, start: Floats | None, solve_window: Solve) -> Solution:
    """Of any program. `solve_window` solves a window. What the windows leave of the gap is closed in one piece."""
    if program.integer.sum() < SHORTEST_CHAIN or (chain := chain_of(program)).widest > WINDOW:
        return solve_sos1(program, budget, start)
    best = Incumbent(program, budget)
    best.offer(start)
    reason = f"{chain.length:,} integers form a chain, which is solved window by window"
    logger.log(budget.log_level, "Relax-and-fix: %s.", reason)
    best.credit(Method.LINEAR_PROGRAMMING)
    relaxed = solve_once(program.relaxed(), budget.silent())
    if relaxed.values is not None and relaxed.duals is not None:
        best.prove(relaxed.bound)
        _WindowSearch(
            program, chain, best, budget.share(WINDOWS_TIME), solve_window, relaxed.values, relaxed.duals
        ).search()
    if not best.finished:
        found = solve_sos1(program, best.continued(), best.values)
        if found.ending is Ending.UNBOUNDED:
            return found
        best.absorb(found)
    return best.solution()


@dataclass(eq=False)
class _WindowSearch:
    program: Program
    chain: Chain
    best: Incumbent
    budget: Budget
    solve_window: Solve
    relaxed: Floats
    duals: Floats

    def __post_init__(self) -> None:
        self.pattern = sparse.csr_array(self.program.matrix != 0).astype(float)
        self.least = self.program.objective(self.relaxed)

    @property
    def finished(self) -> bool:
        return self.best.closed or self.budget.spent

    def search(self) -> None:
        if not self.finished:
            self.best.credit(Method.RELAX_AND_FIX)
            self.best.offer(self._relax_and_fix())
        if self.best.values is None:
            return
        for width in (WINDOW, 2 * WINDOW):
            self.best.credit(Method.LAGRANGIAN)
            self._lagrangian_bound(width)
            self.best.credit(Method.FIX_AND_OPTIMISE)
            self._fix_and_optimise(width + LOOKAHEAD)

    def _relax_and_fix(self) -> Floats | None:
        """Relax-and-fix: each window is made whole while the stretch after it may still be fractional."""
        values, windows = self.relaxed.copy(), self.chain.windows(WINDOW)
        for done, (first, end) in enumerate(windows):
            if not self._is_open(values)[self.chain.between(first, end)].any():
                continue
            for back, ahead in ((0, LOOKAHEAD), (WINDOW, 2 * LOOKAHEAD)):  # the last window may have led to a dead end
                columns = self.chain.between(first - back, end + ahead) | self.chain.totals
                part = replace(
                    self._part(columns, values), integer=(self.program.integer & (self.chain.place < end))[columns]
                )
                share = (RETRY_TIME_FACTOR if back else TIME_FACTOR) / (len(windows) - done)
                if (found := self._solve(part, WINDOW, None, share).values) is not None:
                    values[columns] = found
                    break
            else:
                return None
        if self._is_open(values).any():
            return None
        values = np.where(self.program.integer, values.round(), values)
        return values if self.program.violation(values) <= FEASIBLE else None

    def _fix_and_optimise(self, width: int) -> None:
        """Fix-and-optimise: each window anew within the best plan, in the order of what they lose."""
        windows = [self.chain.between(*ends) for ends in self.chain.windows(width, width // 2)]
        for columns, _, _ in self._by_loss(windows):
            assert self.best.values is not None
            values, columns = self.best.values.copy(), columns | self.chain.totals
            if (found := self._solve(self._part(columns, values), width, values[columns]).values) is not None:
                values[columns] = found
                self.best.offer(values)

    def _lagrangian_bound(self, width: int) -> None:
        """At the relaxation's duals it is optimal in every window, so what each loses adds up."""
        bound = self.least
        for columns, rows, cost in self._by_loss([self.chain.between(*ends) for ends in self.chain.windows(width)]):
            assert self.best.values is not None
            part = replace(self.program.part(rows, columns), cost=cost)
            found = self._solve(part, width, self.best.values[columns])
            if math.isfinite(found.bound):
                bound += max(found.bound - part.objective(self.relaxed[columns]), 0.0)
                self.best.prove(bound)

    def _by_loss(self, windows: list[Mask]) -> Iterator[tuple[Mask, Mask, Floats]]:
        """Each window that loses anything, its own rows, and its costs with all other rows priced in."""
        assert self.best.values is not None
        moved, lengths, losing = self.best.values - self.relaxed, self.pattern.sum(axis=1), []
        for columns in windows if not self.finished else ():
            rows = (self.pattern @ columns == lengths) & (lengths > 0)
            cost = (self.program.cost - (self.duals * ~rows) @ self.program.matrix)[columns]
            losing.append((float(cost @ moved[columns]), (columns, rows, cost)))
        for loss, window in sorted(losing, key=lambda entry: -entry[0]):
            if self.finished or loss <= self._tolerance(WINDOW):
                return
            yield window

    def _is_open(self, values: Floats) -> Mask:
        is_open = self.program.integer & (np.abs(values - values.round()) > FRACTIONAL)
        is_open[self.program.sos1_pairs[self.program.violated_pairs(values)]] = True
        return np.asarray(is_open)

    def _part(self, columns: Mask, values: Floats) -> Program:
        return replace(self.program.part(self.pattern @ columns > 0, columns, values), offset=0.0)

    def _tolerance(self, width: int) -> float:
        allowance = max(self.budget.allowance(self.least), FINEST_GAP * abs(self.least))
        return SLOPPINESS * allowance * width / self.chain.length

    def _solve(self, part: Program, width: int, start: Floats | None, share: float = 1.0) -> Solution:
        budget = self.budget.to_within(self._tolerance(width)).share(min(share, 1.0)).within(MOST_SECONDS)
        return self.solve_window(WindowProgram(**vars(part)), budget, start)
