"""A sweep's outcome in words: how many of its rows are a deal or have a plan, and which is the best."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import pandas as pd

from actors.parameters.base import counted
from heatpact.output.numbers import is_missing
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.appraisal.parties import party_columns
from heatpact.studies.run.views.rows import at_the_worst, lost_on_ties, tried, unfinished
from heatpact.studies.sweep.deals import are_deals, idle_sites

SAME_MONEY = 0.005  # figures that are closer than half a cent tie


class Answer(NamedTuple):
    headline: str
    best: str = ""  # its values, and in what it is best
    site_npv: float | None = None  # both of the best row
    utility_npv: float | None = None
    by_party: tuple[tuple[str, float], ...] = ()  # with several sites: the NPV of each, and the utility's
    remark: str = ""  # on the sites that trade nothing in the best row


def swept_paths(rows: pd.DataFrame) -> list[str]:
    return list(takewhile(lambda name: name not in ("contract", "party", "status"), rows.columns))


def answer_of(rows: pd.DataFrame) -> Answer:
    return _on_contracts(rows) if "site_npv" in rows else _on_plans(rows)


def _on_contracts(rows: pd.DataFrame) -> Answer:
    parties = party_columns(rows)
    solved = tried(rows)
    deals, cases = solved[are_deals(solved)], counted(len(solved), "case")
    if rows["site_npv"].isna().all() and not unfinished(rows):
        return Answer(f"No answer: none of {cases} tried has a plan.")
    if deals.empty:
        return Answer(f"No answer yet.{unfinished(rows)}" if unfinished(rows) else f"No deal in any of {cases} tried.")
    headline = f"There is a deal in {len(deals)} of {cases} tried"
    if tied := lost_on_ties(deals):
        headline += f", but in {tied:,} of them it hangs on a tie: {at_the_worst(rows)}"
    idle = pd.DataFrame(idle_sites(deals), index=deals.index, dtype=bool)
    for name, count in idle.sum().items():
        headline += f". “{name}” trades no heat in {count:,} of these deals" if count else ""
    index = _best(deals)
    best = _row(rows, index)
    utility_npv = None if is_missing(best["utility_npv"]) else best["utility_npv"]
    answer = Answer(f"{headline}.{unfinished(rows)}", _on_the_best(rows, deals), best["site_npv"], utility_npv)
    if "site" in parties:
        return answer
    named = {"The utility" if name == "utility" else name: best[column] for name, column in parties.items()}
    by_party = tuple((name, npv) for name, npv in named.items() if not is_missing(npv))
    return answer._replace(by_party=by_party, remark=_on_idle_sites(rows, idle, index))


def _totals(deals: pd.DataFrame) -> pd.Series:
    return deals[npv_columns(deals)["total"]].fillna(deals["site_npv"])


def _best(deals: pd.DataFrame) -> Any:
    return _totals(deals).idxmax()


def _on_the_best(rows: pd.DataFrame, deals: pd.DataFrame) -> str:
    """A price may only move money between the parties, and then it is no better than the next."""
    best, totals = _best(deals), _totals(deals)
    tied = deals.loc[totals >= totals.max() - SAME_MONEY, ["contract", *_paths_that_matter(rows, best)]]
    if len(tied.astype(str).drop_duplicates()) > 1:
        return f"several tie for the largest total gain, such as {_point(rows, best)}"
    return f"{_point(rows, best)} gains most"


def _point(rows: pd.DataFrame, index: Any) -> str:
    row = _row(rows, index)
    values = _values(row, _paths_that_matter(rows, index))
    return f"{values}, under “{row['contract']}”" if values else f"“{row['contract']}”"


def _on_idle_sites(rows: pd.DataFrame, idle: pd.DataFrame, best: Any) -> str:
    """`idle` has a row for each deal, and a column for each site."""
    sentences = [f"There “{name}” trades no heat." for name in idle if idle[name][best]]
    with_all = rows.loc[idle.index[~idle.any(axis="columns")]]
    if sentences and not with_all.empty:
        sentences.append(f"Of the deals in which every site trades, {_on_the_best(rows, with_all)}.")
    return " ".join(sentences)


def _on_plans(rows: pd.DataFrame) -> Answer:
    cases = counted(len(tried(rows)), "case")
    headline = f"{tried(rows)['yearly_cost'].notna().sum()} of {cases} tried have a plan.{unfinished(rows)}"
    costs, merit, tie = rows["yearly_cost"], "costs least", "the least cost"
    if "figures.profit" in rows:
        costs, merit, tie = -rows["figures.profit"], "has the highest profit", "the highest profit"
    if costs.isna().all():
        return Answer(headline)
    best = _values(_row(rows, costs.idxmin()), swept_paths(rows))
    if (costs <= costs.min() + SAME_MONEY).sum() > 1:
        return Answer(headline, f"several tie for {tie}, such as {best}")
    return Answer(headline, f"{best} {merit}")


def _row(rows: pd.DataFrame, index: Any) -> dict[Hashable, Any]:
    return rows.loc[[index]].to_dict("records")[0]


def _values(row: dict[Hashable, Any], paths: Sequence[str]) -> str:
    return ", ".join(f"{path} = {row[path]}".removesuffix(".0") for path in paths)


def _paths_that_matter(rows: pd.DataFrame, best: Any) -> list[str]:
    """Those for which another value, alone, changes a party's gain under the best row's contract."""
    of_contract = rows[rows["contract"] == rows["contract"][best]]
    values = of_contract[swept_paths(rows)].astype(str).fillna("")
    is_same = values == values.loc[best]
    gains = of_contract[list(party_columns(rows).values())].astype(float).round(2)
    mattering = []
    for path in values.columns:
        others_are_same = is_same.drop(columns=path).all(axis="columns")
        if len(gains[others_are_same].drop_duplicates()) > 1:
            mattering.append(path)
    return mattering
