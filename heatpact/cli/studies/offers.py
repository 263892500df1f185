"""The command offers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli.endings import BAD_STATUSES
from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, reporting_bad_folder, stop
from heatpact.cli.options import CaseFile, Contracts, High, Low, MaxSolves
from heatpact.cli.study_command import StudyCommand, study_command
from heatpact.cli.tables import print_table, print_warnings, wholes
from heatpact.output.shell_words import HOW_TO_GO_ON
from heatpact.studies.frame.options import chosen_contracts
from heatpact.studies.offers import MOST_COMBINATIONS

if TYPE_CHECKING:
    from heatpact.studies.offers.result import Offers

MOST_ROWS_SHOWN, MOST_SITES_SHOWN = 8, 3
MOST_LETTERS = 20  # of all names together. With more, their own columns would squeeze out the others.
MOST_HELP = "With more combinations than this, search about so many in place of listing all."


@study_command("offers", parallel=True)
def offers(
    command: StudyCommand,
    case_file: CaseFile,
    contract: Contracts = None,
    low: Low = 0.0,
    high: High = None,
    max_combinations: Annotated[int, typer.Option(metavar="N", help=MOST_HELP)] = MOST_COMBINATIONS,
    max_solves: MaxSolves = None,
) -> None:
    """Find which of several sites' offers to take, at what prices, and the best tariff for all.

    After Ctrl-C or a crash, the same command goes on where it stopped.

    Exit status: 0 if every contract has an answer, even "no offer"; 1 if the solver, the cluster or the writing failed;
    2 for bad input or a refused contract; 3 if a contract has no plan or the study was interrupted.
    """
    case = command.load(case_file)

    from heatpact.studies.offers.result import FILES, SUMMARY
    from heatpact.studies.offers.solve import check_offers

    check_offers(case)
    names = chosen_contracts(case, contract or None)
    with command.solving(FILES) as options, reporting_bad_folder(command.out, FAILED):  # for the journal
        result = heatpact.offers(
            case,
            names,
            low=low,
            high=high,
            max_combinations=max_combinations,
            max_solves=max_solves,
            resume=command.out,
            **options,
        )
    command.save(result, show=_print, spare=SUMMARY if result.best.empty else None)
    if command.interrupt.is_set():
        stop(NO_PLAN, f"Interrupted. {HOW_TO_GO_ON}")
    if len(lacking := result.summary.query("reason != ''")):
        is_bad, has_failed = lacking["status"].isin(BAD_STATUSES).any(), (lacking["status"] == "failed").any()
        message = f"There is no answer under: {', '.join(lacking.index)}."
        stop(FAILED if has_failed else BAD_INPUT if is_bad else NO_PLAN, message)


def _print(result: Offers) -> None:
    for contract, lines in result._answers.items():
        if not result.summary["reason"][contract]:
            _print_combinations(result, contract)
        print(*lines, sep="\n")
    print()
    if result._reused:
        print(f"{result._reused:,} of the solves came from an earlier study.")
    print_warnings(result.warnings)


def _print_combinations(result: Offers, contract: str) -> None:
    from heatpact.studies.offers.views import label_of_a_row

    rows, names = result._ranked(contract, MOST_ROWS_SHOWN), result.sites["site"].unique()
    of_the_sites = {f"sites.{name}.npv": f"{name} NPV" for name in names}
    has_room = len(names) <= MOST_SITES_SHOWN and sum(map(len, names)) <= MOST_LETTERS
    columns = of_the_sites if has_room else {"site_npv": "Sites' NPV"}
    columns |= {"utility_npv": "Utility NPV", "joint_npv": "All together"}
    labels = [label_of_a_row(row) for row in rows.to_dict("records")]
    numbers = {f"{title}\n{result.currency}": wholes(rows[key]) for key, title in columns.items()}
    print_table({f"{contract}: offers taken": labels}, numbers)
