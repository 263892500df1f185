"""The best combination of offers: from the list of all, or else by local search and branch and bound."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from contracts.sites.offers.outcome import GOALS, Goal, Outcome, Sites, best_of, is_above

LOCAL_SHARE = 0.75  # of the solves. Branch and bound gets what is left.
BATCH = 8  # nodes that are solved side by side. It is fixed, so that the answer is the same with any workers.


@dataclass
class CombinationSearch:
    """`solve` and `ceilings` leave out what Ctrl-C has kept them from.

    A combination's ceiling is an NPV that neither it nor any part of it can exceed, for all together. As no site may
    lose, it bounds the utility too. It is infinite where none is known.
    """

    names: Sites
    solve: Callable[[Sequence[Sites]], Mapping[Sites, Outcome]]
    ceilings: Callable[[Sequence[Sites]], Mapping[Sites, float]]
    most_solves: int
    gap: float
    goals: Sequence[Goal] = GOALS
    utility_factor: float = 1.0  # the utility's NPV if it had all of a gain that counts 1 for all together
    outcomes: dict[Sites, Outcome] = field(default_factory=lambda: {(): Outcome()})
    _best: dict[Goal, Outcome] = field(default_factory=dict)
    _ceilings: dict[Sites, float] = field(default_factory=dict)
    _open: dict[Goal, float] = field(default_factory=dict)  # the highest ceiling of all that is not settled

    @property
    def lists_all(self) -> bool:
        """A search takes each offer alone, all together, and each beside the rest, which may be all there are."""
        return bool(2 ** len(self.names) - 1 <= max(self.most_solves, 2 * len(self.names) + 1))

    def run(self) -> None:
        """Each offer alone, and each beside the best of the others, is solved whatever `most_solves` says."""
        if self.lists_all:
            sizes = range(1, len(self.names) + 1)
            self._try(sites for size in sizes for sites in itertools.combinations(self.names, size))
            return
        self._try([*((name,) for name in self.names), self.names])
        self._bound([self.names])
        if (everyone := self.outcomes.get(self.names)) is not None:
            self._try([everyone.takers])
        for moves in (self._greedy, self._flips, self._swaps):
            for goal in self.goals:
                self._climb(goal, moves)
        for goal in reversed(self.goals):  # the ceilings are far closer to the gain of all than to the utility's
            self._branch_and_bound(goal)
        while self._try(self._flips(self.goals[0])):
            pass

    def best(self, goal: Goal) -> Outcome:
        if goal not in self._best:
            self._best[goal] = best_of((self.outcomes[sites] for sites in self.solved), goal) or self.outcomes[()]
        return self._best[goal]

    @property
    def solved(self) -> list[Sites]:
        """The smaller first, and then in the order of the case."""
        return sorted(self.outcomes, key=lambda sites: (len(sites), [self.names.index(name) for name in sites]))

    def bound(self, goal: Goal) -> float:
        """No combination in which nobody loses gives more."""
        is_all_settled = sum(outcome.is_settled for outcome in self.outcomes.values()) == 2 ** len(self.names)
        unsettled = self._open.get(goal, self._ceilings.get(self.names, math.inf))
        return max(self.best(goal).merit(goal), -math.inf if is_all_settled else self._most(unsettled, goal))

    def is_proven(self, goal: Goal) -> bool:
        return not is_above(self.bound(goal), self.best(goal).merit(goal), self.gap)

    def beside(self, name: str) -> tuple[Sites, Sites]:
        """The other sites of the best combination: without this one, and with it."""
        rest = set(self.best(self.goals[0]).npvs) - {name}
        return self._ordered(rest), self._ordered({*rest, name})

    def _ordered(self, sites: Iterable[str]) -> Sites:
        return tuple(sorted(sites, key=self.names.index))

    def _most(self, ceiling: float, goal: Goal) -> float:
        return ceiling * self.utility_factor if goal == "utility" else ceiling

    def _could_win(self, ceiling: float, goal: Goal) -> bool:
        return is_above(self._most(ceiling, goal), self.best(goal).merit(goal), self.gap)

    def _solves_left(self, share: float = 1.0) -> int:
        return max(int(share * self.most_solves) + 1 - len(self.outcomes) - len(self._ceilings), 0)

    def _try(self, combinations: Iterable[Sites], most: int | None = None) -> bool:
        """Whether anything new was solved."""
        new = [sites for sites in dict.fromkeys(combinations) if sites not in self.outcomes][:most]
        found = self.solve(new) if new else {}
        self.outcomes.update(found)
        self._best.clear()
        return bool(found)

    def _bound(self, combinations: Iterable[Sites]) -> None:
        self._ceilings.update(self.ceilings([sites for sites in combinations if sites not in self._ceilings]))

    def _climb(self, goal: Goal, moves: Callable[[Goal], list[Sites]]) -> None:
        """After a larger move has paid, the small ones may pay again."""
        while not self.is_proven(goal) and self._try(moves(goal), self._solves_left(LOCAL_SHARE)):
            if moves == self._swaps:
                self._climb(goal, self._flips)

    def _greedy(self, goal: Goal) -> list[Sites]:
        """The two offers that are best alone, the three, and so on."""
        alone = {name: found for name in self.names if (found := self.outcomes.get((name,))) and found.would_be_signed}
        ranked = sorted(alone, key=lambda name: -alone[name].merit(goal))
        return [self._ordered(ranked[:count]) for count in range(2, len(ranked) + 1)]

    def _flips(self, goal: Goal) -> list[Sites]:
        taken = set(self.best(goal).npvs)
        return [self._ordered(taken ^ {name}) for name in self.names]

    def _swaps(self, goal: Goal) -> list[Sites]:
        taken = self.best(goal).npvs
        others = [name for name in self.names if name not in taken]
        return [self._ordered(set(taken) ^ {leaving, joining}) for leaving in taken for joining in others]

    def _branch_and_bound(self, goal: Goal) -> None:
        """A node is a combination, and all that remain of it when sites from its `first` on are left out."""
        if math.isinf(root := self._ceilings.get(self.names, math.inf)):
            return
        nodes, unsettled = [(-root, 0, self.names)], -math.inf
        # It gives up once the open nodes outnumber the solves, as each takes one for its ceiling and one for itself.
        while 0 < sum(self._could_win(-above, goal) for above, *_ in nodes) <= self._solves_left() / 2:
            batch = [heapq.heappop(nodes) for _ in range(min(BATCH, len(nodes)))]
            self._bound(sites for above, _, sites in batch if self._could_win(-above, goal))
            ceilings = {sites: min(-above, self._ceilings.get(sites, math.inf)) for above, _, sites in batch}
            hopeful = [(first, sites) for _, first, sites in batch if self._could_win(ceilings[sites], goal)]
            self._try(sites for _, sites in hopeful)
            for first, sites in hopeful:
                if sites not in self.outcomes:  # after Ctrl-C
                    return
                if not self.outcomes[sites].is_settled:
                    unsettled = max(unsettled, ceilings[sites])
                for place in range(first, len(sites)) if len(sites) > 1 else ():
                    heapq.heappush(nodes, (-ceilings[sites], place, sites[:place] + sites[place + 1 :]))
        self._open[goal] = max(unsettled, -nodes[0][0] if nodes else -math.inf)
