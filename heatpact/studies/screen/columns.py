"""The names of the columns that a screening gives each town."""

from __future__ import annotations

POSITION = ("latitude", "longitude")
KEYS = ("scenario", "town", "name", "line", *POSITION, "node", "status")
COSTS = ("present_cost", "yearly_cost", "heat_cost")
ENERGIES = ("heat_mwh", "levelised_heat_mwh", "power_drawn_mwh", "power_made_mwh")
FURTHER = ("gap", "year_hours", "peak_heat_mw", "peak_drawn_mw", "peak_made_mw", "made_per_drawn")
TEXTS = ("warnings", "reason")
AMOUNTS = ("sizes", "burdens")  # as in sizes.boiler
RATIOS = tuple(kind + end for kind in ("cop", "power_ratio") for end in ("", "_min", "_max"))
AS_IN_THE_TABLE = ("name", "node", *POSITION)


def is_a_result(name: str) -> bool:
    kind, dot, _ = name.partition(".")
    return kind in (*AMOUNTS, *RATIOS) if dot else name in (*KEYS, *COSTS, *ENERGIES, *FURTHER, *TEXTS)
