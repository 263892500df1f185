"""The unit of a place in a case, where it depends on what the place belongs to."""

from __future__ import annotations

from typing import Any

from actors.components import COMPONENT_TYPES
from actors.components.base import Sized
from actors.money.costing import per
from actors.rules.limits.limit import UNITS as OF_A_LIMIT
from contracts.prices.form import OF_THE_PRICE
from heatpact.cases.paths import children
from heatpact.workbench.editing.places import Place, mapping

PATTERNS = {"ExchangerPattern": "heat_exchanger", "PipePattern": "pipe", "StorePattern": "storage"}
COSTINGS = ("Investment", "Part", "Asset")
# In the unit of the value whose form they belong to.
OF_THE_VALUE = {
    *(("Rough", key) for key in ("low", "likely", "high")),
    *(("ByYear", "by_year"), ("FormsByYear", "by_year"), ("Curve", "curve"), ("ScaledSeries", "offset")),
}
# Mappings of numbers: the unit of the numbers, and what stands before each.
MAPPINGS = {
    "pollutants": ("kg/MWh", "Pollutant"),
    "pollutant_credits": ("kg/MWh", "Pollutant"),
    "part_load": ("share", "Load share"),
    "electric_by_size": ("share", "Size in MW"),
    "thermal_by_size": ("share", "Size in MW"),
    "power_curve": ("share", "Speed in m/s"),
    "utility_pays": ("share", "Investment"),
    "site_pays": ("share", "Investment"),
    "by_year": (None, "Year"),
    "exchange_rates": (None, "Currency"),
}


def unit_of(place: Place) -> str | None:
    """EUR stands for the case's currency. A mapping or a list has the unit of its entries."""
    if (holder := place.holder) is None:
        return None
    key, model = place.means[-1], holder.model
    if model is None:
        if holder.means[-1] == "embodied":
            return _per(size_unit(holder), "MWh" if key == "primary_energy" else "t")
        return unit_of(holder)
    if (model, key) in OF_THE_VALUE or place.field.get("unit") == OF_THE_PRICE:
        return _unit_of_the_form(holder)
    if key == "per_unit" and model in COSTINGS:
        return _per(size_unit(holder), "EUR")
    if (model, key) == ("Part", "per_size") and holder.holder:
        return _per(size_unit(holder.holder), size_unit(holder) or "1")
    if place.field.get("is_size") or (model, key) == ("PowerLaw", "breakpoints"):
        return size_unit(holder)
    if model in COSTINGS and key in ("curve", "steps"):
        return "EUR"
    if (model, key) == ("Fee", "zones"):
        return "EUR/MWh" if holder.child("by").value == "energy" else "EUR/MW·a"
    if (model, key) == ("Cap", "max"):
        return {"co2": "t/a", "primary_energy": "MWh/a"}.get(str(holder.child("of").value), "kg/a")
    return place.field.get("unit") or MAPPINGS.get(str(key), (None,))[0]


def key_label(place: Place) -> str | None:
    """What the keys of a mapping of numbers are."""
    key, model = str(place.means[-1]), place.holder and place.holder.model
    if model in COSTINGS and key in ("curve", "steps"):
        return f"Size in {unit}" if (unit := size_unit(place)) not in (None, "1") else "Size"
    if place.holder and (model, key) == ("Fee", "zones"):
        return "Threshold in MWh" if place.holder.child("by").value == "energy" else "Threshold in MW"
    if (model, key) == ("Curve", "curve"):
        return "Series at"
    return MAPPINGS[key][1] if key in MAPPINGS else None


def _unit_of_the_form(form: Place) -> str | None:
    """A window or a stair of a price lies within a list of its form."""
    while form.field["kind"] != "value" and form.holder:
        form = form.holder
    return unit_of(form)


def _per(size: str | None, what: str) -> str | None:
    return size and (what if size == "1" else per(size, what))


def size_unit(place: Place) -> str | None:
    """Of the nearest thing around a place that has a size. None where sizes of several kinds are summed."""
    keys = mapping(place.value)
    if place.model == "Part" and "unit" in keys:
        return "1" if keys["unit"] == "count" else str(keys["unit"])
    if place.model in ("Station", "HeatPumpPattern"):
        return "MW"
    if place.model in PATTERNS:
        return _of_a_component(keys | {"type": PATTERNS[place.model]})
    if place.field["kind"] == "tagged" and place.means[-2] == "components":
        return _of_a_component(keys)
    if place.model in ("Limit", "Asset", "FixedSize"):
        return _of_a_rule(place)
    return size_unit(place.holder) if place.holder else None


def _of_a_rule(rule: Place) -> str | None:
    by, named = str(rule.child("by").value), rule.child("of").value
    if by in ("power", "peak"):
        return "MW"
    if by in OF_A_LIMIT:
        return f"{OF_A_LIMIT[by]}/a"
    if rule.model == "Limit" and any(factor != 1 for factor in mapping(named).values()):
        return None  # factors may turn sizes into anything
    names = list(mapping(named) or children(named).values() or [named])
    components = rule.case.at((*rule.party, "components"))
    units = {_of_a_component(mapping(components.child(str(name)).value)) or "MW" for name in names}
    return units.pop() if len(units) == 1 else "MW" if rule.model == "Asset" else None


def _of_a_component(keys: dict[str, Any]) -> str | None:
    """Also of one whose form is only half filled in."""
    name = str(keys.get("type"))
    if name not in Place.of_case({}).at(("site", "components", "")).field["models"]:
        return None
    kind = COMPONENT_TYPES.built_in.get(name) or COMPONENT_TYPES.find(name)
    if kind is None or not issubclass(kind, Sized):
        return None
    return kind.model_construct(**{key: value for key, value in keys.items() if key in ("sized_by", "k")}).size_unit
