"""Statutory factors by name, such as geg_2023.natural_gas. Each dated set is a CSV file beside this module."""

from __future__ import annotations

import csv
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from actors.parameters.units.conversion import UnitError

SETS = ("geg_2023",)
PRIMARY = "MWh primary/MWh"  # the unit of a primary-energy factor
COLUMNS = {"kg/MWh": "co2", PRIMARY: "primary_energy"}


def is_factor_name(text: str) -> bool:
    name, dot, _ = text.partition(".")
    return bool(dot) and name in SETS


@cache
def _table(name: str) -> dict[str, dict[str, str]]:
    lines = Path(__file__).with_name(f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return {row["carrier"]: row for row in csv.DictReader(line for line in lines if not line.startswith("#"))}


def factor_named(text: str, wanted: str | None) -> float:
    name, _, carrier = text.partition(".")
    table = _table(name)
    if carrier not in table:
        near = get_close_matches(carrier, table, n=1)
        cure = f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(table)}."
        raise UnitError(f"{name} has no carrier {carrier!r}. {cure}")
    if wanted not in COLUMNS:
        raise UnitError("A statutory factor fits only a key for CO2 or primary energy per MWh, and by itself.")
    if not (cell := table[carrier][COLUMNS[wanted]]):
        raise UnitError(f"{name} has no {COLUMNS[wanted]} factor for {carrier}. Give a number.")
    return float(cell)
