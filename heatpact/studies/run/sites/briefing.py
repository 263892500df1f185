"""What the utility's briefing says of each of several sites, from the utility's own figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from heatpact.cases.case import Case
from heatpact.output.numbers import number
from heatpact.output.pages.table import Table
from heatpact.output.text import shortened
from heatpact.studies.run.appraisal.caveats import called, several, trades
from heatpact.studies.run.contract_result import ContractResult

ADDED = "utility_npv_added"
LONGEST_NAME = 24


def each_site(case: Case, contract: ContractResult) -> Table:
    """With the others' heat and payments held. A mean price over all sites hides what each is worth."""
    books, years, currency, rows = contract.books, contract.yearly_figures, case.currency, []
    payments = books[(books["party"] == "utility") & (books["kind"] == "transfer")]
    for name, own in several(contract).items():
        mwh = years.loc[years["party"] == name, "traded_mwh"] @ case.system.economics_of("utility").discount
        paid, added = (
            payments.loc[payments["item"].str.startswith(f"{name}."), "present_cost"].sum(),
            own.figures[ADDED],
        )
        prices = (number(amount / mwh if trades(own) else None, 2) for amount in (paid, paid + added))
        traded = (own.export_mwh or 0.0) + (own.import_mwh or 0.0)
        rows.append((shortened(name, LONGEST_NAME), number(traded), number(added), *prices))
    titles = (f"Adds to our NPV, {currency}", f"Net payment, {currency}/MWh", "Adds nothing at")
    return Table(("Site", "MWh a year", *titles), rows)


def sites_that_cost(contract: ContractResult) -> Iterator[str]:
    """At marginal prices a site also lowers what the others are paid, and a cooperative share is no price."""
    dear = [called(name) for name, own in several(contract).items() if own.figures.get(ADDED, 0.0) <= -0.5]
    if dear and contract.model == "contractual":
        yield f"But we would gain more without {' or without '.join(dear)}."


def worst_closure(contract: ContractResult) -> tuple[str, int, float]:
    """The site, the year, and the utility's NPV then, which is NaN if no plan is known."""
    closures = contract.closures
    worst = closures.iloc[int(np.argmin(closures["utility_npv"].round(2).fillna(-np.inf)))]
    return worst["party"], int(worst["year"]), float(worst["utility_npv"])
