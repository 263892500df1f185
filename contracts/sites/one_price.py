"""Whether the leaders' prices can all be marginal costs at once.

At a tie, each leader is counted at the duals that are best for it. Those need not be the same duals: two sites that
deliver in different peak hours may each be paid for the same plant.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from bilevel.best_response import best_response
from bilevel.budget import Budget
from bilevel.game import Game
from contracts.deal import Deal
from contracts.models.coordinated import build_game
from contracts.sites.seats import Seat


def overpaid(seats: Sequence[Seat], deals: Mapping[str, Deal], budget: Budget) -> float:
    """The present value by which the payments to all sites exceed those at the one set of duals best for their sum."""
    first = seats[0].parties
    game, hours = build_game(seats[0].pair.references, budget=budget), first.system.present_hours(first.site.economics)
    utility = game.follower_at(np.zeros(game.program.n_columns))
    injection, paid = np.zeros(utility.n_rows), 0.0
    for seat in seats:
        plan, parties = deals[seat.name].plan, seat.parties
        assert plan is not None
        heat = plan.exchange
        np.add.at(injection, parties.network_rows, heat.export_mw * parties.arriving_share - heat.import_mw)
        an_hour = heat.export_mw * heat.export_price - heat.import_mw * heat.import_price
        paid += float(an_hour @ parties.at_every_link(hours))
    # All sites as one leader, whose only column is held at 1.
    entries = sparse.csr_array(injection[:, None])
    program = utility.with_columns(1, lower=1.0, upper=1.0, entries=entries)
    is_follower = np.arange(program.n_columns) < utility.n_columns
    price_terms = sparse.csr_array(sparse.hstack([sparse.csr_array(utility.matrix.shape), -entries]))
    joint = Game(program, is_follower, np.ones(utility.n_rows, bool), program.cost, price_terms, 0 * injection)
    found = best_response(joint, (~is_follower).astype(float), budget.unlimited())
    if found is None or found.duals is None:
        return 0.0
    return max(float(paid - found.duals @ injection), 0.0) * first.site.economics.present_value
