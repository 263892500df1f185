"""Invents a region: its towns, sources of waste heat, grid nodes and power prices. None of it is real.

python make_region.py [TOWNS] [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import heatpact

FIRST = [
    "Alt",
    "Birk",
    "Dorn",
    "Eich",
    "Fähr",
    "Grün",
    "Hasel",
    "Kirch",
    "Lind",
    "Moor",
    "Neu",
    "Rot",
    "Sand",
    "Wester",
]
LAST = ["au", "bek", "büll", "dorf", "feld", "hagen", "holm", "hude", "husen", "rade", "stedt", "wohld"]
WORKS = {"dairy": (45, 6000), "data centre": (30, 8760), "foundry": (140, 4000), "bakery": (95, 5000)}  # °C and h


def towns(count: int, random: np.random.Generator) -> pd.DataFrame:
    names = random.permutation([first + last for first in FIRST for last in LAST])
    people = np.clip(random.lognormal(7.6, 1.1, count), 150, 250_000).round()
    span = 1.4 * np.sqrt(count / 1108)
    north, east = 54.2 + span * random.uniform(-0.5, 0.5, count), 9.8 + span * random.uniform(-0.9, 0.9, count)
    homes, new = people * random.uniform(5.5, 7.5, count), random.uniform(0.08, 0.25, count)
    return pd.DataFrame(
        {
            "id": [f"01{number:06d}" for number in range(1, count + 1)],
            "name": [f"{names[n % len(names)]} {n // len(names) or ''}".strip() for n in range(count)],
            "latitude": north.round(4),
            "longitude": east.round(4),
            "climate": np.where(east < 9.6, 1, np.where(east > 10.0, 2, 3)),
            "population": people.astype(int),
            "urbanisation": np.select([people > 20_000, people > 4000], ["city", "town"], "village"),
            "area [km²]": (np.sqrt(people) * random.uniform(0.2, 0.6, count)).round(1),
            "floor area [m²]": (people * random.uniform(42, 55, count)).round().astype(int),
            "old homes [MWh]": (homes * (1 - new)).round().astype(int),
            "new homes [MWh]": (homes * new * 0.6).round().astype(int),
            "trades [MWh]": (people * random.uniform(0.5, 4, count)).round().astype(int),
            "free land [m²]": (people * random.uniform(0, 3, count)).round().astype(int),
            "wood [MWh]": (people**0.8 * random.uniform(0, 12, count)).round().astype(int),
            "spare wind [MW]": (people / 1500 * random.uniform(-1, 2, count)).clip(0).round(2),
        }
    )


def sources(places: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    near = places.nlargest(max(len(places) // 8, 3), "population")
    rows = []
    for number, town in enumerate(near.iloc[[0, *range(len(near))]].itertuples()):
        kind, (temperature, hours) = list(WORKS.items())[(number + 2) % len(WORKS)]
        place = random.normal((town.latitude, town.longitude), 0.009).round(4)
        rows.append((f"{town.name} {kind}", *place, temperature, round(town.population / 4000 + 0.3, 1), hours))
    return pd.DataFrame(rows, columns=["name", "latitude", "longitude", "temperature [°C]", "power [MW]", "hours"])


def nodes(places: pd.DataFrame) -> pd.DataFrame:
    at = places.iloc[: max(len(places) // 12, 3)]
    return at.assign(name=at["name"] + " 110 kV")[["name", "latitude", "longitude"]]


def prices(random: np.random.Generator) -> pd.DataFrame:
    """Low with wind and sun, and high in the morning and the evening."""
    weather = {own: {"generate": {"type": "weather", "region": 1, "quantity": own}} for own in ("wind", "horizontal")}
    series = heatpact.Case(series=weather, economics={"years": 1, "interest": 0}, utility={}).system.timeline.series
    hour, wind = np.arange(8760) % 24, pd.Series(series["wind"]).rolling(6, min_periods=1).mean()
    daily = 22 * np.exp(-((hour - 8) ** 2) / 6) + 38 * np.exp(-((hour - 19) ** 2) / 8)
    spot = 145 - 11 * wind - 0.09 * series["horizontal"] + daily + random.normal(0, 7, 8760)
    times = pd.date_range("2025", periods=8760, freq="h").strftime("%Y-%m-%d %H:%M")
    return pd.DataFrame({"time": times, "spot": spot.clip(-20).round(1)})


def write_region(count: int, folder: Path) -> None:
    random = np.random.default_rng(2020)
    tables = {"prices": prices(random), "towns": (places := towns(count, random))}
    for name, table in (tables | {"sources": sources(places, random), "nodes": nodes(places)}).items():
        table.to_csv(folder / f"{name}.csv", index=False)


if __name__ == "__main__":
    write_region(int(sys.argv[1]) if sys.argv[1:] else 16, Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parent)
