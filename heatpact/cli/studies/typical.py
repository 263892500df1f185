"""The command typical."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, stop
from heatpact.cli.options import (
    CaseFile,
    Contracts,
    Names,
)
from heatpact.cli.study_command import StudyCommand, study_command
from heatpact.cli.tables import print_table, wholes
from heatpact.output.numbers import gap_percent
from heatpact.output.shell_words import REDUCED_CASE_IS

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.typical.result import TypicalPeriods


@study_command("typical")
def typical(
    command: StudyCommand,
    case_file: CaseFile,
    periods: Annotated[
        int | None, typer.Option(metavar="N", help="How many typical periods. By default that at the error's elbow.")
    ] = None,
    hours: Annotated[float, typer.Option(metavar="H", help="The length of a period: 24 for days, 168 for weeks.")] = 24,
    series: Annotated[Names, typer.Option(metavar="NAME", help="Cluster by this series only. May be repeated.")] = None,
    peak: Annotated[Names, typer.Option(metavar="NAME", help="Also keep the period with this series' highest.")] = None,
    low: Annotated[Names, typer.Option(metavar="NAME", help="Also keep the period with this series' lowest.")] = None,
    check: Annotated[bool, typer.Option(help="Run the full year with the sizes found on the typical periods.")] = True,
    contract: Contracts = None,
) -> None:
    """Reduce a year to a few typical periods, and show the error.

    Writes DIR/typical.yaml, which is an ordinary case. The periods with each demand's peak are kept as they are.

    Exit status: 0 if all went well, 1 if the solver or the writing failed, 2 for bad input, 3 if the case was written
    but a contract has no plan in the check.
    """
    case = command.load(case_file)

    from heatpact.studies.typical.result import CASE, CHECK, ERRORS, PERIODS, PLOT, SUMMARY
    from heatpact.studies.typical.solve import check_reduction

    try:
        check_reduction(periods, hours)
    except (ValueError, ModuleNotFoundError) as error:
        stop(BAD_INPUT, str(error))
    files = [SUMMARY, CASE, PERIODS, ERRORS, PLOT, *([CHECK] if check else [])]
    with command.solving(files, counts="full years", before="reducing the case") as options:
        result = heatpact.typical_periods(
            case,
            periods,
            hours=hours,
            series=series or None,
            peaks=peak or (),
            lows=low or (),
            check=check,
            contracts=contract or None,
            **options,
        )
    command.save(result, show=_print)
    print(f"{REDUCED_CASE_IS} {command.out / CASE}", flush=True)
    if result.check is not None and (unplanned := result.check.query("reason != ''").to_dict("records")):
        lines = [f"The contract {row['contract']!r} has no plan in the check: {row['reason']}" for row in unplanned]
        if any(row["status"] == "infeasible" != row["typical_status"] for row in unplanned):
            lines.append("Keep the hardest periods with --peak or --low, or take more --periods.")
        stop(FAILED if any(row["status"] == "failed" for row in unplanned) else NO_PLAN, "\n".join(lines))


def _print(result: TypicalPeriods) -> None:

    periods, errors = result.periods, result.errors
    texts = {key.title(): list(map(str, periods[key])) for key in ("period", "time", "kind") if key in periods}
    print_table(texts, {key.title(): [f"{number:g}" for number in periods[key]] for key in ("steps", "weight")})
    chosen, elbow = (errors[errors[key]].iloc[0] for key in ("chosen", "elbow"))
    print(f"With {chosen['periods']} typical periods the series are off by {chosen['error']:.2f} standard deviations.")
    print(f"The error's elbow is at {elbow['periods']}.")
    if result.check is not None:
        _print_check(result.check, result.currency)
    for note in result.notes:
        print(f"Note: {note}")


def _print_check(check: pd.DataFrame, currency: str) -> None:
    import pandas as pd

    from heatpact.studies.run.appraisal.parties import party_columns

    parts = [
        pd.DataFrame(
            {"name": check["contract"], "status": check["status"], "party": party}
            | {"typical": check[f"typical_{column}"], "full": check[column]}
        )
        for party, column in party_columns(check).items()
    ]
    rows = pd.concat(parts).sort_index(kind="stable").dropna(subset="typical")
    shares = (rows["typical"] - rows["full"]) / rows["full"].abs().clip(lower=1.0)
    errors = ["-" if pd.isna(share) else f"{'-' if share < -5e-5 else ''}{gap_percent(abs(share))}" for share in shares]
    print_table(
        {"Contract": list(rows["name"]), "Status": list(rows["status"]), "Party": list(rows["party"])},
        {
            f"NPV, typical\n{currency}": wholes(rows["typical"]),
            f"NPV, full year\n{currency}": wholes(rows["full"]),
            "Error": errors,
        },
    )
    print("The full year has the sizes that were found on the typical periods.")
