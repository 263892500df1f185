"""The site lifts 6 MW with 2 MW of power at 120 EUR/MWh and 400 kg/MWh, and CO2 costs 100 EUR/t."""

import pytest
from pytest import approx

import heatpact
from heatpact.cases.writing import case_text

CASE = """
time: {periods: [{steps: 1, weight: 8760}]}
economics: {years: 1, interest: 0, co2_price: 100}
site:
  grids: {racks: {carrier: heat, supply: 30, return: 20}, power: {carrier: electricity}}
  components:
    servers: {type: waste_heat, load: 4, heat: racks}
    pump: {type: heat_pump, source: racks, sink: station, power: power, cop: 3, capacity: 6}
    mains: {type: market, grid: power, buy_price: 120, co2: 400}
utility:
  grids: {network: {carrier: heat, supply: 80, return: 50}, gas: {carrier: gas}}
  components:
    town: {type: demand, grid: network, load: 10}
    supplier: {type: market, grid: gas, buy_price: 50, co2: 200}
    boiler: {type: boiler, fuel: gas, heat: network, efficiency: 1, capacity: 9}
    oil: {type: source, grid: network, capacity: 9, cost: 80, co2: 300}
station: {network: network, import_limit: 0, export_limit: 6}
contracts:
  flat: {model: contractual, export_price: 45, import_price: 90}
"""
MAINS = "site.components.mains"


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE, encoding="utf-8")
    return heatpact.load(tmp_path / "case.yaml")


def test_unpriced_co2_is_counted_and_not_charged(case):
    """A MWh of heat costs 40 in power, and 13.33 more if its CO2 is charged. It sells for 45."""
    assert heatpact.run(case)["flat"].export_mwh == 0
    deal = heatpact.run(case.with_values({f"{MAINS}.co2_priced": False}))["flat"]
    assert deal.site_npv == approx(6 * 5 * 8760)
    assert deal.key_figures["co2_saved_t"]["site"] == approx(-2 * 0.4 * 8760)


@pytest.mark.parametrize(("is_priced", "costs"), [(True, [70, 110]), (False, [50, 80])])
def test_the_merit_order_follows_what_is_charged(case, is_priced, costs):
    changed = case.with_values({f"utility.components.{name}.co2_priced": is_priced for name in ("supplier", "oil")})
    merit = heatpact.run(changed)["flat"].merit_order.query("plan == 'reference'")
    assert merit["cost_per_mwh"].tolist() == approx(costs)


def test_an_unpriced_credit_earns_nothing(case):
    """2 MW of free power are sold at 100 in the site's own plan."""
    sun = {"type": "source", "grid": "power", "capacity": 2}
    market = {"type": "market", "grid": "power", "sell_price": 100, "co2_credit": 400}
    priced = case.with_values({"site.components": {"sun": sun, "mains": market}})
    assert "sold power is credited up to 40.00 EUR/MWh" in str(priced.warnings[0])
    found = heatpact.plan(priced.with_values({f"{MAINS}.co2_priced": False}), "site")
    assert (found.yearly_cost, found.burdens["co2"]) == approx((-200 * 8760, -0.8 * 8760))


def test_only_power_that_is_charged_unasked_is_warned_of(case):
    (warning,) = case.warnings
    assert f"case.yaml:9: {MAINS}.co2 is priced, so bought power is charged up to 40.00 EUR/MWh" in str(warning)
    assert len(case.with_values({f"{MAINS}.buy_price": 130}).warnings) == 1
    for change in ({"site.co2_price": 0}, {f"{MAINS}.co2_priced": False}, {f"{MAINS}.co2_priced": True}):
        assert case.with_values(change).warnings == ()


def test_a_written_case_keeps_the_confirmation(case, tmp_path):
    text = case_text(case.with_values({f"{MAINS}.co2_priced": True}), tmp_path)
    (tmp_path / "copy.yaml").write_text(text, encoding="utf-8")
    assert heatpact.load(tmp_path / "copy.yaml").warnings == ()
