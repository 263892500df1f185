"""Searches the prices of a family of tariffs."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np

from actors.parameters.base import Fault
from actors.time.timeline import HOURS_A_YEAR
from contracts.bargaining.best_response import ResponseOracle
from contracts.bargaining.designer import Designer, as_flat
from contracts.bargaining.pieces import cents_within
from contracts.bargaining.price_variables import MOST_SEASONS, Family, PriceVariable, price_variables_of, seasons_of
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.cases.picking import PERIODS
from heatpact.studies.bargaining.caveats import (
    NOTHING_TO_REPLAY,
    on_closure_and_tax,
    on_the_cooperative_gain,
    on_the_replaced_price,
    on_the_sample,
    once_replayed,
    together,
)
from heatpact.studies.bargaining.replaying import check_replay, replays_of
from heatpact.studies.bargaining.setting import Setting, priced_contract
from heatpact.studies.bargaining.tariff.result import Price, Proof, Tariff
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import SolverName, two_party
from heatpact.studies.frame.prices import HIGHEST_PRICE, highest_price
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.large_limits import large_limit_warnings

SOLVES, SOLVES_FOR_A_HINT = (60, 1000), (20, 60)  # on the longest cases, and on the shortest


def lost_share(lost_npv: float, cooperative_npv: float) -> float | None:
    return round(lost_npv / cooperative_npv, 9) + 0.0 if cooperative_npv > 1 else None


def design_tariff(
    case: Case,
    family: Family,
    contract: str | None = None,
    *,
    seasons: Sequence[Sequence[int]] | None = None,
    min_share: float = 0.0,
    station: str | None = None,
    low: float = 0.0,
    high: float | None = HIGHEST_PRICE,
    max_solves: int | None = None,
    replay: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Tariff:
    """The "flat", "seasonal" or "firm" terms that lose least against the cooperative plan while both parties gain.

    A `contract` lends its clauses, its term and the prices that the family does not set.
    `seasons` are groups of months. With `replay`, terms from a sample are solved again on the whole series.
    """
    if family not in get_args(Family):
        raise ValueError(f"There is no family called {family!r}. Choose from: {', '.join(get_args(Family))}.")
    if not 0 <= min_share < 0.5:
        raise ValueError(f"The least share is {min_share}. It must be at least 0 and below 0.5, such as 0.2 for 20 %.")
    case = two_party(case, "tariff", "'heatpact offers' finds one tariff for all of them.")
    _check_seasons(case, family, seasons)
    high = highest_price(case, high)
    setting = Setting(*priced_contract(case, contract, station, False), low, high, gap, time_limit, solver, max_solves)
    if replay:
        _check_replay(case, family, seasons, setting)
    with Supervisor(interrupt, progress) as supervisor, explaining_failures(case):
        oracle = setting.oracle(case, supervisor.interrupt, supervisor.count)
        if not (variables := price_variables_of(family, oracle.ways, seasons_of(case.system.timeline, seasons))):
            cause = f"allows no {family} tariff. That needs an open station"
            seasonal = f", and times in two seasons or else 2 to {MOST_SEASONS} periods."
            raise origin_of(case).error(
                [Fault((), cause + {"seasonal": seasonal}.get(family, ", for export if firm."))]
            )
        tariff = attentively(partial(designed, case, oracle, setting, family, variables, min_share))
        if replay:
            tariff = _replayed(tariff, case, setting, supervisor)
    return replace(tariff, _inputs=input_files(case))


def _check_replay(case: Case, family: Family, seasons: Sequence[Sequence[int]] | None, setting: Setting) -> None:
    check_replay(case, setting)
    timeline = case.system.timeline
    if family != "seasonal" or timeline.whole is None:
        return
    if not timeline.timestamps:
        cause = "has no series with times, so its seasons are the periods, which the whole series does not have"
        raise origin_of(case).error([Fault((), f"{cause}. For a replay, give a series its times.")])
    sampled = seasons_of(timeline, seasons)
    if missed := [season for season in seasons_of(timeline.whole, seasons) if season not in sampled]:
        cause = f"have no step in the months {', '.join(map(str, missed[0].months or ()))}, which would get no price"
        raise origin_of(case).error([Fault(PERIODS, f"{cause}. For a replay, pick a period in every season.")])


def _replayed(tariff: Tariff, case: Case, setting: Setting, supervisor: Supervisor) -> Tariff:
    caveats = once_replayed(tariff._caveats)
    if tariff.terms is None:
        return replace(tariff, _caveats=(*caveats, NOTHING_TO_REPLAY))
    (replay,) = replays_of(case, {tariff.family: tariff.terms}, setting, supervisor).values()
    return replace(tariff, replay=replay, _caveats=caveats)


def _check_seasons(case: Case, family: str, seasons: Sequence[Sequence[int]] | None) -> None:
    months = [month for season in seasons or () for month in season]
    if len(set(months) & set(range(1, 13))) < len(months):
        raise ValueError(f"The seasons have the months {months}. Give numbers from 1 to 12, each at most once.")
    if months and (family != "seasonal" or not case.system.timeline.timestamps):
        raise ValueError("Seasons need the family seasonal, and a case whose series have times.")


def designed(
    case: Case,
    oracle: ResponseOracle,
    setting: Setting,
    family: Family,
    variables: Sequence[PriceVariable],
    min_share: float | None,
) -> Tariff:
    """Without `min_share`, any terms under which both gain will do, and those that are in fact flat are called so."""
    is_firm = np.array([variable.key == "firm_price" for variable in variables])
    cents = cents_within(setting.low, setting.high)  # an end may become a price
    low, high = (cents[0] / 100, cents[-1] / 100) if len(cents) > 1 else (setting.low, setting.high)
    lower = np.where(is_firm, 0.0, low)
    upper = np.where(is_firm, round((setting.high - setting.low) * HOURS_A_YEAR), high)
    designer = Designer(oracle, variables, lower, upper, min_share or 0.0, any_will_do=min_share is None)
    if oracle.rough_gap > oracle.budget.gap:  # a long case. A short one has more plans than its corners can bear.
        designer.regions.borrowed += oracle.known_responses(variables)
    fewest, most = SOLVES_FOR_A_HINT if min_share is None else SOLVES
    best = designer.run(setting.max_solves or min(max(setting.solves(case), fewest), most))
    proof: Proof | None = "exhaustive" if designer.is_exhaustive else None
    if designer.meets_the_cooperative_gain:
        proof = "cooperative"
    gain, solves = round(oracle.cooperative_gain, 6) + 0.0, len(designer.regions.responses)
    caveats = (
        *large_limit_warnings(case.system, oracle.ending or "optimal"),
        *on_the_replaced_price(oracle),
        *on_closure_and_tax(case.system),
        *on_the_sample(case.system.timeline),
    )
    if len(case.system.stations) > 1:
        caveats = (f"Only the prices at {setting.station!r} were searched. Those at other stations are held.", *caveats)
    known = Tariff(case.name, family, None if oracle.ending else proof, gain, solves, currency=case.currency)
    if names := ", ".join(oracle.terms.extension_names):
        caveats += (f"These terms go with the contract's extensions, which a saved tariff does not hold: {names}.",)
    known = replace(known, method=oracle.method, _case=case, _ending=oracle.ending, _caveats=caveats)
    if best is None:
        return replace(known, _remarks=(together(oracle),))
    if min_share is None and (flat := as_flat(variables, best, oracle)) is not None:
        family, (variables, best) = "flat", flat
    prices = tuple(
        (variable.key, _season(variable), price, is_paid)
        for variable, price, is_paid in zip(variables, best.prices.tolist(), best.is_paid.tolist(), strict=True)
    )
    site, utility = best.npvs.round(6).tolist()
    lost = oracle.lost(best.npvs)
    return replace(
        known,
        family=family,
        terms=oracle.priced(variables, best.prices),
        site_npv=site,
        utility_npv=utility,
        lost_share=lost_share(lost, oracle.cooperative_gain),
        _prices=prices,
        _is_loose=best.is_loose,
        _warnings=(*_on_free_heat(prices), *best.warnings),
        _remarks=tuple(on_the_cooperative_gain(oracle, lost)),
    )


def _on_free_heat(prices: Sequence[Price]) -> Iterator[str]:
    """Where the site is indifferent, a run takes the plan that is best for the utility."""
    for key, season, price, is_paid in prices:
        if key == "export_price" and is_paid and price == 0:
            yield (
                f"The site delivers for nothing{f' in {season}' if season else ''}. Unless that saves it cooling, "
                "nothing holds it to this plan, and without that heat the utility may lose. Raise `low` above 0."
            )


def _season(variable: PriceVariable) -> str:
    if variable.window is None:
        return ""
    months, periods = variable.window.months, variable.window.periods or ()
    return f"months {' '.join(map(str, months))}" if months else f"period {periods[0]}"
