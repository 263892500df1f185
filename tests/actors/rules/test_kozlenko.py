"""The annuities that Kozlenko (2022) prints, in EUR a year, from her inputs. She rounds to 1 EUR."""

import pytest
from pytest import approx

from tests.actors.rules.centres import planned

VDI = """
economics:
  {years: 15, interest: 2.5 %, ancillary: 35 %, subsidy: 40 %,
   price_changes: {capital: 3 %, labour: 2 %, maintenance: 3 %, energy: 2 %, revenue: 2 %}}
"""
FREE = "free: {type: source, grid: network, capacity: 10}"
PUMP = "power_law: {cost: 1019.1, at: 1 kW, exponent: 0.902, breakpoints: [500 kW, 1 MW]}, maintenance: 2.5 %"
BOILER = "power_law: {cost: 31567, at: 1 kW, exponent: 0.14, breakpoints: [1.5, 3.4]}, maintenance: 4 %, subsidy: 0"
GAS_GRID = """
fee: {type: fee, of: boiler.fuel, by: size,
      zones: {0: 15.87 EUR/kW·a, 0.5: 14.18 EUR/kW·a, 1.5: 11.67 EUR/kW·a, 4: 6400}}
work: {type: fee, of: boiler.fuel, by: energy, zones: {0: 0.252 ct/kWh, 2500: 0.191 ct/kWh}}
line: {type: asset, of: boiler.fuel, per_unit: 30 EUR/kW, lifetime: 40}
flat: {type: price_change, of: [fee, work], energy: 0}
"""
WOOD = """
pellets: {type: market, grid: gas, buy_price: 0.046 EUR/kWh}
tariff: {type: market, grid: power, sell_price: 0.1702 EUR/kWh}
wood:
  {type: chp, fuel: gas, heat: network, power: power,
   electric_efficiency: 0.3, thermal_efficiency: 0.4, sized_by: power,
   invest: {min: 471.69 kW, max: 540 kW, fixed: 500647.1, per_unit: 529.4 EUR/kW, lifetime: 20, subsidy: 0}}
"""
WEAR = """
wear: {type: upkeep, of: wood.power, price: 0.035 EUR/kWh}
flat: {type: price_change, of: wood, maintenance: 0}
"""


def printed(value):
    return approx(value, abs=1)


def annuities(plan, by="kind"):
    return plan.tables["annuities"].groupby(by)["annuity"].sum().to_dict()


@pytest.mark.parametrize(
    ("keys", "annuity"),
    [
        ("fixed: 196868, lifetime: 20, maintenance: 3 %", 17_880),
        ("fixed: 1840000, lifetime: 50, maintenance: 2 %", 107_207),
        ("fixed: 350000, lifetime: 20, maintenance: 3 %", 31_788),
    ],
)
def test_1_fixed_parts(keys, annuity):
    assert planned(FREE, f"part: {{type: asset, {keys}}}", rest=VDI).yearly_cost == printed(annuity)


@pytest.mark.parametrize(
    ("invest", "load", "capital", "maintenance"),
    [
        (f"max: 1, {PUMP}", 1, 28_031, 15_836),
        (f"max: 1, {PUMP}", 0.71933, 20_717, 11_704),
        (f"max: 3.4, {BOILER}", 1.5, 7_928, 4_300),
    ],
)
def test_2_3_4_power_laws_at_and_between_breakpoints(invest, load, capital, maintenance):
    plan = planned(f"plant: {{type: source, grid: network, invest: {{lifetime: 20, {invest}}}}}", load=load, rest=VDI)
    assert annuities(plan) == printed({"investment": capital, "maintenance": maintenance})


def test_4_the_boiler_as_back_up():
    boiler = f"plant: {{type: source, grid: network, invest: {{lifetime: 20, max: 3.4, {BOILER}}}}}"
    plan = planned(boiler, "safe: {type: backup, grid: network, peak: 3400 kW}", load=1.5, rest=VDI)
    assert plan.yearly_cost == printed(408_220 - 394_508)


def test_5_the_wood_chp():
    hours = 65_720 / 0.035 / 471.69
    plan = planned(WOOD, WEAR, 0.62892, rest=f"{VDI}time: {{periods: [{{steps: 1, weight: {hours}}}]}}")
    assert annuities(plan, ["item", "kind"]) == approx(
        {
            ("wood", "investment"): 67_693,
            ("wood", "maintenance"): 65_720,
            ("tariff", "energy"): -365_105,
            ("pellets", "energy"): 328_923,
        },
        abs=3,  # the energy is inferred from a rounded sum
    )


@pytest.mark.parametrize(("size", "total"), [(1.5, 25_432), (3.4, 50_737)])
def test_6_the_gas_grid(size, total):
    plants = f"""
    supply: {{type: market, grid: gas, buy_price: 0}}
    boiler: {{type: boiler, fuel: gas, heat: network, efficiency: 0.96, capacity: {size}}}
    """
    plan = planned(plants, GAS_GRID, 845 / 2.52 * 0.96 / 1000, rest=VDI)
    assert plan.yearly_cost == printed(total)
    if size == 1.5:
        assert annuities(plan, "item") == printed({"fee": 22_844, "line": 1_743, "work": 845})


@pytest.mark.parametrize(("hours", "annuity"), [(30, 1_371), (10, 457), (50, 2_285)])
def test_7_labour(hours, annuity):
    plant = f"plant: {{type: source, grid: network, invest: {{max: 10, labour: {hours}, wage: 40}}}}"
    assert annuities(planned(plant, rest=VDI)) == printed({"labour": annuity})


@pytest.mark.parametrize(("others", "generated", "cost"), [(953_414, 10_014, 95), (898_995, 10_137, 89)])
def test_8_the_levelised_cost_goes_by_the_heat_generated(others, generated, cost):
    """The three fixed parts of the first check are worked out here, and the other lines are as printed."""
    rules = f"""
    substations: {{type: asset, fixed: 196868, lifetime: 20, maintenance: 3 %}}
    building: {{type: asset, fixed: 1840000, lifetime: 50, maintenance: 2 %}}
    controls: {{type: asset, fixed: 350000, lifetime: 20, maintenance: 3 %}}
    others: {{type: asset, yearly: {others - 17_880 - 107_207 - 31_788}}}
    """
    grids = f"network: {{carrier: heat, supply: 70, loss: {1 - 10_000 / generated}}}"
    plan = planned(FREE.replace("10", "11"), rules, rest=VDI, grids=grids)
    assert (plan.yearly_cost, plan.figures["heat_generated"]) == (printed(others), approx(generated))
    assert round(plan.figures["levelised_cost"]) == cost
    assert plan.figures["levelised_cost_delivered"] == approx(others / 10_000, abs=1e-3)
