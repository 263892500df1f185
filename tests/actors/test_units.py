import pickle

import numpy as np
import pytest
from pytest import approx

import heatpact
from actors.parameters.units.conversion import UnitError, convert
from tests.actors.cases import case_of, site_case, solve_site


@pytest.mark.parametrize(
    ("amount", "given", "wanted", "expected"),
    [
        (500, "kW", "MW", 0.5),
        (4.2, "ct/kWh", "EUR/MWh", 42),
        (10, "€/GJ", "EUR/MWh", 36),
        (1.2, "MEUR", "EUR", 1_200_000),
        (15, "min", "h", 0.25),
        (353.15, "K", "°C", 80),
        (212, "°F", "°C", 100),
        (9, "°F", "K", 5),
        (5, "°C", "K", 5),
        (200, "g CO2/kWh", "kg/MWh", 200),
        (4, "EUR/kW/month", "EUR/MW·a", 48_000),
        (50, "EUR/(kW·a)", "EUR/MW·a", 50_000),
        (800, "W/m2", "kW/m²", 0.8),
        (1000, "W/(m2 K)", "kW/(m²·K)", 1),
        (1, "l/s", "m³/h", 3.6),
        (36, "EUR/(l/s)", "EUR/(m³/h)", 10),
        (250, "kPa", "bar", 2.5),
        (300, "kW_th", "MW", 0.3),
    ],
)
def test_conversions(amount, given, wanted, expected):
    assert convert(amount, given, wanted) == approx(expected)


def test_a_column_of_energy_becomes_mean_power_only_if_the_step_is_known():
    assert convert(np.array([250.0, 500.0]), "kWh", "MW", step_hours=0.25) == approx([1, 2])
    with pytest.raises(UnitError, match="kWh cannot be converted to MW"):
        convert(1.0, "kWh", "MW")


CASE = """
series: {{spot: [1, 2]}}
time: {{step_hours: {}}}
economics: {{years: {}, interest: {}, co2_price: {}}}
site:
  grids: {{hot: {{carrier: heat, supply: {}, return: {{series: spot, offset: {}}}}}}}
  components:
    dryer: {{type: demand, grid: hot, load: [{}, 1]}}
    buy: {{type: market, grid: hot, buy_price: {{series: spot, scale: {}, offset: {}}}}}
    tank: {{type: storage, grid: hot, rate: 1, loss: {}, invest: {{max: {}, per_unit: {}, fixed: {}}}}}
    old: {{type: source, grid: hot, capacity: {{by_year: {{1: {}, 2: 0}}}}, cost: {{low: {}, likely: 50, high: {}}}}}
contracts: {{flat: {{model: contractual, export_price: {}, import_price: 0, firm_price: {}}}}}
"""
SAME = {
    "15 min": 0.25,
    "2 a": 2,
    "4.5 %/a": 0.045,
    "8 ct/kg": 80,
    "353.15 K": 80,
    "5 K": 5,
    "500 kW": 0.5,
    "1 ct/kWh": 10,
    "3 ct/kWh": 30,
    "0.5 %/h": 0.005,
    "900 kWh": 0.9,
    "35 EUR/kWh": 35_000,
    "1.2 MEUR": 1_200_000,
    "2000kW": 2,
    "4 ct/kWh": 40,
    "60 €/MWh": 60,
    "4.2 ct/kWh": 42,
    "20 EUR/kW·a": 20_000,
}


def test_a_case_with_units_is_the_case_with_plain_numbers():
    spelt, plain = case_of(CASE.format(*SAME)), case_of(CASE.format(*SAME.values()))
    assert spelt == plain == pickle.loads(pickle.dumps(spelt))
    changed = "site.components.tank.invest.max"
    assert spelt.with_values({changed: "2 GWh"}) == plain.with_values({changed: 2000})


def test_units_work_in_python():
    market = heatpact.Market(grid="g", buy_price=heatpact.ScaledSeries(series="spot", offset="3 ct/kWh"))
    assert market.buy_price.offset == 30
    assert heatpact.Investment(max="500 kW", per_unit="350 EUR/kW").per_unit == 350_000


@pytest.mark.parametrize(
    ("component", "words"),
    [
        ("type: demand, load: 500 kWh", "load has the value '500 kWh'. kWh cannot be converted to MW"),
        ("type: demand, load: [1, 2 EUR]", "EUR cannot be converted to MW"),
        ("type: demand, load: 5 GWh/a", "GWh/a cannot be converted to MW"),
        ("type: demand, load: {by_year: {1: 2 K}}", "K cannot be converted to MW"),
        ("type: demand, load: 500 kw", "Did you mean 'kW'"),
        ("type: demand, load: 5 mW", "'mW' is no known unit"),
        ("type: demand, load: '1,500 kW'", "neither a number nor a series"),
        ("type: demand, load: 1e999 kW", "finite"),
        ("type: demand, load: -5 kW", "is -0.005. It must be at least 0"),
        ("type: demand, load: {low: 2, likely: 900 kW, high: 3}", "must rise in this order"),
        ("type: source, capacity: 5 MWh", "capacity has the value '5 MWh'. MWh cannot be converted to MW"),
        ("type: source, invest: {max: 5 MWh}", "invest.max has the value '5 MWh'. MWh cannot be converted to MW"),
        ("type: storage, rate: 1, invest: {max: 5, per_unit: 3 EUR/kW}", "EUR/kW cannot be converted to EUR/MWh"),
        ("type: source, capacity: 1, cost: {steam: 1, enthalpy: 2000}", "gives MW. That cannot be converted to EUR"),
        ("type: demand, load: {steam: 3 m3/h, enthalpy: 2000}", "m3/h cannot be converted to t/h"),
        ("type: demand, load: {water: flow, spread: 5}", "from water, which is 'flow', which is neither"),
        ("type: source, capacity: 1, co2: geg_2023.natural_gaz", "Did you mean 'natural_gas'"),
        ("type: source, capacity: 1, cost: geg_2023.wood", "fits only a key for CO2 or primary energy"),
        ("type: source, capacity: 1, primary_energy: geg_2023.bio_liquid_gas", "no primary_energy factor"),
    ],
)
def test_a_wrong_unit_is_refused(component, words):
    with pytest.raises(heatpact.CaseError) as error:
        site_case(f"part: {{grid: hot, {component}}}")
    assert words in str(error.value)
    assert len(error.value.problems) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("series: {load: [1 kW, 2 kW]}", "takes plain numbers"),
        ("economics: {years: 20 kW, interest: 0}", "kW cannot be converted to a"),
        ("economics: {years: 18 months, interest: 0}", "whole number"),
        (
            "{series: {t: [1]}, site: {grids: {g: {carrier: heat, supply: {series: t, offset: 353 K}}}}}",
            "Give it in °C",
        ),
    ],
)
def test_a_unit_is_never_dropped(text, words):
    with pytest.raises(heatpact.CaseError, match=words):
        case_of(text)


@pytest.mark.parametrize("name", ["2 MW", "2 m", "geg_2023.wood"])
def test_a_series_named_like_a_value_is_that_series(name):
    parts = {
        "a": heatpact.Demand(grid="g", load=name),
        "b": {"type": "demand", "grid": "g", "load": {"by_year": {1: name}}},
    }
    case = case_of("").with_values(
        {"series": {name: [7]}, "site": {"grids": {"g": {"carrier": "x"}}, "components": parts}}
    )
    for own in (case, case.with_values({"site.components.a.grid": "g"})):
        assert [own.system.timeline.per_step(part.load)[0] for part in own.site.components.values()] == [7, 7]


def test_metered_flows_become_power():
    """Steam: 3.6 t/h is 1 kg/s, × 2,200 kJ/kg. Water: 10 kg/s × 4.19 × 5 K = 209.5 kW. Gas: 200 × 11 × 0.95 kW."""
    plan = solve_site(
        """
        steam: {type: demand, grid: hot, load: {steam: meter, enthalpy: 2.2 MJ/kg}}
        water: {type: demand, grid: hot, load: {water: 10 l/s, spread: 5 K}}
        gas: {type: demand, grid: hot, load: {gas: 200 m3/h, heating_value: 11, state_number: 0.95}}
        all: {type: market, grid: hot, buy_price: 1}
        """,
        "{series: {meter: [3.6, 7.2]}, time: {}}",
    )
    assert plan.of("steam", "load") == approx([2.2, 4.4])
    assert plan.of("water", "load") == approx([0.2095] * 2)
    assert plan.of("gas", "load") == approx([2.09] * 2)


def test_statutory_factors_are_those_of_the_tables():
    """Kohne's tables A.1 and A.2: 2 MWh of natural gas are 480 kg and 2.2 MWh of primary energy."""
    plan = solve_site("""
        oven: {type: demand, grid: gas, load: 2}
        supplier: {type: market, grid: gas, buy_price: 1,
                   co2: geg_2023.natural_gas, primary_energy: geg_2023.natural_gas}
    """)
    assert (*plan.co2_tonnes, *plan.primary_energy_mwh) == approx((0.48, 2.2))
