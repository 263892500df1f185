"""The commands init, check, schema and run."""

import time
from pathlib import Path
from typing import Annotated

import typer

import heatpact
from heatpact.cli.app import CaseFile, Contracts, Gap, OutFolder, Plots, Solver, SolverOption, app
from heatpact.cli.exits import (
    BAD_INPUT,
    FAILED,
    NO_PLAN,
    UNTOUCHED,
    reporting_bad_cases,
    reporting_bad_folder,
    reporting_failures,
    say_if_unwritten,
    stop,
)
from heatpact.studies.frame.options import DEFAULT_GAP, check_settings, chosen_contracts


@app.command()
def init(
    path: Annotated[Path, typer.Argument(help="The file to write, or a folder for it.")] = Path("case.yaml"),
) -> None:
    """Write a commented starter case. No file is ever overwritten."""
    from importlib.resources import files
    from shlex import quote

    try:
        if path.is_dir() or not (path.suffix or path.exists()):
            path /= "case.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(files("heatpact.cli").joinpath("starter.yaml").read_bytes())
    except FileExistsError as error:
        stop(BAD_INPUT, f"{error.filename} exists already. Give another path: heatpact init PATH")
    except OSError as error:
        stop(BAD_INPUT, f"{path} cannot be written: {error.strerror}.")
    print(f"Wrote {path}. Run it with: heatpact run {quote(str(path))} --out out")


@app.command()
def check(case_file: CaseFile) -> None:
    """Check a case and its series files without solving it."""
    from heatpact.cases.case import origin_of
    from heatpact.cases.series_notes import describe_series
    from heatpact.cli.messages import description, why_no_plans

    with reporting_bad_cases():
        case = heatpact.load(case_file)
        names = chosen_contracts(case, None) if case.station else []
    print(description(case), *describe_series(case), sep="\n")
    refusals = {name: list(map(origin_of(case).locate, case.contracts[name].refusals(case.system))) for name in names}
    if refused := [(name, "refused", problems) for name, problems in refusals.items() if problems]:
        stop(BAD_INPUT, why_no_plans(refused))
    print("No faults found.")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a case file, for editors."""
    from heatpact.cases.schema import schema_text

    print(schema_text(), end="")


@app.command()
def run(
    case_file: CaseFile,
    out: OutFolder,
    contract: Contracts = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The wall time for each contract. By default no limit.")
    ] = None,
    solver: SolverOption = Solver.highs,
    plots: Plots = True,
    workbook: Annotated[bool, typer.Option(help="Write all tables as one xlsx file too.")] = True,
    report: Annotated[bool, typer.Option(help="Write report.html, and a term sheet for each contract.")] = True,
    disclose: Annotated[bool, typer.Option("--disclose", help="Show both parties' NPVs on the term sheets.")] = False,
) -> None:
    """Work out each party's gain under each contract.

    Ctrl-C keeps the best plan so far. A second Ctrl-C aborts and leaves the earlier results.

    Exit status: 0 if every contract has a plan, 1 if the solver or the writing failed, 2 for bad input or a refused
    contract, 3 if a contract has no plan.
    """
    began = time.monotonic()
    try:
        check_settings(gap, time_limit, solver.value)
    except ValueError as error:
        stop(BAD_INPUT, str(error))
    with reporting_bad_cases():
        case = heatpact.load(case_file)
        names = chosen_contracts(case, contract or None)

    from bilevel.budget import Budget
    from heatpact.cases.inputs import input_files
    from heatpact.cli.clock import solving_times
    from heatpact.cli.live import showing_progress
    from heatpact.cli.messages import description, why_no_plans
    from heatpact.output.folder.names import SUMMARY
    from heatpact.output.folder.overwrite_check import check_folder
    from heatpact.studies.frame.interruption import catching_ctrl_c
    from heatpact.studies.run.solve import run_contracts

    with reporting_bad_folder(out, BAD_INPUT):
        check_folder(out, names, plots, workbook, report, input_files(case))
    typer.echo(description(case), err=True)
    with reporting_bad_cases(), reporting_failures(), catching_ctrl_c() as interrupt:
        budget = Budget(solver=solver.value, gap=gap, interrupt=interrupt)
        time_limits = solving_times(
            names, time_limit, time.monotonic() - began, plots, len(case.system.timeline.stages)
        )
        with showing_progress(interrupt) as show:
            result = run_contracts(
                case, time_limits, budget, show, ["heatpact.studies.run.plots.files"] if plots else []
            )
        from heatpact.cli.comparison import print_comparison  # it needs pandas, which is loaded during the solves

        # Bad input, or Ctrl-C before any plan, is no reason to lose what an earlier run found.
        is_void = all(o.status in ("refused", "interrupted") and not o.has_plan for o in result.contracts.values())
        keeps_earlier = is_void and (out / SUMMARY).exists()
        try:
            with reporting_bad_folder(out, FAILED):
                if not (keeps_earlier or report):
                    result.save(out, plots=plots, workbook=workbook)
                elif not keeps_earlier:
                    from heatpact.studies.frame.report import save_run

                    say_if_unwritten(save_run(case, result, out, plots, workbook, disclose), out)
        finally:  # a full disk should not cost the figures of a long solve as well
            print_comparison(result, case)
    print(UNTOUCHED if keeps_earlier else f"Results are in {out}", flush=True)
    if unplanned := [outcome for outcome in result.contracts.values() if not outcome.has_plan]:
        reasons = why_no_plans((outcome.name, outcome.status, outcome.problems) for outcome in unplanned)
        stop(BAD_INPUT if any(outcome.status == "refused" for outcome in unplanned) else NO_PLAN, reasons)
