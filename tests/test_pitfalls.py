"""Faults that models of this kind are known for, each through the command line. The values are worked by hand.

Holes in a series and clock changes are in tests/heatpact/series.
"""

import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

from heatpact.cases.writing import case_text
from heatpact.cli import app
from tests.actors.cases import site_case
from tests.contracts.towns import town

FLAT, LEADING, POOL = (
    "{model: contractual, export_price: 10, import_price: 99}",
    "{model: coordinated}",
    "{model: cooperative}",
)
SHUT = f"contracts: {{deal: {FLAT}}}"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_case(case, options="--gap 1e-8"):
        Path("case.yaml").write_text(case_text(case, "."), encoding="utf-8")
        outcome = CliRunner().invoke(app, f"run case.yaml --out out --no-plots {options}", catch_exceptions=False)
        return outcome, json.loads(Path("out/summary.json").read_bytes())["contracts"]

    return run_case


def table(name):
    return pd.read_csv(f"out/deal/{name}.csv")


@pytest.mark.parametrize(("limit", "words"), [(0, "with or without the station"), (5, "the reference")])
def test_no_plan_comes_with_its_cause_and_a_cure_that_works(run, limit, words):
    site = "heating: {load: [1, 2, 4]}\nboiler: {capacity: 4}\nintake: {capacity: 5}\nfurnace: {load: 0}"
    case = town(FLAT, site=site, rest=f"station: {{import_limit: {limit}}}", steps=3)
    run(case)
    short = case.with_values({"site.components.heating.load": [1, 2, 5]})
    outcome, contracts = run(short)
    assert (outcome.exit_code, contracts["deal"]["status"], contracts["deal"]["site_npv"]) == (3, "infeasible", None)
    assert "site.grids.halls lacks 1 MW in step 3" in outcome.stderr
    assert words in outcome.stderr
    assert "'heating' a price for unserved heat, such as 'unserved_price: 500'" in outcome.stderr
    assert not Path("out/deal/exchange.csv").exists()
    assert run(short.with_values({"site.components.heating.unserved_price": 500}))[1]["deal"]["site_npv"] == approx(
        401 * (limit > 0)
    )


@pytest.mark.parametrize(
    ("hours", "loss", "steps", "kept"), [(0.25, 0.04, 4, 0.96), (1, 0.04, 1, 0.96), (24, 0.05, 1, 0.292)]
)
def test_a_storage_loses_by_the_hour_whatever_the_step(run, hours, loss, steps, kept):
    load, supply = [0] * steps + [1], [50] + [0] * steps
    components = f"""
    need: {{type: demand, grid: hot, load: {load}}}
    plant: {{type: source, grid: hot, capacity: {supply}, cost: 1}}
    tank: {{type: storage, grid: hot, capacity: 500, rate: 50, loss: {loss}}}
    """
    run(site_case(components, f"{SHUT}\ntime: {{step_hours: {hours}}}"))
    assert table("dispatch")["site.tank.level"][0] == approx(hours / kept, rel=1e-3)


def test_two_megawatts_for_four_quarter_hours_are_two_megawatt_hours(run):
    components = """
    need: {type: demand, grid: hot, load: [0, 0, 0, 0, 8]}
    plant: {type: source, grid: hot, capacity: [2, 2, 2, 2, 0]}
    tank: {type: storage, grid: hot, rate: 9, invest: {max: 9, per_unit: 1}}
    """
    assert run(site_case(components, f"{SHUT}\ntime: {{step_hours: 0.25}}"))[1]["deal"]["sizes"] == {"tank": approx(2)}


def test_weights_scale_energies_and_neither_prices_nor_levels(run):
    site = "furnace: {load: [2, 0, 1, 1]}\ntank: {type: storage, grid: flue, capacity: 6, rate: 1}"
    rest = "time: {step_hours: 6}\nutility: {grids: {network: {loss: 0.1}}}\nstation: {export_limit: 1}"
    deal = run(town(LEADING, site, "base: {capacity: 30, cost: 40}", rest, steps=4, weight=365))[1]["deal"]
    assert table("exchange")[["import_price", "export_price"]].to_numpy().ravel().tolist() == approx([40 / 0.9, 40] * 4)
    assert (deal["export_mwh"], table("dispatch")["site.tank.level"][0]) == approx((8760, 6))
    assert table("books").query("party == 'site'")["npv"].sum() == approx(deal["site_npv"]) == approx(40 * 8760)


def test_a_lossy_tank_burns_no_heat_at_a_negative_price(run):
    components = """
    need: {type: demand, grid: hot, load: 1}
    supply: {type: market, grid: power, buy_price: -50}
    electrode: {type: boiler, fuel: power, heat: hot, efficiency: 1, capacity: 10}
    tank: {type: storage, grid: hot, capacity: 10, rate: 10, efficiency: 0.9}
    """
    run(site_case(components, SHUT))
    assert (table("dispatch")["site.electrode.heat"][0], table("books")["cost"].sum()) == approx((1, -50))


@pytest.mark.parametrize("largest", [1e7, 10])
@pytest.mark.parametrize(("fixed", "npv"), [(100_000, 0), (50_000, 37_600)])
def test_a_generous_max_does_not_leak(run, largest, fixed, npv):
    rest = f"station: {{export_limit: null, import_limit: null, invest: {{max: {largest}, fixed: {fixed}}}}}"
    assert run(town(FLAT, "furnace: {load: 1}", rest=rest, weight=8760))[1]["deal"]["site_npv"] == approx(npv, abs=1e-3)


@pytest.mark.parametrize("interest", [0, 1e-12])
def test_zero_interest(run, interest):
    rest = f"economics: {{years: 10, interest: {interest:.1e}, subsidy: 0.3, maintenance: 0.02}}"
    site = "furnace: {load: 2}\noutlet: {capacity: null, invest: {max: 2, fixed: 1000}}"
    assert run(town(FLAT, site, rest=rest, weight=10))[1]["deal"]["site_npv"] == approx(1100, abs=0.005)


def test_prices_never_come_from_a_model_with_binaries(run):
    models = {"contracts": {"flat": town(FLAT).contracts["deal"], "deal": {"model": "coordinated"}}}
    models["contracts"]["pool"] = {"model": "cooperative"}
    outcome, contracts = run(town(LEADING, utility="peak: {min_load: 0.1}").with_values(models))
    assert [own["status"] for own in contracts.values()] == ["optimal", "refused", "optimal"]
    assert (outcome.exit_code, "utility.components.peak.min_load" in outcome.stderr) == (2, True)
    assert run(town(LEADING, site="outlet: {min_load: 0.1}"))[0].exit_code == 0
    assert table("exchange")["export_price"].tolist() == approx([80])


@pytest.mark.parametrize(("terms", "expected"), [(LEADING, (4, 200, 200)), (POOL, (5, 110, 220))])
def test_the_follower_is_at_its_optimum(run, terms, expected):
    deal = run(town(terms, "furnace: {load: 5}", "peak: {cost: 50}"))[1]["deal"]
    assert (deal["export_mwh"], deal["site_npv"], deal["total_npv"]) == approx(expected)


@pytest.mark.parametrize(("fixed", "npv"), [(180_000, 200_000), (900_000, 0)])
def test_the_gap_is_a_share_of_the_gain(run, fixed, npv):
    site = f"outlet: {{capacity: null, invest: {{max: 7, fixed: {fixed}}}}}\n"
    site += "heating: {load: 10}\nboiler: {cost: 1.0e+4}"
    deal = run(town(POOL, site, weight=1000), "--gap 0.01")[1]["deal"]
    assert (deal["status"], deal["total_npv"]) == ("optimal", approx(npv, abs=0.01 * npv + 1e-3))
    assert deal["gap"] <= 0.01


def test_names_as_people_write_them(run):
    names = ["Kühlturm 1", "Kühlturm_1", "Öl & Gas"]
    plants = (
        f"{name}: {{type: source, grid: flue, invest: {{max: {n}, per_unit: 1}}}}" for n, name in enumerate(names, 1)
    )
    case = town(FLAT, "\n".join(["furnace: {load: 0}", *plants]))
    deal = run(case.with_values({"contracts": {"60/40": case.contracts["deal"], "../up": {"model": "cooperative"}}}))[1]
    assert (deal["60/40"]["sizes"], deal["60/40"]["site_npv"]) == (dict(zip(names, (1, 2, 3), strict=True)), approx(54))
    assert pd.read_csv("out/60_40/sizes.csv")["component"].tolist() == names
    assert pd.read_excel("out/summary.xlsx", "sizes")["component"].tolist()[:3] == names
    assert sorted(path.name for path in Path().iterdir()) == ["case.yaml", "out"]
