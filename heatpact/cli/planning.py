"""The commands plan and pareto."""

from __future__ import annotations

import math
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import CaseFile, OutFolder, Plots, Report, Solver, SolverOption, TimeLimit, app
from heatpact.cli.exits import FAILED, reporting_bad_cases, reporting_bad_folder
from heatpact.studies.frame.options import DEFAULT_GAP

if TYPE_CHECKING:
    from heatpact.studies.plan.result import SupplyPlan


class Party(StrEnum):
    site = "site"
    utility = "utility"


PartyOption = Annotated[Party | None, typer.Option(help="Needed if the case has both.")]
Gap = Annotated[float, typer.Option(metavar="G", help="Stop once the objective is proven within this share.")]


@app.command()
def plan(
    case_file: CaseFile,
    out: OutFolder,
    party: PartyOption = None,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Plan this scenario of the case.")] = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Size and dispatch one party alone, at least cost.

    Exit status: 0 with a plan, 1 if the solver or the writing failed, 2 for bad input, 3 without a plan.
    """
    with reporting_bad_cases():
        case = heatpact.load(case_file)
        case = case if scenario is None else case.scenario(scenario)

    from heatpact.cli.messages import percent
    from heatpact.studies.plan.result import FILES

    with studies.searching(case, out, "plan", FILES, before="solving") as watching:
        settings = {"gap": gap, "time_limit": time_limit, "interrupt": watching["interrupt"]}
        result = heatpact.plan(case, party.value if party else None, solver=solver.value, **settings)
    if len(sizes := result.sizes.query("size > 1e-6")):
        numbers = {"Size": list(map(_sized, sizes["size"], sizes["unit"]))}
        studies.print_table({"Built": list(sizes["component"])}, numbers)
    _print_reports(result)
    proof = "" if result.gap is None else f", with a gap of {percent(result.gap)}"
    ending = "The time ran out" if result.status == "time_limit" else f"It is {result.status}"
    print(f"{result.answer}\n{ending}{proof}.")
    studies.print_warnings(result.warnings[len(case.warnings) :])  # the case's own have been shown
    with reporting_bad_folder(out, FAILED):
        result.save(out, plots=plots)
        if report:
            studies.add_report(case, result, out)
    print(f"Results are in {out}")


def _sized(size: float, unit: str) -> str:
    return f"{size:,.0f} {unit}" if size >= 1000 else f"{size:.4g} {unit}"


def _print_reports(result: SupplyPlan) -> None:
    from heatpact.studies.plan.reports.costs import titled
    from heatpact.studies.run.rows import readable

    if len(plants := result.tables["heat"].query("heat_mwh > 0")):
        numbers = {
            "MWh/a": list(map(readable, plants["heat_mwh"])),
            "Share": [f"{share:.1%}" for share in plants["share"]],
            "EUR/MWh": [f"{cost:z,.1f}" for cost in plants["levelised_cost"]],
        }
        studies.print_table({"Heat from": list(plants["item"])}, numbers)
    if figures := titled(result.figures):
        studies.print_table({"Figure": list(figures)}, {"Value": list(map(readable, figures.values()))})


@app.command()
def pareto(
    case_file: CaseFile,
    out: OutFolder,
    burden: Annotated[str, typer.Option(metavar="NAME", help="co2, primary_energy or a pollutant.")] = "co2",
    points: Annotated[int, typer.Option(metavar="N", help="How many plans, both ends included.")] = 7,
    party: PartyOption = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Draw one party's trade-off between cost and a burden.

    The exit status is as for plan.
    """
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.studies.pareto.solve import FILES
    from heatpact.studies.run.rows import readable

    with studies.searching(case, out, "pareto", FILES) as watching:
        settings = {"points": points, "gap": gap, "time_limit": time_limit, **watching}
        result = heatpact.pareto(case, burden, party.value if party else None, solver=solver.value, **settings)
    titles = {
        "yearly_cost": "Cost\nEUR/a",
        "burden": f"{burden}\n{result.unit}/a",
        "abatement_cost": f"Abatement\nEUR/{result.unit}",
        "marginal_abatement_cost": f"Last step\nEUR/{result.unit}",
    }
    numbers = {
        title: ["-" if math.isnan(n) else readable(n) for n in result.table[key]] for key, title in titles.items()
    }
    studies.print_table({"Status": list(result.table["status"])}, numbers)
    studies.print_warnings(result.warnings)
    with reporting_bad_folder(out, FAILED):
        result.save(out, plots=plots)
        if report:
            studies.add_report(case, result, out)
    print(f"Results are in {out}")
