"""Drops the support years in which nothing changes, wherever they could change a result.

Under two interest rates or drifting prices, later years weigh differently. Where the utility invests, one year's trade
moves another's marginal cost. An operation of their own would make use of that, although the case says the same of
those years as of the ones before.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from actors.parameters.base import Parameters
from actors.parameters.derived import as_given
from actors.system import PARTIES, System


def has_two_rates(system: System) -> bool:
    return system.economics_of("site").interest != system.economics_of("utility").interest


def can_exploit_a_year(system: System) -> bool:
    """Whether running two equal years differently could pay, even at steady prices."""
    return has_two_rates(system) or any(getattr(part, "invest", None) for part in system.utility.components.values())


def has_drifting_prices(system: System) -> bool:
    """A bonus that runs out counts as one too."""
    rules = [rule for party in PARTIES for rule in system.actor(party).rules.values()]
    return any(rule.makes_prices_drift for rule in rules) or any(vars(system.economics.price_changes).values())


def without_idle_years(system: System, contracts: Iterable[Parameters]) -> System:
    """With only the support years that the system or these contracts need. Drifting prices need the listed ones."""
    timeline, do_prices_drift = system.timeline, has_drifting_prices(system)
    if len(timeline.stages) == 1 or not (do_prices_drift or can_exploit_a_year(system)):
        return system
    parts = list(_parts((system.economics, system.site, system.utility, system.stations, *contracts)))
    if any(getattr(part, "extensions", ()) for part in parts):  # they go by the numbers of the steps
        return system
    stages = [timeline.stages[0]]
    for before, stage in pairwise(timeline.stages):
        years = before.data_year, stage.data_year
        if (stage.is_listed and do_prices_drift) or any(part.differs_between(*years, timeline) for part in parts):
            stages.append(stage)
    if len(stages) == len(timeline.stages):
        return system
    return replace(system, timeline=replace(timeline, stages=tuple(stages)))


def without_years_idle_for_all(systems: Mapping[str, System], contracts: Iterable[Parameters]) -> dict[str, System]:
    """The same for several sites on one timeline, which they go on sharing. A year stays if any of them needs it."""
    timeline = next(iter(systems.values())).timeline
    parts = [*contracts, *(part for system in systems.values() for part in (system.site, *system.stations.values()))]
    exposed = [system for system in systems.values() if has_drifting_prices(system) or can_exploit_a_year(system)]
    needed = {stage.first_year for system in exposed for stage in without_idle_years(system, parts).timeline.stages}
    if len(needed) in (0, len(timeline.stages)):
        return dict(systems)
    timeline = replace(timeline, stages=tuple(stage for stage in timeline.stages if stage.first_year in needed))
    return {name: replace(system, timeline=timeline) for name, system in systems.items()}


def _parts(node: Any) -> Iterator[Parameters]:
    node = as_given(node)
    if isinstance(node, Parameters):
        yield node
        node = vars(node)
    children = node.values() if isinstance(node, Mapping) else node if isinstance(node, tuple) else ()
    for child in children:
        if not isinstance(child, float):
            yield from _parts(child)
