"""The standard shapes of a heat load, for each hour of whole days. Only their proportions count."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from bilevel.arrays import Floats
from heatpact.series.generators.weather import demandlib_file

if TYPE_CHECKING:
    import pandas as pd

BDEW_RANGE = (-20.0, 39.0)  # °C. Its hourly factors end at the one, and its sigmoid has a pole just above the other.
WINTER_BELOW, SUMMER_ABOVE, OVERCAST_FROM = 5.0, 15.0, 5.0  # °C, °C and eighths, in the day's mean
SUNDAY = 3  # of the days since 1970, modulo 7


def _building(first_day: int, temperatures: Floats, profile: str, age: int, is_windy: bool) -> Any:
    import pandas as pd
    from demandlib.bdew import HeatBuilding

    hours = pd.date_range(np.datetime64(first_day, "D"), periods=len(temperatures), freq="h")
    return HeatBuilding(
        hours,
        temperature=pd.Series(np.clip(temperatures, *BDEW_RANGE), hours),
        shlp_type=profile,
        building_class=age if profile in ("EFH", "MFH") else 0,
        wind_class=int(is_windy),
    )


@lru_cache(maxsize=128)  # a region's towns share a few of these
def bdew_shape(
    first_day: int, temperatures: bytes, profile: str, age: int, is_windy: bool, coefficients: tuple[float, ...] | None
) -> Floats:
    """`own` are a, b, c and d of a sigmoid, then slope and intercept of SigLinDe's heating and hot-water lines."""
    building = _building(first_day, np.frombuffer(temperatures), profile, age, is_windy)
    shape = building.get_normalized_bdew_profile().to_numpy()
    if coefficients is not None:
        (a, b, c, d), mean = coefficients[:4], building.df["temperature_geo"].to_numpy()
        daily = (
            a / (1 + (b / (mean - 40)) ** c)
            + d
            + np.maximum(coefficients[4] * mean + coefficients[5], coefficients[6] * mean + coefficients[7])
        )
        shape = np.maximum(daily, 0) * building.get_weekday_parameters() * building.get_sf_values()
    return np.asarray(shape)


@cache
def _vdi_tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The factors of each typical day, and its hours."""
    import pandas as pd

    days = pd.read_csv(demandlib_file("vdi", "vdi_data", "VDI_4655_Typtag-Faktoren.csv"), index_col=[0, 1, 2])
    minutes = pd.read_csv(demandlib_file("vdi", "vdi_data", "VDI_4655_Typtage.csv"))
    return days.sort_index(), minutes.groupby(["Haus", "typtag", minutes["Zeit"].str[:2]]).sum(numeric_only=True)


def vdi_shapes(
    first_day: int, temperatures: Floats, clouds: Floats, profile: str, region: int, units: int
) -> tuple[Floats, Floats]:
    """Of space heat and of hot water. `units` are the persons in a house, or the flats in a block."""
    warmth, cover = (hourly.reshape(-1, 24).mean(axis=1) for hourly in (temperatures, clouds))
    season = np.where(warmth < WINTER_BELOW, "W", np.where(warmth > SUMMER_ABOVE, "S", "U"))
    weekday = np.where((first_day + np.arange(len(warmth))) % 7 == SUNDAY, "S", "W")
    sky = np.where(season == "S", "X", np.where(cover >= OVERCAST_FROM, "B", "H"))
    kinds, of_day = np.unique(season + weekday + sky, return_inverse=True)
    days, hours = _vdi_tables()

    def factors(name: str) -> Floats:
        return days.xs((region, profile, f"F_{name}_TT"))[kinds].to_numpy(dtype=float).ravel()

    def shape(name: str, daily: Floats) -> Floats:
        within = np.array([hours.xs((profile, kind))[f"F_{name}_n_TT"] for kind in kinds])
        return np.asarray((daily[:, None] * within)[of_day].ravel())

    water = 1 / 365 + units * factors("TWW")
    return shape("Heiz", factors("Heiz")), shape("TWW", np.where(water < 0, 1 / 365, water))
