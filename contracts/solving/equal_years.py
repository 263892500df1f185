"""Keeps a cooperative plan under two rates from lending money between years in which nothing differs.

The parties weigh a later year differently. So trade at a loss could seem to pay there, once any value, however idle,
gives that year an operation of its own. Support years in which each party gains the same therefore share their weights.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from actors.actor import Party
from actors.modelling.ledger import Cost, yearly_objective
from actors.support_years import has_drifting_prices, has_two_rates
from bilevel.arrays import Floats, Mask
from bilevel.milp.program import Program
from contracts.parties import Parties
from contracts.references import References

ROUNDING = 1e-7  # of a year's running costs


def could_be_equal(parties: Parties) -> Mask:
    """For each stage, whether it may be pooled with the one before."""
    system = parties.system
    is_later = np.array([1 < stage.first_year <= system.term for stage in system.timeline.stages])
    return is_later & has_two_rates(system) & (not has_drifting_prices(system))


def gain_the_same(references: References, values: Floats, allowance: float) -> Mask:
    """For each stage, whether this joint plan saves each party what it does in the one before, within so many EUR."""
    parties = references.parties
    same = np.ones(len(parties.system.timeline.stages), dtype=bool)
    for party, point in zip(parties.present, np.split(values, [parties.site.program.n_columns]), strict=True):
        alone = _running_costs(parties.alone, party, references.values(party))
        saved = alone - _running_costs(parties, party, point)
        same[1:] &= np.abs(np.diff(saved)) <= max(ROUNDING * (1 + np.abs(alone).max()), allowance)
    return same


def _running_costs(parties: Parties, party: Party, values: Floats) -> Floats:
    """In a year of each stage."""
    totals = np.zeros(len(parties.system.timeline.stages))
    for cost, stage in _with_stages(parties, party):
        if stage is not None:
            totals[stage] += cost.amount.value(values).sum()
    return totals


def pooled(parties: Parties, party: Party, is_pooled: Mask) -> Program:
    """The party's program, in which each run of pooled stages stands for all its years together."""
    model = parties.model(party)
    years, group = parties.system.timeline.stage_years(model.economics.years), np.cumsum(~is_pooled)
    costs = []
    for cost, stage in _with_stages(parties, party):
        if stage is not None:
            together = years[group == group[stage]].sum(axis=0)
            cost = replace(cost, due=tuple(together * years[stage].sum() / together.sum()))
        costs.append(cost)
    coefficients, offset = yearly_objective(costs, model.economics, model.program.n_columns)
    return replace(model.program, cost=coefficients, offset=offset)


def _with_stages(parties: Parties, party: Party) -> Iterator[tuple[Cost, int | None]]:
    """Each cost, and its stage if it is a running cost that is due in just that stage's years."""
    years = parties.system.timeline.stage_years(parties.system.economics.years)
    stages = {tuple(due): stage for stage, due in enumerate(years.tolist())}
    for cost in parties.model(party).declared.costs:
        yield cost, None if cost.due is None or cost.kind == "investment" else stages.get(cost.due)
