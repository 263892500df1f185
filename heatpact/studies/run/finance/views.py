"""A financial case on a page: its figures, its accounts by year, and what they rest on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from actors.parameters.base import counted
from bilevel.arrays import Floats
from contracts.appraisal.returns import CENT, rates_of_return, why_no_return
from heatpact.output.numbers import exact, money, number, percent
from heatpact.output.pages.page import Section
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import render, template_of

if TYPE_CHECKING:
    from heatpact.studies.run.finance.result import FinancialCase

MOST_ROWS = 31
NO_RETURN = {
    "no outlay": "No equity is laid out.",
    "loan": "Money comes first, and goes later.",
    "none": "At no rate is the equity earned back.",
    "not unique": "Several rates fit. Go by the NPV.",
}


def accounts_html(
    found: FinancialCase,
    most_rows: int = MOST_ROWS,
    with_indexation: bool = True,
    first_years: Sequence[int] | None = None,
) -> Markup:
    """With `first_years`, no row begins in another."""
    caption, by_year = _by_year(found, most_rows, first_years or range(1, len(found._years)))
    return render(
        template_of(__file__),
        caption=caption,
        cards=list(_cards(found)),
        by_year=by_year,
        basis=" ".join(_basis(found)),
        indexation=with_indexation and indexation_caveat(found),
    )


def in_a_notebook(found: FinancialCase) -> str:
    from heatpact.output.pages.notebook import in_notebook

    items = Markup().join(Markup("<p>{}</p>").format(text) for text in found.warnings)
    return in_notebook([Section("run", "study", accounts_html(found) + items)])


def missing_return(equity_cash_flows: Floats) -> str:
    """Why they have no rate of return."""
    return why_no_return(equity_cash_flows) or ("not unique" if rates_of_return(equity_cash_flows) else "none")


def gain_words(npv: float, currency: str) -> str:
    return f"a {'loss' if npv <= -0.5 else 'gain'} of {money(abs(npv), currency)}"


def rate_words(share: float) -> str:
    return f"{exact(round(100 * share, 2))}\u00a0%"


def indexation_caveat(found: FinancialCase) -> str | None:
    if abs(found.npv_without_indexation - found.npv_after_tax) < 0.5:
        return None
    return (
        f"Even a fixed price is taken to follow inflation here, at {rate_words(found._given.inflation)} a year. That "
        "holds only if the contract says so. If its payments did not, the result would be "
        f"{gain_words(found.npv_without_indexation, found.currency)}{' after tax' * bool(found._given.tax)}."
    )


def _cards(found: FinancialCase) -> Iterator[tuple[str, str, str]]:
    accounts, currency = found._accounts, found.currency
    npv = money(found.npv_after_tax, currency)
    if found._given.tax:
        yield "NPV after tax", npv, f"before: {money(found.npv_before_tax, currency)}"
    else:
        yield "NPV", npv, "no tax is counted"
    if (rate := found.return_on_equity) is None:
        reason = missing_return(accounts.equity_cash_flow)
        yield "Return on equity", "not unique" if reason == "not unique" else "none", NO_RETURN[reason]
    else:
        yield "Return on equity", percent(rate), f"required: {percent(found._given.required_return)}"
    if (cover := found.lowest_debt_cover) is not None:
        yield "Lowest debt cover", number(cover, 2), f"in {year_words(found, int(np.nanargmin(accounts.debt_cover)))}"
    if (change := found.heat_price_change) is not None:
        note = f"{len(found._years) - 1}-year mean in today's money, if all is passed on"
        yield "Customers' heat price", f"{_signed(change)} {currency}/MWh", note


def year_words(found: FinancialCase, year: int) -> str:
    return f"year {year}" if found._start_year is None else str(found._years[year])


def _signed(change: float) -> str:
    return "+" * bool(change >= 0.005) + number(change, 2)


def _by_year(found: FinancialCase, most_rows: int, first_years: Sequence[int]) -> tuple[str, Table]:
    """With its caption. Later years share a row where there are too many."""
    own, years = found._accounts, found._years
    columns = {
        "Running costs saved": own.saving,
        "Contract payments": own.payments,
        "Investment, residual value": own.residual_value - own.investment,
        "Tax": -own.tax,
        "Loans and interest": own.borrowed - own.interest - own.repaid - own.paid_off,
    }
    columns = {title: amounts for title, amounts in columns.items() if np.abs(amounts).max() > CENT}
    columns["Cash to equity"] = own.equity_cash_flow
    scale = 1000 if max(np.abs(amounts).max() for amounts in columns.values()) >= 1e5 else 1
    stretches = np.split(np.arange(len(years)), first_years)
    spans = [np.concatenate([stretches[index] for index in row]) for row in _spans(len(stretches), most_rows)]
    cells = {title: [number(amounts[span].sum() / scale) for span in spans] for title, amounts in columns.items()}
    if found.lowest_debt_cover is not None:
        cells["Debt cover"] = [number(float(np.fmin.reduce(own.debt_cover[span])), 2) for span in spans]
    if found.heat_price_change is not None:
        sold = found._changes.heat_sold
        passed_on = np.nan_to_num(own.heat_price_change) * sold
        means = (passed_on[span].sum() / sold[span].sum() if sold[span].any() else np.nan for span in spans)
        cells[f"Heat price change, {found.currency}/MWh"] = list(map(_signed, means))
    names = ["–".join(dict.fromkeys(str(years[end]) for end in (span[0], span[-1]))) for span in spans]
    caption = (
        f"What the deal changes, in {'thousands of ' * (scale > 1)}{found.currency} of each year. A minus is paid out."
    )
    if len(spans) < len(years):
        caption += " Where years share a row, their amounts are summed."
    return caption, Table(["Year", *cells], list(zip(names, *cells.values(), strict=True)))


def _spans(n_years: int, most: int) -> list[np.ndarray]:
    """The first years and the last stay by themselves."""
    years = np.arange(n_years)
    if n_years <= most:
        return list(years[:, None])
    single = most // 2
    return [*years[:single, None], *np.array_split(years[single:-1], most - single - 1), years[-1:]]


def _basis(found: FinancialCase) -> Iterator[str]:
    given, own = found._given, found._accounts
    yield f"Inflation is {rate_words(given.inflation)}." if given.inflation else "No inflation is counted."
    if given.tax:
        losses = "set against other profits" if given.offsets_losses else "carried forward"
        written_off = counted(given.depreciation_years, "year")
        yield f"Tax is {rate_words(given.tax)}, with depreciation over {written_off} and losses {losses}."
        if own.losses_carried[-1] >= 0.5:
            yield f"Losses of {money(own.losses_carried[-1], found.currency)} are never used."
    else:
        yield "No tax is counted."
    if given.loan_share:
        loan = f"at {rate_words(given.loan_interest)} over {counted(given.loan_years, 'year')}"
        yield f"Of each investment, {rate_words(given.loan_share)} is borrowed {loan}."
    if (own.investment < -0.5).any():
        yield "An investment that is avoided saves its loan and its depreciation too."
    yield f"Cash to equity is discounted at {rate_words(given.required_return)}."
    if found.heat_price_change is not None:
        yield "The utility can keep its gain or pass it on in the heat price, but not both."
