"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from actors.parameters.base import counted
from heatpact.output.numbers import is_missing
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import bullets, pictures, tag
from heatpact.output.pages.page import Section, section
from heatpact.studies.run.appraisal.caveats import EURO
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.views.answer import gains
from heatpact.studies.run.views.rows import AT_THE_WORST, lost_on_ties, unfinished

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.sweep.result import Sweep

GAINS = ["site_npv", "utility_npv"]


def sections(result: Sweep, plots: Mapping[str, bytes]) -> Iterator[Section]:
    rows = result.table
    first = next(n for n, name in enumerate(rows.columns) if name in ("contract", "party", "status"))
    paths = list(rows.columns[:first])
    figures = [*npv_columns(rows).values(), "export_mwh", "import_mwh"]
    if "site_npv" in rows:
        npvs = rows[GAINS].dropna(how="all")
        deals = rows.loc[npvs.index[(npvs.min(axis="columns") >= -EURO) & (npvs.sum(axis="columns") > EURO)]]
        if len(deals):
            headline = f"There is a deal in {len(deals)} of {counted(len(rows), 'case')} tried."
            if tied := lost_on_ties(deals):
                headline = f"{headline[:-1]}, but in {tied:,} of them it hangs on a tie: {AT_THE_WORST}."
            headline += unfinished(rows)
        elif unfinished(rows):
            headline = f"No answer yet.{unfinished(rows)}"
        else:
            headline = f"No deal in any of {counted(len(rows), 'case')} tried."
        together = deals[npv_columns(rows)["total"]].fillna(deals["site_npv"])
        best, verb = deals.loc[together.nlargest(1).index], "gains most"
    else:
        headline = f"{rows['yearly_cost'].notna().sum()} of {counted(len(rows), 'case')} tried have a plan."
        best, verb = rows.nsmallest(1, "yearly_cost"), "costs least"
        if "figures.profit" in rows:
            best, verb = rows.nlargest(1, "figures.profit"), "has the highest profit"
        name = result.column()
        rows = rows.assign(**{(own := name.removeprefix("figures.")): rows[name]})
        figures = [] if own == "yearly_cost" else [own]
    words = []
    for row in best.to_dict("records"):
        named = _paths_that_matter(rows, paths, best.index[0]) if "contract" in row else paths
        point = ", ".join(f"{path} = {row[path]}".removesuffix(".0") for path in named)
        if "contract" in row:
            point += f"{', under ' * bool(named)}“{row['contract']}”"
        words.append(tag("p", f"Of those, {point} {verb}."))
        words += (
            [gains(row["site_npv"], None if is_missing(row["utility_npv"]) else row["utility_npv"])]
            if "site_npv" in row
            else []
        )
    yield section("sweep", "answer", headline, bullets(result.warnings, "warnings"), words)
    shown = rows.filter([*paths, "contract", "status", *figures, "yearly_cost", "gap", "reason"])
    yield section("sweep", "study", "The sweep", pictures(plots), frame(shown))


def _paths_that_matter(rows: pd.DataFrame, paths: list[str], best: Any) -> list[str]:
    """Those for which another value, alone, changes a party's gain under the best row's contract."""
    own = rows[rows["contract"] == rows["contract"][best]]
    cells = own[paths].astype(str).fillna("")
    is_same = cells == cells.loc[best]
    gains = own[GAINS].astype(float).round(2)
    return [p for p in paths if len(gains[is_same.drop(columns=p).all(axis="columns")].drop_duplicates()) > 1]
