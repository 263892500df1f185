"""What a plan's heat costs, by plant and in total."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from tests.actors.rules.centres import GRIDS, planned

# The engine gives 5 MW in step 1, when its power sells well, and the pump all the rest.
PLANTS = """
supply: {type: market, grid: gas, buy_price: 30, capacity_price: 1000, co2: 200, primary_energy: 1.1}
mains:
  {type: market, grid: power, buy_price: [120, 40], co2: 400, primary_energy: 1.8}
spot: {type: market, grid: export, sell_price: [100, 10], co2_credit: 500, primary_energy_credit: 2.8}
engine: {type: chp, fuel: gas, heat: network, power: export,
         electric_efficiency: 0.4, thermal_efficiency: 0.5, capacity: 5}
pump: {type: heat_pump, sink: network, power: power, ambient: 5, cop: [2, 4], invest: {max: 10, per_unit: 8000}}
"""
EXPORT = "export: {carrier: electricity}"
HALL = "hall: {type: asset, fixed: 50000}"
BENCHMARK = "economics: {years: 1, interest: 0, benchmark: {cost: 50, co2: 200, primary_energy: 0.5}}"


def test_each_plant_bears_the_fuel_and_power_of_its_own_steps():
    table = planned(PLANTS, HALL, [10, 10], grids=EXPORT).tables["heat"].set_index("item")
    assert list(table.index) == ["engine", "pump", "hall"]
    assert table.loc["engine"].tolist()[:-1] == approx([5_000, 0.25, 0, -90_000, -90_000, -18])
    assert table.loc["pump"].tolist() == approx([15_000, 0.75, 80_000, 400_000, 480_000, 32, 3])
    assert table.loc["hall", "yearly_cost"] == approx(50_000)


def test_the_heat_gets_a_credit_for_the_power_and_is_held_against_a_benchmark():
    """CO2: 2,000 t of gas and 2,000 of power, less 2,000. Primary energy: 11,000 + 9,000 − 11,200 MWh."""
    expected = {
        "heat_generated": 20_000,
        "heat_delivered": 20_000,
        "spf": 3,
        "levelised_cost": 22,
        "levelised_cost_delivered": 22,
        "co2_factor": 100,
        "primary_energy_factor": 0.44,
        "cost_to_benchmark": 0.44,
        "co2_to_benchmark": 0.5,
        "primary_energy_to_benchmark": 0.88,
    }
    figures = planned(PLANTS, HALL, [10, 10], BENCHMARK, EXPORT).figures
    assert {name: figures[name] for name in expected} == approx(expected)


def test_a_credit_never_makes_a_factor_negative():
    plants = PLANTS.replace("co2_credit: 500", "co2_credit: 2000")
    assert planned(plants, load=[10, 10], grids=EXPORT).figures["co2_factor"] == 0


def test_heat_is_traced_back_through_exchangers_and_other_demands_bear_their_own_cost():
    plants = """
    mains: {type: market, grid: power, buy_price: 50}
    lights: {type: demand, grid: power, load: 1}
    boiler: {type: boiler, fuel: power, heat: hot, efficiency: 1, capacity: 20}
    pass: {type: heat_exchanger, source: hot, sink: network, efficiency: 0.8, capacity: 10}
    """
    plan = planned(plants, grids="hot: {carrier: heat, supply: 120}")
    table = plan.tables["heat"].set_index("item")
    assert table["yearly_cost"].to_dict() == approx({"boiler": 625_000, "lights": 50_000})
    assert (plan.figures["heat_generated"], "levelised_cost" in plan.figures) == (approx(12_500), False)


def test_heat_is_discounted_as_its_cost_is():
    rest = "economics: {years: 3, interest: 0.5}"
    plan = planned(
        "old: {type: source, grid: network, cost: 30, capacity: 9}", load={"by_year": {1: 1, 2: 9}}, rest=rest
    )
    assert plan.figures["levelised_cost"] == approx(30)


@settings(max_examples=8)
@given(st.lists(st.integers(1, 15), min_size=2, max_size=2), st.integers(1, 4), st.sampled_from([0, 0.05]))
def test_both_tables_add_up_to_the_yearly_cost(loads, year, change):
    plants = PLANTS.replace("buy_price: 30", f"buy_price: {{by_year: {{1: 30, {year + 1}: 45}}}}")
    rest = f"economics: {{years: 4, interest: 0.03, co2_price: 40, price_changes: {{energy: {change}}}}}"
    plan = planned(plants, HALL, loads, rest, EXPORT)
    assert plan.tables["annuities"]["annuity"].sum() == approx(plan.yearly_cost)
    assert plan.tables["heat"]["yearly_cost"].sum() == approx(plan.yearly_cost)
    assert not {"supply", "mains", "spot"} & set(plan.tables["heat"]["item"])


def test_the_command_prints_and_saves_the_reports(command, tmp_path):
    def indented(text):
        return text.replace("\n", "\n    ")

    (tmp_path / "case.yaml").write_text(
        f"{BENCHMARK}\ntime: {{periods: [{{steps: 2, weight: 1000}}]}}\nutility:\n  grids:{indented(GRIDS + EXPORT)}\n"
        f"  components:{indented(PLANTS)}town: {{type: demand, grid: network, load: 10}}\n",
        encoding="utf-8",
    )
    shown = " ".join(command(f"plan {tmp_path / 'case.yaml'} --out {tmp_path / 'out'}").stdout.split())
    assert "pump 15,000 75.0% 32.0" in shown and "CO2 to benchmark 0.5" in shown and "heat share" not in shown
    assert json.loads((tmp_path / "out/plan.json").read_bytes())["figures"]["levelised_cost"] == approx(19.5)
    assert all(
        (tmp_path / "out" / name).exists() for name in ("plan_heat.csv", "plan_annuities.csv", "plan_annuities.png")
    )


@pytest.mark.parametrize(("study", "answer"), [("plan", "plan takes 420,000 EUR"), ("pareto", "can cut its co2")])
def test_a_plan_and_a_trade_off_come_with_a_report_unless_it_is_declined(command, write_case, study, answer):
    write_case({"cost: 20}": "cost: 20, co2: 300}"})
    for out, flag in (("with", ""), ("without", "--no-report")):
        assert command(f"{study} case.yaml --party utility --no-plots --out {out} {flag}").exit_code == 0
    assert answer in Path("with/report.html").read_text(encoding="utf-8")
    assert not Path("without/report.html").exists()


def test_a_run_prints_and_keeps_the_cost_of_the_back_up(command, write_case):
    """The rule keeps 4 MW at 1,000 EUR each, which the site's heat would replace."""
    rule = "invest: {max: 10, per_unit: 1000}, cost: 50}\n  rules: {safe: {type: backup, grid: network}}"
    write_case({"capacity: 10, cost: 50}": rule})
    shown = " ".join(command("run case.yaml --contract flat --no-plots --out out").stdout.split())
    assert "Back-up under flat: it costs the site 0 EUR and the utility 4,000 EUR of NPV." in shown
    assert "and the utility 4,000 EUR" in Path("out/report.html").read_text(encoding="utf-8")
    assert heatpact.load_result("out")["flat"].figures["backup_cost"] == approx({"site": 0, "utility": 4000}, abs=1e-3)
