"""More freedom never costs more, and freedom that is not used changes nothing."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.random_cases.checks.comparing import Solved, dearer_references, differences, worsenings
from benchmarks.random_cases.drawing.cases import CONTRACT
from benchmarks.random_cases.drawing.dice import NO_LIMITS, Dice, Keys
from benchmarks.random_cases.editing import Path, entries, paths_of, value_at, with_values, without
from benchmarks.random_cases.solving import solve, terms_of

FLOW_LIMITS = ("export_limit", "import_limit", "buy_limit", "sell_limit", "limit", "rate", "charge_rate")
LIMITS = (*FLOW_LIMITS, "discharge_rate", "capacity", "max")
# These rules only forbid.
RESTRICTIONS = ("cap", "backup", "quota", "limit", "built_together", "never_together", "only_while")
SWITCHING_RULES = ("never_together", "only_while", "running_hours")
# What these clauses ask for or pay follows from what the station could carry.
CLAUSES_ON_THE_LIMIT = ("take_or_pay", "deliver_or_pay", "curtailment", "firm_capacity")


def limits_of(case: Keys) -> dict[Path, float]:
    return {
        path: value
        for path, value in entries(case)
        if path[-1] in LIMITS and isinstance(value, float) and path[0] != "contracts" and "rules" not in path
    }


def with_no_limit_as(case: Keys, number: float) -> Keys:
    return with_values(case, {path: number for path, value in limits_of(case).items() if value >= min(NO_LIMITS)})


def _has_prices_from_plants_partly_on(case: Keys) -> bool:
    """How far such a plant counts as on goes by its size, so that size is more than a limit."""
    terms, utility = terms_of(case), case["utility"]
    has_a_switch = paths_of(utility, "start_cost") or any(
        rule in repr(utility.get("rules")) for rule in SWITCHING_RULES
    )
    return bool(has_a_switch and (paths_of(terms, "marginal_cost", "below") or terms.get("pricing") == "relaxed"))


def no_limit(drawn: Solved, dice: Dice) -> Iterator[str]:
    """A limit that does not bind gives the same result, whatever its number."""
    if _has_prices_from_plants_partly_on(drawn.case):
        return
    modest = drawn.changed_to(with_no_limit_as(drawn.case, min(NO_LIMITS)))
    generous = drawn if modest is not drawn else drawn.changed_to(with_no_limit_as(drawn.case, max(NO_LIMITS)))
    if modest.outcome.plan is not None and modest.outcome.largest_amount > min(NO_LIMITS) / 2:
        return
    if generous.outcome.plan is None or generous.outcome.largest_amount < min(NO_LIMITS) / 2:
        yield from differences(modest.outcome, generous.outcome, "with larger numbers for no limit")
    else:
        yield from worsenings(modest.outcome, generous.outcome, "with larger numbers for no limit")


def looser_limit(drawn: Solved, dice: Dice) -> Iterator[str]:
    """Half of one limit is never better than all of it."""
    case = drawn.case
    limits = {path: value for path, value in limits_of(case).items() if value and _only_limits(case, path)}
    meant = [path for path, value in limits.items() if value < min(NO_LIMITS)]
    if limits:
        path = dice.pick(*meant or limits)
        tight = with_values(case, {path: min(limits[path], 8.0) / 2})
        yield from _no_worse_than(tight, drawn, path, f"with more of {'.'.join(path)}")


def further_option(drawn: Solved, dice: Dice) -> Iterator[str]:
    """A plant that need not be built does no harm, and nor does dropping a restriction."""
    case = drawn.case
    named = repr([case["site"].get("rules"), case["utility"].get("rules"), case["contracts"]])
    options = [path[:-1] for path in paths_of(case, "invest") if path[1] == "components" and path[2] not in named]
    rules = [
        path[:-1] for path in paths_of(case, "type") if path[1] == "rules" and value_at(case, path) in RESTRICTIONS
    ]
    if not options and not rules:
        return
    path = dice.pick(*options, *rules)
    if path in options:
        yield from _no_worse_than(without(case, path), drawn, path, f"with the option {'.'.join(path)}")
    else:
        yield from _no_worse_than(case, drawn.changed_to(without(case, path)), path, f"without {'.'.join(path)}")


def cooperation(drawn: Solved, dice: Dice) -> Iterator[str]:
    """No contract gives the two parties more than they gain as one. Under two interest rates, no sum is defined."""
    case = without(drawn.case, *(path for path in paths_of(drawn.case, "interest") if path[0] != "economics"))
    common = {
        key: value for key, value in terms_of(case).items() if key in ("term", "reference", "co2", "primary_energy")
    }
    signed = drawn.changed_to(case).outcome
    joint = solve(with_values(case, {("contracts", CONTRACT): {"model": "cooperative", **common}}))
    if signed.plan is not None and joint.plan is not None:
        total = signed.plan.npv("site") + signed.plan.npv("utility")
        if total > joint.gain + joint.doubt + signed.doubt + max(signed.rounding, joint.rounding):
            yield f"the parties gain {total:,.2f}, but {joint.gain:,.2f} ({joint.status}) if they cooperate"


def _only_limits(case: Keys, path: Path) -> bool:
    """A capacity also sets minimum loads and standing losses, and the largest size a tank's surface."""
    if path[-1] == "max":
        keys = value_at(case, path[:-2])
        return "u" not in keys and not {"min", "curve", "steps", "power_law"} & keys["invest"].keys()
    return path[-1] in FLOW_LIMITS


def _no_worse_than(tight_case: Keys, loose: Solved, path: Path, change: str) -> Iterator[str]:
    tight, terms = loose.changed_to(tight_case).outcome, terms_of(tight_case)
    if loose.is_short and path[0] in ("site", "utility"):
        yield from dearer_references(tight, loose.outcome, change)
    # A limit that is set by a reference moves with it, and the utility's plants move its prices and what it accepts.
    if paths_of(terms, "site_no_worse", "utility_no_worse") or (
        path[0] == "utility" and terms["model"] != "cooperative"
    ):
        return
    if path[0] != "site" and any(value_at(terms, key) in CLAUSES_ON_THE_LIMIT for key in paths_of(terms, "type")):
        return
    yield from worsenings(tight, loose.outcome, change)
