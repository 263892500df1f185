"""The checks on Engels (2020). The sun's position is with the generators."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, milp

import heatpact
from heatpact.cases.formulas import evaluate
from heatpact.studies.screen.corrections import Cycling, Inverter
from heatpact.studies.screen.fleet import Fleet, Sheet
from heatpact.studies.screen.totals import totals_table

ONE = np.ones(1)


def generated(generator, **series):
    economics = {"years": 1, "interest": 0}
    return heatpact.Case(
        series={**series, "own": {"generate": generator}}, economics=economics, utility={}
    ).system.timeline.series["own"]


def test_1_the_law_of_one_data_sheet():
    assert Sheet(power=0.1, heat=0.112, ratios={1: 0.9, 0.75: 0.82, 0.5: 0.72}).law() == approx(
        (0.900923, 0.381653), abs=1e-6
    )


def test_2_the_laws_of_all_data_sheets(shared):
    lines = (shared / "sources/engels-2020.txt").read_text(encoding="utf-8").split("\n")[2033:2074]
    rows = [[float(c.replace(",", ".")) for c in line.split("\t") if re.fullmatch(r"[\d,]+", c)] for line in lines]
    sheets = [Sheet(power=p / 1000, heat=q / 1000, ratios={1: a, 0.75: b, 0.5: c}) for p, q, a, b, c, *_ in rows]
    at_1_kw, by_size, by_load = Fleet(classes={1: 1}, sheets=sheets).law()
    assert (len(sheets), by_load) == (41, approx(0.2469, abs=1e-4))
    assert (at_1_kw, by_size) == approx((0.0548, 0.1261), abs=3e-3)


def test_3_the_output_of_an_air_heat_pump():
    points = "([9.15, 11.1, 14.3, 16.2, 18.8], [-15, -7, 2, 7, 12]) / 9.15"
    assert [evaluate(own + points, None) for own in ("slope", "intercept")] == approx([0.038665, 1.527951], abs=1e-5)


def test_4_the_parabola_of_an_inverter():
    inverter, loads = (
        Inverter(factors={1: 1, 0.8118: 1.0354, 0.6235: 1.0464, 0.4235: 1.0092, 0.2353: 0.8335}),
        np.array([0.1, 0.5, 1]),
    )
    assert 1 / inverter.power(loads, ONE, ONE) == approx(-0.9188 * loads**2 + 1.3218 * loads + 0.5864, abs=1e-4)


def test_5_the_best_and_the_worst_cop_on_brine():
    best, worst = generated(
        {"type": "cop", "source": "brine", "sink": "water", "carnot_share": 0.5}, brine=[13, 4], water=[35, 55]
    )
    heat = np.array([1, 0.1])
    assert heat / Cycling().power(heat, ONE, heat / (best, worst)) == approx([7.00, 1.69], abs=5e-3)


def test_6_groups_add_up_to_the_region():
    rows = pd.DataFrame(
        {
            "heat_mwh": [277093, 50018, 6570, 1197],
            "power_drawn_mwh": [106747, 2543, 3154, 54],
            "power_made_mwh": [75964, 18859, 812, 205],
        },
        dtype=float,
    ).assign(scenario="base", reason="", kind=["network", "June", "none", "June"])
    totals = totals_table(rows, ["kind"]).set_index("group")
    assert totals.loc["", ["heat_mwh", "power_drawn_mwh", "power_made_mwh"]].tolist() == [334_878, 112_498, 95_840]
    assert round(totals["heat_mwh"]["network"] / totals["heat_mwh"]["none"]) == 42


def test_7_a_pool_that_runs_flat_out_from_17_january_to_1_february():
    utility = {
        "grids": {"network": {"carrier": "heat", "supply": 90}, "power": {"carrier": "electricity"}},
        "components": {
            "town": {"type": "demand", "grid": "network", "load": "always"},
            "pool": {"type": "chp", "fuel": "gas", "heat": "network", "power": "power", "capacity": 20},
            "gas": {"type": "market", "grid": "gas", "buy_price": 0},
            "exchange": {"type": "market", "grid": "power", "sell_price": 30},
        },
    }
    utility["grids"]["gas"] = {"carrier": "gas"}
    utility["components"]["pool"] |= {"electric_efficiency": 0.4, "thermal_efficiency": 0.4}
    time = {"start": "2015-01-17", "end": "2015-02-01T01:00", "timezone": "Europe/Berlin"}
    series = {"always": {"generate": {"type": "schedule", "power": 18.51, "hours": 8760}}}
    template = heatpact.Case(series=series, time=time, economics={"years": 1, "interest": 0}, utility=utility)
    found = heatpact.screen(pd.DataFrame({"town": ["Kiel"]}), template)
    assert found.towns["power_made_mwh"][0] == approx(6682.19, abs=0.1)
    assert found.nodes["highest_surplus_at"][0].startswith("2015-01-17T00:00")


@pytest.mark.parametrize("heat", [0.005, 0.04, 0.135, 0.52, 1.005, 1.3])
def test_the_fleets_choice_is_that_of_the_thesis_integer_model(heat):
    engines = {0.005: 20, 0.05: 4, 0.5: 2}
    output = np.outer(list(engines), [0.5, 0.75, 1]).ravel() * 4000
    rows = [
        LinearConstraint(np.kron(np.eye(3), [1, 1, 1]), ub=list(engines.values())),
        LinearConstraint(output, heat * 4000, heat * 4000),
    ]
    least = milp(np.tile([3, 2, 1], 3), constraints=rows, integrality=np.ones(9)).fun
    assert Fleet(classes={1: 1}).best_choices(engines)[0][round(heat / 0.00125)] == approx(least)


def test_the_fleets_power_by_hand():
    fleet, heat = Fleet(classes={0.005: 0.5, 0.05: 0.5}), np.array([0.05, 0.025])
    small, large = (0.0548 + 0.1261 * np.log(kw) for kw in (5, 50))
    assert fleet.engines(0.11) == {0.05: 1, 0.005: 12}
    assert fleet.model_copy(update={"shares_of": "units"}).engines(0.11) == {0.05: 2, 0.005: 2}
    assert fleet.power(heat, ONE * 0.1, heat) == approx(heat * (large, large + 0.2469 * np.log(0.5)))
    apart = Fleet(classes={0.005: 1}, network=False)
    assert apart.power(heat, ONE * 0.1, heat) == approx([0.05 * (small + 0.2469 * np.log(0.5)), 0])


def test_the_collector_follows_the_thesis_outlet_and_is_off_below_6_k():
    light, carried = np.array([800, 250]), 0.03 * 1000 * 0.96
    outlet = (0.8 * light + carried * 35 + 4 * (10 - 35 / 2)) / (carried + 4 / 2)
    own = generated(
        {"type": "solar_heat", "area": 1e6, "irradiance": "light", "ambient": 10, "inlet": 35, "specific_heat": 3.456},
        light=light,
    )
    assert (own.tolist(), 0 < outlet[1] - 35 < 6) == (approx([carried * (outlet[0] - 35), 0]), True)


def test_solar_heat_comes_first_through_its_tank():
    own = generated({"type": "residual", "load": 2, "supply": "sun", "store": 3, "loss": 0.5}, sun=[1, 9, 1, 0])
    assert own.tolist() == approx([1, 0, 0, 1.75])


def test_the_other_generators_by_hand():
    cells = 20 + 800 / (25 + 6.84)
    assert generated({"type": "pv", "size": 2, "irradiance": "g", "ambient": 20}, g=[800])[0] == approx(
        1.6 * (1 - 0.004 * (cells - 25)) * 0.86
    )
    wind = {
        "type": "wind",
        "size": 3,
        "wind_speed": "v",
        "power_curve": {3: 0, 13: 1, 25: 1},
        "hub_height": 40,
        "shear": 0.5,
    }
    assert generated(wind, v=[1, 4, 13]).tolist() == approx([0, 1.5, 0])
    assert generated({"type": "sum", "of": {"a": 1, "b": -2}}, a={"values": [5000], "unit": "kW"}, b=[1]).tolist() == [
        3
    ]
    shifts = generated({"type": "schedule", "power": 2, "hours": 261 * 8})  # 2025 has 261 weekdays, from a Wednesday on
    assert (shifts.sum(), np.flatnonzero(shifts[:24]).tolist(), shifts[72:120].sum()) == (
        approx(2 * 261 * 8),
        list(range(6, 14)),
        0,
    )


def test_the_example_follows_the_thesis_rules(checkout):
    folder = checkout / "examples/region"
    found = heatpact.screen(
        folder / "towns.csv", folder / "engels.yaml", only="01000001", scenarios=["june", "june without sun"]
    )
    town, case = pd.read_csv(folder / "towns.csv").iloc[0], found.case("01000001")
    assert found.problems == ()
    assert found.towns["has_network"][0] == (0.93 * town["old homes [MWh]"] + town["trades [MWh]"] / 2 > 3000)
    assert case.series["new_rooms"].generate.yearly == approx(
        town["new homes [MWh]"] + 0.07 * 0.5145 * town["old homes [MWh]"]
    )
    assert case.utility.components["tank"].capacity == approx(2 * case.utility.components["engines"].capacity)
    assert found.towns["heat_mwh"][0] < 0.9 * found.towns["heat_mwh"][1]
