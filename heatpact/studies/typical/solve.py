"""Reduces a case to typical periods, and finds out how wrong that makes it."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from actors.parameters.base import Fault
from actors.time.timeline import choices
from bilevel.arrays import Floats
from heatpact.cases.case import Case, found_in, origin_of, variant_of, variants_of
from heatpact.cases.inputs import input_files
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, check_case, chosen_contracts
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.row_loop import RowLoop, RowTask
from heatpact.studies.frame.rows import Row, failure
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.parties import site_columns
from heatpact.studies.run.holding import held_for
from heatpact.studies.run.rows import RowSolver, Solve, table_of
from heatpact.studies.run.solve import run
from heatpact.studies.typical import profiles as found
from heatpact.studies.typical.grouping import Grouping, TooFewError, grouped
from heatpact.studies.typical.rebuilding import reduced_case

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.run.result import Result
    from heatpact.studies.typical.result import TypicalPeriods

NPVS = ("site_npv", "utility_npv", "total_npv")
Names = str | Iterable[str]


def typical_periods(
    case: Case,
    periods: int | None = None,
    *,
    hours: float = 24,
    series: Names | None = None,
    peaks: Names = (),
    lows: Names = (),
    check: bool = True,
    contracts: Names | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> TypicalPeriods:
    """The case on so many typical periods of `hours` each: by default the number at the error's elbow.

    `series` are those that decide which periods are alike, by default all. Beside the typical periods, those with each
    demand's peak are kept, and those with the highest of the series in `peaks` and the lowest of those in `lows`.
    With `check`, the contracts are solved on the typical periods, and again on the full year with those sizes held.
    """
    check_case(case)
    options = Options(gap, time_limit, solver)
    check_reduction(periods, hours)
    check = check and (bool(case.contracts) or contracts is not None)
    names = chosen_contracts(case, contracts) if check else []
    grouping = _grouping(case, periods, hours, series, peaks, lows)
    reduced = reduced_case(case, grouping.groups)

    from heatpact.studies.typical.result import result_of

    result = replace(result_of(case, reduced, grouping, hours), currency=case.currency, _inputs=input_files(case))
    if not check:
        return result
    with Supervisor(interrupt, progress) as supervisor:
        designs = run(reduced, names, **vars(options), interrupt=supervisor.interrupt)
        rows = {name: failure(d.status, " ".join(d.problems)) for name, d in designs.items() if not d.has_plan}
        planned = [name for name in names if name not in rows]
        tasks = [RowTask(name, Solve(case, name, name, held_for(case, designs[name])), key=name) for name in planned]
        supervisor.expect(len(tasks))
        RowLoop(supervisor).fill(RowSolver(options), tasks, rows.__setitem__)
    return replace(result, check=_comparison(designs, rows))


def _grouping(
    case: Case, periods: int | None, hours: float, series: Names | None, peaks: Names, lows: Names
) -> Grouping:
    """The case and all its scenarios share it."""
    length, variants = _length(case, hours), variants_of(case)
    _check_fit(case, hours)
    profiles = [found.profiles(variant) for variant in variants]
    distinct = {values.tobytes(): values for _, values in _chosen(case, profiles, series)}
    windows = [mask for variant in variants for mask in found.window_masks(variant)]
    loads = [(name, values) for variant in variants for name, values in found.loads(variant) if np.ptp(values)]
    extremes = [(f"peak of {name}", int(values.argmax())) for name, values in (*loads, *_chosen(case, profiles, peaks))]
    extremes += [(f"low of {name}", int(values.argmin())) for name, values in _chosen(case, profiles, lows)]
    try:
        return grouped(case.system.timeline, length, periods, list(distinct.values()), windows, extremes)
    except TooFewError as error:
        cause = f"has {error} kinds of period that the calendar windows of contracts, rules and outages tell apart"
        message = f"{cause}, and each needs its own. Ask for at least {error}."
        raise origin_of(case).error([Fault(("time",), message)]) from None


def check_reduction(periods: int | None, hours: float) -> None:
    if periods is not None and not (isinstance(periods, Integral) and periods >= 1):
        raise ValueError(f"The number of periods is {periods!r}. It must be a whole number of at least 1.")
    if not 0 < hours < math.inf:
        raise ValueError(f"A period is {hours} hours long. Give 24 for days, or 168 for weeks.")
    if find_spec("tsam") is None:
        raise ModuleNotFoundError('Typical periods need tsam. Install it with: pip install "heatpact[typical]"')


def _length(case: Case, hours: float) -> int:
    timeline = case.system.timeline
    steps = round(hours / timeline.step_hours)
    if not math.isclose(steps * timeline.step_hours, hours, rel_tol=1e-3):
        message = f"has steps of {timeline.step_hours:g} h, which do not add up to {hours:g} h. Take a multiple."
    elif sum(period.steps // steps for period in timeline.periods) < 2:
        message = f"does not hold two periods of {hours:g} h, so there is nothing to reduce. Take shorter ones."
    else:
        return steps
    raise origin_of(case).error([Fault(("time",), message)])


def _check_fit(case: Case, hours: float) -> None:
    seasonal_stores = partial(found.seasonal_stores, hours=hours)
    timeline, faults = case.system.timeline, found_in(case, seasonal_stores)
    for name in case.scenarios if not faults else ():
        system = (variant := variant_of(case, name)).system
        if (system.timeline.step_hours, system.timeline.periods) != (timeline.step_hours, timeline.periods):
            cause = "has other steps or periods than the case, so it cannot share its typical periods"
            faults.append(Fault(("scenarios", name), f"{cause}. Cut its series to the same length, or leave it out."))
        faults += (Fault(("scenarios", name), f"does not fit: {fault}") for fault in found_in(variant, seasonal_stores))
    if faults:
        raise origin_of(case).error(faults)


def _chosen(case: Case, profiles: Sequence[Mapping[str, Floats]], names: Names | None) -> Iterator[tuple[str, Floats]]:
    """The named series and lists, as the case and each scenario have them, where they vary at all."""
    known = dict.fromkeys(name for variant in profiles for name in variant)
    for name in known if names is None else [names] if isinstance(names, str) else names:
        if name not in known:
            raise origin_of(case).error([Fault(("series",), f"has none called {name!r}. {choices(name, known)}")])
        yield from ((name, variant[name]) for variant in profiles if name in variant and np.ptp(variant[name]))


def _comparison(designs: Result, rows: Mapping[str, Row]) -> pd.DataFrame:
    typical = designs.summary
    figures = ({"model": typical.loc[name, "model"]} | rows.get(name, failure("interrupted")) for name in typical.index)
    table = table_of({"contract": list(typical.index)}, figures)
    table["typical_status"] = typical["status"].to_numpy()
    for npv in NPVS:
        table[f"typical_{npv}"] = typical[npv].to_numpy()
        table[f"{npv}_error"] = table[f"typical_{npv}"] - table[npv]
    for site, npv in site_columns(table).items():
        table[f"typical_{npv}"] = [d.of_site(site).site_npv if d.has_plan else math.nan for d in designs.values()]
        table[f"{npv}_error"] = table[f"typical_{npv}"] - table[npv]
    return table
