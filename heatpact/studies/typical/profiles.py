"""Finds what varies from step to step in a case, and what a reduction has to respect."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from actors.assembly.model import compile_actor
from actors.components.custom.bases import CustomComponent
from actors.components.processes.demand import Demand
from actors.components.storage.base import Store
from actors.grid import THERMAL
from actors.parameters.base import Fault
from actors.system import PARTIES, System
from bilevel.arrays import Floats, Mask
from contracts.terms import PER_PERIOD
from heatpact.cases.case import Case, found_in
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import children, walk
from heatpact.cases.sites import systems_of

STORE_QUANTITIES = ("level", "charge", "discharge")


def parts(case: Case) -> Iterator[tuple[KeyPath, Any]]:
    return walk({key: section for key, section in children(case).items() if key not in ("series", "time", "scenarios")})


def lists(case: Case) -> dict[KeyPath, Floats]:
    """Those with a number for each step."""
    timeline = case.system.timeline
    found = ((path, node) for path, node in parts(case) if isinstance(node, tuple) and timeline.fits(len(node)))
    return {path: timeline.in_year(1, node) for path, node in found if all(isinstance(n, float) for n in node)}


def profiles(case: Case) -> dict[str, Floats]:
    """The series by their names, and the lists by their paths."""
    return {".".join(map(str, path)): values for path, values in lists(case).items()} | dict(
        case.system.timeline.series
    )


def windows(case: Case) -> dict[KeyPath, Any]:
    """The parts of a case that pick steps by the calendar, by period or by a series."""
    return {path: node for path, node in parts(case) if hasattr(node, "where") and hasattr(node, "steps")}


def window_masks(case: Case) -> Iterator[Mask]:
    """A threshold on a series is left out: like any function of a series, it follows the series' means."""
    timeline = case.system.timeline
    for window in windows(case).values():
        exact = window if window.at_most is None else window.model_copy(update={"where": None, "at_most": None})
        yield from exact.steps(timeline).reshape(-1, timeline.steps_a_year)


def loads(case: Case) -> Iterator[tuple[str, Floats]]:
    """Each demand in each support year."""
    timeline = case.system.timeline
    for actor in (*(system.site for system in (systems_of(case) or {"": case.system}).values()), case.system.utility):
        for name, component in actor.components.items():
            if isinstance(component, Demand):
                yield from (
                    (name, load) for load in timeline.per_step(component.load).reshape(-1, timeline.steps_a_year)
                )


def seasonal_stores(system: System, hours: float) -> Iterator[Fault]:
    """Levels are cyclic within each period, so a store that takes longer than that to fill would be mostly idle."""
    for party in PARTIES:
        actor, grids = system.actor(party), system.surroundings(party).grids
        given = (part.given_load for part in actor.components.values())
        flows = [system.timeline.per_step(load).max() for load in given if load is not None]
        for station in system.stations.values():
            limits = [limit for limit in (station.export_limit, station.import_limit) if limit is not None]
            largest = [] if station.invest is None else [station.invest.max]
            flows.append(max(system.timeline.per_step(limit).max() for limit in (*limits, *largest)))
        stores = {name: part for name, part in actor.components.items() if isinstance(part, Store)}
        model = compile_actor(system, party) if stores else None
        for name, store in stores.items():
            assert model is not None
            # The model's bounds are in MWh and MW, however the case states them.
            size, *rates = (
                model.series(name, quantity).value(model.program.upper).max() for quantity in STORE_QUANTITIES
            )
            rate = min(rates)
            if grids[store.grid].carrier in THERMAL:  # whatever its own rate, the party has no more heat to move
                rate = min(rate, sum(flows))
            if size > rate * hours > 0:
                key, cure = (("invest", "max"), "lower this limit") if store.invest else (("capacity",), "leave it out")
                yield Fault(
                    (party, "components", name, *key),
                    f"{'is' if store.size_unit == 'MWh' else 'holds'} {size:g} MWh, "
                    f"which takes {size / rate:,.0f} h to fill or empty at {rate:g} MW. "
                    f"Such a store shifts energy between periods of {hours:g} h, and typical periods cannot. "
                    f"Take longer periods, run the full year, or {cure}.",
                )


def _looking_back(system: System, hours: float) -> Iterator[Fault]:
    for party in PARTIES:
        for name, part in system.actor(party).components.items():
            if isinstance(part, CustomComponent) and part.looks_back(system.surroundings(party)):
                yield Fault(
                    (party, "components", name),
                    f"goes by the step before, and now runs in a cycle of {hours:g} h. "
                    "If it carries energy for longer than that, go by the full year.",
                )


def notes(case: Case, hours: float) -> Iterator[str]:
    if case.system.timeline.whole is not None:
        yield "The case is a sample itself, and that is all that 'the full year' means here. Leave time.periods out."
    yield from map(str, found_in(case, partial(_looking_back, hours=hours)))
    for path, node in parts(case):
        for key in PER_PERIOD if path[:1] == ("contracts",) else ():
            if getattr(node, key, None):
                yield (
                    f"{'.'.join(map(str, path))}.{key} is settled for each period, and now for every {hours:g} h. "
                    "That favours the site, so go by the full year."
                )
