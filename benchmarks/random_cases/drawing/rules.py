"""One function for each type of rule. It adds the plants that the rule is about, and returns the rule's keys."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from benchmarks.random_cases.drawing.dice import Keys
from benchmarks.random_cases.drawing.party import Party

# A party without yes-or-no decisions cannot have these.
YES_OR_NO_RULES = ("built_together", "never_together", "only_while")


def _plant(party: Party, **keys: Any) -> str:
    """On the main grid, with a size that is meant."""
    cost = party.dice.varying(0, 45)
    return party.add("wood", "source", grid=party.heat, cost=cost, **(keys or party.size(5)))


def _candidate(party: Party, **invest: Any) -> str:
    return _plant(party, invest={"max": 5.0, "per_unit": party.dice.number(1e4, 3e5), **invest})


def _chp(party: Party) -> str:
    dice = party.dice
    keys = {"fuel": party.gas(), "heat": party.heat, "power": party.power(), "capacity": dice.number(1, 4)}
    keys |= dice.maybe(0.5 * (not party.is_linear), min_load=0.5)
    return party.add("unit", "chp", electric_efficiency=0.4, thermal_efficiency=0.5, **keys)


def cap(party: Party) -> Keys:
    dice = party.dice
    _plant(party, capacity=dice.number(1, 5), pollutants={"dust": 0.1})
    return dice.pick({"of": "dust", "max": dice.yearly(0, 3e3)}, {"of": "co2", "max": dice.yearly(3e4, 6e4)})


def backup(party: Party) -> Keys:
    dice = party.dice
    _plant(party, invest={"max": dice.limit(30, 40), "per_unit": dice.number(1e4, 1e5)})
    return {"grid": party.heat} | dice.pick({"reserve": dice.number(0, 15)}, {"n_minus_1": True}, {"peak": 25.0})


def quota(party: Party) -> Keys:
    dice, name = party.dice, _plant(party, invest={"max": 20.0, "per_unit": party.dice.number(1e4, 6e5)})
    bound = dice.pick({"min": dice.yearly(0.1, 0.6)}, {"max": dice.yearly(0.1, 0.6)})
    traded = dice.maybe(0.5 * (party.name == "utility"), traded=dice.pick(0, 0.5, 1))
    return {"grid": party.heat, "of": name} | bound | traded


def limit(party: Party) -> Keys:
    dice = party.dice
    most = {"size": (1, 5), "power": (1, 5), "energy": (2e3, 3e4), "full_load_hours": (500, 6e3)}
    if not party.is_linear:
        most["running_hours"] = (500, 6e3)
    by = dice.pick(*most)
    return {"of": [_candidate(party), _candidate(party)], "by": by, "max": dice.yearly(*most[by])}


def built_together(party: Party) -> Keys:
    return {"of": [_candidate(party, min=1.0, max=party.dice.limit(2, 5)), _candidate(party, min=0.5)]}


def never_together(party: Party) -> Keys:
    return {"of": [_plant(party, **party.size(5, may_be_endless=True)), _plant(party)]}


def only_while(party: Party) -> Keys:
    leader = _plant(party, capacity=party.dice.number(1, 4), min_load=0.5)
    return {"of": [_plant(party, **party.size(5, may_be_endless=True))], "running": [leader]}


def asset(party: Party) -> Keys:
    dice = party.dice
    keys = {"fixed": dice.number(1e4, 1e6)} | dice.details(lifetime=7, yearly=2e4, maintenance=0.02)
    if dice.chance(0.3):
        return keys
    price = {"per_unit": dice.number(1e3, 1e5)}
    if not party.is_linear and dice.chance(0.5):
        price = {"steps": {2.0: 2e4, 10.0: dice.number(3e4, 4e5)}}
    return keys | price | {"of": [_candidate(party)], "by": dice.pick("size", "peak")}


def fee(party: Party) -> Keys:
    dice = party.dice
    by, second_zone, price = dice.pick(("size", 1.0, 3e4), ("peak", 1.0, 3e4), ("energy", 5e3, 10))
    prices = [dice.number(price / 10, price), dice.number(price / 10, price)]
    zones = dict(zip((0.0, second_zone), sorted(prices) if party.is_linear else prices, strict=True))
    return {"of": [_candidate(party, max=dice.limit(2, 5))], "by": by, "zones": zones}


def upkeep(party: Party) -> Keys:
    return {"of": [_plant(party)], "price": party.dice.varying(1, 10)}


def operating_aid(party: Party) -> Keys:
    dice = party.dice
    keys = {"ambient": 8, "sink": party.heat, "power": party.power(), "cop": dice.varying(2, 4)}
    pump = party.add("aided", "heat_pump", **keys, **party.size(4))
    return {"of": [pump], "market": "power_market", "share": 0.6} | dice.maybe(0.5, max=dice.number(3, 20))


def price_change(party: Party) -> Keys:
    return {"of": [_plant(party)], "energy": party.dice.pick(-0.02, 0.03)} | party.dice.details(capital=0.02)


def bonus(party: Party) -> Keys:
    dice = party.dice
    tiers = [{"rate": dice.yearly(20, 60)}, {"above": 0.25, "rate": dice.number(5, 20)}]
    caps = dice.maybe(0.4, yearly_hours=3500) | dice.maybe(0.4, total_hours=dice.pick(6000, 30000))
    return (
        {"of": _chp(party), "tiers": tiers} | caps | dice.details(when=dice.window()) | dice.in_later_year("last_year")
    )


def negative_reserve(party: Party) -> Keys:
    dice = party.dice
    heater = party.add("rod", "boiler", fuel=party.power(), heat=party.heat, efficiency=0.99, capacity=dice.limit(1, 4))
    keys = {"of": _chp(party), "heater": heater, "capacity_price": dice.varying(0, 30), "block_hours": 6}
    return keys | dice.maybe(0.6, called=dice.varying(0, 0.5), bid=dice.number(-20, 20))


def balancing_group(party: Party) -> Keys:
    dice = party.dice
    keys = {"imbalance": dice.varying(-1, 1), "imbalance_price": dice.varying(-50, 200), "block_hours": 6}
    return {"of": _chp(party)} | keys


def fixed_size(party: Party) -> Keys:
    dice = party.dice
    name = _candidate(party, max=dice.limit(30, 40), fixed=dice.number(1e4, 1e5))
    return {"of": name} | dice.pick({"size": dice.number(1, 5)}, {"peak_share": 0.25})


def account(party: Party) -> Keys:
    customer = party.add("tenant", "demand", grid=party.heat, load=party.dice.varying(0, 1))
    return {"of": [customer], "heat_price": 80}


RULES: dict[str, Callable[[Party], Keys]] = {
    draw.__name__: draw
    for draw in (
        *(cap, backup, quota, limit, built_together, never_together, only_while),
        *(asset, fee, upkeep, operating_aid, price_change),
        *(bonus, negative_reserve, balancing_group, fixed_size, account),
    )
}
