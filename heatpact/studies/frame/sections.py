"""The sections of each study's report: its answer in words, its tables and its plots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from actors.parameters.base import counted
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import (
    Markup,
    bullets,
    figure,
    is_missing,
    money,
    note,
    party,
    percent,
    rounded,
    table,
    tag,
)
from heatpact.output.pages.page import Section, section
from heatpact.studies.run.appraisal.caveats import ENDINGS, EURO
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.study_caveats import loses_on_a_tie
from heatpact.studies.run.views.answer import card
from heatpact.studies.run.views.carpet import png_address
from heatpact.studies.run.views.zone import npvs_over_price

if TYPE_CHECKING:
    import pandas as pd

    import heatpact

Plots = Mapping[str, bytes]  # PNG, by the file's name
GAINS = ["site_npv", "utility_npv"]
AT_THE_WORST = "the site loses at the worst valid prices"


def pictures(plots: Plots) -> list[Markup]:
    return [tag("figure", tag("img", src=png_address(png), alt=f"The plot {name}")) for name, png in plots.items()]


def _gains(site: float, utility: float | None) -> Markup:
    cards = (
        card(party(p, f"The {p} gains"), money(npv))
        for p, npv in (("site", site), ("utility", utility))
        if npv is not None
    )
    return tag("div", cards, class_="cards")


def _range(found: heatpact.BargainingRange, plots: Plots) -> Iterator[Section]:
    first, *rest = found.answer.split("\n")
    nash = found.figures.to_dict("index")["nash_price"]
    is_known = found["nash_price"] is not None and not found._ending
    cards = _gains(float(nash["site_npv"]), float(nash["utility_npv"])) if is_known else None
    yield section("range", "answer", first, [tag("p", line) for line in rest], cards)
    rows = found.figures.dropna(subset="price").rename_axis("at").reset_index()
    rows = rows.assign(at=rows["at"].str.replace("_", " ").str.capitalize()).rename(columns={"mwh": "heat_mwh"})
    basis = (
        "by the plans found so far, which may be far off"
        if found._ending
        else "with the site planning anew at each price"
    )
    drawn = figure(f"“{found.contract}”, {basis}", npvs_over_price(found))
    maps = pictures({name: png for name, png in plots.items() if "map" in name})
    yield section("range", "range", "The bargaining range", drawn, frame(rows.drop(columns="lost_npv")), maps)
    proof = (
        "Every plan of the site's in this range was found."
        if found.proven
        else "The search was cut short: plans may be missing."
    )
    gaps = "not all of them finished" if found._ending else f"with gaps up to {percent(found.gap, 4)}"
    words = f"{proof} It took {counted(found.solves, 'certified solve')}, {gaps}."
    yield section("range", "proof", "Proof of the range", tag("p", words))


def _tariff(found: heatpact.Tariff, plots: Plots) -> Iterator[Section]:
    words = [tag("p", line) for line in found.answer.splitlines()]
    if found.site_npv is None or found._ending:
        headline = f"No deal on {found.family} terms." if found.proven else f"No answer yet on {found.family} terms."
        yield section("tariff", "answer", headline, words)
        return
    headline = f"There is a deal on {found.family} terms."
    yield section("tariff", "answer", headline, words, _gains(found.site_npv, found.utility_npv))
    yield section(
        "tariff", "study", "The tariff", frame(found.prices, {"price": "EUR/MWh, or EUR/MW·a for firm export"})
    )


def _paths_that_matter(rows: pd.DataFrame, paths: list[str], best: Any) -> list[str]:
    """Those for which another value, alone, changes a party's gain under the best row's contract."""
    own = rows[rows["contract"] == rows["contract"][best]]
    cells = own[paths].astype(str).fillna("")
    is_same = cells == cells.loc[best]
    gains = own[GAINS].astype(float).round(2)
    return [p for p in paths if len(gains[is_same.drop(columns=p).all(axis="columns")].drop_duplicates()) > 1]


def _unfinished(rows: pd.DataFrame) -> str:
    count = rows["status"].isin(ENDINGS).sum()
    return f" In {count:,} of {counted(len(rows), 'row')} the search ended without a proof." if count else ""


def _lost_on_ties(rows: pd.DataFrame) -> int:
    return sum(map(loses_on_a_tie, rows.to_dict("records")))


def _sweep(found: heatpact.Sweep, plots: Plots) -> Iterator[Section]:
    rows = found.table
    first = next(n for n, name in enumerate(rows.columns) if name in ("contract", "party", "status"))
    paths = list(rows.columns[:first])
    figures = [*npv_columns(rows).values(), "export_mwh", "import_mwh"]
    if "site_npv" in rows:
        npvs = rows[GAINS].dropna(how="all")
        deals = rows.loc[npvs.index[(npvs.min(axis="columns") >= -EURO) & (npvs.sum(axis="columns") > EURO)]]
        if len(deals):
            headline = f"There is a deal in {len(deals)} of {counted(len(rows), 'case')} tried."
            if tied := _lost_on_ties(deals):
                headline = f"{headline[:-1]}, but in {tied:,} of them it hangs on a tie: {AT_THE_WORST}."
            headline += _unfinished(rows)
        elif _unfinished(rows):
            headline = f"No answer yet.{_unfinished(rows)}"
        else:
            headline = f"No deal in any of {counted(len(rows), 'case')} tried."
        together = deals[npv_columns(rows)["total"]].fillna(deals["site_npv"])
        best, verb = deals.loc[together.nlargest(1).index], "gains most"
    else:
        headline = f"{rows['yearly_cost'].notna().sum()} of {counted(len(rows), 'case')} tried have a plan."
        best, verb = rows.nsmallest(1, "yearly_cost"), "costs least"
        if "figures.profit" in rows:
            best, verb = rows.nlargest(1, "figures.profit"), "has the highest profit"
        name = found.column()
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
            [_gains(row["site_npv"], None if is_missing(row["utility_npv"]) else row["utility_npv"])]
            if "site_npv" in row
            else []
        )
    yield section("sweep", "answer", headline, bullets(found.warnings, "warnings"), words)
    shown = rows.filter([*paths, "contract", "status", *figures, "yearly_cost", "gap", "reason"])
    yield section("sweep", "study", "The sweep", pictures(plots), frame(shown))


def _stress(found: heatpact.Stress, plots: Plots) -> Iterator[Section]:
    summary = found.summary.reset_index()
    risks = summary[(summary["chance_of_loss"] > 0) | (summary["chance_of_no_plan"] > 0)].to_dict("records")
    headline = (
        "In some of the years tried, a party loses or has no plan." if risks else "No party loses in any year tried."
    )
    if _lost_on_ties(found.table.query("site_npv >= 0")):
        tie = f"The gain hangs on a tie in the prices: {AT_THE_WORST}."
        headline = f"{headline} {tie}" if risks else tie
    headline += _unfinished(found.table)
    lines = [
        tag(
            "p",
            party(row["party"]),
            f" under “{row['contract']}”: from {money(row['lowest'])} to {money(row['highest'])}, ",
            f"with a chance of a loss of {percent(row['chance_of_loss'], 0)}.",
        )
        for row in summary.dropna(subset="lowest").to_dict("records")
    ]
    yield section("stress", "answer", headline, bullets(found.warnings, "warnings"), lines)
    rows = found.table.filter(["contract", "scenario", "status", *npv_columns(found.table).values(), "gap", "reason"])
    spread = frame(summary, dict.fromkeys(("planned", "mean", "std", "lowest", "highest"), "EUR"))
    yield section("stress", "study", "The signed deal in other years", pictures(plots), spread, frame(rows))


def _regret(found: heatpact.Regret, plots: Plots) -> Iterator[Section]:
    lines = []
    for name, row in found.summary.iterrows():
        built = found.designs[found.designs["contract"] == name].query("design == 'minimax' and size > 1e-6")
        sizes = ", ".join(f"{own['component']} {rounded(own['size'], own['unit'])}" for own in built.to_dict("records"))
        words = (
            row["reason"]
            or f"build {sizes or 'nothing'}. It never falls more than {money(row['largest_regret'])} short of the best."
        )
        lines.append(tag("p", f"Under “{name}”: {words}"))
    yield section("regret", "answer", "The design that is least regretted.", bullets(found.warnings, "warnings"), lines)
    tables = frame(found.summary.reset_index()), frame(found.designs), frame(found.table)
    yield section("regret", "study", "Every design in every scenario", pictures(plots), tables)


def _typical(found: heatpact.TypicalPeriods, plots: Plots) -> Iterator[Section]:
    headline = f"The year is reduced to {counted(len(found.periods), 'period')}."
    check = None if found.check is None else frame(found.check.filter(regex="^(contract|status)$|_npv(_error)?$"))
    yield section("typical", "answer", headline, [tag("p", own) for own in found.notes], check)
    yield section("typical", "study", "Typical periods", pictures(plots), frame(found.periods.drop(columns="members")))


def _plan(found: heatpact.SupplyPlan, plots: Plots) -> Iterator[Section]:
    from heatpact.studies.plan.reports.costs import titled

    proof = f"It is {found.status.replace('_', ' ')}" + (
        "." if found.gap is None else f", with a proven gap of {percent(found.gap, 2)}."
    )
    yield section("plan", "answer", found.answer, tag("p", proof), [note(own) for own in found.warnings])
    figures = table(("Figure", "Value"), [(title, rounded(own)) for title, own in titled(found.figures).items()])
    plants = [
        (row["item"], rounded(row["heat_mwh"]), percent(row["share"], 1), rounded(row["levelised_cost"]))
        for row in found.tables["heat"].query("heat_mwh > 0").to_dict("records")
    ]
    heat = table(("Heat from", "MWh/a", "Share", "Levelised cost, EUR/MWh"), plants) if plants else None
    yield section("plan", "study", f"The {found.party}'s plan", heat, figures, pictures(plots))
    if len(built := found.sizes.query("size > 1e-6")):
        yield section(
            "plan", "built", f"What the {found.party} builds alone", frame(built[["component", "unit", "size"]])
        )
    yield section(
        "plan", "proof", "Certificate of the plan", tag("p", f"Passed: {', '.join(found.certificate['checks'])}.")
    )


def _pareto(found: heatpact.Pareto, plots: Plots) -> Iterator[Section]:
    first, last = found.table.iloc[0], found.table.iloc[-1]
    headline = f"The cheapest plan also has the least {found.burden}."
    if len(found.table) > 1:
        cut = f"from {rounded(first['burden'])} to {rounded(last['burden'], found.unit)} a year"
        extra = money(last["yearly_cost"] - first["yearly_cost"])
        headline = f"The {found.party} can cut its {found.burden} {cut}, for {extra} a year."
    yield section("pareto", "answer", headline, bullets(found.warnings, "warnings"))
    units = {"burden": f"{found.unit}/a"} | dict.fromkeys(
        ("abatement_cost", "marginal_abatement_cost"), f"EUR/{found.unit}"
    )
    rows = found.table[["status", "yearly_cost", *units, "gap"]]
    yield section("pareto", "study", "The trade-off", pictures(plots), frame(rows, units))


def _screen(found: heatpact.Screening, plots: Plots) -> Iterator[Section]:
    headline, _, rest = found.answer.partition(". ")
    yield section(
        "screen", "answer", headline.rstrip(".") + ".", tag("p", rest), [note(own) for own in found.problems[:20]]
    )
    pairs = found.pairs[found.pairs["chosen"]].drop(columns=["source", "town"]).head(100)
    pairs = pairs.rename(columns={"source_name": "source", "town_name": "town", "pipe_m": "pipe"})
    if len(pairs):
        shown = pairs[["scenario", "source", "town", "total_npv", "floor_price", "ceiling_price", "export_mwh", "pipe"]]
        drawn = pictures({name: png for name, png in plots.items() if "pairs" in name})
        yield section("screen", "range", "Who should talk to whom", drawn, frame(shown, {"pipe": "m"}))
    totals = found.totals.filter(
        ["scenario", "by", "group", "towns", "heat_cost", "heat_mwh", "power_drawn_mwh", "power_made_mwh"]
    )
    drawn = pictures({name: png for name, png in plots.items() if "pairs" not in name})
    units = dict.fromkeys(totals.filter(like="_mwh").columns, f"MWh{found.span}") | {"heat_cost": "EUR/MWh"}
    yield section("screen", "study", found.name or "The towns", frame(totals, units), drawn)
    gaps = [*found.towns["gap"].dropna(), *found.pairs["gap"].dropna()]
    words = f"Every plan has passed its certificate. The largest proven gap is {percent(max(gaps, default=0.0), 4)}."
    choice = "The pairs are chosen in rounds, which is not proven to be the best choice of all." if len(pairs) else ""
    yield section("screen", "proof", "Gap and certificate", tag("p", f"{words} {choice}"))


# By the name of the result's class, so that no study is imported for another's report.
STUDIES: dict[str, tuple[str, Callable[[Any, Plots], Iterator[Section]]]] = {
    "BargainingRange": ("range", _range),
    "Tariff": ("tariff", _tariff),
    "Sweep": ("sweep", _sweep),
    "Stress": ("stress", _stress),
    "Regret": ("regret", _regret),
    "TypicalPeriods": ("typical", _typical),
    "SupplyPlan": ("plan", _plan),
    "Pareto": ("pareto", _pareto),
    "Screening": ("screen", _screen),
}
