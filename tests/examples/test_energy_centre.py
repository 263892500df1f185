"""The example's inputs, held against the annuities of Kozlenko (2022), tables 5.1 and 5.5. They need no series."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact

FOLDER = Path(__file__).parents[2] / "examples/energy-centre"
HER_SIZES = {"air_pump": 0.1, "well_pump": 100 / 141.7, "wood_chp": 0.47169, "biomethane_boiler": 1.5, "buffer": 20}
CAPITAL_AND_MAINTENANCE = {
    ("air_pump", ""): (3_513, 1_984),
    ("air_pump", "coolers"): (1_631, 1_290),
    ("well_pump", "extraction_wells"): (24_528, 35_020),
    ("well_pump", "injection_wells"): (25_665, 28_998),
    ("biomethane_boiler", ""): (7_928, 4_300),
    ("buffer", ""): (1_234, 558),
}
IN_ALL = {"pipes": 164_657, "power_connection": 27_064, "gas_capacity_fee": 22_844, "gas_connection": 1_743}


@pytest.fixture(scope="module")
def case():
    return heatpact.load(FOLDER / "case.yaml")


def on_one_day(case, load, rules):
    series = {"air": 10, "sun": 300, "load": load, "spot": 50}
    return case.with_values(
        {
            "scenarios": {},
            "series": {name: {"values": [value]} for name, value in series.items()},
            "time": {"step_hours": 24, "periods": [{"steps": 1, "weight": 365}]},
            "utility.rules": {**case.utility.rules, **rules},
        }
    )


def test_her_sizes_cost_what_she_prints(case):
    held = {f"{n} held": {"type": "limit", "of": n, "by": "size", "min": s, "max": s} for n, s in HER_SIZES.items()}
    table = heatpact.plan(on_one_day(case, 1, held)).tables["annuities"]
    annuity = table.set_index(["item", "part", "kind"])["annuity"]
    for (item, part), printed in CAPITAL_AND_MAINTENANCE.items():
        assert (annuity[item, part, "investment"], annuity[item, part, "maintenance"]) == approx(printed, abs=1)
    assert table.groupby("item")["annuity"].sum()[list(IN_ALL)].to_dict() == approx(IN_ALL, abs=1)


@pytest.mark.parametrize("scenario", ["steel store", "larger boiler", "stand-by boiler"])
def test_each_scenario_has_a_plan_within_the_quotas(case, scenario):
    figures = heatpact.plan(on_one_day(case.scenario(scenario), 2, {}), gap=0.01).figures
    assert figures["share_renewable"] >= 0.75 - 1e-6
    assert figures["share_biomass"] <= 0.25 + 1e-6 and figures["share_fossil"] <= 0.1 + 1e-6


def test_the_series_are_what_their_script_makes_and_add_up_to_10_gwh(case):
    made = runpy.run_path(FOLDER / "make_series.py")["series"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(FOLDER / "series.csv"), atol=0.011, rtol=0.01)
    hours = case.system.timeline.hours
    assert (hours.sum(), made["load_MW"] @ hours) == approx((8760, 10_000), rel=1e-4)
