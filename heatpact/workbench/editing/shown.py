"""What the forms need to know about one case, beyond the description of the models."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import children, replaced
from heatpact.workbench.editing.places import UNKNOWN, Place, places_of, scenario_lines
from heatpact.workbench.editing.units import key_label, unit_of

NO_VALUES = ("format", "name", "currency", "scenarios")  # a scenario has no use for changing these
HOLDERS = ("model", "tagged", "named")
# Keys whose default stands in `economics`, and those that a part takes from its plant.
OF_AN_INVESTMENT = ("subsidy", "maintenance", "ancillary")
OF_THE_ECONOMICS = {
    "Actor": ("interest", "co2_price"),
    "Site": ("interest", "co2_price"),
    "Investment": OF_AN_INVESTMENT,
    "Asset": OF_AN_INVESTMENT,
}
OF_THE_PLANT = (*OF_AN_INVESTMENT, "lifetime", "wage")


def for_the_forms(content: dict[str, Any]) -> dict[str, Any]:
    """`places` lists, by path, what differs from a field's description."""
    notes: dict[KeyPath, dict[str, Any]] = {}
    shown = content
    for place in places_of(content):
        for each in (place, *map(place.child, place.fields)):
            if own := _notes(each):
                notes[each.path] = own
        for path, name in _numbers_that_are_names(place):
            shown = replaced(shown, path, name)
    for line in scenario_lines(content):
        if line.is_key:
            target = line.target
            today = {"means": target.means, "today": _today(target), "default": None, "required": False}
            notes[line.path] = target.field | notes.get(line.path, {}) | today
    return {"content": shown, "places": list(notes.items())}


def _notes(place: Place) -> dict[str, Any]:
    notes: dict[str, Any] = {}
    if place.field["kind"] in ("value", "named") and (unit := unit_of(place)) != place.field.get("unit"):
        notes["unit"] = unit
    if place.field["kind"] == "named" and (label := key_label(place)):
        notes["keys"] = label
    if (inherited := _inherited(place)) is not None:
        notes["default"] = inherited
    return notes


def _inherited(place: Place) -> Any:
    """What holds where a key is left out, if another place of the case says that."""
    if not (holder := place.holder) or place.field["kind"] != "value":
        return None
    key = place.means[-1]
    if holder.model in ("SiteTerms", "StationTerms", "Part") and (holder.model != "Part" or key in OF_THE_PLANT):
        above = place.case.at(place.means[:-3]).child(key)
    elif key in OF_THE_ECONOMICS.get(holder.model or "", ()):
        above = place.case.at(("economics", key))
    else:
        return None
    return _today(above)


def _numbers_that_are_names(place: Place) -> Iterator[tuple[KeyPath, str]]:
    """A grid may be called 1.50, which as a number would reach the page as 1.5."""
    if place.field["kind"] in ("text", "name", "names", "ticks"):
        texts = children(place.value) if isinstance(place.value, list) else {None: place.value}
        for index, text in texts.items():
            if isinstance(text, int | float):
                yield place.path if index is None else (*place.path, index), str(text)


def _today(place: Place) -> Any:
    if place.value is not None:
        return place.value
    inherited = _inherited(place)
    return place.field.get("default") if inherited is None else inherited


def changeable(content: dict[str, Any]) -> list[dict[str, Any]]:
    """The values that a scenario may change, those that the case states first."""
    case = Place.of_case(content)
    found = [place for key in case.fields if key not in NO_VALUES for place in _values(case.child(key))]
    found.sort(key=lambda place: (place.value is None, len(place.means)))
    return [{"path": place.means, "today": _today(place), "unit": unit_of(place)} for place in found]


def _values(place: Place) -> Iterator[Place]:
    is_a_holder = place.field["kind"] in HOLDERS or place.field.get("of", {}).get("kind") == "model"
    if not is_a_holder or (place.model and isinstance(place.value, list)):  # a bare list stands for a series
        if place.field is not UNKNOWN:
            yield place
    elif place.value is not None or _is_for_a_site(place):
        for key in _keys(place):
            yield from _values(place.child(key))


def _is_for_a_site(place: Place) -> bool:
    """A scenario may change a site's terms where the contract has none for it yet."""
    return place.means[0] == "contracts" and place.means[2:3] == ("sites",) and len(place.means) < 5


def _keys(place: Place) -> list[Any]:
    if not _is_for_a_site(place):
        return list(place.fields or children(place.value))
    if not place.model:
        return list(children(place.case.child("sites").value))
    return [key for key in place.fields if key in place.case.at(place.means[:2]).fields]
