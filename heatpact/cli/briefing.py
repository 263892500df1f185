"""The command briefing."""

from __future__ import annotations

from typing import Annotated

import typer

import heatpact
from heatpact.cli.app import app
from heatpact.cli.exits import (
    BAD_INPUT,
    NO_PLAN,
    reporting_bad_cases,
    reporting_bad_folder,
    reporting_failures,
    stop,
)
from heatpact.cli.options import CaseFile, Gap, OutFolder, Replay, Solver, SolverOption, TimeLimit
from heatpact.cli.saving import saved
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import safe_names
from heatpact.output.folder.overwrite_check import check_folder
from heatpact.studies.frame.options import DEFAULT_GAP, chosen_contracts
from heatpact.studies.run.briefing.settings import HEADROOM, check_headroom, check_party


@app.command()
def briefing(
    case_file: CaseFile,
    party: Annotated[str, typer.Option(metavar="NAME", help="Whose board it is for: site, utility, or one of sites.")],
    out: OutFolder,
    contract: Annotated[str | None, typer.Option(metavar="NAME", help="Needed if the case has several.")] = None,
    headroom: Annotated[
        float, typer.Option(metavar="SHARE", help="The room for talks in the opening price.")
    ] = HEADROOM,
    replay: Replay = False,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
) -> None:
    """Write two pages and a workbook for one party's board, without the other's costs.

    Exit status: 0 for any recommendation, 1 if the solver or the writing failed, 2 for bad input, 3 without a plan.
    """
    from heatpact.cases.description import description
    from heatpact.cases.inputs import input_files
    from heatpact.output.folder.writing import write_files

    with reporting_bad_cases():
        case = heatpact.load(case_file)
        names = chosen_contracts(case, contract)
    try:
        check_party(case, party)
    except ValueError as error:
        stop(BAD_INPUT, str(error))
    if len(names) > 1:  # the best one would be chosen by the other's gain too
        stop(BAD_INPUT, f"A briefing is on one contract. Name one with --contract: {', '.join(names)}.")
    if party == "utility" and not case.utility.components:
        stop(BAD_INPUT, "The utility has no components, so only the site can be briefed.")
    whose = safe_names(case.sites, reserved=["utility"]).get(party, party)
    page, workbook = f"briefing-{whose}.html", f"accounts-{whose}.xlsx"
    manifest, inputs = Manifest(f"briefing-{whose}"), input_files(case)
    with reporting_bad_folder(out, BAD_INPUT):
        check_folder(out, manifest, [page, workbook], inputs)
    typer.echo(description(case), err=True)
    try:
        check_headroom(headroom)
        with reporting_bad_cases(), reporting_failures():
            result = heatpact.run(case, names, gap=gap, time_limit=time_limit, solver=solver.value, replay=replay)
    except ValueError as error:
        stop(BAD_INPUT, str(error))
    if not (outcome := result[names[0]]).has_plan:
        from heatpact.cli.messages import why_no_plans

        reasons = why_no_plans([(outcome.name, outcome.status, outcome.problems)])
        stop(BAD_INPUT if outcome.status == "refused" else NO_PLAN, reasons)
    files = {
        page: heatpact.briefing(case, outcome, party, headroom=headroom).encode(),
        workbook: heatpact.financial_case(case, outcome, party).workbook(),
    }
    saved(lambda folder: write_files(folder, manifest, files, inputs), out)
    print(f"Wrote {out / page} and {out / workbook}.")
    if any(path.name not in files for path in out.glob("[!.]*")):
        typer.echo(
            f"Warning: {out} holds other files, which may show the other's costs. Hand over only these two.", err=True
        )
