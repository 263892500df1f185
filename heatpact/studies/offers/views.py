"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from heatpact.output.numbers import MISSING, number
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import template_of

if TYPE_CHECKING:
    from heatpact.studies.offers.result import Offers

MOST_ROWS = 32


def sections(result: Offers, plots: Mapping[str, bytes]) -> Iterator[Section]:
    tables = {name: (_offers(result, name), _combinations(result, name)) for name in result.best["contract"].unique()}
    return render_sections(
        "offers", template_of(__file__), result=result, answers=result._answers, plots=plots, tables=tables
    )


def label_of_a_row(row: Mapping[Any, Any]) -> str:
    """Of a combination, with what speaks against it."""
    flaws = [] if row["status"] == "optimal" else [row["status"].replace("_", " ")]
    flaws += [] if row["signable"] or row["reason"] else ["someone loses"]
    return (row["sites"] or "none") + (f" ({', '.join(flaws)})" if flaws else "")


def _combinations(result: Offers, contract: str) -> Table:
    columns = {"utility_npv": "The utility", "joint_npv": "All together"}
    columns |= {f"sites.{name}.npv": name for name in result.sites["site"].unique()}
    rows = result._ranked(contract, MOST_ROWS).to_dict("records")
    cells = [[label_of_a_row(row), *(number(row[key]) for key in columns)] for row in rows]
    return Table([f"NPV in {result.currency}, by the offers taken", *columns.values()], cells)


def _offers(result: Offers, contract: str) -> Table:
    columns = {
        "alone_utility_npv": "Utility: alone",
        "added_utility_npv": "over the best without it",
        "alone_joint_npv": "All together: alone",
        "added_joint_npv": "over the best without it",
    }
    has_prices = result.summary["model"][contract] == "contractual"
    titles = [f"What an offer adds, in {result.currency}", "Taken", *columns.values()]
    cells = [
        [row["site"], "yes" if row["taken"] else "no", *(number(row[key]) for key in columns)]
        + [row["zones"] or MISSING] * has_prices
        for row in result.sites[result.sites["contract"] == contract].to_dict("records")
    ]
    return Table(titles + [f"Both would sign, {result.currency}/MWh"] * has_prices, cells, words=2)
