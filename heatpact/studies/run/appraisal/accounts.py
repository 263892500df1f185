"""What a plan changes against the references, year by year, for each party and for all together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from actors.actor import Party
from actors.components.processes.waste_heat import WasteHeat
from actors.modelling.ledger import payments_by_year
from actors.modelling.operation import Operation
from bilevel.arrays import Floats
from contracts.deal import Plan
from contracts.footprint.caps import traded
from contracts.terms import Terms
from heatpact.studies.run.appraisal.reuse import Run, waste_heat_used


@dataclass(frozen=True, eq=False)
class Account:
    """Each has an entry for each of the years 0 to `years`, and adds up across the parties."""

    investment: Floats
    saving: Floats
    reference_cost: Floats  # of running
    present: Floats  # the cash flow, discounted
    annuity: Floats  # the same, over the party's present-value factor
    present_paid: Floats  # to the other party
    co2_saved: Floats
    reference_co2: Floats
    primary_energy_saved: Floats
    reference_primary_energy: Floats
    waste_heat: Floats
    waste_heat_used: Floats
    reference_waste_heat_used: Floats

    @property
    def cash_flow(self) -> Floats:
        return self.saving - self.investment

    def __add__(self, other: Account) -> Account:
        return Account(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))


def by_year(plan: Plan, of_each_stage: Floats) -> Floats:
    return np.asarray(of_each_stage @ plan.system.timeline.stage_years(plan.system.economics.years))


def mwh_by_year(plan: Plan, mw: Floats) -> Floats:
    """`mw` may run through the steps of several stations or components."""
    timeline = plan.system.timeline
    summed = mw.reshape(-1, timeline.n_steps).sum(axis=0)
    return by_year(plan, np.bincount(timeline.stage, summed * timeline.hours).astype(float))


def accounts_of(sites: Mapping[str, tuple[Plan, Terms]], network: Plan) -> dict[str, Account]:
    """Of each site by its name, and of any utility. `network` is the plan that has the utility's whole books."""
    owners: dict[str, tuple[Plan, Party]] = {name: (plan, "site") for name, (plan, _) in sites.items()}
    charged = {name: _traded(plan, terms) for name, (plan, terms) in sites.items()}
    if "utility" in network.operations:
        owners["utility"] = network, "utility"
        # What the sites are charged for traded heat, the utility is relieved of. So the total is what really changes.
        charged["utility"] = -np.sum(list(charged.values()), axis=0)
    used = waste_heat_used({n: Run(plan.system, p, plan.operations[p]) for n, (plan, p) in owners.items()})
    used_alone = waste_heat_used({n: Run(plan.system, p, plan.references[p]) for n, (plan, p) in owners.items()})
    return {name: _account(*owner, charged[name], used[name], used_alone[name]) for name, owner in owners.items()}


def _traded(plan: Plan, terms: Terms) -> Floats:
    """The CO2 and the primary energy that come with the site's heat, in a year of each stage."""
    nothing = np.zeros(len(plan.system.timeline.stages))
    return np.array([nothing if rules is None else traded(rules, plan) for rules in (terms.co2, terms.primary_energy)])


def _account(plan: Plan, party: Party, charged: Floats, used_mw: Floats, used_alone_mw: Floats) -> Account:
    in_deal, alone = plan.operations[party], plan.references[party]
    economics = in_deal.economics
    (invested, running), (reference_invested, reference_running) = _outlays(in_deal), _outlays(alone)
    present = (reference_invested + reference_running - invested - running) * economics.discount

    def saved(name: str, heat: Floats) -> Floats:
        return by_year(plan, getattr(alone, name) - getattr(in_deal, name) - heat)

    sources = [part for part in plan.system.actor(party).components.values() if isinstance(part, WasteHeat)]
    return Account(
        investment=invested - reference_invested,
        saving=reference_running - running,
        reference_cost=reference_running,
        present=present,
        annuity=present / economics.present_value,
        present_paid=payments_by_year((e for e in in_deal.entries if e.kind == "transfer"), economics)
        * economics.discount,
        co2_saved=saved("co2_tonnes", charged[0]),
        reference_co2=by_year(plan, alone.co2_tonnes),
        primary_energy_saved=saved("primary_energy_mwh", charged[1]),
        reference_primary_energy=by_year(plan, alone.primary_energy_mwh),
        waste_heat=mwh_by_year(plan, np.array([plan.system.timeline.per_step(part.load) for part in sources])),
        waste_heat_used=mwh_by_year(plan, used_mw),
        reference_waste_heat_used=mwh_by_year(plan, used_alone_mw),
    )


def _outlays(operation: Operation) -> tuple[Floats, Floats]:
    """Investments, with all that is paid or refunded in year 0, and running costs."""
    whole = payments_by_year(operation.entries, operation.economics)
    invested = payments_by_year((e for e in operation.entries if e.kind == "investment"), operation.economics)
    invested[0] = whole[0]
    return invested, whole - invested
