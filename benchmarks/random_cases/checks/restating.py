"""The same case in other words has the same result."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise

import numpy as np

from benchmarks.random_cases.checks.comparing import Solved, differences, worsenings
from benchmarks.random_cases.checks.limits import limits_of
from benchmarks.random_cases.checks.plans import NO_FLOW, opposite_flows
from benchmarks.random_cases.drawing.cases import CONTRACT
from benchmarks.random_cases.drawing.dice import NO_LIMITS, Dice, Keys
from benchmarks.random_cases.editing import entries, paths_of, value_at, with_steps, with_values, without
from benchmarks.random_cases.solving import Outcome, solve, terms_of
from benchmarks.random_cases.units import rescaled
from bilevel.arrays import Floats

Twins = Callable[[Floats], tuple[Floats, Floats]]  # a flow in the two steps that each of the case's has become

STORES = ("storage", "power_store", "tank", "superconducting_store")
# With these, a plant can do in two steps what it cannot do in one.
ON_OFF_KEYS = ("min_load", "min_output", "part_load")
ON_OFF_RULES = ("never_together", "running_hours", "negative_reserve", "balancing_group")
IDLE_CLAUSES = (
    {"type": "tiers", "tiers": [{"above": 5e3, "extra": 0}]},
    {"type": "tiers", "tiers": [{"above": 1e9, "extra": 10}]},
    {"type": "tiers", "tiers": [{"above": 1e9, "extra": -10}], "direction": "import"},
    {"type": "take_or_pay", "minimum": 0, "rate": 20, "direction": "import"},
    {"type": "deliver_or_pay", "minimum": 0, "rate": 20},
    {"type": "firm_capacity", "price": 0},
    {"type": "temperature_bonus", "rate": 1, "neutral": 80, "band": 200},
    {"type": "avoided_cost", "share": 0},
    {"type": "curtailment", "below": 1e3, "keep": max(NO_LIMITS)},
)


def units(drawn: Solved, dice: Dice) -> Iterator[str]:
    """Plants of a tenth or of ten times the size, paid in another currency."""
    power, money = dice.pick(0.1, 1, 10), dice.pick(0.1, 7.5, 100)
    if max(limits_of(drawn.case).values()) * power > max(NO_LIMITS):
        power = 1 / power
    change = f"with MW × {power:g} and EUR × {money:g}"
    yield from differences(drawn.outcome, solve(rescaled(drawn.case, power, money)), change, power * money)


def split_steps(drawn: Solved, dice: Dice) -> Iterator[str]:
    """Each step as two halves. Standing losses go first, since they are worked out on the level once a step."""
    case = _off_the_calendar(drawn.case)
    losses = [p for p in paths_of(case, "loss", "u", "root_loss") if value_at(case, p[:-1]).get("type") in STORES]
    whole = drawn.changed_to(without(case, *losses, *paths_of(case, "max_hours")))
    halves = with_steps(whole.case, lambda values: np.repeat(values, 2).tolist())
    halves["time"]["step_hours"] /= 2
    for period in halves["time"]["periods"]:
        period["steps"] *= 2
    yield from _same_or_better(whole, solve(halves), "with each step split", lambda flow: (flow[::2], flow[1::2]))


def repeated_periods(drawn: Solved, dice: Dice) -> Iterator[str]:
    """All periods twice, at half their weight."""
    case = _off_the_calendar(drawn.case)
    once = drawn.changed_to(without(case, *paths_of(case, "max_hours")))
    twice, periods = with_steps(once.case, lambda values: values * 2), once.case["time"]["periods"]
    twice["time"]["periods"] = [period | {"weight": period["weight"] / 2} for period in periods * 2]
    steps = sum(period["steps"] for period in periods)

    def copies(flow: Floats) -> tuple[Floats, Floats]:
        by_copy = flow.reshape(-1, 2, steps)
        return by_copy[:, 0], by_copy[:, 1]

    yield from _same_or_better(once, solve(twice), "with each period twice", copies)


def idle_clause(drawn: Solved, dice: Dice) -> Iterator[str]:
    """A clause that moves no money, or a cap that is never reached."""
    terms = terms_of(drawn.case)
    if terms["model"] == "contractual" and dice.chance(0.85):
        idle = {"clauses": terms.get("clauses", {}) | {"idle": dice.pick(*IDLE_CLAUSES)}}
    else:
        idle = {"primary_energy" if "co2" in terms else "co2": {"utility_cap": max(NO_LIMITS)}}
    if drawn.outcome.plan is None or drawn.outcome.largest_amount < min(NO_LIMITS):
        changed = solve(with_values(drawn.case, {("contracts", CONTRACT): terms | idle}))
        yield from differences(drawn.outcome, changed, f"with {idle}")


def idle_support_year(drawn: Solved, dice: Dice) -> Iterator[str]:
    """One price is given again, unchanged, for a later year."""
    years = drawn.case["economics"]["years"]
    # Under price changes, and under a bonus that runs out, the years differ, and a support year lets the plan follow.
    changing = [path[:-1] for path, value in entries(drawn.case) if value == "price_change"]
    case = without(drawn.case, *changing, *paths_of(drawn.case, "price_changes", "total_hours"))
    prices = [path for path in paths_of(case, "cost", "buy_price") if "invest" not in path]
    prices = [path for path in prices if not isinstance(value_at(case, path), dict)]
    if years > 1 and prices:
        path, year = dice.pick(*prices), dice.random.randint(2, years)
        again = with_values(case, {path: {"by_year": dict.fromkeys((1, year), value_at(case, path))}})
        yield from differences(drawn.changed_to(case).outcome, solve(again), f"with a support year {year}")


def _off_the_calendar(case: Keys) -> Keys:
    """Each window becomes a list of steps, which can be split and repeated. One by date becomes the first period."""
    case = with_values(case, {})
    case.pop("series", None)
    ends = [0, *accumulate(period["steps"] for period in case["time"]["periods"])]
    for path in paths_of(case, "seasons", "months", "weekdays", "dates", "periods"):
        if path != ("time", "periods"):
            window = value_at(case, path[:-1])
            given = window.pop(path[-1])
            chosen = given if path[-1] == "periods" else [1]
            spans = enumerate(pairwise(ends), start=1)
            window["where"] = [float(number in chosen) for number, span in spans for _ in range(*span)]
    return case


def _has_ambiguous_terms(case: Keys) -> bool:
    """Where something ties the utility's steps together, its marginal cost can be shared among twins in any way.

    A margin moves one step alone, so it asks less there of a step that has a twin.
    """
    utility = case["utility"]
    has_store = any(keys["type"] in STORES for keys in utility["components"].values())
    is_coupled = has_store or paths_of(utility, "invest", "capacity_price", "rules", "start_cost", "max_starts")
    return bool(is_coupled and paths_of(terms_of(case), "marginal_cost", "below", "margin"))


def _moves_the_avoided_cost(coarse: Solved, fine: Outcome) -> bool:
    """Like a limit of "no worse", it is measured against a reference that finer steps may improve."""
    if coarse.outcome.plan is None or fine.plan is None or "avoided_cost" not in repr(terms_of(coarse.case)):
        return False
    return fine.reference_cost("utility") < coarse.outcome.reference_cost("utility") - fine.rounding


def _same_or_better(coarse: Solved, fine: Outcome, change: str, twins: Twins) -> Iterator[str]:
    """The finer case can do all that the other can. It does better only by deciding differently in a step's twins."""
    if _has_ambiguous_terms(coarse.case):
        return
    if not (paths_of(coarse.case, "site_no_worse", "utility_no_worse") or _moves_the_avoided_cost(coarse, fine)):
        yield from worsenings(coarse.outcome, fine, change)
    is_switched = paths_of(coarse.case, *ON_OFF_KEYS) or any(
        value in ON_OFF_RULES for _, value in entries(coarse.case) if isinstance(value, str)
    )
    if is_switched or terms_of(coarse.case)["model"] == "coordinated" or fine.plan is None:
        return
    for _, _, forward, backward in opposite_flows(fine.plan):
        if np.minimum(sum(twins(forward)), sum(twins(backward))).max() > NO_FLOW:
            return
    yield from differences(coarse.outcome, fine, change)
