"""The figures, tables and plots of how a plan runs its plants."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import heatpact
from tests.actors.rules.centres import flow
from tests.actors.rules.power.engines import planned, tank, works

ON_OFF = "min_load: 1"
ACCOUNT = "account: {type: account, of: town, heat_price: 30, reference_boiler: 0.8, heat_co2: 250, power_co2: 500}\n"


def figures(plan, *keys):
    return [plan.figures[key] for key in keys]


@pytest.fixture(scope="module")
def fortnight():
    """From 25 January. The engine runs from 8 to 12 o'clock, except on days 9 and 10. The second week needs 2 MW."""
    hours = np.arange(336)
    price = 50 * (hours % 24 // 4 == 2) * ~np.isin(hours // 24, (8, 9))
    series = {"load": pd.Series(1.0 + hours // 168, pd.date_range("2025-01-25", periods=336, freq="h"))}
    case = works([1] * 336, price.tolist(), engine=ON_OFF, components=tank(0), rules=ACCOUNT)
    town = {"utility.components.town.load": "load"}
    return heatpact.plan(case.with_values({"series": series, "time": {}, **town}), gap=1e-9)


def test_hours_starts_and_rests():
    """It rests 1 h, 3 h and, around the year's end, 2 h. Only the start after 3 h is a cold one."""
    plan = planned(price=[0, 50, 0, 30, 30, 0, 0, 0, 70, 0], engine=ON_OFF, weight=10)
    keys = ("running_hours", "starts", "cold_starts", "longest_standstill", "heat_share", "power_mwh", "mean_price")
    assert figures(plan, *(f"engine.{key}" for key in keys)) == approx([40, 30, 10, 3, 0.4, 32, 45])


def test_each_module_has_its_own_starts_and_hours():
    plan = planned([1, 0.4, 0, 0.4], engine="modules: 2, min_load: 0.6")
    assert figures(plan, "engine.running_hours", "engine.full_load_hours", "engine.starts") == approx([2, 1.8, 2])


def test_the_price_bound_is_what_an_endless_tank_achieves():
    """2 MWh of heat fit into the hours at 90 and 60."""
    without, endless = (planned(0.5, [30, 90, 40, 60], components=tank(mwh)) for mwh in (0, 99))
    assert figures(without, "engine.mean_price", "engine.price_bound") == approx([55, 75])
    assert flow(endless, "engine", "heat") == approx([0, 1, 0, 1])
    assert endless.figures["engine.mean_price"] == approx(75)


def test_the_profit_as_an_annuity_and_as_galatis_mean():
    """Heat sells for 30, power pays for the gas, and wheeling and the flat cost take 4 + 6. The bonus pays 8 in year 1.

    At 100 % interest over two years, a yearly EUR is worth 0.75. So 15 invested are 20 a year, and the bonus is 16 / 3.
    """
    rules = """
building: {type: asset, fixed: 15, yearly: 6}
wheeling: {type: upkeep, of: town, price: 4}
bonus: {type: bonus, of: engine, tiers: [{rate: 10}], total_hours: 1}
"""
    plan = planned(rules=ACCOUNT + rules, rest="economics: {years: 2, interest: 1}")
    assert figures(plan, "profit", "break_even_heat_price") == approx([16 / 3, 30 - 16 / 3])
    assert figures(plan, "mean_profit", "mean_break_even_heat_price") == approx([4, 26])
    first = plan.tables["account"].groupby("item")["first_year"].sum().to_dict()
    assert first == approx({"town": 26, "supplier": -40, "exchange": 40, "building": -6, "bonus": 8})


def test_the_co2_of_power_and_the_saving():
    """Of 2 MWh of gas, a reference boiler would take 1.25. The rest emits 150 kg for 0.8 MWh. Apart: 250 + 400 kg."""
    plan = planned(rules=ACCOUNT)
    assert figures(plan, "engine.power_co2", "co2_emitted", "co2_apart", "co2_saving") == approx(
        [187.5, 0.4, 0.65, 25 / 65]
    )


def test_the_tables_by_day_week_and_month(fortnight):
    days, weeks, months = (fortnight.tables[name] for name in ("days", "weeks", "months"))
    assert days["engine.starts"].tolist() == [1] * 8 + [0, 0] + [1] * 4
    assert days["engine.running_hours"].tolist() == [4] * 8 + [0, 0] + [4] * 4
    assert weeks["engine.longest_standstill"].tolist() == [20, 68]
    assert weeks["engine.mean_price"].tolist() == approx([50, 50])
    assert weeks["price"].tolist() == approx([50 * 28 / 168, 50 * 20 / 168])
    assert months["month"].tolist() == [1, 2]
    assert (months["engine.heat"] / months["boiler.heat"]).tolist() == approx([28 / 140, 20 / 316])


def test_the_duration_curves_and_sample_weeks(fortnight):
    duration, sample = fortnight.tables["duration"], fortnight.tables["sample_weeks"]
    share = duration["hours"] / duration["hours"].max()
    assert duration["engine.heat"].tolist() == approx((1.0 * (share <= 48 / 336)).tolist())
    assert duration["load"].tolist() == approx((1.0 + (share <= 0.5)).tolist())
    assert sample.groupby("week", sort=False)["load"].mean().to_dict() == {2: 2, 1: 1}
    assert "tank.level" in sample


def test_every_table_and_plot_is_saved_and_documented(fortnight, tmp_path, checkout):
    fortnight.save(tmp_path, plots=True)
    page = (checkout / "docs/guides/chp.md").read_text(encoding="utf-8")
    named = set(re.findall(r"plan_\w+\.\w+", page))
    named |= {f"{name}.png" for name in re.findall(r"(plan_\w+)\.csv`, `\.png", page)}
    assert len(named) == 12
    assert named <= {file.name for file in tmp_path.iterdir()}
    assert all(f"`{key.removeprefix('engine.')}`" in page for key in fortnight.figures if key.startswith("engine."))


def test_a_plan_without_an_engine_has_no_running_plots():
    plan = planned(components="engine: {type: source, grid: network, capacity: 1}")
    with pytest.raises(ValueError, match="nothing to show as 'duration'"):
        plan.plot("duration")
