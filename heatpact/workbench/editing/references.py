"""Finds where a case refers to one of its parts by name, as the parameter models declare it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from actors.parameters.base import SPELT_NUMBER
from actors.parameters.units.spelt import is_spelt
from actors.station import STATION
from heatpact.cases.errors import KeyPath
from heatpact.cases.site_faults import unfit_name
from heatpact.workbench.editing.places import Place, ScenarioLine, places_of, scenario_lines
from heatpact.workbench.editing.yaml_text import Rewording
from heatpact.workbench.projects.folders import RefusalError

UTILITY = ("utility",)
OF_A_PARTY = {"grids": "grid", "components": "component", "rules": "rule", "stations": "station"}
OF_THE_UTILITY = {"network": "grid", "utility component": "component"}
# Kinds whose names stand side by side, in a party's grids or in its books.
NEIGHBOURS = {
    "grid": ("grid", "station"),
    "component": ("component", "rule", "station"),
    "rule": ("component", "rule", "station"),
    "station": ("grid", "component", "rule", "station"),
}
FLOWS_OF_A_GRID = ("from_", "to_", "heat to ", "used in ")  # how those begin that are called after their grid
CANDIDATES = ("", " pipe", " exchanger", " heat pump")  # what a route of `variants` adds to its name


@dataclass(frozen=True)
class Thing:
    """Something with a name. Its scope is its party, or for a clause its contract."""

    kind: str
    scope: KeyPath
    name: str


def thing_at(place: Place) -> Thing | None:
    """What is defined at a place, if others can refer to it."""
    *listing, name = place.means
    if listing in (["series"], ["sites"]):
        return Thing("series" if listing == ["series"] else "site", (), str(name))
    model = place.holder.holder.model if place.holder and place.holder.holder else None
    if model in ("Actor", "Site", "Case") and listing[-1] in OF_A_PARTY:
        return Thing(OF_A_PARTY[str(listing[-1])], place.party, str(name))
    if listing[:1] == ["contracts"] and listing[-1] == "clauses" and model and model != "StationTerms":
        return Thing("clause", tuple(listing[:2]), str(name))  # a site's replaces the contract's of that name
    return None


def renaming(content: dict[str, Any], place: Place, name: str) -> list[Rewording]:
    """All that has to be written otherwise for an entry to have this name, its own key included."""
    thing = thing_at(place)
    renamer = _Renamer(content, place.means, thing, name)
    if thing:
        renamer.check_free(thing)
    found = [rewording for each in places_of(content) for rewording in renamer.within(each)]
    return found + [rewording for line in scenario_lines(content) for rewording in renamer.of_the_path(line)]


class _Renamer:
    def __init__(self, content: dict[str, Any], path: KeyPath, thing: Thing | None, new: str) -> None:
        self._path, self._thing, self._old, self._new = path, thing, str(path[-1]), new
        self._defined = {found for place in places_of(content) if place.means and (found := thing_at(place))}

    def check_free(self, thing: Thing) -> None:
        for kind in NEIGHBOURS.get(thing.kind, (thing.kind,)):
            is_the_first = kind == "station" and self._new == STATION and thing.scope != UTILITY
            if Thing(kind, thing.scope, self._new) in self._defined or (is_the_first and thing.kind != "component"):
                raise RefusalError(f"There is a {kind} called {self._new!r} already.")
        if thing.kind == "site":
            names = [self._new, *(each.name for each in self._defined if each.kind == "site" and each != thing)]
            if cause := next(filter(None, (unfit_name(name, names) for name in names)), None):
                raise RefusalError(f"A site then {cause} Choose another name.")
        if thing.kind == "series" and (is_spelt(self._new) or SPELT_NUMBER.fullmatch(self._new)):
            raise RefusalError(
                f"{self._new!r} reads as a value, so no key could name that series. Choose another name."
            )

    def within(self, place: Place) -> Iterator[Rewording]:
        """The names that this place itself holds."""
        value = place.value
        if isinstance(value, Mapping):
            texts = [(place.child(key).path, True, key, self._key(place.child(key))) for key in value]
        elif isinstance(value, list) and "names" in place.field:
            texts = [((*place.path, n), False, str(text), self._name(place, str(text))) for n, text in enumerate(value)]
        elif "names" in place.field or (place.field.get("series") and isinstance(value, str)):
            texts = [(place.path, False, str(value), self._name(place, str(value)))]
        else:
            return
        yield from (Rewording(path, is_key, new) for path, is_key, old, new in texts if new != old)

    def of_the_path(self, line: ScenarioLine) -> Iterator[Rewording]:
        place, keys = line.target, list[str]()
        while place.holder:
            keys.insert(0, self._key(place))
            place = place.holder
        if keys != list(map(str, line.target.means)):
            yield Rewording(line.path, line.is_key, ".".join(keys))

    def _key(self, place: Place) -> str:
        """Afterwards."""
        key = str(place.means[-1])
        if key == self._old and (place.means == self._path or (self._thing and thing_at(place) == self._thing)):
            return self._new
        return self._name(place.holder, key) if place.holder and "names" in place.holder.field else key

    def _name(self, place: Place, text: str) -> str:
        """What becomes of a text that names something."""
        if (thing := self._thing) is None:
            return text
        for declared in place.field.get("names", ["series"]):
            kind = OF_THE_UTILITY.get(declared, declared)
            scope = UTILITY if declared in OF_THE_UTILITY else () if kind in ("series", "site") else place.party
            is_for_all_sites = scope == () and thing.scope[:1] == ("sites",) and kind not in ("series", "site")
            if (scope == thing.scope or is_for_all_sites) and (new := self._of_kind(kind, text, thing)) != text:
                if is_for_all_sites:
                    self._check_unshared(place, thing)
                return new
        return text

    def _of_kind(self, kind: str, text: str, thing: Thing) -> str:
        if text == self._old and (kind == thing.kind or (kind, thing.kind) == ("grid", "station")):
            return self._new
        if kind not in ("component", "grid") or Thing(kind, thing.scope, text) in self._defined:
            return text
        if (generated := self._generated(thing).get(text)) is not None:
            return generated
        component, dot, flow = text.rpartition(".")
        if kind != "component" or not dot:
            return text
        if thing.kind in ("grid", "station") and flow in (start + self._old for start in FLOWS_OF_A_GRID):
            flow = flow.removesuffix(self._old) + self._new
        return f"{self._of_kind(kind, component, thing)}.{flow}"

    def _generated(self, thing: Thing) -> dict[str, str]:
        """The names that `variants` and a station's flow_cost make of those of grids and stations."""
        own = [each for each in self._defined if each.scope == thing.scope]
        if thing.kind == "grid":
            others = [STATION, *(each.name for each in own if each.kind == "station")]
        elif thing.kind == "station":
            others = [each.name for each in own if each.kind == "grid"]
        else:
            return {}
        forms = [("", f" to {other}{part}") for other in others for part in CANDIDATES]
        forms += [(f"{other} to ", part) for other in others for part in CANDIDATES]
        forms += [("", " store"), ("", " flow")] if thing.kind == "station" else []
        return {f"{before}{self._old}{after}": f"{before}{self._new}{after}" for before, after in forms}

    def _check_unshared(self, place: Place, thing: Thing) -> None:
        for other in self._defined:
            if (other.kind, other.name) == (thing.kind, thing.name) and other.scope not in (thing.scope, UTILITY):
                raise RefusalError(
                    f"{'.'.join(map(str, place.path))} holds for every site, and {other.scope[-1]} has a {thing.kind} "
                    f"called {thing.name!r} too. Move that term into each site's own terms first."
                )
