"""When a contract ends early, each plant is either kept or retired. A retired one has no upkeep and no replacement."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from actors.modelling.expression import Expression
from actors.modelling.outlays import Outlays
from bilevel.arrays import Floats
from bilevel.linear.program import ZERO

if TYPE_CHECKING:
    from actors.modelling.sizing import Size
    from actors.modelling.unit import UnitBuilder


@dataclass(frozen=True, eq=False)
class Retirement:
    """The decision for one size:  kept = size × is_kept"""

    is_kept: Expression
    kept: Expression
    built_and_kept: Expression | None  # 1 or 0, where building is a decision or has been decided


def book_either_way(unit: UnitBuilder, size: Size, if_kept: Outlays, if_retired: Outlays, most: float) -> Retirement:
    """Books the kept part of the size as one investment and the rest as another. One of the two parts is 0."""
    builder = unit.builder
    is_kept, kept = builder.choices(1), builder.columns(1, most)
    retired = size.column - kept
    builder.require(retired, lower=0.0)
    builder.require(kept - is_kept * most, upper=0.0)
    builder.require(retired + is_kept * most, upper=most)
    unit.declared.is_kept[unit.name] = is_kept

    def is_still_used(values: Floats) -> float:
        return float(
            is_kept.value(values)[0] > 0.5
            and (not size.may_shrink or size.need(values, after_the_term=True) > ZERO / 10)
        )

    builder.derive(is_kept, is_still_used)
    builder.derive(kept, lambda values: size.column.value(values) * np.round(is_kept.value(values)))
    if unit.is_held:
        built = if_kept.book_held(kept, most, is_kept), if_retired.book_held(retired, most, is_kept * -1.0 + 1.0)
        size.built = built[0] + built[1]
        return Retirement(is_kept, kept, built[0])
    built_and_kept, built_and_retired = if_kept.book(kept, size.least, most), if_retired.book(retired, size.least, most)
    if built_and_kept is not None and built_and_retired is not None:
        size.built = built_and_kept + built_and_retired
    return Retirement(is_kept, kept, built_and_kept)
