"""The linear utility whose duals are prices."""

from __future__ import annotations

import numpy as np

from actors.modelling.model import ActorModel
from actors.parameters import Fault
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.linear.program import ZERO, Program
from bilevel.linear.propagation import POSITIVE, propagated
from contracts.deal import NoPlanError


def sells_above_its_price(model: ActorModel) -> bool:
    """Whether one of its markets would earn by buying and selling at once."""
    return bool(model.one_way.pays(model.program).any())


def with_meters_as_in(program: Program, model: ActorModel, values: Floats) -> Program:
    """Where buying and selling at once would pay, each market keeps the direction that it has in these values.

    Left linear, it would do both up to a limit, and that limit would decide which of its prices counts.
    """
    pairs = model.one_way.pairs[model.one_way.pays(model.program)]
    if not len(pairs):
        return program
    # One that stands idle buys, unless nothing could use a purchase.
    could_flow = propagated(program, Budget()).upper > POSITIVE
    return program.directed(np.where(values > ZERO, 1.0 + values, could_flow), pairs)


def without_marginal_prices() -> NoPlanError:
    """The utility has a reference, so only its linear relaxation can be unbounded."""
    cause = "has no marginal prices: if its markets could buy and sell at once, it would earn without end."
    return NoPlanError("refused", Fault(("utility",), f"{cause} Give them a buy_limit or a sell_limit."))
