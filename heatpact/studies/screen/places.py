"""Distances on the globe."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bilevel.arrays import Floats

EARTH_RADIUS = 6_371_008.8  # m


def distances(place: ArrayLike, others: ArrayLike) -> Floats:
    """In m along the great circle. A place is a latitude and a longitude."""
    (north, east), (norths, easts) = np.radians(place), np.radians(np.reshape(others, (-1, 2))).T
    half_chord = np.sin((norths - north) / 2) ** 2 + np.cos(north) * np.cos(norths) * np.sin((easts - east) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half_chord, 1.0))))
