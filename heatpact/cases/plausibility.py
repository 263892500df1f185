"""Plausibility warnings, for values that are allowed but are mostly mistakes: kW for MW, 5 for 5 %, a short year."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from actors.components.supply.market import Market
from actors.parameters.base import Fault, Parameters
from actors.parameters.units.currencies import ROUGHLY, in_currency
from actors.system import PARTIES, System, station_path
from actors.time.timeline import HOURS_A_YEAR, Timeline
from contracts.clauses import ExitFee, Guarantee, PenaltyCap
from contracts.prices.form import PriceForm, Provision, price_per_step
from contracts.prices.price import Indexed
from contracts.terms import CAPACITY_PRICES
from heatpact.cases.power_loops import power_loops

LARGEST_LOAD = 2_000.0  # MW. Only a few networks in the world have more.
OUT_OF_SCALE = 300.0
FAR_FROM_BASE = 5.0  # as a factor. One that is in crowns against a base in EUR is further off.
FRACTIONS = "Shares are fractions: {value:g} % would be {share:g}."
# From these values on, a share was more likely meant as a percentage.
HIGH_SHARES = {"interest": 0.3, "maintenance": 0.25, "loss": 0.5, "marginal_cost": 10.0}
# Between 0 and these, a value was more likely meant in the unit beside it.
LOW_VALUES = {
    **dict.fromkeys(("buy_price", "sell_price", "export_price", "import_price"), (0.6, "EUR/MWh", "EUR/kWh")),
    **dict.fromkeys(("unserved_price", "penalty", "rate"), (0.6, "EUR/MWh", "EUR/kWh")),
    **dict.fromkeys(("capacity_price", "price", *CAPACITY_PRICES), (500.0, "EUR/MW·a", "EUR/kW·a")),
    "co2_price": (0.6, "EUR/t", "EUR/kg"),
    "cost": (0.2, "EUR/MWh", "EUR/kWh"),
    "co2": (1.2, "kg/MWh", "kg/kWh"),
    "per_unit": (3_000.0, "EUR/MW", "EUR/kW"),
}
# Keys whose name has other meanings too, such as a storage's rate in MW.
BY_UNIT = ("penalty", "rate", "capacity_price", "price")


def plausibility_warnings(system: System, contracts: dict[str, Any]) -> Iterator[Fault]:
    yield from _short_or_long_year(system)
    parts: dict[tuple[str, ...], Any] = {("economics",): system.economics}
    parts |= _provisions(("contracts",), contracts)
    parts |= {station_path(name): station for name, station in system.stations.items()}
    for party in PARTIES:
        actor = system.actor(party)
        parts |= {(party,): actor} | {(party, "grids", name): grid for name, grid in actor.grids.items()}
        parts |= {(party, "components", name): part for name, part in actor.components.items()}
    yield from _powers_out_of_scale(system)
    yield from _co2_paid_twice(system)
    yield from power_loops(system)
    for path, part in parts.items():
        yield from _odd_values(system, path, part)
        if getattr(part, "invest", None) and getattr(part, "size_unit", "MW") == "MW":
            yield from _odd_values(system, (*path, "invest"), part.invest)
            if part.invest.max >= 1:
                yield from _thousands_point((*path, "invest", "fixed"), part.invest.fixed, system.currency)
        if isinstance(part, ExitFee | Guarantee | PenaltyCap):
            yield from _thousands_point((*path, "amount"), _largest(system, part, "amount") or 0.0, system.currency)
        if isinstance(part, Indexed):
            yield from _indices_off_their_base(system, path, part)


def _provisions(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], Provision]]:
    """The contracts, with their stations' terms, their clauses and their forms of prices."""
    if isinstance(value, Provision):
        yield path, value
        value = {key: part for key, part, _ in value.notes()}
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _provisions((*path, key), part)


def _thousands_point(path: tuple[str, ...], amount: float, currency: str) -> Iterator[Fault]:
    """YAML reads 150.000 as 150, for which nobody installs a plant of a MW, or writes a clause."""
    if 1 < amount < 1000:
        cure = f"If you meant thousands, write {1000 * amount:.0f} or '{amount:g} k{currency}'."
        yield Fault(path, f"is only {amount:g} {currency}. {cure}")


def _indices_off_their_base(system: System, path: tuple[str, ...], price: Indexed) -> Iterator[Fault]:
    timeline = system.timeline
    for place, index in enumerate(price.indices):
        mean = np.average(timeline.per_step(index.index), weights=timeline.hours * (timeline.stage == 0))
        if mean > 0 and not 1 / FAR_FROM_BASE < mean / index.base < FAR_FROM_BASE:
            yield Fault(
                (*path, "indices", place, "base"),
                f"is {index.base:g}, but the index averages {mean:,.4g} in year 1. Give both on the same scale.",
            )


def hours_of_one_year(timeline: Timeline) -> float:
    return float(timeline.hours.sum()) / len(timeline.stages)


def is_a_whole_year(hours: float) -> bool:
    return math.isclose(hours, HOURS_A_YEAR, rel_tol=0.02)


def _short_or_long_year(system: System) -> Iterator[Fault]:
    if not is_a_whole_year(hours := hours_of_one_year(system.timeline)):
        cure = f"For a whole year, multiply the weights of the periods by {HOURS_A_YEAR / hours:.4g}."
        if system.timeline.step_hours >= HOURS_A_YEAR and system.timeline.steps_a_year > 1:
            cure = "Each of its steps counts as a year or more. Leave time.step_hours out, or shorten it."
        yield Fault(
            ("time",),
            f"counts {hours:,g} h as one year, not 8,760 h, and every yearly cost and gain is that of those hours. "
            + cure,
        )


def _co2_paid_twice(system: System) -> Iterator[Fault]:
    """The price of power holds the cost of the stations' emission allowances. Stating `co2_priced` settles it."""
    per_step = system.timeline.per_step
    for party in PARTIES:
        actor, co2_price = system.actor(party), per_step(system.economics_of(party).co2_price)
        for name, market in actor.components.items():
            if not isinstance(market, Market) or "co2_priced" in market.model_fields_set:
                continue
            if market.grid not in actor.grids or actor.grids[market.grid].carrier != "electricity":
                continue
            ways = (
                ("co2", market.buy_price, "bought power is charged"),
                ("co2_credit", market.sell_price, "sold power is credited"),
            )
            for key, price, effect in ways:
                if price is not None and (most := (per_step(getattr(market, key)) * co2_price / 1000).max()) > 0:
                    yield Fault(
                        (party, "components", name, key),
                        f"is priced, so {effect} up to {most:.2f} {system.currency}/MWh for CO2. A price of power "
                        "usually holds that cost already, and it then counts twice. Write 'co2_priced: false' to count "
                        "the CO2 without pricing it, or 'co2_priced: true' if the price is without it.",
                    )
                    break


def _largest(system: System, part: Any, key: str, unit: str | None = None) -> float | None:
    """None where the key is not set, is no quantity in this unit, or takes a solve to work out."""
    notes = Parameters.notes(part) if isinstance(part, Provision) else part.notes()
    for name, value, declared in notes:
        is_known = not (isinstance(value, PriceForm) and value.needs_the_utility)
        if name == key and "unit" in declared and unit in (None, declared["unit"]) and is_known:
            return float(np.abs(price_per_step(value, system.timeline)).max())
    return None


def _odd_values(system: System, path: tuple[str, ...], part: Any) -> Iterator[Fault]:
    for key, least in HIGH_SHARES.items():
        if (value := _largest(system, part, key)) is not None and value >= least:
            cure = FRACTIONS.format(value=value, share=value / 100)
            yield Fault((*path, key), f"is {value:g}, which means {100 * value:g} %. {cure}")
    for key, (most, unit, smaller) in LOW_VALUES.items():
        limit = most * ROUGHLY[system.currency] if "EUR" in unit else most
        if (value := _largest(system, part, key, unit if key in BY_UNIT else None)) and value < limit:
            unit, smaller = in_currency(unit, system.currency), in_currency(smaller, system.currency)
            cure = f"If you meant {smaller}, write '{value:g} {smaller}'."
            yield Fault((*path, key), f"is only {value:g} {unit} at most. {cure}")


def _powers_out_of_scale(system: System) -> Iterator[Fault]:
    """Against the usual size of the case's other loads and plants."""
    powers = {
        (owner, "components", name, key): value
        for owner in PARTIES
        for name, part in system.actor(owner).components.items()
        for key in ("load", "capacity")
        if getattr(part, "size_unit", "MW") == "MW" and (value := _largest(system, part, key))
    }
    for path, value in powers.items():
        # A small site beside a large town is usual, so the utility's values are held only against its own.
        others = [
            other for place, other in powers.items() if place != path and (path[0] == "site" or place[0] == "utility")
        ]
        stands_out = bool(others) and value >= OUT_OF_SCALE * np.median(others)
        # A round capacity of a thousand or a million is how people say that there is no limit.
        is_endless = path[-1] == "capacity" and (value >= 1e5 or value in (999, 1000, 9999, 10_000, 99_999))
        if not is_endless and (stands_out or (path[-1] == "load" and value > LARGEST_LOAD)):
            beside = f", where most others are near {np.median(others):,.3g} MW" if stands_out else ""
            yield Fault(path, f"reaches {value:,g} MW{beside}. If that is kW, write the unit or give the series one.")
