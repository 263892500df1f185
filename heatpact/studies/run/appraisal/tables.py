"""The tables of cash flows and key figures. The key figures are 3.127 to 3.138 of Kohne (2023)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from actors.actor import Party
from actors.modelling.ledger import payments_by_year
from actors.system import PARTIES
from bilevel.arrays import Floats
from contracts.appraisal.returns import internal_rate, payback_years, why_no_return
from contracts.deal import Exit, Plan
from contracts.terms import Terms
from heatpact.studies.run.appraisal.accounts import Account, accounts_of, mwh_by_year

NOTHING = 1e-6  # EUR, MWh or t. A share of less than this is no figure.
# The columns that are not floats.
APPRAISAL_TYPES: dict[str, Any] = {"party": str, "scenario": str, "year": np.int64, "after_exit": str}


class Stake(NamedTuple):
    """What one party has of a deal, or several together."""

    plan: Plan  # with the heat that its figures are set against
    account: Account
    discount: Floats
    party: Party | None = None  # in that plan, unless it is a sum


def stakes_of(sites: Mapping[str, tuple[Plan, Terms]], network: Plan) -> dict[str, Stake]:
    """Of each site by its name, and then of any utility and the total."""
    stakes = {}
    for name, account in accounts_of(sites, network).items():
        plan, party = (sites[name][0], PARTIES[0]) if name in sites else (network, PARTIES[1])
        stakes[name] = Stake(plan, account, plan.operations[party].economics.discount, party)
    return stakes | {"total": together(network, list(stakes.values()))} if "utility" in stakes else stakes


def together(network: Plan, stakes: Sequence[Stake]) -> Stake:
    """Where the parties' rates differ, their heat is discounted by the mean of their factors."""
    account = reduce(add, (stake.account for stake in stakes))
    return Stake(network, account, np.mean([stake.discount for stake in stakes], 0))


def appraisal_tables(stakes: Mapping[str, Stake], exits: Mapping[Any, Exit | None]) -> dict[str, pd.DataFrame]:
    tables: dict[str, list[dict[str, Any]]] = {"cash_flows": [], "yearly_figures": [], "key_figures": []}
    for whose, stake in stakes.items():
        plan, account = stake.plan, stake.account
        keys, years = {"party": whose, "scenario": plan.system.scenario}, np.arange(plan.system.economics.years + 1)
        loss, after_exit = np.full(len(years), np.nan), ""
        if stake.party is not None:
            loss, after_exit = _exit_losses(plan, stake.party, exits.get(whose))
        tables["cash_flows"].append(keys | {"year": years} | _cash_flows(account, loss) | {"after_exit": after_exit})
        tables["yearly_figures"].append(keys | {"year": years} | _figures(account, _heat(plan), _each, _each))
        tables["key_figures"].append(keys | {key: np.atleast_1d(value) for key, value in overall(stake).items()})
    return {name: _table(parts) for name, parts in tables.items()}


def key_figures_of(plan: Plan, terms: Terms) -> dict[str, dict[str, float]]:
    """The rows of the table key_figures, by party, for a fraction of the work of all three tables."""
    return {whose: overall(stake) for whose, stake in stakes_of({"site": (plan, terms)}, plan).items()}


def _heat(plan: Plan) -> Floats:
    return mwh_by_year(plan, plan.exchange.export_mw + plan.exchange.import_mw)


def overall(stake: Stake) -> dict[str, float]:
    """Its row of the table key_figures."""

    def over_the_term(by_year: Floats) -> Any:
        return by_year[: stake.plan.system.term + 1].sum()

    heat = _heat(stake.plan)
    figures = _returns(stake, heat) | _figures(stake.account, heat, np.sum, over_the_term)
    return dict(zip(figures, (np.round(list(figures.values()), 6) + 0.0).tolist(), strict=True))


def _table(parts: list[dict[str, Any]]) -> pd.DataFrame:
    columns = {
        key: np.concatenate([np.broadcast_to(part[key], len(part["saving"])) for part in parts]) for key in parts[0]
    }
    return pd.DataFrame(
        {
            key: pd.Series(column).astype(APPRAISAL_TYPES[key]) if key in APPRAISAL_TYPES else column.round(6) + 0.0
            for key, column in columns.items()
        }
    )


def _ratio(amount: Any, base: Any) -> Floats:
    return np.asarray(amount / np.where(np.asarray(base) > NOTHING, base, np.nan))


def _cash_flows(account: Account, exit_loss: Floats) -> dict[str, Any]:
    return {
        "investment": account.investment,
        "saving": account.saving,
        "cash_flow": account.cash_flow,
        "present_cash_flow": account.present,
        "cumulative_npv": account.present.cumsum(),
        "exit_loss": exit_loss,
        "npv_after_exit": account.present.sum() - exit_loss,
    }


def _exit_losses(plan: Plan, party: Party, found: Exit | None) -> tuple[Floats, Any]:
    """For each year from whose start the stations might be closed: the present value lost, and whether it is known."""
    operation = plan.operations[party]
    years = np.arange(operation.economics.years + 1)
    in_term = (years >= 1) & (years <= plan.system.term)
    if found is None:
        return np.full(len(years), np.nan), np.where(in_term, "unknown", "")
    dearer = (
        (found.costs - payments_by_year(operation.entries, operation.economics))
        * operation.economics.discount
        * in_term
    )
    has_plan = in_term & (years >= found.first_year)
    words = np.select([has_plan, in_term], ["feasible", "infeasible"], "")
    return np.where(has_plan, dearer[::-1].cumsum()[::-1], np.nan), words


def _each(by_year: Floats) -> Floats:
    return by_year


def _figures(
    account: Account, heat: Floats, over: Callable[[Floats], Any], shares_over: Callable[[Floats], Any]
) -> dict[str, Any]:
    """For each year, or summed. The years after the term would dilute a share, so it has a sum of its own."""

    def share(part: Floats, whole: Floats) -> Floats:
        return _ratio(shares_over(part), shares_over(whole))

    mwh = over(heat)
    saving, co2, energy = map(over, (account.saving, account.co2_saved, account.primary_energy_saved))
    return {
        "traded_mwh": mwh,
        "investment": over(account.investment),
        "saving": saving,
        "saving_share": share(account.saving, account.reference_cost),
        "saving_per_mwh": _ratio(saving, mwh),
        "reference_co2_t": over(account.reference_co2),
        "co2_saved_t": co2,
        "co2_saved_share": share(account.co2_saved, account.reference_co2),
        "co2_saved_kg_per_mwh": _ratio(1000 * co2, mwh),
        "primary_energy_saved_mwh": energy,
        "primary_energy_saved_share": share(account.primary_energy_saved, account.reference_primary_energy),
        "primary_energy_saved_per_mwh": _ratio(energy, mwh),
        "waste_heat_used_share": share(account.waste_heat_used, account.waste_heat),
        "reference_waste_heat_used_share": share(account.reference_waste_heat_used, account.waste_heat),
    }


def _returns(stake: Stake, heat: Floats) -> dict[str, Any]:
    plan, account, discount, _ = stake
    peak = (plan.exchange.export_mw + plan.exchange.import_mw).reshape(-1, plan.system.timeline.n_steps).sum(0).max()
    return {
        "npv": account.present.sum(),
        "annuity": account.annuity.sum(),
        "irr": internal_rate(account.cash_flow),
        "payback_years": np.nan if why_no_return(account.cash_flow) else payback_years(account.present),
        "levelised_saving_per_mwh": _ratio(account.present.sum(), heat @ discount),
        "cost_per_mwh": _ratio(-(account.present + account.present_paid).sum(), heat @ discount),
        "paid_per_mwh": _ratio(account.present_paid.sum(), heat @ discount),
        "full_load_hours": _ratio(heat.sum() / plan.system.term, peak),
    }
