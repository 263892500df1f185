"""What each party would pay if one site's stations were closed, while the other sites trade on."""

from __future__ import annotations

from bilevel.budget import Budget
from contracts.appraisal.exits import with_exits
from contracts.appraisal.replacement import relies_on_the_site
from contracts.deal import Deal
from contracts.parties import Parties
from contracts.sites.rivals import Leeway, with_leeway
from contracts.terms import Terms


def with_exits_beside_rivals(deal: Deal, terms: Terms, budget: Budget) -> Deal:
    """The utility may refuse the trade that only this site made room for. Its sizes are not to blame for that."""
    assert deal.plan is not None and deal.plan.system.rivals is not None
    ways = ("export", "import") if relies_on_the_site(deal.plan) else ("export",)
    leeways = [Leeway(lane, -1.0, mw, 0.0) for lane, mw in deal.plan.system.rivals.trade.items() if lane[1] in ways]

    def loosened(parties: Parties) -> Parties:
        parties.utility = with_leeway(parties.utility, parties.system, leeways)
        return parties

    return with_exits(deal, terms, budget, loosened)
