"""The command run."""

from __future__ import annotations

import time
from contextlib import nullcontext
from functools import partial
from typing import Annotated

import typer

from heatpact.cli.exits import BAD_INPUT, NO_PLAN, stop
from heatpact.cli.options import (
    CaseFile,
    Contracts,
    Replay,
)
from heatpact.cli.study_command import StudyCommand, study_command
from heatpact.studies.frame.options import chosen_contracts


@study_command("run")
def run(
    command: StudyCommand,
    case_file: CaseFile,
    contract: Contracts = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The wall time for each contract. By default no limit.")
    ] = None,
    replay: Replay = False,
    workbook: Annotated[bool, typer.Option(help="Write all tables as one xlsx file too, and the accounts.")] = True,
    report: Annotated[
        bool, typer.Option(help="Write report.html, and a term sheet for each contract and site.")
    ] = True,
    disclose: Annotated[bool, typer.Option("--disclose", help="Show both parties' NPVs on the term sheets.")] = False,
) -> None:
    """Work out each party's gain under each contract.

    Ctrl-C keeps the best plan so far. A second Ctrl-C aborts and leaves the earlier results.

    Exit status: 0 if every contract has a plan, 1 if the solver or the writing failed, 2 for bad input or a refused
    contract, 3 if a contract has no plan.
    """
    began = time.monotonic()
    case = command.load(case_file)
    names = chosen_contracts(case, contract or None)

    from bilevel.parallel import cores
    from heatpact.cli.clock import solving_times
    from heatpact.cli.messages import why_no_plans
    from heatpact.cli.progress import showing_contracts
    from heatpact.output.charts.drawer import DRAWING, Drawer, drawing_aside
    from heatpact.studies.run.file_names import SUMMARY, planned_files
    from heatpact.studies.run.manifest import RunManifest
    from heatpact.studies.run.replay.solve import Replayer
    from heatpact.studies.run.solve import run_contracts
    from heatpact.studies.run.writer import RunWriter

    replayer = Replayer(case, names, command.options) if replay else None
    command.begin(planned_files(case, names, workbook, report), manifest=RunManifest())
    elapsed, support_years = time.monotonic() - began, len(case.system.timeline.stages)
    time_limits = solving_times(names, time_limit, elapsed, command.plots, support_years, report)
    draws = command.plots or report
    is_aside = draws and len(names) > 1 and cores() > 1
    with drawing_aside() if is_aside else nullcontext(Drawer()) as drawer:
        writer = RunWriter(case, drawer, command.plots, workbook, report, disclose)
        with showing_contracts(command.interrupt, case.currency) as show:
            budget = command.options.open_budget(command.interrupt)
            later = [DRAWING] if draws and not is_aside else []
            result = run_contracts(case, time_limits, budget, show, later, on_result=writer.order_charts)
            if replayer:
                result = replayer.replayed(result, command.interrupt, show)

        from heatpact.cli.comparison import print_comparison  # it needs pandas, which is loaded during the solves

        unplanned = [outcome for outcome in result.values() if not outcome.has_plan]
        # Bad input, or Ctrl-C before any plan, is no reason to lose what an earlier run found.
        is_empty = sum(outcome.status in ("refused", "interrupted") for outcome in unplanned) == len(result)
        write, show_result = partial(writer.save, result), partial(print_comparison, result, case)
        command.deliver(write, show_result, spare=SUMMARY if is_empty else None)
    if unplanned:
        reasons = why_no_plans((outcome.name, outcome.status, outcome.problems) for outcome in unplanned)
        stop(BAD_INPUT if any(outcome.status == "refused" for outcome in unplanned) else NO_PLAN, reasons)
