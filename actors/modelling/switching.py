"""Plants that are on or off: minimum loads, part-load curves and starts."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from actors.components.base import Plant
from actors.modelling.expression import Expression
from actors.modelling.sizing import SizedAmount

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


def effort_of(unit: UnitBuilder, plant: Plant, output: SizedAmount) -> Expression:
    """The output that the plant's input would give at its stated efficiency."""
    effort = output.amount
    if plant.load_curve:
        on, effort = _on_curve(unit, plant.load_curve, output)
    elif plant.min_load is not None and plant.is_switched(unit.around.timeline):
        on = unit.builder.switches(len(effort))
        unit.builder.require(output.amount - on * output.largest, upper=0.0)
        # When off, this asks for share × (size − largest), which is never above 0.
        unit.builder.require(output.amount - _size_if(on, output) * unit.per_step(plant.min_load), lower=0.0)
    else:
        return effort
    unit.record("on", on, "1")
    if plant.start_cost is not None and unit.per_step(plant.start_cost).any():
        timeline = unit.around.timeline
        is_counted = (timeline.previous < np.arange(timeline.n_steps)) | plant.cyclic_starts
        starts, rise = unit.flow(1.0), (on - on[timeline.previous]) * is_counted
        unit.builder.require(starts - rise, lower=0.0)
        unit.builder.derive(starts, lambda values: np.maximum(rise.value(values), 0.0))
        unit.pay("start", starts * (unit.per_step(plant.start_cost) * timeline.weight))
    return effort


def _size_if(on: Expression, output: SizedAmount) -> Expression:
    return output.size + (on - 1.0) * output.largest


def _on_curve(unit: UnitBuilder, curve: dict[float, float], output: SizedAmount) -> tuple[Expression, Expression]:
    """The size is shared out between two neighbouring points, which is exact for a chosen size too."""
    builder, n_steps = unit.builder, len(output.amount)
    segments = [builder.switches(n_steps) for _ in pairwise(curve)]
    weights = [builder.columns(n_steps, output.largest) for _ in curve]
    for index, weight in enumerate(weights):
        builder.require(weight - _total(segments[max(index - 1, 0) : index + 1]) * output.largest, upper=0.0)
    on = _total(segments)
    builder.require(on, upper=1.0)
    builder.require(_total(weights) - output.size, upper=0.0)
    builder.require(_total(weights) - _size_if(on, output), lower=0.0)
    loads = [weight * load for weight, load in zip(weights, curve, strict=True)]
    builder.require(output.amount - _total(loads), 0.0, 0.0)
    if output.chosen is not None:
        output.chosen.may_shrink = False  # the input depends on it
    return on, _total([load / factor for load, factor in zip(loads, curve.values(), strict=True)])


def _total(parts: list[Expression]) -> Expression:
    return sum(parts[1:], parts[0])
