"""Minimax regret: the search for the design whose largest regret over the scenarios is least.

A design's regret in a scenario is the best NPV there minus its own. Every design that is reported has been settled and
certified in each scenario. The programs over several scenarios only propose designs, and prove the bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.linking import LINKING_ROWS
from bilevel.milp.minimax.benders import minimax_by_benders
from bilevel.milp.minimax.extensive_form import Member, solve_extensive_form, thrifty
from bilevel.milp.minimise import MOST_INTEGERS
from bilevel.milp.program import NOISE, ZERO
from contracts.regret.scenario import Design, ScenarioProblem, Score

# A regret is a small difference of large NPVs. Its gap is a share of it, or of this share of the largest NPV.
LEAST_STAKE = 0.01
MOST_ATTEMPTS = 3
# The first solves get this share of the gap: a regret is mostly a tenth of an NPV or more.
FIRST_SHARE = 10 * LEAST_STAKE
# A difference of two NPVs is rounding up to this share of the larger, plus this amount in EUR.
ROUNDING, ROUNDING_EUR = 1e-8, 1e-6
# No search aims at a narrower gap, and no price that keeps free sizes small is lower.
FINEST_GAP, FINEST_THRIFT = 1e-7, 1e-9
# From this many steps on, Benders decomposition goes before the extensive form.
FEWEST_BENDERS_STEPS = LINKING_ROWS / 3
Sizes = tuple[float, ...]


@dataclass(frozen=True)
class ScenarioSolve:
    scenario: str
    design: Design | None
    gap: float
    absolute_gap: float


def largest_regrets(npvs: Floats) -> Floats:
    """Of each row's design, from its NPV in each column's scenario."""
    return np.asarray((npvs.max(axis=0) - npvs).max(axis=1))


@dataclass(eq=False)
class Minimax:
    """`score` solves many at once, perhaps elsewhere. `budget` and `seconds` hold for the search over all scenarios."""

    scenarios: Mapping[str, ScenarioProblem]
    score: Callable[[Sequence[ScenarioSolve]], Sequence[Score]]
    budget: Budget
    seconds: float | None
    bound: float = 0.0
    best: dict[str, Score] = field(default_factory=dict)  # of each scenario by itself
    own_designs: dict[str, Sizes] = field(default_factory=dict)
    rows: dict[Sizes, dict[str, Score]] = field(default_factory=dict)  # each design in each scenario
    names: list[str] = field(default_factory=list)
    _thrift: float = 0.0  # by how much the programs may overstate a regret

    def run(self) -> None:
        """Ends early if a scenario has no plan at all."""
        solves = [ScenarioSolve(name, None, self.budget.gap * FIRST_SHARE, 0.0) for name in self.scenarios]
        self.best = dict(zip(self.scenarios, self.score(solves), strict=True))
        if any(score.design is None for score in self.best.values()):
            return
        self.names = list(dict.fromkeys(name for score in self.best.values() for name in score.design or ()))
        self._try_own_designs()
        for _ in range(MOST_ATTEMPTS):
            if not self._is_settled:
                self._search(self.budget.within(self.seconds))
            if self.is_proven or self.budget.interrupt.is_set() or not self._tighten():
                break

    @property
    def design(self) -> Sizes:
        npvs = np.array([[score.npv for score in row.values()] for row in self.rows.values()])
        return list(self.rows)[int(largest_regrets(npvs).argmin())]

    def regret(self, design: Sizes) -> float:
        return max(self.best[name].npv - score.npv for name, score in self.rows[design].items())

    @property
    def gap(self) -> float | None:
        """It also covers that a scenario's best NPV may be higher than the best known."""
        most = max(self.best[name].bound - score.npv for name, score in self.rows[self.design].items())
        noise = ROUNDING * max(abs(score.npv) for score in self.best.values()) + ROUNDING_EUR
        absolute_gap = most - self.bound if most - self.bound > noise else 0.0
        return absolute_gap / self._stake if math.isfinite(absolute_gap) else None

    @property
    def is_proven(self) -> bool:
        return self.gap is not None and self.gap <= self.budget.gap

    @property
    def _stake(self) -> float:
        regret, largest = self.regret(self.design), max(abs(score.npv) for score in self.best.values())
        return max(regret if math.isfinite(regret) else 0.0, LEAST_STAKE * largest, 1.0)

    @property
    def _allowance(self) -> float:
        return max(self.budget.gap, FINEST_GAP) * self._stake

    @property
    def _is_settled(self) -> bool:
        return self.budget.interrupt.is_set() or self.regret(self.design) - self.bound <= self._allowance / 2

    def _sizes(self, values: Sequence[float] | Floats) -> Sizes:
        return tuple(round(float(size), 10) if size > ZERO else 0.0 for size in values)

    def _try_own_designs(self) -> None:
        """A scenario's design has none of what that scenario cannot build."""
        for name, score in self.best.items():
            sizes = self.own_designs[name] = self._sizes(
                [(score.design or {}).get(component, 0.0) for component in self.names]
            )
            self.rows.setdefault(sizes, {})[name] = score
        self._try(list(self.own_designs.values()), self.budget.gap * FIRST_SHARE, 0.0)

    def _try(self, designs: Sequence[Sizes], gap: float, absolute_gap: float, again: bool = False) -> None:
        def is_wanted(sizes: Sizes, name: str) -> bool:
            known = self.rows.setdefault(sizes, {}).get(name)
            return known is None or (again and math.isfinite(known.npv) and known.bound - known.npv > absolute_gap)

        wanted = [
            (sizes, name) for sizes in dict.fromkeys(designs) for name in self.scenarios if is_wanted(sizes, name)
        ]
        solves = [
            ScenarioSolve(name, dict(zip(self.names, sizes, strict=True)), gap, absolute_gap) for sizes, name in wanted
        ]
        for (sizes, name), score in zip(wanted, self.score(solves), strict=True):
            self.rows[sizes][name] = max(score, self.rows[sizes].get(name, score), key=lambda candidate: candidate.npv)
            if score.npv > self.best[name].npv + NOISE * abs(score.npv):  # its own solve had stopped at its gap
                self.best[name], self.own_designs[name] = replace(score, bound=self.best[name].bound), sizes
        self.rows = {sizes: {name: row[name] for name in self.scenarios} for sizes, row in self.rows.items()}

    def _tighten(self) -> bool:
        """Solves again what leaves too wide a gap in the regret. False if that was nothing."""
        tolerance, before = self._allowance / 5, self.gap
        loose = [name for name, score in self.best.items() if score.bound - score.npv > tolerance]
        for name, score in zip(
            loose, self.score([ScenarioSolve(name, None, 0.0, tolerance) for name in loose]), strict=True
        ):
            better = max(score, self.best[name], key=lambda candidate: candidate.npv)
            self.best[name] = replace(better, bound=min(score.bound, self.best[name].bound))
        self._try_own_designs()
        self._try([self.design], 0.0, tolerance, again=True)
        return self.gap != before

    def _search(self, budget: Budget) -> None:
        most = self.regret(self.design) + self._allowance
        self._thrift = (
            max(self.budget.gap, FINEST_THRIFT) * LEAST_STAKE * max(abs(score.npv) for score in self.best.values()) / 10
        )
        members = {
            name: thrifty(scenario.member(self.names, self.best[name].npv, most, budget.share(0.1)), self._thrift)
            for name, scenario in self.scenarios.items()
        }
        if max(scenario.system.timeline.n_steps for scenario in self.scenarios.values()) >= FEWEST_BENDERS_STEPS:
            starts, count = [np.array(sizes) for sizes in self.rows], len(self.names)
            for _ in range(MOST_ATTEMPTS):  # the allowance shrinks with the regret
                asked = self._allowance
                self._take(
                    *minimax_by_benders(list(members.values()), count, starts, budget.to_within(asked / 4).share(0.6))
                )
                if self._is_settled or self._allowance > asked / 2:
                    break
                starts.append(np.array(self.design))
        self._generate_scenarios(members, budget)

    def _generate_scenarios(self, members: Mapping[str, Member], budget: Budget) -> None:
        """Scenario generation: the extensive form over only those that have proven worst for some design."""
        chosen, last = dict[str, Member](), self.design
        while not (self._is_settled or budget.spent):
            regrets = {name: self.best[name].npv - score.npv for name, score in self.rows[last].items()}
            worst = max(regrets, key=lambda name: (name not in chosen, regrets[name]))
            if worst in chosen or (len(chosen) > 1 and regrets[worst] <= self.bound + self._allowance / 2):
                return
            chosen[worst] = members[worst]
            if len(chosen) == 1:
                continue
            decisions = sum(each.program.integer.sum() + len(each.program.sos1_pairs) for each in chosen.values())
            if decisions > MOST_INTEGERS and budget.deadline == math.inf:
                return
            cutoff, closely = self.regret(self.design), budget.to_within(self._allowance / 4)
            last = self._take(*solve_extensive_form(list(chosen.values()), len(self.names), cutoff, closely)) or last

    def _take(self, values: Floats | None, bound: float) -> Sizes | None:
        self.bound = max(self.bound, bound - self._thrift)
        if values is None:
            return None
        self._try([self._sizes(values)], 0.0, self._allowance / 5)
        return self._sizes(values)
