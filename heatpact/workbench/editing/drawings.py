"""The schematic of each site beside the utility, also of a case with faults."""

from __future__ import annotations

from typing import Any

from actors.actor import Party
from actors.station import STATION
from heatpact.cases.case import Case
from heatpact.cases.paths import children
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.schematic import BESIDE_A_FORM, schematic
from heatpact.studies.frame.wiring import Box, Wiring, wiring_of
from heatpact.workbench.editing.places import Place, mapping

MOST_EXACT = 10  # sites. Finding the directions of the flows takes a moment for each.


def drawings(content: dict[str, Any], case: Case | None) -> list[tuple[str | None, str]]:
    """In the order of the sites. The only `site` has no name."""
    names: list[str | None] = [*mapping(content.get("sites"))] or [None]
    systems = (systems_of(case) or {"": case.system}) if case and len(names) <= MOST_EXACT else {}
    found: list[tuple[str | None, str]] = []
    for name in names:
        wiring = sketch = _sketch(Place.of_case(content), name)
        if systems:
            wiring = wiring_of(systems[name or ""])
            for party, grids in sketch.grids.items():  # those of a party that has no components yet
                wiring.grids[party] = wiring.grids[party] or grids
        found.append((name, schematic(wiring, BESIDE_A_FORM)))
    return found


def _sketch(case: Place, site: str | None) -> Wiring:
    """What the text names, without directions."""
    wiring, connected = Wiring(), case if site is None else case.at(("sites", site))
    first = {STATION: station} if (station := connected.child(STATION).value) is not None else {}
    for name, station in (first | mapping(connected.child("stations").value)).items():
        keys = mapping(station)
        wiring.stations[name] = str(keys.get("network")), keys.get("export_limit") != 0, keys.get("import_limit") != 0
        wiring.grids["site"][name] = ""
    parties: dict[Party, Place] = {"site": case.child("site") if site is None else connected}
    parties["utility"] = case.child("utility")
    for party, place in parties.items():
        wiring.grids[party] |= dict.fromkeys(mapping(place.child("grids").value), "")
        components = place.child("components")
        wiring.boxes[party] = [_box(components.child(name)) for name in mapping(components.value)]
    return wiring


def _box(component: Place) -> Box:
    keys, grids = mapping(component.value), list[Any]()
    for key, value in keys.items():
        if "grid" in component.child(key).field.get("names", ()):
            grids += mapping(value) or children(value).values() or [value]
    links = tuple((grid, None) for grid in dict.fromkeys(map(str, grids)))
    return Box(str(component.means[-1]), str(keys.get("type", "")).replace("_", " "), links, "invest" in keys)
