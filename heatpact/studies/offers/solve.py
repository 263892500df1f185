"""Weighs the offers of several sites, under each contract."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable

from actors.parameters.base import Fault
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.studies.frame.journal import Journal
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, check_case, chosen_contracts
from heatpact.studies.frame.prices import highest_price
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.offers import MOST_COMBINATIONS
from heatpact.studies.offers.caveats import caveats_of
from heatpact.studies.offers.finding import Finding, Reach
from heatpact.studies.offers.questions import Desk
from heatpact.studies.offers.result import Offers
from heatpact.studies.offers.tables import best_table, combination_table, site_table, summary_of, tariff_table
from heatpact.studies.offers.words import answer_of


def offers(
    case: Case,
    contracts: str | Iterable[str] | None = None,
    *,
    low: float = 0.0,
    high: float | None = None,
    max_combinations: int = MOST_COMBINATIONS,
    max_solves: int | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Offers:
    """Find which of the case's `sites` the utility should sign with, and at what export prices.

    All combinations are solved if they are at most `max_combinations`, and otherwise about so many are searched.
    Prices are tried from `low` to `high`, which is by default 300 EUR/MWh, or about as much in the case's currency.
    `resume` is a folder in which finished solves are noted, and from which a later study takes them.

    Raises `CaseError` for a case without `sites`. A contract that fails raises nothing: the summary has its `reason`.
    """
    check_offers(case)
    options, supervisor = Options(gap, time_limit, solver), Supervisor(interrupt, progress, workers, scheduler)
    reach, names = (
        Reach(low, highest_price(case, high), max_combinations, max_solves),
        chosen_contracts(case, contracts),
    )
    _check_references(case, names)
    desk = Desk(case, options, supervisor, Journal("offers", resume, options))
    findings = [Finding(name, desk, reach) for name in names]
    with supervisor:
        for step in (Finding.combine, Finding.price):  # so that Ctrl-C costs the lesser answers first
            for finding in findings:
                step(finding)
    answered = [finding for finding in findings if finding.failure is None]
    return Offers(
        case.name,
        summary_of(findings),
        best_table(answered),
        combination_table(findings, list(case.sites)),
        site_table(answered),
        tariff_table(answered, list(case.sites)),
        {finding.contract: tuple(answer_of(finding, case.currency)) for finding in findings},
        caveats_of(case, answered),
        desk.loop.reused,
        currency=case.currency,
        _inputs=input_files(case),
    )


def check_offers(case: Case) -> None:
    check_case(case)
    faults = []
    if not case.sites:
        cure = "List each firm under sites, with its station. For one site, use 'heatpact run' and 'heatpact range'."
        faults.append(Fault(("sites",), f"is not in this case, so there are no offers to choose from. {cure}"))
    elif not case.utility.components:
        faults.append(Fault(("utility",), "has no components, so what an offer saves it cannot be worked out."))
    if faults:
        raise origin_of(case).error(faults)


def _check_references(case: Case, contracts: Iterable[str]) -> None:
    """What a party gains by building alone would be put down to the first offer."""
    cause = "is as_is, but an offer is judged against the best that each party can do without it. Leave it out."
    if as_is := [name for name in contracts if case.contracts[name].reference == "as_is"]:
        raise origin_of(case).error(Fault(("contracts", name, "reference"), cause) for name in as_is)
