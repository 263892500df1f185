"""Boxes of designs, for spatial branch and bound on a cost that is not convex in the design."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Floats
from bilevel.milp.linking import Design

PROPAGATION_ROUNDS = 3
# A derived bound on an integer, and a row, may be off by so much through rounding alone.
INTEGER_ROUNDING, ROW_ROUNDING = 1e-14, 1e-9
# Among columns that loosen the bound alike, this weight makes the widest the one to split.
WIDTH_WEIGHT = 1e-12


@dataclass(frozen=True, eq=False)
class DesignBox:
    lower: Floats
    upper: Floats

    @property
    def centre(self) -> Floats:
        return (self.lower + self.upper) / 2

    @property
    def radius(self) -> Floats:
        return (self.upper - self.lower) / 2


@dataclass(frozen=True, eq=False)
class Underestimate:
    """Throughout a box the cost is at least  level + slope·(design − centre)."""

    level: float
    slope: Floats
    looseness: Floats  # how much of the bound's weakness is owed to each column's width

    def lowest(self, box: DesignBox) -> float:
        return self.level - float(np.abs(self.slope) @ box.radius)

    def below(self, cutoff: float, box: DesignBox) -> DesignBox:
        """The part of the box in which the cost can still be below the cutoff."""
        with np.errstate(divide="ignore", invalid="ignore"):
            width = np.where(self.slope != 0, (cutoff - self.lowest(box)) / np.abs(self.slope), np.inf)
        lower = np.where(self.slope < 0, np.maximum(box.lower, box.upper - width), box.lower)
        return DesignBox(lower, np.where(self.slope > 0, np.minimum(box.upper, box.lower + width), box.upper))


class DesignSpace:
    """Applies the design's own rows and integrality to boxes."""

    def __init__(self, design: Design) -> None:
        self.design, program = design, design.program
        rows = np.vstack([program.matrix.toarray(), -program.matrix.toarray()])
        limits = np.concatenate([program.row_upper, -program.row_lower])
        self._rows, self._limits = rows[np.isfinite(limits)], limits[np.isfinite(limits)]
        self._rising, self._falling, self._sizes = self._rows.clip(min=0), self._rows.clip(max=0), np.abs(self._rows)

    def tightened(self, box: DesignBox) -> DesignBox | None:
        """Bound propagation on the design's rows. None if the box holds no design."""
        integer, rows = self.design.program.integer, self._rows
        for _ in range(PROPAGATION_ROUNDS):
            lower = np.where(integer, np.ceil(box.lower - INTEGER_ROUNDING), box.lower)
            upper = np.where(integer, np.floor(box.upper + INTEGER_ROUNDING), box.upper)
            room = self._limits - self._rising @ lower - self._falling @ upper
            if (lower > upper).any() or (room < -ROW_ROUNDING).any():
                return None
            if (room >= self._sizes @ (upper - lower)).all():  # no row cuts into the box
                break
            reach = np.maximum(room, 0.0)[:, None] / np.where(rows != 0, rows, 1.0)
            box = DesignBox(
                np.maximum(lower, np.where(rows < 0, upper + reach, -np.inf).max(axis=0, initial=-np.inf)),
                np.minimum(upper, np.where(rows > 0, lower + reach, np.inf).min(axis=0, initial=np.inf)),
            )
        return DesignBox(lower, upper)

    def design_at(self, wanted: Floats, box: DesignBox) -> Floats | None:
        """A design in the box with the wanted continuous values, and the other columns as cheap as they can be."""
        program = self.design.program
        fitted: DesignBox | None = DesignBox(
            *(np.where(program.integer, end, wanted) for end in (box.lower, box.upper))
        )
        for column in np.flatnonzero(program.integer & (box.lower < box.upper)):
            if fitted is None or (fitted := self.tightened(fitted)) is None:
                return None
            cheaper = fitted.lower if program.cost[column] >= 0 else fitted.upper
            fitted.lower[column] = fitted.upper[column] = cheaper[column]
        fitted = None if fitted is None else self.tightened(fitted)
        return None if fitted is None else fitted.lower

    def halves(self, box: DesignBox, looseness: Floats) -> list[DesignBox]:
        """Bisects the column that loosens the bound most. A half without a design is left out."""
        column = int(np.where(box.radius > 0, looseness + WIDTH_WEIGHT * box.radius, -1.0).argmax())
        middle = box.centre[column]
        below, above = box.upper.copy(), box.lower.copy()
        is_integer = self.design.program.integer[column]
        below[column], above[column] = (np.floor(middle), np.floor(middle) + 1) if is_integer else (middle, middle)
        halves = (self.tightened(DesignBox(box.lower, below)), self.tightened(DesignBox(above, box.upper)))
        return [half for half in halves if half is not None]
