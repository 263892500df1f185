"""An engine beside a boiler.

A MWh of its heat takes 40 EUR of gas and gives 0.8 MWh of power. The boiler's takes 20 EUR.
So the engine is the cheaper one from a power price of 25 EUR/MWh on.
"""

import heatpact
from tests.actors.cases import parsed

GRIDS = "{network: {carrier: heat, supply: 90, return: 50}, gas: {carrier: gas}, power: {carrier: electricity}}"
ENGINE = """
{type: chp, fuel: gas, heat: network, power: power, electric_efficiency: 0.4, thermal_efficiency: 0.5, capacity: 1}
"""
OTHERS = """
supplier: {type: market, grid: gas, buy_price: 20, co2: 200}
boiler: {type: boiler, fuel: gas, heat: network, efficiency: 1, capacity: 20}
"""


def actor(load=1, price=50, engine="", components="", rules=""):
    """`engine` has the keys that differ from those above."""
    own = {
        "town": {"type": "demand", "grid": "network", "load": load},
        "exchange": {"type": "market", "grid": "power", "sell_price": price},
        "engine": parsed(ENGINE) | parsed(f"{{{engine}}}"),
    }
    return {"grids": parsed(GRIDS), "components": own | parsed(OTHERS) | parsed(components), "rules": parsed(rules)}


def works(load=1, price=50, *, rest="", party="utility", weight=1, **keys):
    """One year without interest, of as many hours as the lists have entries."""
    steps = max(len(own) if isinstance(own, list) else 1 for own in (load, price))
    usual = {"economics": {"years": 1, "interest": 0}, "time": {"periods": [{"steps": steps, "weight": weight}]}}
    return heatpact.Case(**usual | parsed(rest) | {party: actor(load, price, **keys)})


def planned(*arguments, **keys):
    return heatpact.plan(works(*arguments, **keys), gap=1e-9)


def tank(mwh):
    return f"tank: {{type: storage, grid: network, capacity: {mwh}, rate: 20}}\n"
