"""A financial case as a workbook. Its formulas restate `contracts.appraisal.accounts`, whose values they come with."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from contracts.appraisal.accounts import present_value
from contracts.appraisal.returns import CENT
from heatpact.output.spreadsheet import Cell, Formula, Look, Sheet, as_spreadsheet
from heatpact.output.xlsx import column_letters
from heatpact.studies.run.finance.views import missing_return

if TYPE_CHECKING:
    from heatpact.studies.run.finance.result import FinancialCase

Row = list[Cell]
HEAD = 3  # the rows above a sheet's table: its title, its remark and an empty one
GROUPS = {"saving": "Own running costs saved", "payments": "Contract payments received", "investment": "Investment"}
KINDS = {"co2": "CO2", "transfer": "contract"}
# In a formula, {key} is that row's cell of the same year, {key_before} that of the year before, and {key_all} the row.
# A bare word is the name of an assumption.
BEFORE = "SUMPRODUCT(({year_all}<{year})*({year_all}>={year}-%s)*{%s_all})"
TAX_ON = 'tax_rate*IF(tax_losses="offset",%s,MAX(%s-{losses_carried_before},0))'
RUNNING = "({saving}+{payments}-{depreciation}-{interest})"
OWED = "({debt_before}+{borrowed}-{repaid})"
IS_LAST = "({year}=MAX({year_all}))"
# The headings of the accounts, and under each the key, the title, the formula and the look of its rows.
ACCOUNTS: dict[str, list[tuple[str, str, str, Look]]] = {
    "Before tax": [
        ("price_level", "Price level", "(1+inflation)^{year}", "ratio"),
        ("saving", "Own running costs saved", "{real_saving}*{price_level}", "money"),
        ("payments", "Contract payments received", "{real_payments}*(1+indexation*inflation)^{year}", "money"),
        ("investment", "Less investment", "{real_investment}*{price_level}*(1-" + IS_LAST + ")", "money"),
        ("residual_value", "Residual value", "-{real_investment}*{price_level}*" + IS_LAST, "money"),
        ("cash_flow_before_tax", "Cash flow before tax", "{saving}+{payments}-{investment}+{residual_value}", "total"),
    ],
    "Loans": [
        ("borrowed", "Borrowed", "loan_share*{investment}", "money"),
        ("interest", "Interest", "loan_interest*{debt_before}", "money"),
        ("repaid", "Repaid", BEFORE % ("loan_years", "borrowed") + "*instalment-{interest}", "money"),
        ("paid_off", "Paid off at the end", f"{OWED}*{IS_LAST}", "money"),
        ("debt", "Debt at the year's end", OWED + "-{paid_off}", "total"),
    ],
    "Tax": [
        (
            "depreciation",
            "Depreciation",
            BEFORE % ("depreciation_years", "investment") + "/depreciation_years",
            "money",
        ),
        ("written_off", "Book value at the end", "(SUM({investment_all})-SUM({depreciation_all}))*" + IS_LAST, "money"),
        ("taxable_profit", "Profit before tax", RUNNING + "+{residual_value}-{written_off}", "money"),
        (
            "losses_carried",
            "Losses carried forward",
            'IF(tax_losses="offset",0,MAX({losses_carried_before}-{taxable_profit},0))',
            "money",
        ),
        ("tax", "Tax", TAX_ON % ("{taxable_profit}", "{taxable_profit}"), "total"),
    ],
    "After tax": [
        ("cash_flow_after_tax", "Cash flow after tax", "{cash_flow_before_tax}-{tax}", "money"),
        (
            "equity_cash_flow",
            "Cash flow to equity",
            "{cash_flow_after_tax}+{borrowed}-{interest}-{repaid}-{paid_off}",
            "total",
        ),
        ("equity_cash_so_far", "Its sum so far", "{equity_cash_so_far_before}+{equity_cash_flow}", "money"),
        ("cash_for_debt", "Cash to serve debt", "{saving}+{payments}-" + TAX_ON % (RUNNING, RUNNING), "money"),
        ("debt_cover", "Debt cover", 'IF({interest}+{repaid}>0.005,{cash_for_debt}/({interest}+{repaid}),"")', "ratio"),
        (
            "heat_price_change",
            "Customers' heat price, change per MWh",
            "IF({real_heat_sold}>0.005,-" + RUNNING + '/{real_heat_sold},"")',
            "ratio",
        ),
    ],
}
RATES = [-0.99, -0.9, -0.75, -0.5, -0.4, -0.3, -0.2, -0.15, -0.1, -0.05, *np.arange(0, 21, 2) / 100]
RATES += [0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 100, 1000]
VERDICTS = ("The deal pays, before tax and after.", "The deal loses, before tax and after.")
DIFFERS = (
    "The verdict differs: the deal pays before tax, and loses after.",
    "The verdict differs: the deal loses before tax, and pays after.",
)
NOTES = (
    "Every amount is what the deal changes against this party's best plan without it. An investment that is avoided "
    "is a negative one, and saves its loan and its depreciation too.",
    "The books are in today's money, so even a fixed price follows inflation here. The contract has to say so. "
    "Set the indexation to 0 % to see what happens if it does not.",
    "A change of the assumptions leaves the sizes and the volumes of heat as they are.",
)


def workbook_of(found: FinancialCase) -> bytes:
    assumptions, names = _assumptions(found)
    books, totals = _books(found)
    accounts, rows = _accounts(found, totals)
    years = len(found._years)
    ranges = {key: f"Accounts!{_whole(row, years)}" for key, row in rows.items()}
    ranges["heat_sold"] = f"Books!{_whole(totals['heat_sold'], years)}"
    rates = _rates(found, ranges)
    summary = _summary(found, ranges, len(rates.rows))
    return as_spreadsheet([summary, assumptions, accounts, books, rates], names)


def _head(found: FinancialCase, title: str, remark: str) -> list[Row]:
    return [[Cell(f"{title} of the {found.party}", "title")], [Cell(remark, "note")], []]


def _whole(row: int, years: int) -> str:
    return f"$B${row}:${column_letters(years + 1)}${row}"


def _assumptions(found: FinancialCase) -> tuple[Sheet, dict[str, str]]:
    """With the cell that each name stands for."""
    given, rate = found._given, found._given.loan_interest
    instalment = 1 / present_value(np.append(0.0, np.ones(given.loan_years)), rate)
    required = Formula("nominal_rate", given.nominal_rate) if given.equity_rate is None else given.equity_rate
    entries: dict[str, tuple[str, Cell, str]] = {
        "start_year": (
            "First year of operation",
            Cell(found._start_year or 1, "given whole"),
            "Building is the year before.",
        ),
        "inflation": ("Inflation", Cell(given.inflation, "given share"), "Per year."),
        "indexation": (
            "Indexation of the contract",
            Cell(1, "given share"),
            "The part of inflation that its payments follow.",
        ),
        "real_rate": ("Real discount rate", Cell(given.interest, "given share"), "Before tax."),
        "equity_rate": ("Required return on equity", Cell(required, "given share"), "Nominal, and after tax."),
        "tax_rate": ("Tax rate", Cell(given.tax, "given share"), "On the profit, and paid in the same year."),
        "tax_losses": (
            "Losses are",
            Cell("offset" if given.offsets_losses else "carried forward", "given whole"),
            "Write offset to set them against other profits at once.",
        ),
        "depreciation_years": (
            "Years of depreciation",
            Cell(given.depreciation_years, "given whole"),
            "Even, from the year after the payment.",
        ),
        "loan_share": (
            "Share that is borrowed",
            Cell(given.loan_share, "given share"),
            "Of each investment, after subsidy.",
        ),
        "loan_interest": ("Interest on loans", Cell(rate, "given share"), "Nominal."),
        "loan_years": (
            "Years of a loan",
            Cell(given.loan_years, "given whole"),
            "Equal instalments, from the year after.",
        ),
        "nominal_rate": (
            "Nominal discount rate",
            Cell(Formula("(1+real_rate)*(1+inflation)-1", given.nominal_rate), "share"),
            "The real rate with inflation.",
        ),
        "instalment": (
            "Yearly instalment",
            Cell(Formula("-PMT(loan_interest,loan_years,1)", instalment), "share"),
            "Of the sum that was borrowed.",
        ),
    }
    rows = _head(found, "Assumptions", "Change the shaded cells, and all other sheets follow.")
    rows.append([Cell("Assumption", "heading"), Cell("Value", "year"), Cell("", "heading")])
    names = {name: f"Assumptions!$B${len(rows) + number}" for number, name in enumerate(entries, 1)}
    rows += [[Cell(title), cell, Cell(f"  {remark}", "note")] for title, cell, remark in entries.values()]
    return Sheet("Assumptions", rows, [28, 16, 50]), names


def _year_rows(found: FinancialCase) -> list[Row]:
    """Rows HEAD + 1 and HEAD + 2."""
    columns = [column_letters(year + 2) for year in range(len(found._years))]
    dates = [Formula(f"start_year-1+{at}{HEAD + 2}", year) for at, year in zip(columns, found._years, strict=True)]
    return [
        [Cell("Year", "heading"), *(Cell(date, "year") for date in dates)],
        [Cell("Year of operation"), *(Cell(year, "money") for year in range(len(columns)))],
    ]


def _by_year(name: str, rows: list[Row], found: FinancialCase) -> Sheet:
    largest = max(np.abs(getattr(found._accounts, key)).max() for key in ("investment", "saving", "payments"))
    width = max(len(f"{-10 * largest:,.0f}") + 1, 9)  # too narrow a cell shows no number
    return Sheet(name, rows, [40, *[width] * len(found._years)], frozen_rows=HEAD + 1)


def _books(found: FinancialCase) -> tuple[Sheet, dict[str, int]]:
    """With the row of each total."""
    remark = f"What the deal changes, in {found.currency} of today."
    rows, totals = _head(found, "Books", remark) + _year_rows(found), {}
    for group, title in GROUPS.items():
        rows += [[], [Cell(title, "bold")]]
        first = len(rows)  # the heading, so that a row which is inserted below it counts
        for line in (line for line in found._lines if line.group == group):
            label = f"{KINDS.get(line.kind, line.kind)}: {line.item}"
            rows.append([Cell(label, "text"), *(Cell(amount, "money") for amount in line.amounts)])
        sums = [
            Formula(f"SUM({column_letters(column)}{first}:{column_letters(column)}{len(rows)})", amount)
            for column, amount in enumerate(getattr(found._changes, group), 2)
        ]
        rows.append([Cell("In all", "total"), *(Cell(each, "total") for each in sums)])
        totals[group] = len(rows)
    totals["heat_sold"] = len(rows) + 2
    if found.heat_price_change is not None:
        rows += [[], [Cell("Heat sold to customers, MWh"), *(Cell(mwh, "money") for mwh in found._changes.heat_sold)]]
    return _by_year("Books", rows, found), totals


def _accounts(found: FinancialCase, totals: dict[str, int]) -> tuple[Sheet, dict[str, int]]:
    """With the row of each key."""
    remark = f"What the deal changes, in {found.currency} of each year."
    rows, places = _head(found, "Accounts", remark) + _year_rows(found), {"year": HEAD + 2}
    shown = []
    for heading, entries in ACCOUNTS.items():
        rows += [[], [Cell(heading, "bold")]]
        for key, title, formula, look in entries:
            if key != "heat_price_change" or found.heat_price_change is not None:
                rows.append([Cell(title, "total" if look == "total" else "plain")])
                places[key] = len(rows)
                shown.append((key, formula, look))
    for year in range(len(found._years)):
        column, before = column_letters(year + 2), column_letters(year + 1)
        cells = {f"real_{key}": f"Books!{column}{row}" for key, row in totals.items()}
        for key, row in places.items():
            cells |= {key: f"{column}{row}", f"{key}_all": _whole(row, len(found._years))}
            cells[f"{key}_before"] = f"{before}{row}" if year else "0"
        for key, formula, look in shown:
            value = getattr(found._accounts, key)[year]
            rows[places[key] - 1].append(
                Cell(Formula(formula.format(**cells), "" if math.isnan(value) else value), look)
            )
    return _by_year("Accounts", rows, found), places


def _rates(found: FinancialCase, ranges: dict[str, str]) -> Sheet:
    """A spreadsheet's IRR gives any one rate that fits. This sheet tells whether there is just one, and about where."""
    rows = _head(found, "Return", "The return on equity is the rate at which the NPV changes its sign.")
    rows.append(
        [Cell("Discount rate", "year"), Cell(f"NPV after tax, {found.currency}", "year"), Cell("Sign changes", "year")]
    )
    earlier = None
    for rate in (rate for rate in RATES if abs(math.log10(1 + rate)) * len(found._years) < 200):
        npv, at = present_value(found._accounts.equity_cash_flow, rate), len(rows) + 1
        flows = f"ROUND({ranges['equity_cash_flow']},2)"
        worth = Formula(f"SUMPRODUCT({flows}/(1+A{at})^{ranges['year']})", npv)
        rows.append([Cell(rate, "share"), Cell(worth, "money" if rate >= -0.1 else "large")])
        if earlier is not None:
            changes = Formula(f"IF((B{at}>0)=(B{at - 1}>0),0,1)", float((npv > 0) != (earlier > 0)))
            rows[-1].append(Cell(changes, "money"))
        earlier = npv
    return Sheet("Return", rows, [16, 26, 16])


def _summary(found: FinancialCase, ranges: dict[str, str], last_rate_row: int) -> Sheet:
    rows = _head(found, "Financial case", "Private. It holds this party's costs, and the contract's payments.")
    rows += [
        [Cell(f"{title}: {name}", "paragraph")]
        for title, name in (("Case", found.name), ("Contract", found.contract))
        if name
    ]
    rows += [[], [Cell("Figure", "heading"), Cell("Value", "year")]]
    before, after = f"B{len(rows) + 1}<=-0.5", f"B{len(rows) + 2}<=-0.5"
    rows += [[Cell(title), cell] for title, cell in _figures(found, ranges, last_rate_row)]
    loses, lost = found.npv_after_tax <= -0.5, found.npv_before_tax <= -0.5
    choice = f'IF({before},IF({after},"{VERDICTS[1]}","{DIFFERS[1]}"),IF({after},"{DIFFERS[0]}","{VERDICTS[0]}"))'
    rows += [[], [Cell(Formula(choice, (VERDICTS if loses == lost else DIFFERS)[lost]), "bold")]]
    for heading, texts in (("Warnings of the run", found.warnings), ("How to read it", NOTES)):
        rows += [[], [Cell(heading, "bold")], *([Cell(text, "paragraph")] for text in texts)] if texts else []
    return Sheet("Summary", rows, [72, 18])


def _figures(found: FinancialCase, ranges: dict[str, str], last_rate_row: int) -> Iterator[tuple[str, Cell]]:
    def worth(amounts: str, rate: str) -> str:
        return f"SUMPRODUCT({amounts},1/(1+{rate})^{ranges['year']})"

    currency, equity, covers = found.currency, ranges["equity_cash_flow"], ranges["debt_cover"]
    before = Formula(worth(ranges["cash_flow_before_tax"], "nominal_rate"), found.npv_before_tax)
    yield f"Net present value (NPV) before tax, {currency}", Cell(before, "money")
    after = Formula(worth(equity, "equity_rate"), found.npv_after_tax)
    yield f"NPV after tax and financing, {currency}", Cell(after, "money")
    rate = found.return_on_equity
    shown = missing_return(found._accounts.equity_cash_flow) if rate is None else rate
    yield (
        "Return on equity, nominal",
        Cell(Formula(_return(equity, ranges["equity_cash_so_far"], last_rate_row), shown), "share"),
    )
    cover = "no debt" if found.lowest_debt_cover is None else found.lowest_debt_cover
    yield "Lowest debt cover", Cell(Formula(f'IF(COUNT({covers})=0,"no debt",MIN({covers}))', cover), "ratio")
    if found.heat_price_change is not None:
        sold = ranges["heat_sold"]
        passed_on = worth(f"{ranges['heat_price_change']},{sold}", "nominal_rate")
        change = Formula(f"{passed_on}/{worth(sold, 'real_rate')}", found.heat_price_change)
        yield f"Change in customers' heat price if all is passed on, today's {currency}/MWh", Cell(change, "ratio")


def _return(flows: str, sums: str, last_row: int) -> str:
    """As `internal_rate`, with the words of `missing_return`."""
    rates, changes = (f"Return!${column}${HEAD + 3}:${column}${last_row}" for column in "AC")
    rates_before = f"Return!$A${HEAD + 2}:$A${last_row - 1}"
    begins_with_income = f"SUMPRODUCT(({flows}>{CENT})*(ABS({sums}-{flows})<={CENT}))>0"
    is_loan = f"AND({begins_with_income},NOT(AND(MIN({sums})<-{CENT},SUM({flows})>-{CENT})))"
    guess = f"SUMPRODUCT({changes},{rates}+{rates_before})/2"
    found = f'IF(SUM({changes})=0,"none",IF(SUM({changes})>1,"not unique",IRR({flows},{guess})))'
    return f'IF(MIN({flows})>=-{CENT},"no outlay",IF({is_loan},"loan",{found}))'
