"""The figures of plans in words and with their units, by their columns in the tables of a sweep or a screening."""

from __future__ import annotations

from collections.abc import Mapping

from actors.burdens import unit_of
from heatpact.cases.case import Case
from heatpact.output.words import in_words

WORDS = {
    "levelised_cost": "levelised cost of the heat generated",
    "levelised_cost_delivered": "levelised cost of the heat delivered",
    "spf": "seasonal performance factor of the heat pumps",
    "co2_factor": "CO2 of the heat delivered",
    "primary_energy_factor": "primary energy of the heat delivered",
    "heat_cost": "cost of heat",
    "made_per_drawn": "power made per power drawn",
    "year_hours": "time planned",
    "cop": "heat per power drawn",
    "power_ratio": "power made per heat",
}
# By how a key ends. The first that fits counts.
UNITS = {
    "EUR": ("present_cost",),
    "EUR/a": ("yearly_cost", "profit", "revenue"),
    "EUR/MWh": ("heat_cost", "levelised_cost", "levelised_cost_delivered", "price", "price_bound", "rate"),
    "MWh/a": ("_mwh", "heat_generated", "heat_delivered"),
    "MW": ("_mw",),
    "MWh/MWh": ("primary_energy_factor", "spf", "made_per_drawn", "cop", "power_ratio"),
    "kg/MWh": ("co2_factor", "power_co2"),
    "t/a": ("co2_emitted", "co2_apart"),
    "h": ("standstill", "paid_hours", "year_hours"),
    "h/a": ("_hours",),
    "1/a": ("starts",),
    "quarter hours/a": ("calls",),
    "years": ("_years",),
    "share": ("gap", "share", "removed", "co2_saving"),
    "factor": ("_to_benchmark",),
}
EXTREMES = {"_min": "lowest ", "_max": "highest "}


def size_units_of(case: Case, party: str | None = None) -> dict[str, str]:
    """Of the components that may be built. A table's column for a size does not tell its unit."""
    actors = [] if party == "utility" else [case.site, *case.sites.values()]
    actors += [] if party == "site" else [case.utility]
    built = ((name, c) for actor in actors for name, c in actor.components.items() if getattr(c, "invest", None))
    return {name: getattr(component, "size_unit", "MW") for name, component in built}


def measure_of(column: str, size_units: Mapping[str, str]) -> tuple[str, str]:
    """Such as ("engine: running hours", "h/a"). The unit is empty where the column does not tell it."""
    kind, _, name = column.partition(".")
    if name and kind == "burdens":
        return in_words(name), f"{unit_of(name)}/a"
    if name and kind == "sizes":
        return f"{in_words(name)}: size", size_units.get(name, "")
    if name and kind.startswith(("cop", "power_ratio")):
        plain = kind.removesuffix("_min").removesuffix("_max")
        return f"{in_words(name)}: {EXTREMES.get(kind[-4:], '')}{WORDS.get(plain, plain)}", "MWh/MWh"
    owner, _, key = column.removeprefix("figures.").rpartition(".")
    if not owner and key.startswith("share_"):
        owner, key = key.removeprefix("share_"), "share"
    unit = next((unit for unit, endings in UNITS.items() if key.endswith(endings)), "")
    words = WORDS.get(key) or in_words(key.removesuffix("_mwh").removesuffix("_mw"))
    return f"{in_words(owner)}: {words}" if owner else words, unit
