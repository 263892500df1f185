"""Keeps the section `time` in step with the series: settings that suited other data flatten or mis-weight new ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from actors.parameters.base import counted
from actors.time.timeline import HOURS_A_YEAR
from heatpact.cases.case import Case, case_of
from heatpact.cases.document import Document, document_of, read_text
from heatpact.cases.errors import CaseError
from heatpact.cases.includes import INCLUDE, with_includes
from heatpact.cases.partial_validation import PLACEHOLDERS
from heatpact.cases.paths import children
from heatpact.cases.plausibility import hours_of_one_year, is_a_whole_year
from heatpact.cases.sections import Sections, Time
from heatpact.cases.series import CaseSeries
from heatpact.cases.series_notes import sources_of
from heatpact.output.words import listed
from heatpact.series.confinement import confined_to
from heatpact.series.timeline.aligning import Alignment
from heatpact.series.times.moments import DAY, HOUR, duration
from heatpact.workbench.editing.yaml_text import with_value
from heatpact.workbench.projects.data import OF_THE_TIMELINE
from heatpact.workbench.projects.folders import Project

OF_THE_STEPS = ("step_hours", "periods")
# The two ways to say that a single step is the whole year.
FOR_CONSTANTS = ({"periods": [{"steps": 1, "weight": HOURS_A_YEAR}]}, {"step_hours": HOURS_A_YEAR})
USUAL_STEPS = (1 / 12, 1 / 4, 1 / 2, 24)  # hours
NEARLY = 0.02  # by which a step may be longer than those of the series
Change = dict[str, Any]


@dataclass(frozen=True)
class Cure:
    why: str
    label: str
    changes: list[Change]


def with_room_for_series(before: str, after: str) -> str:
    """When a case of constants gets its first series, its one step makes way for theirs."""
    if "8760" not in after:  # which spares most edits the parsing
        return after
    old, new = (document_of(text, Path("case.yaml")).content for text in (before, after))
    time = children(new.get("time"))
    if new.get("series") and not old.get("series") and _is_for_constants(time):
        for change in _without_steps(time):
            after = with_value(after, tuple(change["path"]), None)
    return after


def _is_for_constants(time: Mapping[Any, Any]) -> bool:
    return {key: time[key] for key in OF_THE_STEPS if key in time} in FOR_CONSTANTS


def _without_steps(time: Mapping[Any, Any]) -> list[Change]:
    if set(time) <= set(OF_THE_STEPS):
        return [{"path": ["time"]}]
    return [{"path": ["time", key]} for key in OF_THE_STEPS if key in time]


def cures(project: Project, name: str) -> list[Cure]:
    file = project.case_path(name)
    with confined_to(project.folder), suppress(CaseError, ValidationError):  # the page lists such faults
        document = with_includes(own := document_of(read_text(file), file))
        if "time" not in children(own.content.get(INCLUDE)):
            return list(_for_unfit_steps(document)) or list(_for_the_rest(document))
    return []


def averaging(case: Case) -> str | None:
    """For beside an answer. Of steps beyond a day, the case warns by itself."""
    if not 1 < (step := case.time.step_hours or 0) <= DAY / HOUR:
        return None
    averaged = (name for name, source in sources_of(case).items() if any("as means" in note for note in source.notes))
    if not (names := [f"“{name}”" for name in averaged]):
        return None
    return (
        f"The values of {listed(names)} were averaged into steps of {step:g} h. That loses their peaks, and can "
        "overstate a deal. The page Data can take the steps from the series."
    )


def _for_the_rest(document: Document) -> Iterator[Cure]:
    try:
        yield from _for_a_wrong_year(case_of(document))
    except CaseError:
        if _is_for_constants(time := children(document.content.get("time"))):
            case_of(replace(document, content=document.content | {"time": {}}))  # else its faults have other causes
            why = "The one step under Time suits only constants, and the case now has a list of values."
            yield Cure(why, "Take the steps from the list", _without_steps(time))


def _for_unfit_steps(document: Document) -> Iterator[Cure]:
    content = document.content
    given = {key: content[key] for key in OF_THE_TIMELINE if key in content}
    sections = Sections.model_validate(PLACEHOLDERS | given)
    if (time := sections.time).picks or not (time.step_hours or time.periods):
        return
    free = CaseSeries(sections, document.origin.folder, {}).aligned(None, ())
    if free.errors or not free.values or not (why := _misfit(time, free)):
        return
    longest = max(map(len, free.values.values()))
    if shorter := [f"“{name}”" for name, values in free.values.items() if len(values) < longest]:
        why += f" Afterwards, {listed(shorter)} still {'has' if len(shorter) == 1 else 'have'} too few values."
        why += " Use a column of a file in its place, or generate it."
    yield Cure(why, "Take the steps from the series", _without_steps(children(content.get("time"))))


def _misfit(time: Time, free: Alignment) -> str | None:
    """`free` are the series as they lie without any word on the steps."""
    n_values = max(map(len, free.values.values()))
    is_dated = any(source.column.times for source in free.sources.values())
    step = time.step_hours or free.step_hours
    found = f"The series have {counted(n_values, 'value')}"
    found += f" of {duration(round(free.step_hours * HOUR))}" if is_dated else ""
    if time.periods:
        n_steps = sum(time.period_lengths)
        fits = n_steps == (int(n_values * free.step_hours / step) if is_dated else n_values)
        if not fits:
            return f"{found}, but the periods under Time are those of other data, with {counted(n_steps, 'step')}."
    if is_dated and step > free.step_hours * (1 + NEARLY):
        return (
            f"{found}, which are averaged into steps of {step:,g} h. That loses their peaks, and can overstate a deal."
        )
    if not (is_dated or time.periods) and step > 1 and n_values * step > 2 * HOURS_A_YEAR:
        return f"{found}, and each counts as {step:,g} h. That is far more than a year."
    return None


def _for_a_wrong_year(case: Case) -> Iterator[Cure]:
    timeline = case.system.timeline
    hours, n_steps = hours_of_one_year(timeline), timeline.steps_a_year
    if is_a_whole_year(hours):
        return
    why = f"The case counts {hours:,.6g} h as one year, so every yearly cost and gain is that of those hours."
    if not (timeline.timestamps or case.time.periods):
        for step in (step for step in USUAL_STEPS if is_a_whole_year(n_steps * step)):
            length = duration(round(step * HOUR))
            why += f" Its {n_steps:,} rows have no times, and would be a year at {length} each."
            yield Cure(why, f"Count each row as {length}", [{"path": ["time", "step_hours"], "value": step}])
            return
    weights = [float(f"{period.weight * HOURS_A_YEAR / hours:.8g}") for period in timeline.periods]
    changes: list[Change] = [{"path": ["time", "periods"], "value": [{"steps": n_steps, "weight": weights[0]}]}]
    if case.time.periods:
        changes = [{"path": ["time", "periods", n, "weight"], "value": weight} for n, weight in enumerate(weights)]
    if n_steps > 1 and hours < HOURS_A_YEAR:
        why += " They can stand for a year only if they are typical of it, and a winter week is not."
    yield Cure(why, "Let them stand for a year", changes)
