"""A case in two lines, as commands and the workbench show it before they solve."""

from __future__ import annotations

from actors.parameters.base import counted
from heatpact.cases.case import Case


def description(case: Case) -> str:
    """What was understood of the time axis, since a slip there scales every result, and other likely slips."""
    timeline = case.system.timeline
    steps = f"{counted(timeline.steps_a_year, 'step')} of {timeline.step_hours:g} h"
    start = f" from {timeline.timestamps[0]}" if timeline.timestamps else ""
    whole = "" if timeline.whole is None else f" out of {timeline.whole.steps_a_year:,} steps"
    hours, years = timeline.hours.sum() / len(timeline.stages), [str(stage.first_year) for stage in timeline.stages]
    support = f", in each of the support years {', '.join(years)}" if len(years) > 1 else ""
    warnings = "".join(f"\nWarning: {problem}" for problem in case.warnings)
    sites = f"{counted(len(case.sites), 'site')}, " if case.sites else ""
    return (
        f"{case.name or 'The case'}: {sites}{counted(len(case.contracts), 'contract')}\n"
        f"{steps}{start} in {counted(len(timeline.periods), 'period')}{whole}, "
        f"counting as {hours:,g} h a year{support}{warnings}"
    )
