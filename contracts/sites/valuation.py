"""What a site's plan is worth, and whether it is still allowed, once the others' trade has changed."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import TOLERANCE
from bilevel.milp.solution import Ending, Solution
from bilevel.price_maker.margins.clearance import keeps_margin
from contracts.draft import Draft
from contracts.models import contractual, coordinated
from contracts.negotiation import Negotiation
from contracts.references import References
from contracts.sites.rivals import with_grace
from contracts.sites.seats import Seat
from contracts.solving.dispatch import Dispatch, least_cost_dispatch
from contracts.tariff import build_tariff
from contracts.terms import Contract, Coordinated


def kept_beside(view: Negotiation, seat: Seat, plan: Draft, budget: Budget) -> Draft | None:
    """The site's last plan beside other trade. None if it is no longer possible."""
    references, budget = view.no_worse(seat.terms), with_grace(seat.pair, budget)
    allowed_gap = budget.allowance(plan.gain) / 2 / view.parties.utility.economics.present_value
    if (dispatch := least_cost_dispatch(references, plan.values["site"], allowed_gap, budget)) is None:
        return None
    return valued(references, seat.terms, plan.values["site"], dispatch, budget)


def valued(
    references: References, terms: Contract, site_values: Floats, dispatch: Dispatch, budget: Budget
) -> Draft | None:
    """What a site's plan gains with this dispatch. It has no bound yet. None if its terms do not allow it."""
    tariff = build_tariff(references.parties, terms, budget)
    priced = tariff.completed(site_values)
    if tariff.program.violation(priced) > TOLERANCE:
        return None
    if not isinstance(terms, Coordinated):
        return contractual.draft_of_plan(references, tariff, site_values, dispatch)
    idle = Solution(Ending.UNPROVEN, references.idle("utility", budget).values)
    return coordinated.draft_of(references, terms, np.concatenate([priced, dispatch.values]), idle, budget.unlimited())


def keeps_its_margin(references: References, terms: Contract, draft: Draft, budget: Budget) -> bool:
    """A rival's move may have shifted the network's balance to where the price changes."""
    if not isinstance(terms, Coordinated) or not terms.margin or not references.parties.trades(draft.values["site"]):
        return True
    assert draft.pricing is not None
    game = coordinated.build_game(references, terms, budget)
    leader = build_tariff(references.parties, terms).completed(draft.values["site"])
    point = np.concatenate([leader, draft.pricing.values])
    return keeps_margin(game, Solution(Ending.UNPROVEN, point, duals=game.all_duals(draft.pricing.duals)), terms.margin)
