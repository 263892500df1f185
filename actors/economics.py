"""Discounting, and the rules for investments. Money is real and before tax."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from actors.parameters import Fault, Number, Parameters, WholeNumber, quantity, under
from actors.varying import Varying
from bilevel.arrays import Floats


class Economics(Parameters):
    """An investment I costs (1 − subsidy) × I in year 0, and maintenance × I in each of the years 1 to `years`."""

    years: WholeNumber = quantity("a", "The years over which costs and gains are counted.", ge=1, le=1000)
    interest: Number = quantity("share", "The real discount rate per year.", gt=-0.5, le=1)
    co2_price: Varying = quantity("EUR/t", "The price of CO2.", 0.0, ge=0)
    subsidy: Number = quantity("share", "The share of every investment that a grant covers.", 0.0, ge=0, le=1)
    maintenance: Number = quantity("share", "Yearly upkeep, as a share of the whole investment.", 0.0, ge=0, le=1)

    @property
    def discount(self) -> Floats:
        """What 1 EUR in each of the years 0 to `years` is worth today."""
        return (1.0 + self.interest) ** -np.arange(self.years + 1.0)

    @property
    def present_value(self) -> float:
        """What 1 EUR in every year from 1 to `years` is worth today."""
        return float(self.discount[1:].sum())


class Investment(Parameters):
    """A size that the optimisation chooses between 0 and `max`. It costs fixed + per_unit × size if it is built."""

    max: Number = quantity("MW or MWh", "The largest size that can be built.", ge=0, is_size=True)
    fixed: Number = quantity("EUR", "The part of the investment that does not depend on the size.", 0.0, ge=0)
    per_unit: Number = quantity("EUR/MW or EUR/MWh", "The investment per unit of size.", 0.0, ge=0, is_size=True)

    def unit_faults(self, size_unit: str) -> Iterator[Fault]:
        for key, unit in (("max", size_unit), ("per_unit", per(size_unit))):
            yield from under("invest", faults=self.size_faults(key, unit))


def per(size_unit: str) -> str:
    return f"EUR/({size_unit})" if "/" in size_unit else f"EUR/{size_unit}"
