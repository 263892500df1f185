"""What the utility's briefing says of each of several sites, from the utility's own figures."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from heatpact.cases.case import Case
from heatpact.output.numbers import MISSING, money, number
from heatpact.output.pages.table import Table
from heatpact.output.text import shortened
from heatpact.studies.run.appraisal.added import ADDED, added_doubt
from heatpact.studies.run.appraisal.caveats import several, trades
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.books import for_each_year

LONGEST_NAME = 24


def each_site(case: Case, contract: ContractResult, headroom: float) -> Table:
    """With the others' heat and payments held. A mean price over all sites hides what each is worth."""
    rows = [
        (
            shortened(name, LONGEST_NAME),
            *map(number, (own.export_mwh, own.import_mwh, own.figures[ADDED])),
            *(_prices(case, contract, name, headroom) if trades(own) else [MISSING] * 3),
        )
        for name, own in several(contract).items()
    ]
    titles = ("We buy, MWh/a", "We sell, MWh/a", f"Adds to our NPV, {case.currency}")
    return Table(("Site", *titles, "Open with", "The contract", "Walk away"), rows)


def _prices(case: Case, contract: ContractResult, site: str, headroom: float) -> list[str]:
    """Of the direction in which more of the site's heat flows."""
    own, steps, discount = several(contract)[site], contract.exchange, case.system.economics_of("utility").discount
    way, sign = ("export", 1) if (own.export_mwh or 0.0) >= (own.import_mwh or 0.0) else ("import", -1)

    def worth(by_step: pd.Series) -> float:
        return float(for_each_year(by_step.groupby("year").sum(), case.economics.years) @ discount)

    mwh = steps[f"{site}.{way}_mw"] * steps["hours"]
    if contract.model == "cooperative":
        payments = contract.books.query("party == 'utility' and kind == 'transfer'")
        paid = sign * payments.loc[payments["item"].str.startswith(f"{site}."), "present_cost"].sum()
    else:
        paid = worth(mwh * steps[f"{site}.{way}_price"].fillna(0.0))
    price, added = paid / worth(mwh), own.figures[ADDED]
    # The last whole cent at which the utility does not lose.
    limit = sign * math.floor(round(100 * (sign * price + added / worth(mwh)), 4)) / 100
    start = price if added > -0.5 else limit
    opening = start - sign * headroom * abs(start or limit)
    return [number(opening, 2), number(price, 2), f"{'above' if sign > 0 else 'below'} {number(limit, 2)}"]


def on_each_site(contract: ContractResult) -> str:
    """The note under the table."""
    note = (
        f"Prices are means in {contract.currency}/MWh, before tax, of the direction in which more of a site's heat "
        "flows. Each row holds all other heat and payments, so the rows do not add up to our gain."
    )
    if (doubt := max(map(added_doubt, several(contract).values()), default=0.0)) < 1:
        return note
    less = f"up to {money(doubt, contract.currency)} less" if doubt < math.inf else "less"
    return f"{note} Our plan without a single site is only rough, so one may add {less}, and its limit be tighter."


def worst_closure(contract: ContractResult) -> tuple[str, int, float]:
    """The site, the year, and the utility's NPV then, which is NaN if no plan is known."""
    closures = contract.closures
    worst = closures.iloc[int(np.argmin(closures["utility_npv"].round(2).fillna(-np.inf)))]
    return worst["party"], int(worst["year"]), float(worst["utility_npv"])
