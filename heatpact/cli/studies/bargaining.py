"""The commands range and tariff."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import (
    CaseFile,
    OutFolder,
    Plots,
    Report,
    Scheduler,
    Solver,
    SolverOption,
    TimeLimit,
    Workers,
    app,
)
from heatpact.cli.exits import (
    BAD_INPUT,
    FAILED,
    NO_PLAN,
    reporting_bad_cases,
    reporting_bad_folder,
    stop,
)

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange


class Price(StrEnum):
    export = "export"
    import_ = "import"


class Family(StrEnum):
    flat = "flat"
    seasonal = "seasonal"
    firm = "firm"


Station = Annotated[str | None, typer.Option(metavar="NAME", help="The delivery point. By default the first.")]
Low = Annotated[float, typer.Option(metavar="EUR/MWh", help="The lowest price to try.")]
High = Annotated[float, typer.Option(metavar="EUR/MWh", help="The highest price to try.")]
MaxSolves = Annotated[int | None, typer.Option(metavar="N", help="How far to search. By default less on long cases.")]
Gap = Annotated[float | None, typer.Option(metavar="G", help="The gap of each solve. By default 1e-6.")]


@app.command("range")
def range_(
    case_file: CaseFile,
    out: OutFolder,
    contract: Annotated[str | None, typer.Option(metavar="NAME", help="The contract whose price is varied.")] = None,
    price: Annotated[Price, typer.Option(help="Which of its prices.")] = Price.export,
    station: Station = None,
    low: Low = 0.0,
    high: High = 300.0,
    with_map: Annotated[bool, typer.Option("--map", help="Also map both prices together.")] = False,
    max_solves: MaxSolves = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Find the prices that both parties could sign.

    Exit status: 0 if there is an answer, even "no deal"; 1 if the solver or the writing failed; 2 for bad input; 3 if
    the case has no plan or the search was interrupted.
    """
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.studies.bargaining.result import FILES

    with studies.searching(case, out, "range", FILES) as watching:
        result = heatpact.bargaining_range(
            case,
            contract,
            price=cast(Any, price.value),
            station=station,
            low=low,
            high=high,
            with_map=with_map,
            max_solves=max_solves,
            gap=gap,
            time_limit=time_limit,
            solver=solver.value,
            workers=workers,
            scheduler=scheduler,
            **watching,
        )
    _print(result)
    with reporting_bad_folder(out, FAILED):
        result.save(out, plots=plots)
        if report:
            studies.add_report(case, result, out)
    _finish(out, watching["interrupt"])


@app.command()
def tariff(
    case_file: CaseFile,
    out: OutFolder,
    family: Annotated[Family, typer.Option(help="firm is energy prices and a price for firm export.")],
    contract: Annotated[str | None, typer.Option(metavar="NAME", help="Keep this contract's other terms.")] = None,
    season: Annotated[
        list[str] | None, typer.Option(metavar="MONTHS", help="One season, such as 11,12,1,2. May be repeated.")
    ] = None,
    min_share: Annotated[float, typer.Option(metavar="S", help="Each party's least share of the gain.")] = 0.0,
    station: Station = None,
    low: Low = 0.0,
    high: High = 300.0,
    max_solves: MaxSolves = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    report: Report = True,
) -> None:
    """Design the tariff of a family that loses least while both parties gain.

    The exit status is as for range.
    """
    if wrong := [text for text in season or () if not all(part.strip().isdecimal() for part in text.split(","))]:
        stop(BAD_INPUT, f"The season {wrong[0]!r} is no list of months. Write their numbers, such as 11,12,1,2.")
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.studies.bargaining.tariff import CASE, SUMMARY, check_unedited

    with reporting_bad_folder(out, BAD_INPUT):
        check_unedited(out)
    with studies.searching(case, out, "tariff", (SUMMARY, CASE)) as watching:
        result = heatpact.design_tariff(
            case,
            family.value,
            contract,
            seasons=[[int(part) for part in text.split(",")] for text in season or ()],
            min_share=min_share,
            station=station,
            low=low,
            high=high,
            max_solves=max_solves,
            gap=gap,
            time_limit=time_limit,
            solver=solver.value,
            **watching,
        )
    print(result.answer)
    with reporting_bad_folder(out, FAILED):
        result.save(out)
        if report:
            studies.add_report(case, result, out)
    _finish(out, watching["interrupt"])


def _print(result: BargainingRange) -> None:
    if not result._ending and len(rows := result.figures.dropna(subset="price")):
        numbers = {"Price\nEUR/MWh": [f"{price:.2f}" for price in rows["price"]]}
        numbers |= {f"{party.title()} NPV\nEUR": studies.euros(rows[f"{party}_npv"]) for party in ("site", "utility")}
        lost = rows["lost_share"].map(lambda share: f"{100 * share:z.1f} %", na_action="ignore").fillna("-")
        numbers |= {"Cooperative\ngain lost": list(lost), "Heat\nMWh/a": studies.euros(rows["mwh"])}
        studies.print_table({"": list(rows.index)}, numbers)
    print(result.answer)


def _finish(out: Path, interrupt: Event) -> None:
    print(f"Results are in {out}", flush=True)
    if interrupt.is_set():
        stop(NO_PLAN, "Interrupted.")
