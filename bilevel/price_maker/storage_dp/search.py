"""Dynamic programming over the storage: plans and bounds for a game, from ever finer bins."""

from __future__ import annotations

import logging
from dataclasses import replace
from functools import partial

import numpy as np

from bilevel.arrays import Floats, Indices
from bilevel.best_response import at_best_duals, best_response
from bilevel.game import Game
from bilevel.methods import Method
from bilevel.milp.benders.search import BendersSearch
from bilevel.milp.benders.solving import decompose
from bilevel.milp.disjunctive.steps import find_steps
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.linking import LINKING_ROWS, find_design
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution
from bilevel.price_maker.price_fixing import at_fixed_prices, improve_by_price_fixing
from bilevel.price_maker.repair import repaired_plan
from bilevel.price_maker.storage_dp.backward_pass import Cycle
from bilevel.price_maker.storage_dp.branching import branch_on_designs
from bilevel.price_maker.storage_dp.forward_pass import forward_pass
from bilevel.price_maker.storage_dp.leader_cost import LeaderCost, find_leader_cost
from bilevel.price_maker.storage_dp.market import ResidualMarket, find_market
from bilevel.price_maker.storage_dp.store import FollowerStore, find_store
from bilevel.price_maker.trade import Trade, find_trade

logger = logging.getLogger(__name__)
# With fewer steps than this, the KKT model is quicker.
FEWEST_STEPS = 24
# A flow of a single step is in fewer rows than this.
FEWEST_LINKING_ROWS = 5
BINS = (50, 200, 800)  # in a step, in each round
MOST_SPLITS = 300
# Bins times steps: for a forward pass, which holds all value functions in memory, and for a bound.
MOST_KEPT, MOST_BOUNDED = 2_000_000, 8_000_000
# A proposal trades this share less than it could, because a price on its very edge may tip over.
CAUTION = 0.002
# Whether less means selling less or buying less goes by the net trade of this many steps on either side.
AROUND = 24
# The bins leave a gap anyway, so no linear program is solved more closely than this.
FINEST_GAP = 3e-4
# Shares of the gap: for the cooperative relaxation, for a new design, and for ruling designs out.
JOINT_SHARE, RESIZE_SHARE, RULING_OUT_SHARE = 0.1, 0.03, 0.3


def open_storage_dp(game: Game, best: Incumbent) -> StorageDP | None:
    """None unless the leader's trades are paid in markets that one store couples."""
    if (trade := find_trade(game)) is None:
        return None
    follower = game.follower_at(np.zeros(game.program.n_columns))
    level = best.budget.log_level
    if (store := find_store(follower, trade.rows)) is None:
        logger.log(level, "No dynamic programming: the follower's markets are not coupled by exactly one storage.")
        return None
    if store.n_steps < FEWEST_STEPS:
        logger.log(level, "No dynamic programming: it pays from %d steps on.", FEWEST_STEPS)
        return None
    if find_design(follower, _linking_rows(store)).columns.any():
        logger.log(level, "No dynamic programming: a size or a peak of the follower couples the steps too.")
        return None
    logger.log(level, "Dynamic programming over the storage: one storage couples %d steps.", store.n_steps)
    step_of_row = np.zeros(follower.n_rows, dtype=np.int64)
    step_of_row[store.markets] = np.arange(store.n_steps)
    return StorageDP(game, trade, follower, store, step_of_row[trade.rows], best)


def _linking_rows(store: FollowerStore) -> int:
    return min(LINKING_ROWS, max(store.n_steps // 2, FEWEST_LINKING_ROWS))


class StorageDP:
    def __init__(
        self,
        game: Game,
        trade: Trade,
        follower: Program,
        store: FollowerStore,
        step_of_market: Indices,
        best: Incumbent,
    ) -> None:
        self.game, self.trade, self.store, self.best, self.budget = game, trade, store, best, best.budget.silent()
        self._follower, self._step_of_market = follower, step_of_market
        self._step_of_trade = step_of_market[trade.market]
        self._linking_rows = _linking_rows(store)
        self._design = find_design(trade.leader, self._linking_rows)
        self._steps = find_steps(trade.leader, self._design, trade.columns, trade.market)
        self._design_columns = np.zeros(game.program.n_columns, dtype=bool)
        self._design_columns[~game.follower_columns] = self._design.columns

    def run(self, joint: Program) -> bool:
        """`joint` is both parties' program as one, whose optimum bounds the leader's. False if that was all."""
        together = Incumbent(joint, replace(self.best.for_relaxation(), gap=self._tolerance(JOINT_SHARE)).share(0.5))
        benders = self._decompose(together)
        self.best.credit(Method.JOINT_RELAXATION)
        self.best.prove(together.bound)
        if together.values is not None:
            self._adopt(best_response(self.game, together.values, self.budget))
        if benders is None or benders.best.values is None or self.best.finished or (market := self.market()) is None:
            return False
        self._refine(market, benders)
        return True

    def _refine(self, market: ResidualMarket, benders: BendersSearch) -> None:
        """Each round proposes a plan, resizes it, and bounds the promising designs. Then their box is split."""
        assert benders.best.values is not None
        sizes, duals = benders.best.values[self._design_columns], self._leader_duals(benders)
        trusted = duals
        for n_bins in BINS:
            self._propose(market, sizes, duals, min(n_bins, MOST_KEPT // self.store.n_steps + 10))
            if self.best.finished:
                return
            sizes, duals = self._resize() or (sizes, duals)
            self.best.credit(Method.STORAGE_DP)
            designs, elsewhere = self._promising(benders)
            if designs is None:
                self.best.prove(elsewhere)
                return
            n_bins = min(n_bins, MOST_BOUNDED // self.store.n_steps + 10)
            # At held prices the duals are far from unique, and some of them bound poorly.
            for candidate in (duals, trusted):
                bound = self.bound(market, designs, candidate, n_bins)
                if bound is not None and bound > self.best.bound:
                    self.best.prove(min(bound, elsewhere))
                    trusted = candidate
                    break
            if self.best.finished:
                return
        assert designs is not None
        bound_over = partial(self.bound, market, duals=trusted, n_bins=BINS[1])
        splits = min(self.store.n_steps // 2, MOST_SPLITS)
        branch_on_designs(replace(self._design, program=designs), bound_over, sizes, elsewhere, self.best, splits)

    def market(self) -> ResidualMarket | None:
        lowest, highest = np.zeros((2, self.store.n_steps))
        lowest[self._step_of_market], highest[self._step_of_market] = self.trade.injection_range()
        return find_market(self._follower, self.store, lowest, highest, self.budget)

    def bound(self, market: ResidualMarket, designs: Program, duals: Floats, n_bins: int) -> float | None:
        """No plan with one of these designs costs the leader less, whatever the duals of its rows."""
        if (leader_cost := self._leader_cost(designs, duals)) is None:
            return None
        total = leader_cost.rest
        for steps in self.store.cycles:
            if (earned := Cycle(self.store, market, leader_cost, steps, n_bins).bound(self.budget)) is None:
                return None
            total -= earned
        return self.trade.rate * total

    def _tolerance(self, share: float) -> float:
        return max(share * self.budget.gap, FINEST_GAP)

    def _decompose(self, found: Incumbent, first: Floats | None = None) -> BendersSearch | None:
        design = find_design(found.program, self._linking_rows)
        has_the_leaders_design = (design.columns == self._design_columns).all()
        return decompose(found.program, design, found, first) if has_the_leaders_design else None

    def _leader_duals(self, benders: BendersSearch) -> Floats:
        duals = benders.duals()
        return np.zeros(self.trade.leader.n_rows) if duals is None else duals[~self.game.follower_rows]

    def _leader_cost(self, designs: Program, duals: Floats) -> LeaderCost | None:
        design = replace(self._design, program=replace(designs, offset=self.trade.leader.offset))
        return find_leader_cost(
            self.trade, self._step_of_trade, self.store.n_steps, design, self._steps, duals, self.budget
        )

    def _adopt(self, plan: Solution | None) -> None:
        """Keep a plan if it is the best, and improve it with its design held."""
        if plan is not None:
            self.best.offer(plan.values, plan.objective, plan.duals)
            improve_by_price_fixing(self.game, plan, self.best, self.budget.share(0.5), held=self._design_columns)

    def _propose(self, market: ResidualMarket, sizes: Floats, duals: Floats, n_bins: int) -> None:
        """A backward and a forward pass at this design, and a plan from their trades."""
        leader_cost = self._leader_cost(self._design.program.fixing(np.arange(len(sizes)), sizes), duals)
        if leader_cost is None:
            return
        amounts = np.zeros(self.store.n_steps)
        for steps in self.store.cycles:
            cycle = Cycle(self.store, market, leader_cost, steps, n_bins)
            if cycle.bound(self.budget, keep=True) is None:
                return
            amount = forward_pass(cycle)
            sells = np.sign(np.convolve(np.pad(amount, AROUND, mode="wrap"), np.ones(2 * AROUND + 1), mode="valid"))
            amounts[steps] = amount - CAUTION * np.abs(amount) * sells
        wanted = np.zeros(self.game.program.n_columns)
        traders = np.flatnonzero(~self.game.follower_columns)[self.trade.columns]
        wanted[traders], wanted[self._design_columns] = amounts[self._step_of_trade] / self.trade.factor, sizes
        self.best.credit(Method.STORAGE_DP)
        self._adopt(repaired_plan(self.game, wanted, traders, self._design_columns, self.budget))

    def _resize(self) -> tuple[Floats, Floats] | None:
        """The best design at the best plan's prices, and the duals of the leader's rows there."""
        best = self.best
        assert best.values is not None and best.duals is not None
        budget = replace(self.budget, gap=self._tolerance(RESIZE_SHARE)).share(0.4)
        found = Incumbent(at_fixed_prices(self.game, best.duals), budget)
        benders = self._decompose(found, best.values[self._design_columns])
        best.credit(Method.PRICE_FIXING)
        if found.values is not None and (plan := at_best_duals(self.game, found.values, self.budget)) is not None:
            best.offer(plan.values, plan.objective, plan.duals)
        if benders is None or benders.best.values is None:
            return None
        return benders.best.values[self._design_columns], self._leader_duals(benders)

    def _promising(self, joint_benders: BendersSearch) -> tuple[Program | None, float]:
        """The designs that the joint program cannot rule out, and a bound for all the others."""
        elsewhere = self.best.objective - RULING_OUT_SHARE * self.budget.allowance(self.best.objective)
        return joint_benders.designs_below(elsewhere, self.budget.share(0.2)), elsewhere
