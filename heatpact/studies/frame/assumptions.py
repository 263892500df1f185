"""What a report rests on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath

from markupsafe import Markup
from pydantic import BaseModel

from actors.actor import Actor
from actors.parameters.base import counted
from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.paths import children
from heatpact.cases.sites import systems_of
from heatpact.output.colours import party_colours
from heatpact.output.numbers import exact, number, rounded
from heatpact.output.pages.page import OF_THE_CASE, Section, render_sections
from heatpact.output.pages.table import PartyLabel, Table
from heatpact.output.pages.templating import template_of
from heatpact.studies.frame.schematic import SCHEMATIC_KEY, schematic
from heatpact.studies.frame.terms import key_words
from heatpact.studies.frame.wiring import wiring_of


def case_sections(case: Case, *, with_systems: bool = True) -> Iterator[Section]:
    return render_sections(
        OF_THE_CASE,
        template_of(__file__),
        schematics=schematics(case) if with_systems else {},
        schematic_key=SCHEMATIC_KEY,
        tables=[_setting(case), *_parties(case), _series(case)],
        fingerprint=case.fingerprint,
    )


def schematics(case: Case, built: Mapping[tuple[str, str], float] | None = None) -> dict[str, Markup]:
    """Of each of `sites` with the utility, or else the one without a name. `built` are sizes by party and component."""
    drawings = {}
    for site, system in (systems_of(case) or {"": case.system}).items():
        sizes = {("site" if party == site else party, name): size for (party, name), size in (built or {}).items()}
        drawings[site] = schematic(wiring_of(system, sizes))
    return drawings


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
        owner = site and f" of “{site}”"
        rows += [(f"Station “{name}”{owner}", _keys(case, station)) for name, station in system.stations.items()]
    return Table((), rows, words=2)


def _parties(case: Case) -> Iterator[Table]:
    colours = party_colours(case.sites)
    for name, site in case.sites.items():
        yield _inputs(case, site.actor, PartyLabel("site", name, colours[name]))
    for party in PARTIES[bool(case.sites) :]:
        yield _inputs(case, getattr(case, party), PartyLabel(party))


def _inputs(case: Case, actor: Actor, label: PartyLabel) -> Table:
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
