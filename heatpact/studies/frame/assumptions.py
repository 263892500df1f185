"""What a report rests on."""

from __future__ import annotations

from collections.abc import Iterator

from actors.parameters.base import counted
from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.paths import children
from heatpact.output.numbers import rounded
from heatpact.output.pages.markup import figure, note, party, table, tag
from heatpact.output.pages.page import OF_THE_CASE, Section, section
from heatpact.studies.frame.schematic import schematic
from heatpact.studies.frame.terms import key_words
from heatpact.studies.frame.wiring import wiring_of

SCHEMATIC_KEY = "Each vertical line is a grid. Arrows follow the energy, and a dashed box is an investment."


def case_sections(case: Case, *, with_systems: bool = True) -> Iterator[Section]:
    system, timeline = case.system, case.system.timeline
    if with_systems:
        drawn = figure("Grids and components", schematic(wiring_of(system)), SCHEMATIC_KEY)
        yield section(OF_THE_CASE, "systems", "The systems", drawn)

    def keys(part: object) -> str:
        return " · ".join(f"{key}: {words}" for key, words in key_words(system, part))  # type: ignore[arg-type]

    start = f" from {timeline.timestamps[0][:10]}" if timeline.timestamps else ""
    steps = f"{counted(timeline.steps_a_year, 'step')} of {timeline.step_hours:g} h{start}"
    hours = f"{timeline.hours[: timeline.steps_a_year].sum():,.0f} h a year"
    frame = [
        ("Time", f"{steps} in {counted(len(timeline.periods), 'period')}, counting as {hours}"),
        ("Money", keys(case.economics)),
    ]
    if len(timeline.stages) > 1:
        frame.append(("Support years", ", ".join(str(stage.first_year) for stage in timeline.stages)))
    frame += [(f"Station “{name}”", keys(station)) for name, station in system.stations.items()]
    content = [table(("", ""), frame, words=2)]
    for name in PARTIES:
        actor = getattr(case, name)
        rows = [(own, "grid", keys(grid)) for own, grid in actor.grids.items()]
        parts = actor.components | actor.rules
        rows += [(own, children(part)["type"].replace("_", " "), keys(part)) for own, part in parts.items()]
        own_view = actor.model_copy(update={"grids": {}, "components": {}, "rules": {}})
        rows += [("money", "", words)] if (words := keys(own_view)) else []
        content.append(table((party(name), "Type", "Inputs"), rows, words=3))
    series = [
        (
            name,
            _source(case, name),
            *map(
                rounded,
                (
                    values.min(),
                    values @ timeline.hours[: len(values)] / timeline.hours[: len(values)].sum(),
                    values.max(),
                ),
            ),
        )
        for name, values in timeline.series.items()
    ]
    content.append(table(("Series", "From", "Lowest", "Mean", "Highest"), series, words=2))
    limits = note("Each party knows every series in advance. Temperatures are inputs, and the plants are linear.")
    yield section(
        OF_THE_CASE, "assumptions", "Assumptions", content, limits, note("Case ", tag("code", case.fingerprint[:16]))
    )


def _source(case: Case, name: str) -> str:
    given = case.series[name]
    if given.file is not None:
        return f"{given.file.replace(chr(92), '/').rpartition('/')[2]}: {given.column}"
    return "the case file" if given.generate is None else f"generated: {given.generate.type.replace('_', ' ')}"
