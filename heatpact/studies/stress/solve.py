"""Signs each contract on the case's own year, and runs what was built through the other years."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from actors.parameters.base import Fault
from actors.system import PARTIES
from heatpact.cases.case import Case, origin_of
from heatpact.cases.errors import CaseError, Problem
from heatpact.cases.inputs import input_files
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.options import (
    DEFAULT_GAP,
    Options,
    SolverName,
    check_case,
    check_same_sites,
    chosen_contracts,
)
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.row_loop import RowLoop, RowTask
from heatpact.studies.frame.rows import Row, failure
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.caveats import TIE, UNCHECKED
from heatpact.studies.run.holding import held_by
from heatpact.studies.run.rows import Solve, table_of
from heatpact.studies.run.solve import run
from heatpact.studies.run.study_caveats import study_warnings
from heatpact.studies.stress.drift import drift_warnings
from heatpact.studies.stress.years import Year, years_of

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.result import Result
    from heatpact.studies.stress.result import Stress


def stress(
    case: Case,
    contracts: str | Iterable[str] | None = None,
    *,
    years: Mapping[str, Any] | None = None,
    scenarios: str | Iterable[str] | None = None,
    sizes_from: Result | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Stress:
    """Each party's NPV in other years, with every investment held at the size that the case's own year leads to.

    The years are the case's `scenarios`, by default all, and `years`: for each name a CSV file, a DataFrame or a dict
    with other numbers for some series, or a list of those. `sizes_from` is an earlier run whose sizes are held instead.
    """
    check_case(case)
    options, supervisor = Options(gap, time_limit, solver), Supervisor(interrupt, progress, workers, scheduler)
    if years is not None and not isinstance(years, Mapping):
        raise TypeError(f"The years must be a dict by name, not {type(years).__name__}.")
    names, tried = chosen_contracts(case, contracts), years_of(case, years or {}, scenarios)
    _check_sites(case, [year.name for year in tried if year.name in case.scenarios])
    if sizes_from is not None:
        _check_sizes(case, names, sizes_from)
    with supervisor:
        supervisor.connect()
        signed = sizes_from or run(case, names, **vars(options), interrupt=supervisor.interrupt)
        rows = _rows({name: signed[name] for name in names}, tried, options, supervisor)

    from heatpact.studies.stress.result import Stress

    every = [(name, year) for name in names for year in tried]
    keys: dict[str, list[Any]] = {
        "contract": [name for name, _ in every],
        "scenario": [year.name for _, year in every],
        "weight": [year.weight for _, year in every],
    }
    figures = [{"model": case.contracts[n].model} | rows.get((n, y.name), failure("interrupted")) for n, y in every]
    warned = (
        (name, _with_signing_warnings(row, signed[name]) if year is tried[0] else row)
        for (name, year), row in zip(every, figures, strict=True)
    )
    planned = tried[0].name
    drifts = (text for name in names for text in drift_warnings(signed[name], planned, rows.get((name, planned), {})))
    warnings = (*drifts, *study_warnings(case, warned, "years"))
    replaced = {year.name: year.series for year in tried if year.series}
    statuses = {name: signed[name].status for name in names}
    return Stress(
        case.name,
        statuses,
        replaced,
        table_of(keys, figures),
        warnings,
        currency=case.currency,
        _inputs=input_files(case),
    )


def _rows(
    signed: Mapping[str, ContractResult], years: Sequence[Year], options: Options, supervisor: Supervisor
) -> dict[tuple[str, str], Row]:
    """By the names of the contract and the year."""
    from heatpact.studies.stress.closing import YearSolver

    rows: dict[tuple[str, str], Row] = {}
    tasks = []
    for (name, deal), year in itertools.product(signed.items(), years):
        place = (name, year.name)
        if not deal.has_plan:
            rows[place] = failure(deal.status, " ".join(deal.problems))
        elif name not in year.case.contracts:
            rows[place] = failure("invalid", f"This scenario has no contract {name!r}.")
        else:
            solve = Solve(year.case, name, repr(place), held_by(deal), year.site_closes)
            tasks.append(RowTask(place, solve, key=repr(place)))
    supervisor.expect(len(tasks))
    RowLoop(supervisor).fill(YearSolver(options), tasks, rows.__setitem__)
    return rows


def _with_signing_warnings(own_year: Row, deal: ContractResult) -> Row:
    """Only the solve that chose the sizes warns of them, and of exits. The row has the tie already."""
    of_the_signing = (text for text in deal.warnings if TIE not in text and UNCHECKED not in text)  # no --replay here
    lines = [*own_year.get("warnings", "").splitlines(), *of_the_signing]
    return own_year | {"warnings": "\n".join(lines)}


def _check_sites(case: Case, scenarios: Sequence[str]) -> None:
    check_same_sites(case, scenarios, "stress")
    closing = [name for name in scenarios if case.scenarios[name].site_closes is not None]
    if closing and len(case.sites) > 1:
        cause = f"is for one site, and stress cannot work out a closure among the {len(case.sites)} of this case."
        cure = "Leave this scenario out, or keep only that site in the case."
        raise origin_of(case).error(Fault(("scenarios", name, "site_closes"), f"{cause} {cure}") for name in closing)


def _check_sizes(case: Case, names: Iterable[str], result: Result) -> None:
    """An investment without a size would be chosen anew in each year, which flatters the deal."""
    from heatpact.studies.run.result import Result

    if not isinstance(result, Result):
        raise TypeError(f"sizes_from must be the Result of a run, not {type(result).__name__}.")
    parts: list[tuple[str, str, Any]] = [("utility", *part) for part in case.system.utility.components.items()]
    for site, system in (systems_of(case) or {"site": case.system}).items():
        parts += [(site, *part) for part in (*system.stations.items(), *system.site.components.items())]
    needed = {(party, name) for party, name, part in parts if getattr(part, "invest", None) is not None}
    problems = []
    for name in names:
        if name not in result or not result[name].has_plan:
            problems.append(Problem(("contracts", name), "has no plan in the run that the sizes come from. Run it."))
            continue
        if (signed_by := set(result[name]._sites or ())) != set(case.sites):
            cause = f"was signed by {', '.join(sorted(signed_by)) or 'one site without a name'} in that run"
            problems.append(Problem(("contracts", name), f"{cause}. Give a run of this case, with the same sites."))
            continue
        sizes = result[name].sizes
        for party, component in sorted(needed - set(zip(sizes["party"], sizes["component"], strict=True))):
            owner = f"the {party}" if party in PARTIES else party
            message = f"has no size for {owner}'s {component!r} in that run. Give a run of this case."
            problems.append(Problem(("contracts", name), message))
    if problems:
        raise CaseError(problems)
