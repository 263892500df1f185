"""The statistics of a plan, with foresight and without."""

import numpy as np
import pytest
from pytest import approx

from heatpact.studies.plan.plots.supply import sorted_bands
from tests.heatpact.studies.plan.test_plan import CENTRE
from tests.heatpact.studies.plan.test_step_by_step import PEAK, WAYS, planned, town

# A MWh from the boiler costs 20 in the first step, which counts three times, and 40 in the second.
PLANTS = f"""{PEAK}
market: {{type: market, grid: power, buy_price: 20, co2: 500}}
boiler: {{type: boiler, fuel: power, heat: network, efficiency: [1, 0.5], capacity: 4}}"""
TIME = {"periods": [{"steps": 1, "weight": 3}, {"steps": 1, "weight": 1}]}


@pytest.fixture(scope="module", params=WAYS)
def found(request):
    rules = "all: {type: limit, of: [boiler, peak], by: power, max: 9}"
    return planned(PLANTS, [2, 6], rules=rules, time=TIME, operation=request.param)


def row(found, table, *key):
    rows = found.tables[table].set_index(["kind", "name", "quantity"]).sort_index()
    return rows.loc[key, ["mean", "deviation", "min", "max"]].tolist()


def test_flows_are_weighted_by_duration(found):
    assert row(found, "statistics", "flow", "town", "load") == approx([3, 3**0.5, 2, 6])
    assert row(found, "statistics", "aggregate", "all", "sum") == approx([3, 3**0.5, 2, 6])
    assert row(found, "statistics", "carrier", "electricity", "bought")[0] == approx(3.5)
    assert row(found, "statistics", "temperature", "network", "return") == approx([40, 0, 40, 40])


def test_efficiencies_and_shares_are_ratios_of_energies(found):
    assert row(found, "statistics", "efficiency", "boiler", "heat per fuel")[0] == approx(10 / 14)
    assert row(found, "statistics", "share", "boiler", "heat")[0] == approx(10 / 12)


def test_burdens_in_all_and_over_time(found):
    assert found.tables["burdens"].set_index("burden").loc["co2", "variable"] == approx(7)
    assert found.tables["burden_series"]["co2_t_per_h"].tolist() == approx([1, 4])


def test_shadow_prices_and_slacks(found):
    """Heat is worth 20 and then 100. One more MW of the boiler would save 60 in one hour of four."""
    assert row(found, "shadow_prices", "balance", "network", "price") == approx([40, 20 * 3**0.5, 20, 100])
    assert row(found, "shadow_prices", "limit", "boiler", "price")[0] == approx(15)
    assert row(found, "shadow_prices", "limit", "boiler", "slack")[0] == approx(1.5)
    assert row(found, "shadow_prices", "rule", "all", "slack")[2:] == approx([3, 7])


def test_a_caps_price_is_its_cost_of_abatement():
    """The first tonne goes in the second step, where the peak plant costs 60 more."""
    found = planned(PLANTS, [2, 6], rules="air: {type: cap, of: co2, max: 6}", time=TIME, operation="foresight")
    assert row(found, "shadow_prices", "rule", "air", "price")[0] == approx(60)


def test_an_idle_grid_has_no_say_in_its_price():
    assert row(planned(PLANTS, [0, 2]), "shadow_prices", "balance", "power", "price") == approx([20, 0, 20, 20])


def test_the_final_level_and_the_plots(tmp_path):
    parts = """
waste: {type: waste_heat, heat: network, load: [0, 3], must_run: true}
store: {type: storage, grid: network, capacity: 9, rate: 9}
"""
    found = planned(PEAK + parts, [4, 1], "side: {carrier: heat, supply: [60, 70]}")
    assert row(found, "statistics", "final", "store", "level")[0] == approx(2)
    found.save(tmp_path, plots=True)
    assert {f"plan_{name}.png" for name in ("feeds", "levels", "temperatures")} < {f.name for f in tmp_path.iterdir()}
    assert found.plot("temperatures").axes[0].lines[0].get_ydata().tolist() == [60, 70, 70]


@pytest.mark.parametrize("steps", [1, 7, 1000])
def test_a_duration_curve_falls_from_the_peak_and_keeps_the_energy(steps):
    random = np.random.default_rng(1)
    flows, hours = random.random((steps, 3)), random.random(steps) + 0.1
    edges, means = sorted_bands(flows, hours)
    assert np.diff(edges) @ means == approx(hours @ flows)
    assert means.sum(axis=1).tolist() == sorted(means.sum(axis=1), reverse=True)
    assert means[0].sum() == approx(flows.sum(axis=1).max())


@pytest.mark.parametrize(("factor", "count"), [("", 1), (", co2: 0", 0)])
def test_a_purchase_without_a_weighted_factor_gets_a_warning(factor, count):
    parts = f"{PLANTS}\nother: {{type: market, grid: power, buy_price: 30{factor}}}"
    warnings = town(parts, [2, 6], objective={"co2": 1}).warnings
    assert sum("other has no co2 factor" in str(own) for own in warnings) == count


def test_the_command_plans_a_scenario(command, tmp_path, monkeypatch):
    """Without the cheap boiler, the 10 GWh come from wood and sun: 6 × 65 + 4 × 140 EUR an hour."""
    monkeypatch.chdir(tmp_path)
    scenarios = "scenarios: {bare: {remove: [utility.components.boiler]}}\n"
    (tmp_path / "case.yaml").write_text(CENTRE + scenarios, encoding="utf-8")
    assert "950,000 EUR" in command("plan case.yaml --out out --no-plots --scenario bare").stdout
    assert command("plan case.yaml --out out --scenario bore").exit_code == 2


@pytest.mark.parametrize("way", WAYS)
def test_power_that_is_sold_earns_a_credit_in_any_pollutant(way):
    """A MWh of the engine's heat emits 0.2 kg and displaces 0.25 kg, so it runs although it is the dearer."""
    parts = f"""{PEAK}
gas: {{type: market, grid: gas, buy_price: 90}}
market: {{type: market, grid: power, sell_price: 1, pollutant_credits: {{nox: 0.5}}}}
engine: {{type: engine, fuel: gas, heat: network, power: power, electric_efficiency: 0.25, thermal_efficiency: 0.5,
  capacity: 9, pollutants: {{nox: 0.1}}}}"""
    found = planned(parts, [4], "gas: {carrier: gas}", objective={"nox": 1}, operation=way)
    assert found.burdens["nox"] == approx(-0.2)
