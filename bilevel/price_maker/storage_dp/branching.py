"""Branch and bound on the design. The narrower a box, the less a step can gain from its own copy of the design."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats
from bilevel.milp.disjunctive.boxes import DesignBox, DesignSpace
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.linking import Design
from bilevel.milp.program import Program

# Splitting ends once the boxes add no more than this share to the gap that the best design has by itself.
NEAR_ENOUGH = 0.2


def branch_on_designs(
    design: Design,
    bound_over: Callable[[Program], float | None],
    incumbent: Floats,
    elsewhere: float,
    best: Incumbent,
    splits: int,
) -> None:
    """`incumbent` is the best plan's design. None outside the bounds of `design.program` is below `elsewhere`."""
    program, space = design.program, DesignSpace(design)
    if not np.isfinite(program.upper - program.lower).all():
        return
    if (at_a_point := bound_over(replace(program, lower=incumbent, upper=incumbent))) is None:
        return
    # No box around the best design gets past that design's own bound.
    good_enough = at_a_point - NEAR_ENOUGH * (best.objective - at_a_point)
    tickets = itertools.count()
    waiting = [(best.bound, next(tickets), DesignBox(program.lower, program.upper))]
    for _ in range(splits):
        if not waiting or waiting[0][0] >= min(good_enough, elsewhere) or best.finished:
            return
        inherited, _, box = heapq.heappop(waiting)
        if not box.radius.any():
            return
        for half in space.halves(box, np.abs(program.cost) * box.radius):
            if (bound := bound_over(replace(program, lower=half.lower, upper=half.upper))) is None:
                return
            heapq.heappush(waiting, (max(bound, inherited), next(tickets), half))
        best.prove(min(waiting[0][0], elsewhere) if waiting else elsewhere)
