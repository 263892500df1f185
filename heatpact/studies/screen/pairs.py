"""The case of one source and one town's network, and what the two can gain."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from actors.components.supply.market import Market
from actors.parameters.base import Fault
from actors.time.timeline import HOURS_A_YEAR, choices
from bilevel.arrays import Floats
from contracts.deal import UnboundedError
from contracts.negotiation import Negotiation
from heatpact.cases.case import Case, origin_of
from heatpact.cases.errors import CaseError
from heatpact.cases.paths import children
from heatpact.studies.frame.failures import NoPlanError
from heatpact.studies.frame.rows import SERIES, Row, failure, has_plan
from heatpact.studies.plan.rows import failed
from heatpact.studies.run.rows import row_of
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.settings import Matching
from heatpact.studies.screen.table import Record, RowError
from heatpact.studies.screen.template import MATCH, Template
from heatpact.studies.screen.towns import TownSolver

JOINT, FLAT, WASTE = "joint", "flat", "waste heat"
LIFTED = 3.0  # the most heat per unit of waste heat, which a heat pump with a COP of 1.5 gives
RANGE = ("site_floor", "utility_ceiling", "nash_price")
Keys = dict[str, Any]


@dataclass(frozen=True)
class Pair:
    town: Record
    scenario: str
    source: Record
    distance: float  # m
    fed: Mapping[str, Floats] = field(default_factory=dict)  # what the sources that were chosen before deliver
    with_range: bool = False


def source_figures(source: Record) -> tuple[float, float, float]:
    """Its temperature, power and hours. Raises `RowError`."""
    if source.fault:
        raise RowError(source.fault)
    hours = source.value("hours")
    per = "h/a" if getattr(hours, "text", "").endswith("/a") else "h"
    limits = (("temperature", -50, 1500, "°C"), ("power", 0, 1e4, "MW"), ("hours", 0, HOURS_A_YEAR + 24, per))
    temperature, power, hours = (source.number(*limit) for limit in limits)
    return temperature, power, min(hours, HOURS_A_YEAR)


def matching_of(filling: Filling, source: Record, distance: float, only: str | None = None) -> Matching:
    names = {name: partial(source.value, name) for name in source.cells} | {"distance": lambda: float(distance)}
    return filling.section("match", names, only).match


def network_of(case: Case, match: Matching, template: Template) -> str | None:
    """None for a town that has none."""
    grids = [name for name, grid in case.utility.grids.items() if grid.carrier == "heat"]
    listed = list(children(children(template.content.get("utility")).get("grids")))
    if match.network is not None and match.network not in listed:
        cause = f"is {match.network!r}, which is no grid of the utility. {choices(match.network, listed)}"
        raise template.origin.error([Fault((*MATCH, "network"), cause)])
    if match.network is not None or "network" in listed:
        return name if (name := match.network or "network") in grids else None
    if len(grids) > 1:
        raise template.origin.error([Fault((*MATCH, "network"), f"is missing. {choices('', grids)}")])
    return next(iter(grids), None)


def pair_case(filling: Filling, pair: Pair, price: float = 0.0) -> Case | None:
    """The town's case, with the source as its site and the pipe as its station."""
    town = filling.case()
    if (found := source_as_a_site(filling, town, pair, WASTE)) is None:
        return None
    site, station, series = found
    fed = {f"heat from {name}": _must_take(town, station["network"], export) for name, export in pair.fed.items()}
    return town.with_values(
        {
            "name": f"{pair.source.name} to {pair.town.name}",
            "series": {**town.series, **series},
            "site": site,
            "station": station,
            "utility.components": {**town.utility.components, **fed},
            "contracts": {
                JOINT: {"model": "cooperative"},
                FLAT: {"model": "contractual", "export_price": price, "import_price": price},
            },
        }
    )


def source_as_a_site(filling: Filling, town: Case, pair: Pair, schedule: str) -> tuple[Keys, Keys, Keys] | None:
    """The site, its station, and the series of this name if it needs one. None for a town without a network."""
    match = matching_of(filling, pair.source, pair.distance)
    if (network := network_of(town, match, filling.template)) is None:
        return None
    (temperature, power, hours), length = source_figures(pair.source), pair.distance * match.detour
    load, series = power * hours / HOURS_A_YEAR, {}
    if is_scheduled := town.system.timeline.timestamps is not None and hours < HOURS_A_YEAR:
        series[schedule] = {"generate": {"type": "schedule", "power": power, "hours": hours}}
    site: dict[str, Any] = {
        "grids": {WASTE: {"carrier": "heat", "supply": temperature}},
        "components": {"source": {"type": "waste_heat", "heat": WASTE, "load": schedule if is_scheduled else load}},
    }
    variants = {"exchanger": {"approach": match.approach, "invest": {"max": power, "per_unit": match.exchanger_cost}}}
    if mains := _mains(town, match):
        site["grids"]["power"], site["components"]["mains"] = {"carrier": "electricity"}, mains
        invest = {"max": LIFTED * power, "per_unit": match.heat_pump_cost}
        variants["heat_pump"] = {"power": "power", "carnot_share": match.carnot_share, "invest": invest}
    cost = {"fixed": match.station.fixed + match.laying_cost * length}
    cost["per_unit"] = match.station.per_unit + match.width_cost * length
    station = {"network": network, "import_limit": 0, "invest": {"max": LIFTED * power, **cost}, "variants": variants}
    return site, station | {"loss": 1 - (1 - match.pipe_loss) ** length}, series


def _mains(town: Case, match: Matching) -> dict[str, Any] | None:
    markets = (market for market in town.utility.components.values() if isinstance(market, Market))
    for_power = [m for m in markets if town.utility.grids[m.grid].carrier == "electricity" and m.buy_price is not None]
    unlimited = next((market for market in for_power if market.buy_limit is None), None)
    keys = {key: getattr(unlimited, key) for key in ("buy_price", "co2", "co2_priced", "primary_energy") if unlimited}
    keys |= {} if match.power_price is None else {"buy_price": match.power_price}
    return {"type": "market", "grid": "power", **keys} if keys else None


def _must_take(town: Case, network: str, export: Floats) -> dict[str, Any]:
    stages = town.system.timeline.stages
    years = (np.floor(np.maximum(export, 0.0) * 1e9) / 1e9).reshape(len(stages), -1).tolist()
    load = years[0] if len(stages) == 1 else {"by_year": {s.first_year: y for s, y in zip(stages, years, strict=True)}}
    return {"type": "waste_heat", "heat": network, "load": load, "max_loss": 0}


class PairSolver(TownSolver):
    def __call__(self, task: Pair, interrupt: threading.Event) -> Row:  # type: ignore[override]
        """The row's series is the export in each step."""
        try:
            if (case := pair_case(Filling(self.template, task.town, task.scenario, self.columns), task)) is None:
                return {"status": "no network"}
            return self._range(case, interrupt) if task.with_range else self._joint(case, interrupt)
        except (CaseError, RowError, NoPlanError) as error:
            return failed(error)

    def _joint(self, case: Case, interrupt: threading.Event) -> Row:
        budget = self.options.budget(interrupt)
        try:
            deal = Negotiation(case.system).settle(case.contracts[JOINT], budget)
        except UnboundedError as error:
            return failure("unbounded", str(origin_of(case).error(error.faults)))
        if not has_plan(whole := row_of(case, JOINT, deal)):
            return whole
        assert deal.plan is not None and case.station is not None and case.station.invest is not None
        row = {key: whole[key] for key in ("status", "gap", "total_npv", "export_mwh", "method")}
        size, invest = whole["sizes.station"], case.station.invest
        row |= {"pipe_mw": size, "pipe_cost": invest.fixed + invest.per_unit * size if size > 0 else None}
        row["heat_pump_mw"] = sum(mw for key, mw in whole.items() if key.startswith("sizes.") and "heat pump" in key)
        floor, saving = (whole.get(f"key_figures.{party}.cost_per_mwh") for party in ("site", "utility"))
        row |= {"floor_price": floor, "ceiling_price": None if saving is None else -saving}
        saved = whole.get("key_figures.total.co2_saved_t")
        row["co2_saved_t"] = None if saved is None else saved / case.economics.years
        return row | {SERIES: deal.plan.exchange.export_mw}

    def _range(self, case: Case, interrupt: threading.Event) -> Row:
        from heatpact.studies.bargaining.solve import bargaining_range

        options = self.options
        found = bargaining_range(case, FLAT, time_limit=options.time_limit, solver=options.solver, interrupt=interrupt)
        if ending := "interrupted" if found.interrupted else found._ending:
            return failure(ending)
        return {"status": "optimal", **{key: found[key] for key in RANGE}}
