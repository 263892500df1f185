"""The best combination of offers: from the list of all, or else by local search and branch and bound."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from contracts.sites.offers.outcome import GOALS, Goal, Outcome, Sites, best_of, highest_of, is_above

FEW_SITES = 3  # up to so many, a site's prices are searched in every combination with it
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

    @property
    def is_all_solved(self) -> bool:
        return self._is_all_settled(self.names)

    def run(self) -> None:
        """Each offer alone, and what it takes to say what each adds, is solved whatever `most_solves` says."""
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
        while self._try(self._flips(self.goals[0])) or self._replace(self.goals[0]):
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
        unsettled = self._open.get(goal, self._ceilings.get(self.names, math.inf))
        return max(self.best(goal).merit(goal), -math.inf if self.is_all_solved else self._most(unsettled, goal))

    def is_proven(self, goal: Goal) -> bool:
        return not is_above(self.bound(goal), self.best(goal).merit(goal), self.gap)

    def best_without(self, name: str, goal: Goal) -> Outcome:
        """The alternative to this site's offer."""
        return best_of((self.outcomes[sites] for sites in self.solved if name not in sites), goal) or self.outcomes[()]

    def is_proven_without(self, name: str, goal: Goal) -> bool:
        others = self._others(name)
        bound = min(self.bound(goal), self._most(self._ceilings.get(others, math.inf), goal))
        return self._is_all_settled(others) or not is_above(bound, self.best_without(name, goal).merit(goal), self.gap)

    def best_with(self, name: str, goal: Goal) -> Outcome | None:
        """If none would be signed, the best that no other site would turn down. None if none has a plan."""
        found = [self.outcomes[sites] for sites in self.solved if name in sites]
        unopposed = (outcome for outcome in found if set(outcome.losers) <= {name, "utility"})
        return best_of(found, goal) or highest_of(unopposed, goal) or highest_of(found, goal)

    def added(self, name: str, goal: Goal) -> float | None:
        with_it = self.best_with(name, goal)
        return None if with_it is None else with_it.merit(goal) - self.best_without(name, goal).merit(goal)

    def worth_pricing(self, name: str) -> list[Sites]:
        """The combinations with this site that the utility might want at another price of it.

        Among many sites: its best, its best in which it trades, and that with the utility's alternative to it.
        """
        planned = [sites for sites in self.solved if name in sites and self.outcomes[sites].has_plan]
        if len(self.names) <= FEW_SITES or not planned:
            return planned
        trading = (self.outcomes[sites] for sites in planned if name in self.outcomes[sites].takers)
        bests = (
            self.best_with(name, "utility"),
            best_of(trading, "utility") or self.outcomes.get((name,)),
            self.best_without(name, "utility"),
        )
        return list(dict.fromkeys(self._ordered({*best.takers, name}) for best in bests if best and best.has_plan))

    def _is_all_settled(self, names: Sites) -> bool:
        """Each combination of these sites."""
        settled = sum(outcome.is_settled for sites, outcome in self.outcomes.items() if set(sites) <= set(names))
        return bool(settled == 2 ** len(names))

    def _others(self, name: str) -> Sites:
        return tuple(other for other in self.names if other != name)

    def _replace(self, goal: Goal) -> bool:
        """Looks for the best without each site that is taken: all the others, and then each in its place."""
        taken = self.best(goal).npvs
        if self._try(self._others(name) for name in taken if not self.is_proven_without(name, goal)):
            return True
        self._bound(self._others(name) for name in taken if not self.is_proven_without(name, goal))
        unproven = [name for name in taken if not self.is_proven_without(name, goal)]
        return self._try(sites for sites in self._swaps(goal) if any(name not in sites for name in unproven))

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
