"""Every temperature-aware plant, for either party and in every model."""

import pytest
from pytest import approx

import heatpact
from tests.actors.cases import parsed
from tests.contracts.towns import npvs, proven

TURBINE = "fuel: gas, heat: hot, power: power, capacity: 3"
FLUE = "type: flue_boiler, fuel: gas, heat: hot, flue_gas: 200, flue_co2: 0.08, standing_loss: 0.1, capacity: 3"
EXTRACTION = f"type: extraction_turbine, {TURBINE}, fuel_per_power: 2, fuel_per_heat: 0.3, power_ratio: 0.6"
LIFT = "sink: hot, source: warm, capacity: 3, carnot_share: 0.5"
PLANTS = [
    FLUE,
    "type: condensing_boiler, fuel: gas, heat: hot, capacity: 3",
    f"type: engine, {TURBINE}, electric_efficiency: 0.33, thermal_efficiency: 0.57, max_supply: 85",
    f"type: back_pressure_turbine, {TURBINE}, boiler_efficiency: 0.85, condensing_efficiency: 0.38",
    f"{EXTRACTION}, idle_fuel: 0.2",
    f"type: gas_heat_pump, fuel: gas, {LIFT}, shaft_efficiency: 0.32, recovered: 0.48",
    "type: absorption_heat_pump, drive: gas, sink: hot, source: warm, capacity: 3, cop: 1.7",
    "type: mixer, source: warm, sink: hot, capacity: 3",
    "type: solar_collector, heat: hot, capacity: 5000, irradiance: [900, 0], ambient: 10, optical_efficiency: 0.8, "
    "linear_loss: 3, flow: 0.005",
    "type: wind_turbine, grid: power, capacity: 2, wind_speed: [4, 9], power_curve: {3: 0, 12: 1}",
    "type: building, grid: hot, load: 1, outdoor: [0, 9], insulation: [{area: 9000, u: 1, added_u: 0.3}]",
    "type: tank, grid: hot, capacity: 50, min_temperature: 40, max_temperature: 80, u: 1",
    "type: superconducting_store, grid: power, capacity: 2, rate: 1, loss: 0.01",
]
SUPPLY = """
grids:
  hot: {carrier: heat, follows: main}
  town: {carrier: heat, supply: [75, 88], return: 45}
  warm: {carrier: heat, supply: 60, return: 40}
  gas: {carrier: gas}
  power: {carrier: electricity}
components:
  load: {type: demand, grid: town, load: [6, 9]}
  main:
    {type: pipe, source: hot, sink: town, capacity: 20, ground: {efficiency: 0.9, design_supply: 90, design_return: 50}}
  boiler: {type: source, grid: hot, cost: [50, 70], capacity: 20}
  river: {type: waste_heat, heat: warm, load: 5}
  gas: {type: market, grid: gas, buy_price: 30}
  power: {type: market, grid: power, buy_price: [90, 150], sell_price: [60, 120]}
"""
WORKS = """
grids: {flue: {carrier: heat, supply: 130}}
components:
  furnace: {type: waste_heat, load: 2, heat: flue}
  outlet: {type: heat_exchanger, source: flue, sink: station, capacity: 20}
"""
TIME = {"economics": {"years": 1, "interest": 0}, "time": {"periods": [{"steps": 2}]}}


def supply(plant):
    own = parsed(SUPPLY)
    own["components"] |= parsed(f"plant: {{{plant}}}")
    return own


def deal(plant, model):
    station = {"network": "hot", "export_limit": 20, "import_limit": 0}
    contracts = {"deal": {"model": model}}
    return heatpact.Case(**TIME, site=parsed(WORKS), utility=supply(plant), station=station, contracts=contracts)


def kind(plant):
    return plant.split(",")[0].removeprefix("type: ")


@pytest.mark.parametrize("plant", PLANTS, ids=kind)
def test_a_coordinated_deal_gains_no_more_than_both_could_together(plant):
    joint, coordinated = (npvs(proven(deal(plant, model))) for model in ("cooperative", "coordinated"))
    assert min(coordinated) >= -1e-6
    assert 1 < sum(coordinated) <= sum(joint) + 1e-6


@pytest.mark.parametrize("plant", PLANTS, ids=kind)
def test_it_costs_either_party_the_same_and_no_less_without_foresight(plant):
    site, utility = (heatpact.plan(heatpact.Case(**TIME, **{own: supply(plant)}), gap=0) for own in ("site", "utility"))
    blind = heatpact.plan(heatpact.Case(**TIME, site=supply(plant), operation="step_by_step"))
    assert site.yearly_cost == approx(utility.yearly_cost)
    if kind(plant) in ("tank", "superconducting_store"):
        assert blind.yearly_cost > site.yearly_cost
    else:
        assert blind.yearly_cost == approx(site.yearly_cost)


@pytest.mark.parametrize("plant", [FLUE, EXTRACTION], ids=kind)
def test_the_coordinated_model_refuses_a_utilitys_off_state_by_name(plant):
    result = heatpact.run(deal(f"{plant}, min_load: 0.3", "coordinated"))["deal"]
    assert result.status == "refused"
    assert "utility.components.plant.min_load" in result.problems[0]


def test_under_a_contract_a_tanks_neighbours_see_its_given_temperature():
    """From 60 °C into 80/40 °C the pit meets half. The station is in parallel, so 1 MW of its 2 replaces the boiler."""
    utility = parsed("""
grids: {hot: {carrier: heat, supply: 80, return: 40}, pit: {carrier: heat, follows: tank}}
components:
  load: {type: demand, grid: hot, load: 10}
  boiler: {type: source, grid: hot, cost: 50, capacity: 20}
  river: {type: waste_heat, heat: pit, load: [20, 0]}
  tank: {type: tank, grid: pit, capacity: 900, min_temperature: 10, max_temperature: 90, temperature: 60}
  link: {type: mixer, source: pit, sink: hot, capacity: 20}
""")
    station, contracts = {"network": "hot", "export_limit": 20, "import_limit": 0}, {"deal": {"model": "cooperative"}}
    result = proven(heatpact.Case(**TIME, site=parsed(WORKS), utility=utility, station=station, contracts=contracts))
    assert sum(npvs(result)) == approx(100)
