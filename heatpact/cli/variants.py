"""The command variants."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import heatpact
from heatpact.cli.app import app
from heatpact.cli.exits import BAD_INPUT, FAILED, reporting_bad_cases, reporting_bad_folder
from heatpact.cli.options import CaseFile

STUDY, SUMMARY, BY_STEP = "variants", "variants.csv", "variants_by_step.csv"
MOST_RUNS = 3


@app.command()
def variants(
    case_file: CaseFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the tables, with every step.")] = None,
) -> None:
    """Tell which ways to connect the site are possible, in which hours and why. Nothing is solved."""
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.cases.description import description
    from heatpact.cases.inputs import input_files
    from heatpact.cases.sites import systems_of
    from heatpact.output.folder.manifest import Manifest
    from heatpact.output.folder.overwrite_check import check_folder
    from heatpact.output.folder.writing import write_files
    from heatpact.output.tables import as_csv

    if out is not None:
        with reporting_bad_folder(out, BAD_INPUT):
            check_folder(out, Manifest(STUDY), (SUMMARY, BY_STEP), input_files(case))
    table = heatpact.variants(case)
    print(description(case))
    for site, system in (systems_of(case) or {"": case.system}).items():
        if all(station.variants is None for station in system.stations.values()):
            whose = f" of {site}" if site else ""
            print(f"No station{whose} has variants, so each grid is tried with an ideal exchanger and a heat pump.")
    if table.empty:
        print("There is nothing to connect: no heat or cold grid of the site has an open direction.")
    for names, rows in table.groupby([key for key in ("site", "variant") if key in table], sort=False):
        print(f"\n{': '.join(map(str, names))} ({rows['direction'].iloc[0]})")
        for row in rows.sort_values(["year", "possible"], ascending=[True, False]).to_dict("records"):
            print("\n".join(_lines(row, len(case.system.timeline.stages) > 1, (rows["year"] == row["year"]).sum() > 1)))
    if out is not None:
        with reporting_bad_folder(out, FAILED):
            by_step = heatpact.variants(case, by_step=True)
            write_files(out, Manifest(STUDY), {SUMMARY: as_csv(table), BY_STEP: as_csv(by_step)})
        print(f"\nThe tables are in {out}")


def _lines(row: Mapping[Any, Any], with_year: bool, with_steps: bool) -> Iterator[str]:
    year = f"from year {row['year']}: " if with_year else ""
    figure = ""
    if row["min_cop"] >= 0:
        figure = ", COP " + " to ".join(dict.fromkeys(f"{row[key]:.1f}" for key in ("min_cop", "max_cop")))
    elif row["min_usable_share"] < 1:
        figure = f", at least {100 * row['min_usable_share']:.0f} %"
    yield f"  {year}{'yes' if row['possible'] else 'no '} {row['hours']:>6,.0f} h  {row['why']}{figure}"
    if with_steps:
        runs = row["steps"].split(", ")
        more = f" and {len(runs) - MOST_RUNS:,} more stretches" if len(runs) > MOST_RUNS else ""
        yield f"{' ' * (16 + len(year))}in steps {', '.join(runs[:MOST_RUNS])}{more}"
