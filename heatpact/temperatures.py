"""What follows from temperatures, as plain functions of numbers or arrays. Temperatures are in °C."""

from actors.temperatures import (
    carnot_cop,
    carnot_eer,
    heat_per_volume,
    lmtd,
    mean_temperature,
    mixing_share,
    radiator_temperatures,
    usable_share,
    wet_bulb,
)

__all__ = [
    "carnot_cop",
    "carnot_eer",
    "heat_per_volume",
    "lmtd",
    "mean_temperature",
    "mixing_share",
    "radiator_temperatures",
    "usable_share",
    "wet_bulb",
]
