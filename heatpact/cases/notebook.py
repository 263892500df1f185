"""A case at a glance: its time, what each party has, the stations and the contracts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from actors.components.base import Component, Sized
from actors.parameters.base import counted
from actors.parameters.varying import Varying
from actors.station import Station
from actors.system import System
from contracts.terms import Terms
from heatpact.cases.extents import extent
from heatpact.cases.paths import children
from heatpact.output.numbers import rounded
from heatpact.output.pages.notebook import display
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import render, template_of

if TYPE_CHECKING:
    from heatpact.cases.case import Case


def case_html(case: Case) -> str:
    from heatpact.cases.sites import systems_of  # which needs the class that this displays

    system = case.system
    systems = systems_of(case) or {"site": system}
    actors = {name: own.site for name, own in systems.items()} | {"utility": system.utility}
    components = [
        (party, name, children(part)["type"].replace("_", " "), _extent(system, part))
        for party, actor in actors.items()
        for name, part in actor.components.items()
    ]
    stations = [
        (
            f"{site}: {name}" if case.sites else name,
            station.network,
            _limit(system, station, station.export_limit),
            _limit(system, station, station.import_limit),
        )
        for site, own in systems.items()
        for name, station in own.stations.items()
    ]
    contracts = [(name, terms.model, ", ".join(_clauses(terms))) for name, terms in case.contracts.items()]
    has_clauses = any(clauses for *_, clauses in contracts)
    tables = [
        Table(("Party", "Component", "Type", "Size or load"), components, words=3),
        Table(("Station", "Network", "Export", "Import"), stations, words=2),
        Table(("Contract", "Model", "Clauses" if has_clauses else ""), contracts, words=3),
    ]
    return display(render(template_of(__file__), name=case.name, setting=_setting(case), tables=tables))


def _clauses(terms: Terms) -> Iterator[str]:
    yield from children(terms).get("clauses", ())
    yield from (f"{name} ({site})" for site, own in terms.sites.items() for name in own.clauses)


def _setting(case: Case) -> Iterator[str]:
    timeline, economics = case.system.timeline, case.economics
    steps, periods = counted(timeline.steps_a_year, "step"), counted(len(timeline.periods), "period")
    hours = timeline.hours[: timeline.steps_a_year].sum()
    yield f"{steps} of {timeline.step_hours:g} h in {periods}, counting as {hours:,.0f} h a year."
    years = ", ".join(str(stage.first_year) for stage in timeline.stages)
    support = f", with the support years {years}" if len(timeline.stages) > 1 else ""
    yield f"{counted(economics.years, 'year')} at {100 * economics.interest:g} % interest{support}."
    if case.scenarios:
        yield f"Scenarios: {', '.join(case.scenarios)}."


def _extent(system: System, part: Component) -> str:
    is_candidate = isinstance(part, Sized) and part.invest is not None
    return f"may be built, {extent(system, part)}" if is_candidate else extent(system, part)


def _limit(system: System, station: Station, limit: Varying | None) -> str:
    largest = None if station.invest is None else station.invest.max
    most = min(system.timeline.per_step(bound).max() for bound in (limit, largest) if bound is not None)
    return f"up to {rounded(most, 'MW')}" if most else "shut"
