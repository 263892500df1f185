"""One plant that serves a load, with a dear back-up for whatever it cannot do."""

from tests.actors.cases import site_case, solve_site


def _site(plant, load, ends, more, grids, sell):
    components = f"""
plant: {{{plant}}}
load: {{type: demand, grid: hot, load: {load}}}
backup: {{type: source, grid: hot, cost: 1000, capacity: 500}}
gas: {{type: market, grid: gas, buy_price: 10}}
power: {{type: market, grid: power, buy_price: 100, sell_price: {sell}}}
{more}"""
    return {"components": components, "grids": f"hot: {{carrier: heat, {ends}}}\n{grids}"}


def serving(plant, load=10, ends="supply: 70, return: 50", more="", grids="", sell=0, rest=""):
    return solve_site(**_site(plant, load, ends, more, grids, sell), rest=rest)


def serving_case(plant, load=10, ends="supply: 70, return: 50", more="", grids="", sell=0, rest=""):
    return site_case(**_site(plant, load, ends, more, grids, sell), rest=rest)
