import pytest
from pytest import approx

import heatpact
from tests.actors.cases import case_of, site_case, solve_site

SALES = """
well: {type: source, grid: hot, capacity: 99}
buyer: {type: market, grid: hot, sell_price: 10}
power: {type: market, grid: power, buy_price: 1}
"""
# 1 m³/h carries 36 K × 4 kJ/(kg·K) × 1000 kg/m³ = 40 kW.
WATER = "carrier: heat, supply: 86, return: 50, specific_heat: 4"


def test_a_grid_limits_what_is_drawn():
    plan = solve_site(SALES, grids="hot: {carrier: heat, supply: 90, loss: 0.2, limit: [4, 8]}")
    assert plan.of("well", "output") == approx([5, 10])


def test_hydraulics():
    """0.01 m² × 2 m/s = 72 m³/h carry 2.88 MW, and half arrives. The pump needs 0.02 m³/s × 400 kPa / 0.8 = 10 kW."""
    pump = "{power: power, pressure: 4, efficiency: 0.8}"
    plan = solve_site(SALES, grids=f"hot: {{{WATER}, loss: 0.5, cross_section: 0.01, pump: {pump}}}")
    assert (*plan.of("buyer", "sold"), *plan.of("hot", "grid_flow"), *plan.of("power", "bought")) == approx(
        (1.44, 72, 0.01)
    )


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ("supply: 90, limit: 1", "can carry 1 MW, but its demands draw 2 MW"),
        ("supply: 90, cross_section: 1", "has no return temperature"),
        ("supply: 90, return: [50, 90], cross_section: 1", "not below its supply in step 2"),
        ("supply: 90, return: 50, pump: {power: powr, pressure: 1}", "pump.power is 'powr'"),
    ],
)
def test_refusals(grid, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case("load: {type: demand, grid: hot, load: 2}", grids=f"hot: {{carrier: heat, {grid}}}")


def deal(station, network="", more="", contract="{model: cooperative}"):
    """The town needs 10 MW at 50 EUR/MWh, and the site has heat for nothing at every station."""
    names = ["station", *(["second"] if more else [])]
    wells = "".join(f"{name} well: {{type: source, grid: {name}, capacity: 20}}, " for name in names)
    case = case_of(f"""
        site: {{grids: {{power: {{carrier: electricity}}}},
                components: {{{wells} power: {{type: market, grid: power, buy_price: 360}}}}}}
        utility:
          grids: {{network: {{{WATER}, {network}}}}}
          components:
            town: {{type: demand, grid: network, load: 10}}
            gas: {{type: source, grid: network, capacity: 20, cost: 50}}
        station: {{network: network, import_limit: 0, {station}}}
        stations: {{{more}}}
        contracts: {{deal: {contract}}}
    """)
    return case, heatpact.run(case, gap=0)["deal"]


@pytest.mark.parametrize("contract", ["{model: cooperative}", "{model: coordinated}"])
def test_a_station_as_a_real_grid(contract):
    """8 MW leave, so 10 enter: 250 m³/h. The pump needs 250 × 1 bar / 36,000 / 0.5 MW, for 5 EUR.

    400 saved − 5 − 8 × 2 − 250 × 0.1 = 354.
    """
    keys = (
        "loss: 0.2, pump: {power: power, pressure: 1, efficiency: 0.5}, flow_cost: 0.1, invest: {max: 8, per_unit: 2}"
    )
    case, found = deal(keys, contract=contract)
    assert found.total_npv == approx(354)
    assert found.sizes.set_index("component")["size"].to_dict() == approx({"station": 8, "station flow": 250})
    dearer = case.with_values({"station.flow_cost": 10})
    assert heatpact.run(dearer, sizes_from=found)["deal"].total_npv == approx(354 + 25 - 2500)


def test_a_station_opens_in_the_year_of_its_investment():
    case, _ = deal("invest: {max: 4, per_unit: 10, year: 3}")
    assert heatpact.run(case.with_values({"economics.years": 4}))["deal"].total_npv == approx(2 * 200 - 40)


@pytest.mark.parametrize("contract", ["{model: cooperative}", "{model: coordinated}"])
def test_a_return_feed_meets_only_its_share_of_the_load(contract):
    """From 50 towards 86 °C: 59 °C is a quarter of the way, and 45 °C is of no use. A fifth is lost on the way."""
    _, found = deal("export_limit: 20, return_feed: [59, 45]", "loss: 0.2", contract=contract)
    assert found.exchange["export_mw"].tolist() == approx([2.5 / 0.8, 0])


def test_two_return_feeds_share_the_cool_part():
    """Together they reach 68 °C at best, which is half of the load, and not a quarter plus a half."""
    second = "second: {network: network, export_limit: 20, import_limit: 0, return_feed: 68}"
    assert deal("export_limit: 20, return_feed: 59", more=second)[1].total_npv == approx(250)


def test_a_networks_limit_counts_imports():
    """The town draws 10 of 12 MW, so the site gets 2 in place of its own heat at 80."""
    case, _ = deal("export_limit: 0", "limit: 12")
    parts = {
        "load": {"type": "demand", "grid": "station", "load": 5},
        "own": {"type": "source", "grid": "station", "capacity": 5, "cost": 80},
    }
    case = case.with_values({"site.components": parts, "station.import_limit": 9})
    assert heatpact.run(case)["deal"].total_npv == approx(60)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"station.import_limit": 1}, "only exports"),
        ({"utility.grids.network.return": None}, "needs the network's return line"),
        ({"utility.components.town.load": 0}, "needs a demand"),
        ({"station.flow_cost": 1}, "needs invest"),
        ({"station.return_feed": "feed"}, "neither a number nor a series"),
    ],
)
def test_a_stations_refusals(changes, words):
    with pytest.raises(heatpact.CaseError, match=words):
        deal("export_limit: 1, return_feed: 60")[0].with_values(changes)
