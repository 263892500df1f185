"""Sentences that several commands print."""

from __future__ import annotations

from collections.abc import Iterable

from actors.parameters.base import counted
from heatpact.cases.case import Case

NO_PLAN = {
    "refused": "is refused",
    "infeasible": "has no feasible plan",
    "time_limit": "has no plan: none was found within the time limit",
    "interrupted": "has no plan: the run was interrupted",
}


def description(case: Case) -> str:
    """What was understood of the time axis, since a slip there scales every result, and other likely slips."""
    timeline = case.system.timeline
    steps = f"{counted(timeline.steps_a_year, 'step')} of {timeline.step_hours:g} h"
    start = f" from {timeline.timestamps[0]}" if timeline.timestamps else ""
    hours, years = timeline.hours.sum() / len(timeline.stages), [str(stage.first_year) for stage in timeline.stages]
    support = f", in each of the support years {', '.join(years)}" if len(years) > 1 else ""
    warnings = "".join(f"\nWarning: {problem}" for problem in case.warnings)
    return (
        f"{case.name or 'The case'}: {counted(len(case.contracts), 'contract')}\n"
        f"{steps}{start} in {counted(len(timeline.periods), 'period')}, counting as {hours:,g} h a year{support}"
        f"{warnings}"
    )


def why_no_plans(contracts: Iterable[tuple[str, str, Iterable[object]]]) -> str:
    """From each contract's name, status and problems. Problems that several share are said once."""
    headings: dict[tuple[str, ...], list[str]] = {}
    for name, status, problems in contracts:
        heading = f"The contract {name!r} {NO_PLAN.get(status, 'has no plan')}."
        headings.setdefault(tuple(map(str, problems)), []).append(heading)
    return "\n".join(line for problems, shared_by in headings.items() for line in (*shared_by, *problems))
