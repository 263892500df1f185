"""The example after Galati (2013), and the figures of that study that can be worked out from its text."""

import pandas as pd
import pytest
from pytest import approx

import heatpact
from tests.actors.rules.centres import flow
from tests.actors.rules.power.engines import planned, works
from tests.examples.test_published_studies import ROOT, script

SERIES = ROOT / "examples/flexible-chp/series.csv"


@pytest.fixture(scope="module")
def compare():
    return script("flexible-chp/compare.py")


def test_the_series_are_what_their_script_makes_and_have_the_published_totals():
    made = script("flexible-chp/make_series.py")["series"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(SERIES), atol=0.011, check_dtype=False)
    assert [made["load"].sum(), made["spot"].mean(), made["error"].abs().sum()] == approx([1e4, 42.6, 5840], rel=1e-3)


def test_the_heat_led_variant_is_as_the_page_has_it(compare):
    plan = heatpact.plan(compare["variant"]("A", 1.3), gap=0.01)
    assert plan.figures["heat_generated"] == approx(11_500, rel=1e-4)
    assert plan.figures["bonus.rate"] == approx(27.7, abs=0.005)
    assert plan.dispatch["utility", "tank", "level"].max() == approx(4.635, rel=0.01)
    page = (ROOT / "docs/methods/galati.md").read_text(encoding="utf-8")
    assert f"| {100 * plan.figures['engine.heat_share']:.0f} % |" in page
    assert f"| {plan.figures['engine.power_mwh']:,.0f} |" in page


def test_a_week_of_each_variant(compare, monkeypatch):
    """Foresight beats the heat-led rule at the same prices, and the services have something to do."""
    week = pd.read_csv(SERIES, index_col="time", parse_dates=True).iloc[2016:2184]
    base = compare["BASE"]
    series = base.series | {name: week[name] for name in week}
    monkeypatch.setitem(compare["variant"].__globals__, "BASE", base.with_values({"series": series}))
    plans = {name: heatpact.plan(compare["variant"](name, 4), gap=0.005) for name in ("B1", "C", "D")}
    led = heatpact.plan(compare["variant"]("B1", 4).with_values({"operation": "heat_led"}))
    assert led.figures["engine.mean_price"] < plans["B1"].figures["engine.mean_price"]
    assert led.figures["profit"] < plans["B1"].figures["profit"]
    assert 0 < plans["C"].figures["reserve.calls"] < 4 * plans["C"].figures["reserve.held_hours"]
    assert 0 < plans["D"].figures["group.removed"] < 1


def test_the_price_level_and_the_spread_can_be_swept(compare):
    """Heat-led, the power is the same at any price. So 20 % more on all prices is 20 % more on the mean."""
    day = pd.read_csv(SERIES, index_col="time", parse_dates=True).iloc[:24]
    base = compare["BASE"]
    case = base.with_values({"series": base.series | dict(day.items()), "utility.rules.engine_size.size": 0.5})
    values = {"utility.components.exchange.sell_price.scale": [1, 1.2], "series.price.generate.factor": [1, 1.2]}
    table = heatpact.sweep(case.with_values({"operation": "heat_led"}), values).table
    spot = day["spot"]
    means = [spot.mean(), spot.where(spot <= spot.mean(), 1.2 * spot).mean()]
    assert table["figures.engine.mean_price"].tolist() == approx([level * own for level in (1, 1.2) for own in means])


def test_a_small_engine_leaves_the_boiler_64_percent_of_the_heat_with_losses():
    """10 GWh, and 0.5 MW for 8,178 h."""
    periods = "time: {periods: [{steps: 1, weight: 8178}, {steps: 1, weight: 582}]}"
    case = works(10_000 / 8760, engine="capacity: 0.5, availability: [1, 0]", rest=periods)
    plan = heatpact.plan(case.with_values({"utility.grids.network.loss": 1 - 1 / 1.15}))
    assert [plan.figures[key] for key in ("heat_generated", "engine.heat_mwh")] == approx([11_500, 4089])
    assert plan.figures["boiler.heat_share"] == approx(0.64, abs=0.005)


def test_a_tank_of_1000_cubic_metres_holds_46_35_mwh():
    tank = "tank: {type: storage, grid: network, sized_by: volume, capacity: 1000, rate: 99}"
    plan = planned([0, 50], [99, 0], engine="capacity: 50", components=tank)
    assert flow(plan, "engine", "heat") == approx([46.35, 0], rel=0.005)


def test_10_gwh_are_the_load_of_1068_flats():
    """Each has 60 m² at 156 kWh/m², by the typical days of VDI 4655 for apartment houses."""
    flat = {"type": "heat_load", "yearly": f"{156 * 60} kWh", "temperature": "air", "vdi_4655": {"region": 3}}
    air = {"type": "weather", "region": 3, "quantity": "temperature"}
    case = works().with_values(
        {
            "series": {"air": {"generate": air}, "flat": {"generate": flat}},
            "time": {},
            "utility.components.town.load": "flat",
        }
    )
    assert round(10_000 / case.system.load_of("utility", "network").sum()) == 1068


def test_the_differences_of_table_1_go_by_the_larger_value(compare):
    off = {key: compare["difference"](*pair) for key, pair in compare["TABLE_1"].items()}
    assert [off["engine.starts"], off["engine.mean_price"]] == approx([0.379, 0.061], abs=5e-4)
    assert off["engine.running_hours"] == approx(0.0025, abs=5e-5)
