"""Adds and removes the entries of those sections whose names are the user's own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from actors.system import PARTIES
from contracts.terms import SiteTerms
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import check_form, children, reached, replaced, resolve, value_at

# Those of the system, which a scenario may add to as well.
LISTINGS = (
    "series",
    "stations",
    *(f"{party}.{part}" for party in PARTIES for part in ("grids", "components", "rules")),
)
OF_A_SITE = ("grids", "components", "rules", "stations")
OF_THE_SITES = ("sites", *(f"sites.*.{part}" for part in OF_A_SITE), "contracts.*.sites")
OF_THE_TERMS = tuple(
    f"{terms}.{part}"
    for terms in ("contracts.*", "contracts.*.sites.*")
    for part in ("clauses", "stations", "stations.*.clauses")
)
PATTERNS = tuple(text.split(".") for text in (*LISTINGS, *OF_THE_SITES, "contracts", *OF_THE_TERMS, "scenarios"))


def listings_of(content: Mapping[str, Any]) -> dict[str, KeyPath]:
    """Those that a scenario may add to, by their dotted paths. `sites` comes after those within it."""
    paths: list[KeyPath] = [tuple(text.split(".")) for text in LISTINGS]
    if sites := children(content.get("sites")):
        paths = [path for path in paths if path[0] not in ("site", "stations")]
        paths += [*(("sites", name, part) for name in sites for part in OF_A_SITE), ("sites",)]
    return {".".join(map(str, path)): path for path in paths}


def without_terms_of_removed_sites(content: dict[str, Any], changes: Iterable[KeyPath]) -> dict[str, Any]:
    """What the contracts say about a site goes with it."""
    for path in changes:
        if path[:-1] == ("sites",) and path[-1] not in children(content["sites"]):
            for name in children(content.get("contracts")):
                if path[-1] in children(value_at(content, ("contracts", name, "sites"))):
                    content = without_entry(content, ("contracts", name, *path))
    return content


def is_listing(path: KeyPath) -> bool:
    fitting = (pattern for pattern in PATTERNS if len(pattern) == len(path))
    return any(all(wanted in ("*", key) for wanted, key in zip(pattern, path, strict=True)) for pattern in fitting)


def without_entry(content: Any, path: KeyPath) -> Any:
    entries = children(value_at(content, path[:-1]))
    return replaced(content, path[:-1], {name: entry for name, entry in entries.items() if name != path[-1]})


def changed(content: dict[str, Any], given: str | KeyPath, value: Any) -> tuple[dict[str, Any], KeyPath]:
    """With one value set, one entry added, or for None one removed, and its path. Raises `CaseError` for a typo."""
    check_form(content, given)
    content = with_terms_for(content, given)
    if value is not None and (new := _new_entry(content, given)):
        return replaced(content, new, value), new
    path = resolve(content, given)
    is_removed = value is None and is_listing(path[:-1])
    return without_entry(content, path) if is_removed else replaced(content, path, value), path


def with_terms_for(content: dict[str, Any], given: str | KeyPath) -> dict[str, Any]:
    """A path may lead into a contract's terms for a site that has none yet. They are then added, empty."""
    if not (sites := children(content.get("sites"))):
        return content
    for keys, rest in reached(content, given):
        if keys[:1] == ("contracts",) and keys[2:] == ("sites",):
            for name in sites.keys() - children(value_at(content, keys)).keys():
                if ".".join(rest).startswith(f"{name}."):
                    return replaced(content, (*keys, name), SiteTerms())
    return content


def _new_entry(content: dict[str, Any], given: str | KeyPath) -> KeyPath | None:
    """In dotted text a new name has no dot, or `contracts.flta.export_price` would be taken for a new contract."""
    ends = reached(content, given)
    if any(not rest for _, rest in ends):
        return None
    listings = ((keys, rest[0]) for keys, rest in ends if len(rest) == 1 and rest[0] and is_listing(keys))
    found = [(*keys, name) for keys, name in listings if isinstance(value_at(content, keys), Mapping)]
    return found[0] if len(found) == 1 else None
