"""The NPVs of a sweep as arrays, and the words for its axes."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from actors.parameters.units.currencies import in_currency
from bilevel.arrays import Floats, Mask
from heatpact.output.charts.description import money_scale
from heatpact.output.colours import party_colours
from heatpact.output.text import shortened
from heatpact.output.words import label_of
from heatpact.studies.plan.measures import measure_of
from heatpact.studies.run.appraisal.parties import shown_columns
from heatpact.studies.sweep.axes import Axis
from heatpact.studies.sweep.deals import are_deals, idle_sites


@dataclass(frozen=True, eq=False)
class Gains:
    name: str
    axes: Sequence[Axis]
    contracts: Sequence[str]
    npvs: Mapping[str, Floats]  # by whose they are. An array has a dimension for each axis, and last the contracts.
    unit: str
    column: str | None = None  # in a sweep of plans, the words for what is shown in place of the NPVs
    total_name: str = "total"
    deals: Mask | None = None  # shaped like the NPVs, as is each site's in `idle`
    idle: Mapping[str, Mask] = field(default_factory=dict)  # where one of several sites trades nothing

    @classmethod
    def of(cls, name: str, axes: Sequence[Axis], contracts: Sequence[str], table: pd.DataFrame, currency: str) -> Gains:
        shape = (*(len(axis.values) for axis in axes), len(contracts))
        columns = shown_columns(table)
        npvs = {whose: table[column].to_numpy().reshape(shape) for whose, column in columns.items()}
        scale, unit = money_scale(list(npvs.values()), currency)
        known = {
            whose: values / scale for whose, values in npvs.items() if whose == "site" or not np.isnan(values).all()
        }
        deals = are_deals(table).to_numpy().reshape(shape)
        idle = {site: rows.to_numpy().reshape(shape) for site, rows in idle_sites(table).items()}
        total_name = columns["total"].removesuffix("_npv")
        return cls(name, axes, contracts, known, unit, total_name=total_name, deals=deals, idle=idle)

    @classmethod
    def of_plans(
        cls,
        name: str,
        axes: Sequence[Axis],
        party: str,
        column: pd.Series,
        size_units: Mapping[str, str],
        currency: str,
    ) -> Gains:
        values = column.to_numpy(dtype=float).reshape(*(len(axis.values) for axis in axes), 1)
        (shown, unit), scale = measure_of(str(column.name), size_units), 1.0
        unit = in_currency(unit, currency)
        if unit in (currency, f"{currency}/a"):
            scale, scaled = money_scale(values, currency)
            unit = unit.replace(currency, scaled)
        return cls(name, axes, ["alone"], {party: values / scale}, unit, shown)

    @property
    def subject(self) -> str:
        return self.column or "gain"

    @property
    def measure(self) -> str:
        return label_of(self.column or "NPV", self.unit)

    @property
    def parties(self) -> list[str]:
        return [whose for whose in self.npvs if whose != "total"]

    def colour(self, whose: str) -> str:
        return party_colours(self.parties)[whose]

    def named(self, whose: str) -> str:
        return self.total_name if whose == "total" else whose

    def along(self, whose: str, contract: int, *varied: int) -> Floats:
        return self.cut(self.npvs[whose], contract, *varied)

    def cut(self, cells: NDArray[Any], contract: int, *varied: int) -> NDArray[Any]:
        """Over these axes, each in its order, with the others at their centres."""
        picks = [axis.order if n in varied else [axis.centre] for n, axis in enumerate(self.axes)]
        block = np.moveaxis(cells[..., contract][np.ix_(*picks)], varied, range(len(varied)))
        return block.reshape(block.shape[: len(varied)])

    def held(self, *varied: int) -> str:
        """A line for the title, if any axis is held."""
        others = [axis for n, axis in enumerate(self.axes) if n not in varied]
        return "at " + "; ".join(map(_at_its_centre, others)) if others else ""


def _at_its_centre(axis: Axis) -> str:
    cell = axis.cells[axis.centre]
    unit = "" if isinstance(cell, str) or axis.unit in ("share", "factor") else axis.unit
    return f"{axis.words} = {spelt(cell)} {unit}".rstrip()


def lines_of(*lines: str) -> str:
    return "\n".join(filter(None, lines))


def label(axis: Axis, width: int = 110) -> str:
    return textwrap.fill(label_of(axis.words, axis.unit), width, max_lines=3)


def spelt(cell: float | str) -> str:
    if isinstance(cell, str):
        return shortened(cell, 24)
    return f"{cell:,.10g}".replace("-", "−")


def ticks(axis: Axis, most: int) -> tuple[list[int], list[str]]:
    """Positions and labels for an axis whose values stand side by side."""
    positions = list(range(0, len(axis.values), -(-len(axis.values) // most)))
    order = axis.order
    return positions, [spelt(axis.cells[order[position]]) for position in positions]
