"""Users' own types within a case."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import create_model

from actors.components import COMPONENT_TYPES
from actors.components.custom.bases import CustomComponent
from actors.modelling.amounts import MisuseError
from actors.modelling.recording import digest
from actors.parameters.custom import PluginError, Registry, TypeName
from actors.system import PARTIES, System
from contracts.clauses import CLAUSE_TYPES
from contracts.clauses.custom import CustomClause
from contracts.clauses.invoice import Invoice
from heatpact.cases.paths import walk
from heatpact.cases.sections import Sections

REGISTRIES = (COMPONENT_TYPES, CLAUSE_TYPES)


def equations_of(case: Sections, system: System, of_sites: Mapping[str, System]) -> dict[str, tuple[str, str]]:
    """For a fingerprint: each one's class and what it declares, since the keys say nothing of either."""
    found = list(_recorded(case, system, None)) if not of_sites else []
    for name, own in of_sites.items():
        found += (((name, *place), part, calls) for place, part, calls in _recorded(case, own, name))
    return {repr(place): (type(part).__qualname__, digest(calls)) for place, part, calls in found}


def _recorded(case: Sections, system: System, site: str | None) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    for party in PARTIES:
        actor = case.sites[site] if party == "site" and site is not None else getattr(case, party)
        for name, part in actor.components.items():
            if isinstance(part, CustomComponent):
                yield (party, name), part, part.recorded(system.surroundings(party))
    for name, terms in case.contracts.items():
        for item, clause, _ in (terms if site is None else terms.for_site(site)).all_clauses(system):
            if isinstance(clause, CustomClause):
                yield ("contracts", name, item), clause, clause.recorded(system.timeline)


def names_a_custom_type(content: Any) -> bool:
    """Of content that has not been made a case yet."""
    offered = {name for registry in REGISTRIES for name in registry.offered().keys() - registry.built_in.keys()}
    types = (value for path, value in walk(content) if path[-1:] and str(path[-1]).rpartition(".")[2] == "type")
    return any(isinstance(name, TypeName) or (isinstance(name, str) and name in offered) for name in types)


def is_read_as_another(name: TypeName) -> bool:
    """Whether a file with this type would give another class than the user's."""
    registry = next(registry for registry in REGISTRIES if issubclass(name.kind, registry.base))
    return str(name) in registry.built_in or _available(registry, str(name)) not in (None, name.kind)


def _available(registry: Registry, name: str) -> type | None:
    try:
        return registry.built_in.get(name) or registry.find(name)
    except PluginError:
        return None


class Absent(CustomClause):
    """A clause of a type that is not installed."""

    def build(self, invoice: Invoice) -> None:  # type: ignore[override]
        raise MisuseError("It comes from a stored result, without its code. Install its package, and load it again.")


def with_stand_ins(terms: Mapping[str, Any]) -> dict[str, Any]:
    """Stored terms, in which each clause that no package gives is a class that only holds its keys."""
    stations = {name: with_stand_ins(own) for name, own in terms.get("stations", {}).items()}
    clauses = {name: _or_a_stand_in(keys) for name, keys in terms.get("clauses", {}).items()}
    return {**terms, **({"stations": stations} if stations else {}), **({"clauses": clauses} if clauses else {})}


def _or_a_stand_in(keys: Mapping[str, Any]) -> Any:
    if _available(CLAUSE_TYPES, name := keys["type"]):
        return keys
    fields: dict[str, Any] = dict.fromkeys(keys, (Any, ...)) | {"type": (Literal[name], name)}
    return create_model("Absent", __base__=Absent, **fields)(**keys)
