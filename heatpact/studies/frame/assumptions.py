"""What a report rests on."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PureWindowsPath

from pydantic import BaseModel

from actors.actor import Actor
from actors.parameters.base import counted
from heatpact.cases.case import Case
from heatpact.cases.paths import children
from heatpact.cases.sites import systems_of
from heatpact.output.numbers import exact, number, rounded
from heatpact.output.pages.page import OF_THE_CASE, Section, render_sections
from heatpact.output.pages.table import PartyLabel, Table
from heatpact.output.pages.templating import template_of
from heatpact.studies.frame.schematic import SCHEMATIC_KEY, schematic
from heatpact.studies.frame.terms import key_words
from heatpact.studies.frame.wiring import wiring_of


def case_sections(case: Case, *, with_systems: bool = True) -> Iterator[Section]:
    systems = {f"{name} and the utility": system for name, system in systems_of(case).items()}
    drawn = (systems or {"Grids and components": case.system}) if with_systems else {}
    actors = [(PartyLabel("site", name), site.actor) for name, site in case.sites.items()]
    actors = [*(actors or [(PartyLabel("site"), case.site)]), (PartyLabel("utility"), case.utility)]
    return render_sections(
        OF_THE_CASE,
        template_of(__file__),
        schematics={title: schematic(wiring_of(system)) for title, system in drawn.items()},
        schematic_key=SCHEMATIC_KEY,
        tables=[_setting(case), *(_inputs(case, *actor) for actor in actors), _series(case)],
        fingerprint=case.fingerprint,
    )


def _keys(case: Case, part: BaseModel) -> str:
    return " · ".join(f"{key}: {words}" for key, words in key_words(case.system, part))


def _setting(case: Case) -> Table:
    timeline = case.system.timeline
    start = f" from {timeline.timestamps[0][:10]}" if timeline.timestamps else ""
    steps = f"{counted(timeline.steps_a_year, 'step')} of {timeline.step_hours:g} h{start}"
    hours = number(timeline.hours[: timeline.steps_a_year].sum())
    rows = [
        ("Time", f"{steps} in {counted(len(timeline.periods), 'period')}, counting as {hours} h a year"),
        ("Money", _keys(case, case.economics)),
    ]
    if rates := [f"1 {code} = {exact(rate, case.currency)}" for code, rate in case.exchange_rates.items()]:
        rows.append(("Exchange rates", " · ".join(rates)))
    if timeline.whole is not None:
        starts = ", ".join(f"{'step ' * isinstance(each.start, int)}{each.start}" for each in timeline.periods)
        rows.append(("Sample", f"Picked from {counted(timeline.whole.steps_a_year, 'step')}, beginning at {starts}"))
    if len(timeline.stages) > 1:
        rows.append(("Support years", ", ".join(str(stage.first_year) for stage in timeline.stages)))
    for site, system in (systems_of(case) or {"": case.system}).items():
        whose = f" of {site}" if site else ""
        rows += [(f"Station “{name}”{whose}", _keys(case, station)) for name, station in system.stations.items()]
    return Table((), rows, words=2)


def _inputs(case: Case, label: PartyLabel, actor: Actor) -> Table:
    rows = [(name, "grid", _keys(case, grid)) for name, grid in actor.grids.items()]
    for name, part in (actor.components | actor.rules).items():
        rows.append((name, children(part)["type"].replace("_", " "), _keys(case, part)))
    without_parts = actor.model_copy(update={"grids": {}, "components": {}, "rules": {}})
    if words := _keys(case, without_parts):
        rows.append(("money", "", words))
    return Table((label, "Type", "Inputs"), rows, words=3)


def _series(case: Case) -> Table:
    timeline, rows = case.system.timeline, []
    for name, values in timeline.series.items():
        hours = timeline.hours[: len(values)]
        mean = values @ hours / hours.sum()
        rows.append((name, _source(case, name), rounded(values.min()), rounded(mean), rounded(values.max())))
    return Table(("Series", "From", "Lowest", "Mean", "Highest"), rows, words=2)


def _source(case: Case, name: str) -> str:
    given = case.series[name]
    if given.file is not None:
        return f"{PureWindowsPath(given.file).name}: {given.column}"  # which takes either slash
    return "the case file" if given.generate is None else f"generated: {given.generate.type.replace('_', ' ')}"
