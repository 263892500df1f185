"""What someone who signs should know about a plan, though it is sound."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bilevel.budget import Budget
from contracts.billing.scope import scoped_clauses
from contracts.deal import Plan
from contracts.parties import Parties
from contracts.prices.form import price_per_step
from contracts.terms import Contractual, Terms

NO_HEAT = 1e-6  # MW


def warnings_about(parties: Parties, terms: Terms, plan: Plan, budget: Budget) -> Iterator[str]:
    if isinstance(terms, Contractual):
        yield from _unearned_firm_prices(terms, plan)
    for clause, scope in scoped_clauses(parties, terms, budget):
        yield from clause.warnings(scope)


def _unearned_firm_prices(terms: Contractual, plan: Plan) -> Iterator[str]:
    timeline, stations = plan.system.timeline, plan.system.stations
    for index, station in enumerate(stations):
        is_shut = plan.exchange.of_station(index, timeline.n_steps).export_mw <= NO_HEAT
        is_priced = np.bincount(timeline.period, price_per_step(terms.price("firm_price", station), timeline)) > 0
        shut = np.bincount(timeline.period, is_shut)
        if (is_spoilt := is_priced & (shut > 0) & (shut < timeline.period_lengths)).any():
            period = int(is_spoilt.argmax())
            where = f" at {station!r}" if len(stations) > 1 else ""
            more = f" and {is_spoilt.sum() - 1:,} more" if is_spoilt.sum() > 1 else ""
            yield (
                f"The firm_price{where} earns nothing in period {period % len(timeline.periods) + 1}{more}: it is paid "
                f"on the lowest export, and that is 0 in {shut[period]:,.0f} of {timeline.period_lengths[period]:,} "
                f"steps, first in {timeline.name_of(int((is_shut & (timeline.period == period)).argmax()))}. "
                "A firm_capacity clause has a delivery window, and can excuse a shutdown."
            )
