"""One function for each component type. It adds such a component to a party, and returns its name."""

from __future__ import annotations

from collections.abc import Callable

from benchmarks.random_cases.drawing import converters, stores
from benchmarks.random_cases.drawing.party import Party


def demand(party: Party) -> str:
    dice = party.dice
    optional = dice.maybe(0.6, unserved_price=dice.varying(30, 300))
    return party.add("customer", "demand", grid=party.heat, load=dice.varying(0, 2), **optional)


def building(party: Party) -> str:
    dice = party.dice
    glazing = {"area": dice.number(100, 900), "u": 2.8, "new_u": 1.1, "g": 0.7, "new_g": 0.5}
    walls = {"area": dice.number(1e3, 9e3), "u": 1.4, "added_u": 0.3}
    surfaces = [walls, glazing | {"irradiance": dice.varying(0, 500)}]
    weather = {"outdoor": dice.varying(-10, 20), **dice.details(hot_water=0.2)}
    return party.add("flats", "building", grid=party.heat, load=dice.varying(0.5, 2), insulation=surfaces, **weather)


def market(party: Party) -> str:
    """For heat. Its limits are meant, or the parties could trade it without end."""
    dice = party.dice
    buying = {"buy_price": dice.varying(20, 80), "buy_limit": dice.number(1, 5)}
    buying |= dice.details(capacity_price=dice.yearly(1e4, 6e4), co2=150)
    selling = {"sell_price": dice.varying(0, 40), "sell_limit": dice.number(1, 5)}
    return party.add("neighbour", "market", grid=party.heat, **dice.pick(buying, selling, buying | selling))


def source(party: Party) -> str:
    dice = party.dice
    burdens = dice.details(co2=dice.varying(0, 300), co2_priced=False, primary_energy=0.2, pollutants={"nox": 0.3})
    return party.add("base", "source", grid=party.outlet(), cost=dice.varying(-5, 45), **burdens, **party.plant(8))


def waste_heat(party: Party) -> str:
    dice = party.dice
    keys = {"load": dice.varying(0, 10), "heat": party.heat}
    if dice.chance(dice.odds.detail):
        keys |= {"cold": party.cold(), "max_use": 0.8, "max_loss": 0.3}
    elif dice.chance(dice.odds.detail):
        keys |= {"temperature": dice.varying(100, 200), "cooled_to": 40, "further_heat": [party.warm()]}
    return party.add("kiln", "waste_heat", **keys)


def photovoltaics(party: Party) -> str:
    dice = party.dice
    weather = {"irradiance": dice.varying(0, 900), **dice.details(ambient=dice.varying(-5, 30))}
    return party.add("panels", "photovoltaics", grid=party.power(), **weather, **party.size(6, 9e5))


def wind_turbine(party: Party) -> str:
    dice = party.dice
    rotor = {"wind_speed": dice.varying(0, 18), "power_curve": {3: 0, 12: 1, 25: 1}, **dice.details(hub_height=100)}
    return party.add("rotor", "wind_turbine", grid=party.power(), **rotor, **party.size(6, 2e6))


def solar_collector(party: Party) -> str:
    dice = party.dice
    keys = {"irradiance": dice.varying(0, 950), "ambient": dice.varying(0, 30)}
    keys |= {"optical_efficiency": 0.8, "linear_loss": 2.0} | dice.pick({}, {"quadratic_loss": 0.01}, {"flow": 0.005})
    if dice.chance(dice.odds.detail):
        keys |= {"power": party.power(), "pump_power": 5}
    return party.add("collectors", "solar_collector", heat=party.outlet(), **keys, **party.size(900, 400))


def pipe(party: Party) -> str:
    dice = party.dice
    ground = {"efficiency": 0.9, "design_supply": 90, "design_return": 50}
    keys = dice.pick({}, {"loss": 0.05}, {"ground": ground})
    if dice.chance(dice.odds.detail):
        keys["pump"] = {"power": party.power(), "pressure": 3}
    by_flow = dice.chance(dice.odds.detail)
    keys |= {"sized_by": "flow", **party.size(200, 3e3)} if by_flow else party.size(6, 1e5, may_be_endless=True)
    if "invest" in keys and not party.is_linear:
        keys |= dice.detail(length=150, laying_cost=600)
    sink = "station" if party.name == "site" else party.warm()
    return party.add("main", "pipe", source=party.heat, sink=sink, **keys)


def steam_turbine(party: Party) -> str:
    dice, (high, low) = party.dice, party.steam()
    outlets = {low: dice.details(limit=dice.number(2, 9))}
    condenser = dice.maybe(0.5, condenser={"enthalpy": 1950, **dice.details(limit=8.0, min_share=0.05)})
    keys = {"inlet": high, "power": party.power(), "outlets": outlets}
    return party.add("turbine", "steam_turbine", **keys, **condenser, **party.plant(15))


def let_down(party: Party) -> str:
    high, low = party.steam()
    return party.add("valve", "let_down", source=high, sink=low, limit=party.dice.limit(1, 5), **party.downtime())


def vent(party: Party) -> str:
    dice = party.dice
    keys = {"limit": dice.number(1, 5), **dice.maybe(0.5, cost=dice.varying(0, 10))}
    return party.add("roof", "vent", grid=party.heat, **keys, **party.downtime())


COMPONENTS: dict[str, Callable[[Party], str]] = {
    draw.__name__: draw
    for draw in (
        *(demand, building, market, source, waste_heat, photovoltaics, wind_turbine, solar_collector),
        *(pipe, steam_turbine, let_down, vent),
        *converters.CONVERTERS,
        *stores.STORES,
    )
}
