"""Which connection variants the temperatures allow, in which hours, and why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from actors.components.heat_pumps.heat_pump import HeatPump
from actors.components.network.heat_exchanger import HeatExchanger
from actors.connection.routes import Route, routes_of
from actors.system import System
from actors.variants import ExchangerPattern, HeatPumpPattern, Variants
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of

VARIANT = ["variant", "station", "grid", "direction", "converter"]
TEMPERATURES = [f"{side}_{end}" for side in ("source", "sink") for end in ("hot", "cold")]
BY_STEP = [*VARIANT, "year", "step", "hours", "possible", "why", *TEMPERATURES, "cop", "usable_share"]
SUMMARY = [*VARIANT, "year", "possible", "why", "hours", "steps", "min_cop", "max_cop", "min_usable_share"]


def variants(case: Case, *, by_step: bool = False) -> pd.DataFrame:
    """A row for each variant, support year and reason, or with `by_step` for each variant and step. Nothing is solved.

    In a case without `variants`, every grid is tried with an ideal exchanger and a heat pump.
    With several sites, the first column names the site.
    """
    if not isinstance(case, Case):
        raise TypeError(f"variants takes a Case, not a {type(case).__name__}. Read a file with heatpact.load(path).")
    if len(case.sites) < 2:
        return _table(case.system, by_step)
    tables = {name: _table(system, by_step) for name, system in systems_of(case).items()}
    filled = {name: table for name, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=["site"]).reset_index("site").reset_index(drop=True)


def _table(system: System, by_step: bool) -> pd.DataFrame:
    tables = [
        _steps(system, route, *converter)
        for route in _routes(system)
        for converter in route.converters(route.grid).items()
    ]
    if not tables:
        return pd.DataFrame(columns=BY_STEP if by_step else SUMMARY)
    steps = pd.concat(tables, ignore_index=True)
    if by_step:
        if stamps := system.timeline.timestamps:
            steps.insert(BY_STEP.index("step") + 1, "time", np.array(stamps)[steps["step"] - 1])
        return steps
    return (
        steps.groupby([*VARIANT, "year", "possible", "why"], sort=False)
        .agg(
            hours=("hours", "sum"),
            steps=("step", _runs),
            min_cop=("cop", "min"),
            max_cop=("cop", "max"),
            min_usable_share=("usable_share", "min"),
        )
        .round({"hours": 6})
        .reset_index()
    )


def _routes(system: System) -> Iterator[Route]:
    given = {name: station.variants for name, station in system.stations.items() if station.variants is not None}
    plain = Variants(exchanger=ExchangerPattern(), heat_pump=HeatPumpPattern(power=""))
    for name, patterns in (given or dict.fromkeys(system.stations, plain)).items():
        yield from routes_of(system, name, patterns)


def _steps(system: System, route: Route, key: str, converter: HeatExchanger | HeatPump) -> pd.DataFrame:
    timeline, around, station = system.timeline, system.surroundings("site"), system.stations[route.station]
    obstacles = converter.obstacles(around) | {"it is not in service": ~converter.is_in_service(timeline)}
    if route.variants.pipe is not None:
        obstacles["its pipe is not in service"] = ~route.variants.pipe.is_in_service(timeline)
    if station.return_feed is not None:
        obstacles["return_feed gains nothing over the network's return"] = station.share_of_load(system) == 0
    is_possible = ~np.any(list(obstacles.values()), axis=0)
    cop: Any = np.nan
    share: Any = np.nan
    if isinstance(converter, HeatExchanger):
        share = converter.usable_share(around)
        granted: Any = np.where(share < 1, "part of the source's heat is warm enough", "the source is warm enough")
    else:
        granted = "it can lift the heat"
        if (converter.cop, converter.carnot_share, converter.lorenz_share) != (None, None, None):
            cop = converter.cop_in(around)
    source, sink = route.heat_path
    columns = (
        *(route.part_name(key), route.station, route.grid, route.direction, key),
        *(timeline.year, np.arange(timeline.n_steps) % timeline.steps_a_year + 1, timeline.hours, is_possible),
        np.where(is_possible, granted, np.select(list(obstacles.values()), list(obstacles), "")),
        *around.ends(source),
        *around.ends(sink),
        *(np.where(is_possible, figure, np.nan) for figure in (cop, share)),
    )
    return pd.DataFrame(dict(zip(BY_STEP, columns, strict=True)))


def _runs(steps: pd.Series) -> str:
    """Such as '1 to 24, 30'."""
    numbers = steps.to_numpy()
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
