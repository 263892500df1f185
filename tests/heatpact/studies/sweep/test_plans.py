"""Sweeps of one party's plans."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact
from tests.actors.rules.power.engines import tank, works

ENGINE, TANK = "utility.rules.engine_size.size", "utility.components.tank.capacity"
# The first hour's heat costs 20 from the boiler. The engine makes it for nothing in the second, if size and tank allow.
CASE = works(
    [1, 1],
    [0, 50],
    engine="capacity: null, invest: {max: 4, per_unit: 5}",
    components=tank(0),
    rules="engine_size: {type: fixed_size, of: engine, size: 1}\naccount: {type: account, of: town, heat_price: 30}",
)
COSTS = [5 + 20, 5 + 20, 10 + 20, 10]


def test_a_case_without_contracts_gives_rows_of_plans():
    table = heatpact.sweep(CASE, {ENGINE: [1, 2, 9], TANK: [0, 1]}).table
    assert table["yearly_cost"][:4].tolist() == approx(COSTS)
    assert table["figures.profit"][:4].tolist() == approx([60 - cost for cost in COSTS])
    assert table["status"].tolist() == ["optimal"] * 4 + ["invalid"] * 2
    assert "asks for 9" in table["reason"][4]


def test_operation_demand_and_price_level_can_be_swept():
    """Heat-led, the engine also makes the first hour's heat, at 40."""
    case = CASE.with_values({"series": {"load": [1, 1], "spot": [0, 50]}})
    scaled = {"town.load": "load", "exchange.sell_price": "spot"}
    case = case.with_values({f"utility.components.{key}": {"series": own, "scale": 1} for key, own in scaled.items()})
    values = {f"utility.components.{key}.scale": own for key, own in zip(scaled, ([0.5], [1, 1.2]), strict=True)}
    table = heatpact.sweep(case, {"operation": ["foresight", "heat_led"], **values}).table
    assert table["yearly_cost"].tolist() == approx([5 + 10, 5 + 10 - 4, 5 + 20, 5 + 20 - 4])


def test_a_point_without_a_plan_is_a_row_with_its_reason():
    table = heatpact.sweep(CASE, {"utility.components.town.load": [99]}).table
    assert table["status"].tolist() == ["infeasible"]
    assert "network" in table["reason"][0]


def test_one_party_of_a_deal_can_be_swept(case):
    """Alone, the utility makes 11 GWh at 20 and 4 GWh at the peak price."""
    table = heatpact.sweep(case, {"utility.components.peak.cost": [50, 60]}, party="utility").table
    assert table["yearly_cost"].tolist() == approx([420_000, 460_000])
    with pytest.raises(ValueError, match="give only one of the two"):
        heatpact.sweep(case, {"economics.years": [1]}, "flat", party="utility")


def test_the_command_prints_plots_and_reports_plans(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.yaml").write_text(CASE.model_dump_json(exclude_unset=True, by_alias=True), encoding="utf-8")
    line = f"sweep case.yaml --set {ENGINE}=1,2 --set {TANK}=0,1 --out out"
    done = command(line)
    assert done.exit_code == 0
    assert "profit" in done.stdout
    assert pd.read_csv("out/sweep.csv")["yearly_cost"].tolist() == approx(COSTS)
    assert Path("out/sweep_map.png").exists()
    assert f"{ENGINE} = 2, {TANK} = 1" in Path("out/report.html").read_text(encoding="utf-8")
    done = command(f"{line} --no-plots --show engine.start")
    assert (done.exit_code, "4 of them came from an earlier sweep" in done.stdout) == (2, True)
    assert "engine.starts" in done.stderr
