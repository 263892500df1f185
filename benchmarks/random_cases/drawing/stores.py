"""Draws the components that hold energy from one step to the next."""

from __future__ import annotations

from benchmarks.random_cases.drawing.dice import Keys
from benchmarks.random_cases.drawing.party import Party


def _rates_and_size(party: Party, largest: float, price: float) -> Keys:
    """At most one of the two has no limit, or the store could trade without end."""
    dice = party.dice
    if dice.chance(0.3):
        return {"rate": dice.number(1, 4), **party.size(largest, price, may_be_endless=True)}
    rates = dice.pick(
        {"rate": dice.limit(1, 4)},
        {"rate": dice.limit(1, 4)},
        {"charge_rate": dice.limit(1, 4), "discharge_rate": dice.limit(1, 4)},
        {"charge_ratio": 0.25, "discharge_ratio": 0.5},
    )
    levels = dice.detail(start_level=0.5, end_level=dice.pick(0, 0.5))
    return rates | levels | party.size(largest, price)


def storage(party: Party) -> str:
    dice = party.dice
    grid = dice.pick(party.outlet, party.outlet, party.outlet, party.power, party.cold)()
    keys = dice.maybe(0.5, efficiency=0.9) | dice.maybe(0.4, loss=0.02)
    if grid != "power" and dice.chance(dice.odds.detail):
        return party.add("buffer", "storage", grid=grid, sized_by="volume", **keys, **_rates_and_size(party, 300, 600))
    return party.add("buffer", "storage", grid=grid, **keys, **_rates_and_size(party, 12, 3e4))


def power_store(party: Party) -> str:
    dice = party.dice
    keys = {"grid": party.power(), "heat": party.outlet(), "thermal_efficiency": 0.6}
    keys |= dice.maybe(0.5, electric_efficiency=0.25) | dice.details(loss=0.01)
    if party.is_linear or dice.chance(0.3):
        keys["one_way"] = False
    return party.add("steel", "power_store", **keys, **_rates_and_size(party, 12, 5e4))


def tank(party: Party) -> str:
    dice = party.dice
    keys = {"min_temperature": 50, "max_temperature": 95} | dice.maybe(0.5, u=0.3, shape=11.0)
    keys |= dice.maybe(0.7, rate=dice.limit(1, 4)) | dice.details(overflow=True)
    if keys.get("overflow"):  # a vent without a limit would take any amount
        keys["rate"] = dice.number(1, 4)
    return party.add("tank", "tank", grid=party.outlet(), **keys, **party.size(300, 600))


def superconducting_store(party: Party) -> str:
    dice = party.dice
    keys = {"rate": dice.limit(1, 4), "capacity": dice.number(1, 8), "cooling": 0.03}
    keys |= dice.details(min_level=0.3, loss=0.01, root_loss=0.01)
    return party.add("coil", "superconducting_store", grid=party.power(), **keys)


STORES = (storage, power_store, tank, superconducting_store)
