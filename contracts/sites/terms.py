"""A contract among several sites before any solve: the years that they share, and what cannot be worked out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import permutations

import numpy as np

from actors.parameters.base import Fault
from actors.rivals import Rivals
from actors.site import of_site
from actors.station import Station
from actors.support_years import without_years_idle_for_all
from actors.system import System
from contracts.clauses.curtailment import Curtailment
from contracts.clauses.investment_split import InvestmentSplit
from contracts.terms import Contract, Contractual, Cooperative, term_years

MOST_SITES = 10  # whose shares are worked out by a rule: that takes 1,023 coalitions


def has_rivals(systems: Mapping[str, System]) -> bool:
    """A utility without components takes and gives any amount."""
    return len(systems) > 1 and bool(next(iter(systems.values())).utility.components)


def on_one_timeline(systems: Mapping[str, System], terms: Contract) -> dict[str, System]:
    """It has a stage after each site's term, and only the support years that this contract needs."""
    own = {name: terms.for_site(name) for name in systems}
    if not isinstance(terms, Contractual):
        systems = without_years_idle_for_all(systems, own.values())
    timeline = next(iter(systems.values())).timeline
    years = {name: term_years(system, own[name]) for name, system in systems.items()}
    ends = {name: term if term < systems[name].economics.years else None for name, term in years.items()}
    for term in filter(None, ends.values()):
        timeline = timeline.with_stage_from(term + 1)
    networks = {station.network for system in systems.values() for station in system.stations.values()}
    rivals = Rivals(max(years.values()), tuple(sorted(networks)))
    return {
        name: replace(system, timeline=timeline, ends_after=ends[name], rivals=rivals)
        for name, system in systems.items()
    }


def agreed_share(terms: Cooperative, site: str) -> float | None:
    return terms.sites[site].site_share if site in terms.sites else None


def refusals(systems: Mapping[str, System], terms: Contract) -> list[Fault]:
    """With their paths in the case. One site's term may give another the years that its model cannot have."""
    faults: list[Fault] = []
    for name, system in (on_one_timeline(systems, terms) if has_rivals(systems) else systems).items():
        own = terms.for_site(name)
        faults += (of_site(name, fault) for fault in own.refusals(system))
        if has_rivals(systems):
            faults += (*_of_one_site_only(own, system), *_beyond_a_limit(name, system))
    return list(dict.fromkeys(faults))


def sharing_refusals(systems: Mapping[str, System], terms: Contract) -> Iterator[Fault]:
    if not isinstance(terms, Cooperative) or len(systems) <= MOST_SITES:
        return
    if any(agreed_share(terms, name) is None for name in systems):
        cause = f"are {len(systems)}, and a cooperative gain is shared by a rule among {MOST_SITES} at most."
        cure = "Give each a site_share in the contract's sites, or choose among them with 'heatpact offers'."
        yield Fault(("sites",), f"{cause} {cure}")


def _of_one_site_only(terms: Contract, system: System) -> Iterator[Fault]:
    """Under most of these, the utility's plan would belong to one site's contract."""
    cure = "Remove it from the contract, or work out one site alone."
    if terms.is_on_call:
        yield Fault(("sites",), f"are several, and 'dispatch: utility' is worked out for one site only. {cure}")
    is_in_proportion = isinstance(terms, Contractual) and terms.rationing == "proportion"
    for item, clause, _ in terms.all_clauses(system):
        if isinstance(clause, InvestmentSplit) and clause.site_pays:
            yield Fault(("sites",), f"are several, but site_pays in {item!r} lets one size the utility's plant. {cure}")
        if isinstance(clause, Curtailment) and clause.below is not None and is_in_proportion:
            cause = f"are several, and {item!r} with below needs an order among them."
            yield Fault(("sites",), f"{cause} Give the contract 'rationing: priority' or 'rationing: price'.")
    for rules in terms.footprints:
        if rules.utility_cap is not None:
            yield Fault(("sites",), f"are several, and utility_cap is worked out for one site only. {cure}")
        if rules.utility_no_worse:
            yield Fault(("sites",), f"are several, and utility_no_worse is worked out for one site only. {cure}")


def _beyond_a_limit(name: str, system: System) -> Iterator[Fault]:
    """A site's own two-party model does not count the heat that it sends to itself against the network's limit."""

    def can(station: Station, way: str) -> bool:
        limit = getattr(station, f"{way}_limit")
        return limit is None or bool(system.timeline.per_step(limit).any())

    for out, back in permutations(system.stations.values(), 2):
        is_limited = np.isfinite(system.utility.grids[out.network].most_drawn(system.timeline)).all()
        if out.network == back.network and is_limited and can(out, "export") and can(back, "import"):
            cause = f"could send heat to itself through {out.network!r}, whose limit it shares with other sites."
            yield Fault(("sites", name), f"{cause} Shut one direction at its stations there, or remove that limit.")
