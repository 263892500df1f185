"""The prices of one contract that both parties could sign."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from actors.parameters.base import Fault
from actors.system import station_path
from bilevel.arrays import Floats
from contracts import deal as deals
from contracts.bargaining.best_response import ResponseOracle
from contracts.bargaining.on_call import search_along
from contracts.bargaining.pieces import Point
from contracts.bargaining.price_variables import Family, PriceVariable, price_variables_of, seasons_of
from contracts.bargaining.signing import Signing
from contracts.terms import Contractual
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.cases.writing import content_of
from heatpact.studies.bargaining.bands import cents, found_by, try_cases, unknowns_of
from heatpact.studies.bargaining.caveats import (
    NOTHING_TO_REPLAY,
    on_closure_and_tax,
    on_the_cooperative_gain,
    on_the_replaced_price,
    on_the_sample,
    once_replayed,
    said_once,
    together,
)
from heatpact.studies.bargaining.price_map import price_map
from heatpact.studies.bargaining.replaying import check_replay, replays_of
from heatpact.studies.bargaining.result import COLUMNS, LIMITS, BargainingRange
from heatpact.studies.bargaining.setting import Setting, priced_contract
from heatpact.studies.bargaining.tariff.result import Tariff
from heatpact.studies.bargaining.tariff.solve import designed, lost_share
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import SolverName, two_party
from heatpact.studies.frame.prices import HIGHEST_PRICE, highest_price
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.caveats import ENDINGS
from heatpact.studies.run.appraisal.large_limits import large_limit_warnings


def bargaining_range(
    case: Case,
    contract: str | None = None,
    *,
    price: Literal["export", "import"] = "export",
    station: str | None = None,
    low: float = 0.0,
    high: float | None = HIGHEST_PRICE,
    with_map: bool = False,
    max_solves: int | None = None,
    replay: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
    _before_alternatives: Callable[[BargainingRange], None] = lambda _: None,
) -> BargainingRange:
    """Vary a contract's export or import price as one flat number, with the site planning anew at each.

    `high` is by default 300 EUR/MWh, or about as much in the case's currency.
    With `replay`, each price that is stated for a sample is solved again on the whole series.
    Raises `CaseError` for bad input, and `NoPlanError` if the case has no plan. Ctrl-C ends with what is known.
    """
    if price not in LIMITS:
        raise ValueError(f"There is no price called {price!r}. Choose from: {', '.join(LIMITS)}.")
    case = two_party(case, "range", "'heatpact offers' gives each site's prices beside the others.")
    high = highest_price(case, high)
    setting = Setting(*priced_contract(case, contract, station, True), low, high, gap, time_limit, solver, max_solves)
    variable = PriceVariable("export_price" if price == "export" else "import_price")
    unknowns = unknowns_of(case, setting, variable)
    if replay:
        check_replay(case, setting)
    with Supervisor(interrupt, progress, workers, scheduler) as supervisor, explaining_failures(case):
        if unknowns:
            supervisor.connect()
        oracle = setting.oracle(case, supervisor.interrupt, supervisor.count)
        if with_map and len(oracle.ways) < 2:
            cause = "is shut in one direction, so there is no map of both prices. Leave the map out."
            raise origin_of(case).error([Fault(station_path(setting.station), cause)])
        if with_map and oracle.terms.is_on_call:
            cause = "is on call, so a plan does not hold at all prices, as a map needs. Leave the map out."
            raise origin_of(case).error([Fault(("contracts", setting.contract or ""), cause)])
        search = search_along(oracle, variable, low, high)
        attentively(partial(search.run, setting.solves(case)))
        signing = Signing(search)
        result = attentively(partial(_result, case, setting, price, signing))
        likely = found_by(signing)
        if replay:
            result = _replayed(result, case, partial(oracle.priced, [variable]), setting, supervisor)
        if with_map and not supervisor.is_interrupted:
            with _ending_quietly_if_interrupted(supervisor):
                grid, is_proven = attentively(partial(price_map, oracle, low, high, 2 * setting.solves(case)))
                result = replace(result, map=grid, map_proven=is_proven)
        if unknowns:
            cases, common = try_cases(case, setting, variable, likely, supervisor)
            names = dict(zip(("site_limit", "utility_limit"), LIMITS[price], strict=True))
            bands = {names.get(key, key): value for key, value in common.items()}
            result = replace(result, cases=cases.rename(columns=names), bands=bands)
        if not result.has_deal and not result._ending:
            _before_alternatives(replace(result, interrupted=supervisor.is_interrupted))
            with _ending_quietly_if_interrupted(supervisor):
                result = attentively(partial(_with_alternatives, result, case, oracle, setting))
        return replace(
            result,
            solves=supervisor.done,
            interrupted=supervisor.is_interrupted,
            _inputs=input_files(case),
        )


def _replayed(
    result: BargainingRange,
    case: Case,
    priced: Callable[[Floats], Contractual],
    setting: Setting,
    supervisor: Supervisor,
) -> BargainingRange:
    """The Nash price comes first, in case of Ctrl-C. Figures at the same price share a solve."""
    figures = sorted(result.figures.index, key=lambda figure: figure != "nash_price")
    prices = {figure: price for figure in figures if (price := result[figure]) is not None}
    caveats = once_replayed(result._caveats)
    if not prices:
        return replace(result, replay={}, _caveats=(*caveats, NOTHING_TO_REPLAY))
    found = replays_of(
        case, {f"at {price}": priced(np.array([price])) for price in prices.values()}, setting, supervisor
    )
    return replace(result, replay={figure: found[f"at {price}"] for figure, price in prices.items()}, _caveats=caveats)


@contextmanager
def _ending_quietly_if_interrupted(supervisor: Supervisor) -> Iterator[None]:
    """A solve that Ctrl-C leaves without a plan takes nothing from the range that was found."""
    try:
        yield
    except deals.NoPlanError:
        if not supervisor.is_interrupted:
            raise


def _result(case: Case, setting: Setting, price: Literal["export", "import"], signing: Signing) -> BargainingRange:
    search, oracle, sign = signing.search, signing.search.oracle, signing.search.sign
    points = (signing.floor, signing.ceiling, *signing.best_prices())

    def row(point: Point | None) -> dict[str, Any]:
        if point is None:
            return {}
        site, utility = (round(npv, 4) + 0.0 for npv in point.npvs)
        lost = oracle.lost(np.array([site, utility]))
        return {
            "price": cents(sign * point.price),
            "site_npv": site,
            "utility_npv": utility,
            "total_npv": site + utility,
            "lost_npv": round(lost, 3) + 0.0,
            "lost_share": lost_share(lost, oracle.cooperative_gain),
            "mwh": point.line.mwh,
        }

    index = pd.Index([*LIMITS[price], "nash_price", "utility_best_price"], name="figure")
    payment = None
    if least := signing.least_payment():
        payer, enough = "site" if least[1] > 0 else "utility", math.ceil(round(100 * abs(least[1]), 2)) / 100
        payment = {"eur_per_year": enough, "payer": payer, "price": cents(sign * least[0].price)}
    tie_prices = tuple(sorted(cents(sign * tie) for tie in signing.tie_prices()))
    elsewhere = signing.deal_elsewhere()
    ends = [
        row(end) | {"price": sign * end.price + 0.0, "utility_npv_doubt": round(stretch.utility_doubt, 4)}
        for stretch in signing.curve()
        for end in (stretch.start, stretch.end)
    ]
    terms = content_of(oracle.priced([search.variable], np.zeros(1)))
    (terms.get("stations", {}).get(setting.station) or terms).pop(search.variable.key)
    if "extensions" in terms:
        terms["extensions"] = oracle.terms.extension_names
    # The prices that are likeliest to be signed come first.
    stated = [point.price for point in (points[2], *points, least and least[0], elsewhere) if point]
    stated += [*(edge for zone in signing.zones for edge in zone), *signing.tie_prices()]
    least_lost = min(figures.get("lost_npv", 0.0) for figures in (*map(row, points), *ends))
    caveats = list(large_limit_warnings(case.system, oracle.ending or "optimal"))
    caveats += said_once({cents(sign * at): signing.warnings_at(at) for at in stated})
    if least_lost < 0 or any(points):
        caveats += on_the_cooperative_gain(oracle, least_lost)
    return BargainingRange(
        name=case.name,
        currency=case.currency,
        contract=setting.contract or "",
        station=setting.station,
        price=price,
        low=setting.low,
        high=setting.high,
        cooperative_npv=round(oracle.cooperative_gain, 6) + 0.0,
        zones=found_by(signing).zones,
        tie_prices=tie_prices,
        proven=signing.is_proven,
        _is_loose=signing.is_loose,
        _ending=oracle.ending,
        _elsewhere=None if elsewhere is None else (cents(sign * elsewhere.price), *elsewhere.npvs),
        _has_other_stations=len(case.system.stations) > 1,
        _together=together(oracle),
        _caveats=(
            *caveats,
            *on_the_replaced_price(oracle),
            *on_closure_and_tax(case.system),
            *on_the_sample(case.system.timeline),
        ),
        gap=oracle.budget.gap,
        method=oracle.method,
        payment=payment,
        is_shut=search.variable.key not in oracle.ways,
        held_fixed={key: value for key, value in terms.items() if key != "model"},
        figures=pd.DataFrame([row(point) for point in points], index=index, columns=COLUMNS, dtype=float),
        curve=pd.DataFrame(ends[:: int(sign)], columns=[*COLUMNS, "utility_npv_doubt"], dtype=float),
    )


def _with_alternatives(
    result: BargainingRange, case: Case, oracle: ResponseOracle, setting: Setting
) -> BargainingRange:
    """The families under which both gain, each with the first such terms found."""
    seasons = seasons_of(case.system.timeline)
    families = {family: price_variables_of(family, oracle.ways, seasons) for family in get_args(Family)}
    found: dict[str, Tariff] = {}
    for family, variables in families.items():
        if len(variables) > 1 and not oracle.ending:
            tariff = designed(case, oracle, setting, family, variables, None)
            if tariff.terms is not None and not oracle.ending:
                found.setdefault(tariff.family, tariff)
    caveats = [f"The search for other tariffs {ENDINGS[oracle.ending]}."] if oracle.ending else []
    if found and result.replay is not None:
        caveats.append("These other tariffs were not replayed. 'heatpact tariff' with --replay does that.")
    families_by_warning: dict[str, list[str]] = {}
    for tariff in found.values():
        for text in tariff._warnings:
            if not any(said.endswith(text) for said in result._caveats):
                families_by_warning.setdefault(text, []).append(tariff.family)
    caveats += [f"Under the {' or '.join(names)} tariff: {text}" for text, names in families_by_warning.items()]
    return replace(result, alternatives=tuple(found.values()), _caveats_on_alternatives=tuple(caveats))
