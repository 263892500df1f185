"""Turns an EPW or TMY3 weather file into a table, with pvlib."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from heatpact.series.errors import SeriesError
from heatpact.series.tables.cells import NATIVE, CellGrid
from heatpact.series.tables.layout import DATE, NUMBER, Layout
from heatpact.series.tables.table import SeriesTable
from heatpact.series.times.moments import DAY, HOUR, days_of
from heatpact.series.times.stated import ANY_LEAP_YEAR, ANY_YEAR
from heatpact.series.times.zones import offset_text

EPW = re.compile(rb"LOCATION,.*\n(.*\n){6}DATA PERIODS,")
TMY3 = re.compile(rb"\d+,.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),")
TMY3_MISSING = -9900
# By pvlib's name: the name here, and the number from which on EPW means a missing value. Wh/m2 in an hour are W/m2.
EPW_COLUMNS = {
    "temp_air": ("Dry bulb (°C)", 99.9),
    "temp_dew": ("Dew point (°C)", 99.9),
    "relative_humidity": ("Relative humidity (%)", 999),
    "atmospheric_pressure": ("Pressure (Pa)", 999_999),
    "ghi": ("GHI (W/m2)", 9999),
    "dni": ("DNI (W/m2)", 9999),
    "dhi": ("DHI (W/m2)", 9999),
    "ghi_infrared": ("Infrared (W/m2)", 9999),
    "wind_direction": ("Wind direction (degrees)", 999),
    "wind_speed": ("Wind speed (m/s)", 999),
    "total_sky_cover": ("Total sky cover (tenths)", 99),
    "opaque_sky_cover": ("Opaque sky cover (tenths)", 99),
    "snow_depth": ("Snow depth (cm)", 999),
    "albedo": ("Albedo", 999),
    "liquid_precipitation_depth": ("Precipitation (mm)", 999),
}
DRY_BULB = ("Dry bulb", "Dry-bulb", "Dry bulb temperature")


def weather_table(data: bytes, file: str) -> SeriesTable | None:
    """None for any other file. `data` is UTF-8."""
    if not (kind := "EPW" if EPW.match(data) else "TMY3" if TMY3.match(data) else None):
        return None
    try:
        with tempfile.TemporaryDirectory() as folder:  # older versions of pvlib read only from a path
            path = Path(folder, "weather.csv")
            path.write_bytes(data.decode().encode("ascii", "replace"))
            columns, aliases, parts, zone = _epw(path) if kind == "EPW" else _tmy3(path)
        stamps, has_year = _ends(*(np.asarray(part, np.int64) for part in parts))
    except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
        cause = str(error).strip().partition("\n")[0][:120].partition(". You might")[0].rstrip(".")
        raise SeriesError(file, f"begins as {kind}, but cannot be read as that: {cause}. Download it again.") from None
    names = [f"hour ending (UTC{offset_text(round(zone * HOUR))})", *columns]
    header = 7 if kind == "EPW" else 1  # so that rows keep their numbers
    rows = [*[[""]] * header, names, *zip(stamps, *columns.values(), strict=True)]
    layout = Layout(header, header + 1, (), DATE + NUMBER * len(columns), True, 0)
    return SeriesTable(file, CellGrid.of(rows), layout, [kind], has_year=has_year, aliases=aliases)


def _epw(path: Path) -> tuple[dict[str, list[str]], dict[str, str], list[Any], float]:
    from pvlib.iotools import read_epw

    frame, site = read_epw(path)
    columns = {name: _cells(frame[key], code, np.inf) for key, (name, code) in EPW_COLUMNS.items()}
    aliases = {key: name for key, (name, _) in EPW_COLUMNS.items()}
    aliases |= dict.fromkeys(DRY_BULB, aliases["temp_air"])
    return columns, aliases, [frame[part] for part in ("year", "month", "day", "hour")], site["TZ"]


def _tmy3(path: Path) -> tuple[dict[str, list[str]], dict[str, str], list[Any], float]:
    from pvlib.iotools import read_tmy3
    from pvlib.iotools.tmy import VARIABLE_MAP

    frame, site = read_tmy3(path, map_variables=False)
    names = [name for name in frame.columns[2:] if not re.search("source|uncert", name)]
    names.sort(key=lambda name: not name.startswith("Dry-bulb"))
    columns = {name: _cells(frame[name], TMY3_MISSING, TMY3_MISSING) for name in names}
    aliases = {key: name for name, key in VARIABLE_MAP.items()} | dict.fromkeys(DRY_BULB, "Dry-bulb (C)")
    # pvlib's own index moves the last hour of a leap year's February into March.
    month, day, year = frame.iloc[:, 0].str.split("/", expand=True).astype(int).to_numpy().T
    return columns, aliases, [year, month, day, frame.iloc[:, 1].str.split(":").str[0].astype(int)], site["TZ"]


def _cells(column: Any, lowest: float, highest: float) -> list[str]:
    """Empty where the number is a code within these bounds. Text stays, and is refused where it is used."""
    import pandas as pd

    numbers = pd.to_numeric(column, errors="coerce")
    return [
        "" if lowest <= number <= highest else str(given) if np.isnan(number) else f"{number}{NATIVE}"
        for given, number in zip(column.tolist(), numbers.tolist(), strict=True)
    ]


def _ends(year: Any, month: Any, day: Any, hour: Any) -> tuple[list[str], bool]:
    """The end of each hour, and whether they have a year. A typical one takes each month from another."""
    if not year.size:
        raise ValueError("it has no hours")
    changes = np.flatnonzero(np.diff(year))
    has_year = bool(((np.diff(year)[changes] == 1) & (month[changes] == 12)).all())
    if not has_year:
        year = ANY_LEAP_YEAR if ((month == 2) & (day == 29)).any() else ANY_YEAR
    ends = days_of(year, month, day)[0] * DAY + hour * HOUR
    return np.datetime_as_string(ends.astype("M8[s]"), "m").tolist(), has_year
