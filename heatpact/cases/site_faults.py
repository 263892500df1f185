"""The checks that only a case with `sites` needs: of their names, between them, and of a contract's terms for each."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from actors.parameters.base import Fault, under
from actors.site import Site
from actors.station import STATION
from actors.system import station_path
from actors.time.timeline import Timeline, choices
from contracts.terms import Contract, Cooperative, SiteTerms
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import OF_ONE_SITE, children, stated_keys


def mixed_forms(content: Mapping[str, Any]) -> Iterator[Fault]:
    """Of content that has `sites`. A copy of a case has every key, so only those that hold something count."""
    for key in OF_ONE_SITE:
        if any(children(content.get(key)).values()):
            cure = "Make it an entry of sites" if key == "site" else "Move it into the entry of the site that it serves"
            yield Fault((key,), f"stands beside sites, but a case has only one of the two forms. {cure}.")


def misplaced_sites(content: Mapping[str, Any]) -> Iterator[Fault]:
    """Of content that is not valid: names of sites where one's keys should stand, or the other way round."""
    named = [name for name, entry in children(content.get("site")).items() if _is_a_site(entry)]
    if names := ", ".join(repr(name) for name in named if name not in Site.model_fields):
        yield Fault(("site",), f"holds sites by name: {names}. Write 'sites' in place of 'site'.")
    sites = children(content.get("sites"))
    keys = [key for key, entry in sites.items() if key in Site.model_fields and not _is_a_site(entry)]
    if keys and len(keys) == len(sites):
        yield Fault(("sites",), "holds a site's keys, but no name. Put them under one, or write 'site' for one site.")
    else:
        for key in keys:
            yield Fault(("sites", key), "is a key of a site, but stands among their names. Indent it under its site.")


def _is_a_site(entry: Any) -> bool:
    keys = children(entry)
    return "components" in keys or "network" in children(keys.get("station"))


def site_faults(sites: Mapping[str, Site]) -> Iterator[Fault]:
    for name, site in sites.items():
        if cause := unfit_name(name, sites):
            yield Fault(("sites", name), f"{cause} Choose another name.")
        if site.station is None:
            yield Fault(("sites", name, "station"), "is missing. Add it: its connection to the utility's network.")
        if STATION in site.stations:
            cause = f"has one called {STATION!r}, which is the first station's name. Choose another."
            yield Fault(("sites", name, "stations"), cause)
    yield from _shared_return_lines(sites)


def unfit_name(name: str, names: Collection[str]) -> str | None:
    """Tables and paths have to tell each site from the other parties."""
    if not name.strip():
        return "has an empty name."
    if name in ("utility", "total") or (name == "site" and len(names) > 1):
        meaning = {"utility": "the utility", "total": "all parties together", "site": "all sites together"}[name]
        return f"has the name that results use for {meaning}."
    if other := next((name[:at] for at, letter in enumerate(name) if letter == "." and name[:at] in names), None):
        return f"reads like a path into the site {other!r}."
    return None


def _shared_return_lines(sites: Mapping[str, Site]) -> Iterator[Fault]:
    first: dict[str, str] = {}
    for name, site in sites.items():
        for at, station in site.all_stations.items():
            if station.return_feed is not None and (other := first.setdefault(station.network, name)) != name:
                cause = f"warms the return line of {station.network!r}, as {other!r} does, and each would count on "
                cure = "the same cold water. Let only one site feed the return line."
                yield Fault(("sites", name, *station_path(at), "return_feed"), cause + cure)


def terms_faults(terms: Contract, sites: Collection[str], timeline: Timeline, years: int) -> Iterator[Fault]:
    """All faults of a contract, each once, with paths from the contract on."""
    bare = terms.model_copy(update={"sites": {}}) if terms.sites else terms
    general = list(_two_party_faults(bare, timeline, years))
    if not sites:
        yield from general
        if terms.sites:
            yield Fault(("sites",), "is for a case with sites. With one site, give these keys to the contract itself.")
        return
    found = list(_faults_of_entries(terms, sites))
    replacing = [terms.sites.get(name, SiteTerms()).replaces for name in sites]
    # What every site replaces still has to be right by itself.
    found += (f for f in general if all(any(f.path[: len(key)] == key for key in keys) for keys in replacing))
    for name, keys in zip(sites, replacing, strict=True):
        for fault in _two_party_faults(terms.for_site(name), timeline, years) if keys else general:
            if any(fault.path[: len(key)] == key for key in keys):
                found.append(Fault(("sites", name, *fault.path), fault.message))
            elif fault in general:
                found.append(fault)
            else:
                found.append(Fault(("sites", name), f"does not go with the contract's own terms: {fault}"))
    yield from dict.fromkeys(found)


def _two_party_faults(terms: Contract, timeline: Timeline, years: int) -> Iterator[Fault]:
    yield from terms.faults(timeline)
    if terms.term is not None and terms.term > years:
        cure = "Give its length in years, not its last year." if terms.term > 1900 else "Count at least as long."
        yield Fault(("term",), f"is {terms.term}, but economics.years is only {years}. {cure}")


def _faults_of_entries(terms: Contract, sites: Collection[str]) -> Iterator[Fault]:
    for name, own in terms.sites.items():
        if name not in sites:
            yield Fault(("sites", name), f"is no site of the case. {choices(name, sites)}")
        yield from under("sites", name, faults=_foreign_keys(terms, own))
    if not isinstance(terms, Cooperative) or len(sites) == 1:
        return
    if "site_share" in stated_keys(terms):
        cure = f"Give a site its own, as in sites: {{{next(iter(sites))}: {{site_share: {terms.site_share:g}}}}}."
        yield Fault(("site_share",), f"does not say which of the sites it is for. {cure}")
    shares = [own.site_share for own in terms.sites.values() if own.site_share is not None]
    if max(shares, default=0) <= 1 and (total := math.fsum(shares)) > 1 + 1e-9:
        yield Fault(("sites",), f"has site_shares that add up to {total:g}. Lower them to 1 at most in all.")


def _foreign_keys(terms: Contract, own: SiteTerms) -> Iterator[Fault]:
    keys: list[KeyPath] = list(dict.fromkeys(path[:1] for path in own.replaces))
    for key in keys:
        if key[0] not in type(terms).model_fields:
            yield Fault(key, f"is no key of a {terms.model} contract. Leave it out.")
        elif key == ("term",) and isinstance(terms, Cooperative):
            yield Fault(key, "cannot differ by site under one joint plan. Give the contract itself the term.")
