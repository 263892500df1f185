"""The power of a CHP that stands for a fleet of engines in several sizes, after Engels (2020)."""

from __future__ import annotations

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field, FiniteFloat, field_validator, model_validator

from actors.parameters.base import Number, Parameters, quantity
from actors.parameters.numbers import Points
from bilevel.arrays import Floats, Indices
from heatpact.studies.screen.corrections import AfterDispatch

LOADS, WEIGHTS = np.array([0.5, 0.75, 1.0]), np.array([3, 2, 1])
MOST_WORK = 3e9  # sums in the search for the best engines
TIE = 1e-9  # the worth of 1 MW of power beside the weights


class Sheet(Parameters):
    """One engine's data sheet."""

    power: Number = quantity("MW", "At full load.", gt=0)
    heat: Number = quantity("MW", "At full load.", gt=0)
    ratios: Points = Field(description="Power over heat, at each share of the full power.")

    @field_validator("ratios")
    @classmethod
    def _are_positive(cls, points: dict[float, float]) -> dict[float, float]:
        if len(points) < 2 or min(*points, *points.values()) <= 0:
            raise ValueError("needs two or more loads, with numbers above 0, such as {0.5: 0.72, 1: 0.9}.")
        return points

    def law(self) -> tuple[float, float]:
        """a and b of  ratio = a + b × ln(share of the full heat)."""
        loads, ratios = np.array(list(self.ratios.items())).T
        slope, intercept = np.polyfit(np.log(loads * self.power / (ratios * self.heat)), ratios, 1)
        return float(intercept), float(slope)


class Fleet(AfterDispatch):
    """An engine's power / heat = at_1_kw + by_size × ln(its heat in kW) + by_load × ln(its load)

    On a network the engines run at 50, 75 or 100 %, weighted 3, 2 and 1, and the least sum of weights is chosen.
    """

    FEEDS: ClassVar[bool] = True
    type: Literal["fleet"] = "fleet"
    classes: dict[FiniteFloat, Number] = Field(description="For each size of engine, in MW of heat, its share.")
    shares_of: Literal["capacity", "units"] = Field("capacity", description="What those are shares of.")
    network: bool = Field(True, description="Without one, all engines run at the same load.")
    at_1_kw: Number = quantity("1", "The ratio of an engine of 1 kW.", 0.0548)
    by_size: Number = quantity("1", "Its growth with the logarithm of the size.", 0.1261)
    by_load: Number = quantity("1", "Its growth with the logarithm of the load.", 0.2469)
    sheets: tuple[Sheet, ...] = Field((), description="Data sheets, to which the three numbers are fitted instead.")

    @model_validator(mode="after")
    def _is_whole(self) -> Fleet:
        sizes, shares = np.array(list(self.classes)), list(self.classes.values())
        if not shares or sizes.min() <= 0 or min(shares) < 0 or abs(sum(shares) - 1) > 1e-6:
            raise ValueError("needs classes with sizes above 0, and shares that add up to 1.")
        if not np.allclose(sizes / sizes.min(), np.round(sizes / sizes.min())):
            raise ValueError("needs classes that are whole multiples of the smallest.")
        return self

    def law(self) -> tuple[float, float, float]:
        """With sheets: a line over the logarithm of their sizes, and the median of their growth with the load."""
        if not self.sheets:
            return self.at_1_kw, self.by_size, self.by_load
        sizes = np.log([1000 * sheet.heat for sheet in self.sheets])
        full, by_load = np.array([sheet.law() for sheet in self.sheets]).T
        by_size = np.polyfit(sizes, full, 1)[0] if np.ptp(sizes) else self.by_size
        return float((full - by_size * sizes).mean()), float(by_size), float(np.median(by_load))

    def ratio(self, size: float, load: Floats) -> Floats:
        at_1_kw, by_size, by_load = self.law()
        return np.maximum(at_1_kw + by_size * np.log(1000 * size) + by_load * np.log(load), 0.0)

    def engines(self, capacity: float) -> dict[float, int]:
        """From the largest class down. What does not fill an engine goes to the next class."""
        shares = {size: share * (size if self.shares_of == "units" else 1) for size, share in self.classes.items()}
        counts, left = {}, 0.0
        for size in sorted(shares, reverse=True):
            left += capacity * shares[size] / sum(shares.values())
            counts[size] = int(np.ceil(left / size - 1e-9) if size == min(shares) else left / size + 1e-9)
            left -= counts[size] * size
        return counts

    def power(self, heat: Floats, size: Floats, power: Floats) -> Floats:
        engines = self.engines(float(size.max()))
        if not self.network:
            made = sum(
                engine_size * count * self.ratio(engine_size, heat / size) for engine_size, count in engines.items()
            )
            return np.asarray(heat * made / sum(engine_size * count for engine_size, count in engines.items()))
        step, (_, made) = min(engines), self.best_choices(engines)
        steps = np.clip(np.round(heat / step).astype(int), 1, len(made) // 4)
        possible = np.flatnonzero(np.isfinite(made))
        quarters = possible[np.searchsorted(possible, 4 * steps)]
        return np.asarray(heat * made[quarters] / (quarters * step / 4))

    def best_choices(self, engines: dict[float, int]) -> tuple[Floats, Floats]:
        """The least weight, and the power, for each heat in quarters of the smallest engine. By dynamic programming."""
        step, weight, power = min(engines), np.zeros(1), np.zeros(1)
        for size, count in sorted(engines.items()):
            mixes, stride = _mixes(count), round(size / step)
            if len(mixes) * len(weight) > MOST_WORK:
                raise ValueError("has too many small engines. Give the larger classes more of the share.")
            own_weights, own_powers = mixes @ WEIGHTS, mixes @ (size * LOADS * self.ratio(size, LOADS))
            new_weight, new_power = np.full((2, len(weight) + 4 * count * stride), np.inf)
            ranks = np.full(len(new_weight), np.inf)
            rank = weight - TIE * np.nan_to_num(power, posinf=0.0)
            for start, own_weight, own_power in zip(mixes @ (2, 3, 4) * stride, own_weights, own_powers, strict=True):
                span = slice(start, start + len(weight))
                better = np.flatnonzero(rank + (added_rank := own_weight - TIE * own_power) < ranks[span])
                ranks[span][better], new_weight[span][better] = rank[better] + added_rank, weight[better] + own_weight
                new_power[span][better] = power[better] + own_power
            weight, power = new_weight, new_power
        return weight, power


def _mixes(count: int) -> Indices:
    """How many engines run at each load. Two at half load, or four at 75 %, are beaten by fewer at full load."""
    mixes = np.indices((2, 4, count + 1)).reshape(3, -1).T
    return np.asarray(mixes[mixes.sum(axis=1) <= count])
