"""A case at a glance: its time, what each party has, the stations and the contracts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from actors.components.base import Component, Sized
from actors.parameters.base import counted
from actors.parameters.varying import Varying
from actors.station import Station
from actors.system import PARTIES, System
from heatpact.cases.paths import children
from heatpact.output.pages.notebook import heading, paragraphs, size, table, whole_display

if TYPE_CHECKING:
    from heatpact.cases.case import Case


def case_html(case: Case) -> str:
    system = case.system
    components = [
        (party, name, children(part)["type"].replace("_", " "), _extent(system, part))
        for party in PARTIES
        for name, part in system.actor(party).components.items()
    ]
    stations = [
        (name, own.network, _limit(system, own, own.export_limit), _limit(system, own, own.import_limit))
        for name, own in system.stations.items()
    ]
    contracts = [
        (name, terms.model, ", ".join(children(terms).get("clauses", ()))) for name, terms in case.contracts.items()
    ]
    titles = ("Contract", "Model", "Clauses" if any(clauses for *_, clauses in contracts) else "")
    return whole_display(
        heading(case.name or "A case"),
        paragraphs(_frame(case)),
        table(("Party", "Component", "Type", "Size or load"), components, words=3),
        table(("Station", "Network", "Export", "Import"), stations, words=2),
        table(titles, contracts, words=3),
    )


def _frame(case: Case) -> Iterator[str]:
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
    if part.given_load is not None:
        return _span(system, part.given_load, "MW")
    if isinstance(part, Sized) and part.invest is not None:
        return f"may be built, up to {size(part.invest.max, part.size_unit)}"
    return _span(system, part.capacity or 0.0, part.size_unit) if isinstance(part, Sized) else ""


def _limit(system: System, station: Station, limit: Varying | None) -> str:
    largest = None if station.invest is None else station.invest.max
    most = min(system.timeline.per_step(own).max() for own in (limit, largest) if own is not None)
    return f"up to {size(most, 'MW')}" if most else "shut"


def _span(system: System, value: Varying, unit: str) -> str:
    values = system.timeline.per_step(value)
    low, high = size(values.min(), unit), size(values.max(), unit)
    return high if low == high else f"{low.removesuffix(unit)}to {high}"
