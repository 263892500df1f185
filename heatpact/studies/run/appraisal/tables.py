"""The tables of cash flows and key figures. The key figures are 3.127 to 3.138 of Kohne (2023)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from actors.actor import Party
from actors.modelling.ledger import payments_by_year
from bilevel.arrays import Floats
from contracts.appraisal.returns import internal_rate, payback_years, why_no_return
from contracts.deal import Exit, Plan
from contracts.terms import Terms
from heatpact.studies.run.appraisal.accounts import Account, accounts_of, mwh_by_year

NOTHING = 1e-6  # EUR, MWh or t. A share of less than this is no figure.
# The columns that are not floats.
APPRAISAL_TYPES: dict[str, Any] = {"party": str, "scenario": str, "year": np.int64, "after_exit": str}


def appraisal_tables(plan: Plan, terms: Terms, exits: Mapping[Party, Exit]) -> dict[str, pd.DataFrame]:
    accounts, years = accounts_of(plan, terms), np.arange(plan.system.economics.years + 1)
    heat = _heat(plan)
    losses: dict[str, tuple[Floats, Any]] = {
        party: _exit_losses(plan, party, exits.get(party)) for party in plan.operations
    }
    tables: dict[str, list[dict[str, Any]]] = {"cash_flows": [], "yearly_figures": [], "key_figures": []}
    for whose, account in accounts.items():
        keys = {"party": whose, "scenario": plan.system.scenario}
        loss, after_exit = losses.get(whose, (np.full(len(years), np.nan), ""))
        tables["cash_flows"].append(keys | {"year": years} | _cash_flows(account, loss) | {"after_exit": after_exit})
        tables["yearly_figures"].append(keys | {"year": years} | _figures(account, heat, _each, _each))
        overall = _overall(plan, whose, account, heat)
        tables["key_figures"].append(keys | {key: np.atleast_1d(value) for key, value in overall.items()})
    return {name: _table(parts) for name, parts in tables.items()}


def key_figures_of(plan: Plan, terms: Terms) -> dict[str, dict[str, float]]:
    """The rows of the table key_figures, by party, for a fraction of the work of all three tables."""
    return {whose: _overall(plan, whose, account, _heat(plan)) for whose, account in accounts_of(plan, terms).items()}


def _heat(plan: Plan) -> Floats:
    return mwh_by_year(plan, plan.exchange.export_mw + plan.exchange.import_mw)


def _overall(plan: Plan, whose: str, account: Account, heat: Floats) -> dict[str, float]:
    def over_the_term(by_year: Floats) -> Any:
        return by_year[: plan.system.term + 1].sum()

    figures = _returns(plan, whose, account, heat) | _figures(account, heat, np.sum, over_the_term)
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


def _returns(plan: Plan, whose: str, account: Account, heat: Floats) -> dict[str, Any]:
    # Where the parties' rates differ, the total's heat is discounted by the mean of their factors.
    discount = np.mean(
        [operation.economics.discount for party, operation in plan.operations.items() if whose in (party, "total")], 0
    )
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
