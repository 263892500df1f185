"""The command typical."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import CaseFile, Contracts, Gap, OutFolder, Plots, Report, Solver, SolverOption, TimeLimit, app
from heatpact.cli.exits import (
    BAD_INPUT,
    FAILED,
    NO_PLAN,
    reporting_bad_cases,
    reporting_bad_folder,
    reporting_failures,
    stop,
)
from heatpact.studies.frame.options import DEFAULT_GAP

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.typical.result import TypicalPeriods

Names = list[str] | None


@app.command()
def typical(
    case_file: CaseFile,
    out: OutFolder,
    periods: Annotated[
        int | None, typer.Option(metavar="N", help="How many typical periods. By default that at the error's elbow.")
    ] = None,
    hours: Annotated[float, typer.Option(metavar="H", help="The length of a period: 24 for days, 168 for weeks.")] = 24,
    series: Annotated[Names, typer.Option(metavar="NAME", help="Cluster by this series only. May be repeated.")] = None,
    peak: Annotated[Names, typer.Option(metavar="NAME", help="Also keep the period with this series' highest.")] = None,
    low: Annotated[Names, typer.Option(metavar="NAME", help="Also keep the period with this series' lowest.")] = None,
    check: Annotated[bool, typer.Option(help="Run the full year with the sizes found on the typical periods.")] = True,
    contract: Contracts = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Reduce a year to a few typical periods, and show the error.

    Writes DIR/typical.yaml, which is an ordinary case. The periods with each demand's peak are kept as they are.

    Exit status: 0 if all went well, 1 if the solver or the writing failed, 2 for bad input, 3 if the case was written
    but a contract has no plan in the check.
    """

    studies.check_options(gap, time_limit, solver.value, None, None)
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.cases.inputs import input_files
    from heatpact.cli.messages import description
    from heatpact.output.folder.writing import check_files
    from heatpact.studies.frame.interruption import catching_ctrl_c
    from heatpact.studies.typical.result import CASE, CHECK, ERRORS, PERIODS, PLOT
    from heatpact.studies.typical.solve import check_reduction

    try:
        check_reduction(periods, hours)
    except (ValueError, ModuleNotFoundError) as error:
        stop(BAD_INPUT, str(error))
    with reporting_bad_folder(out, BAD_INPUT):
        if (out / CASE).exists() and (out / CASE).samefile(case_file):
            raise FileExistsError(f"{case_file} would be replaced by its own reduction.")
        names = [CASE, PERIODS, ERRORS, *([CHECK] if check else []), *([PLOT] if plots else [])]
        check_files(out, "typical", names, input_files(case))
    typer.echo(description(case), err=True)
    with reporting_bad_cases(), reporting_failures(), catching_ctrl_c() as interrupt:
        with studies.showing_tasks("full years", interrupt, "reducing the case") as show:
            result = heatpact.typical_periods(
                case,
                periods,
                hours=hours,
                series=series or None,
                peaks=peak or (),
                lows=low or (),
                check=check,
                contracts=contract or None,
                gap=gap,
                time_limit=time_limit,
                solver=solver.value,
                progress=show,
                interrupt=interrupt,
            )
        try:
            with reporting_bad_folder(out, FAILED):
                result.save(out, plots=plots)
                if report:
                    studies.add_report(case, result, out)
        finally:
            _print(result)
    print(f"The reduced case is {out / CASE}", flush=True)
    if result.check is not None and (unplanned := result.check.query("reason != ''").to_dict("records")):
        lines = [f"The contract {row['contract']!r} has no plan in the check: {row['reason']}" for row in unplanned]
        if any(row["status"] == "infeasible" != row["typical_status"] for row in unplanned):
            lines.append("Keep the hardest periods with --peak or --low, or take more --periods.")
        stop(FAILED if any(row["status"] == "failed" for row in unplanned) else NO_PLAN, "\n".join(lines))


def _print(result: TypicalPeriods) -> None:
    from heatpact.cli.studies import print_table

    periods, errors = result.periods, result.errors
    texts = {key.title(): list(map(str, periods[key])) for key in ("period", "time", "kind") if key in periods}
    print_table(texts, {key.title(): [f"{number:g}" for number in periods[key]] for key in ("steps", "weight")})
    chosen, elbow = (errors[errors[key]].iloc[0] for key in ("chosen", "elbow"))
    print(f"With {chosen['periods']} typical periods the series are off by {chosen['error']:.2f} standard deviations.")
    print(f"The error's elbow is at {elbow['periods']}.")
    if result.check is not None:
        _print_check(result.check)
    for note in result.notes:
        print(f"Note: {note}")


def _print_check(check: pd.DataFrame) -> None:
    import pandas as pd

    from heatpact.cli.messages import percent
    from heatpact.cli.studies import euros, print_table

    parts = [
        pd.DataFrame(
            {"name": check["contract"], "status": check["status"], "party": party}
            | {"typical": check[f"typical_{party}_npv"], "full": check[f"{party}_npv"]}
        )
        for party in ("site", "utility")
    ]
    rows = pd.concat(parts).sort_index(kind="stable").dropna(subset="typical")
    shares = (rows["typical"] - rows["full"]) / rows["full"].abs().clip(lower=1.0)
    errors = ["-" if pd.isna(own) else f"{'-' if own < -5e-5 else ''}{percent(abs(own))}" for own in shares]
    print_table(
        {"Contract": list(rows["name"]), "Status": list(rows["status"]), "Party": list(rows["party"])},
        {"NPV, typical\nEUR": euros(rows["typical"]), "NPV, full year\nEUR": euros(rows["full"]), "Error": errors},
    )
    print("The full year has the sizes that were found on the typical periods.")
