"""No setting that suited other data may flatten or mis-weight a series unnoticed.

The town takes 4 MW, and heat that it does not buy costs it 50 EUR/MWh. The works sells at 25 EUR/MWh what the town can
take, so each side gains 25 EUR/MWh, for 15 years at 5 %.
"""

import pandas as pd
import pytest

import heatpact
from heatpact.workbench.projects.starts import start_files
from tests.heatpact.workbench.asking import change

ANNUITY = (1 - 1.05**-15) / 0.05
SITE = {"components": {"works": {"type": "waste_heat", "load": 3, "heat": "station"}}}
UTILITY = {
    "town": {"type": "demand", "grid": "network", "load": 4},
    "gas": {"type": "source", "grid": "network", "capacity": 9, "cost": 50},
}


@pytest.fixture
def bare(ask, project):
    (project / "case.yaml").write_bytes(start_files("empty")["case.yaml"])
    change(ask, ["site"], SITE)
    change(ask, ["utility", "components"], UTILITY)
    return project


def use_a_file(ask, project, rows, minutes=None, name="waste"):
    """6 MW for half of the time: 3 MW on average, of which the town can take only 2."""
    table = pd.DataFrame({"load": [0, 6] * (rows // 2)})
    if minutes:
        table.insert(0, "time", pd.date_range("2025-01-01", periods=rows, freq=f"{minutes}min"))
    table.to_csv(project / "waste.csv", index=False)
    state = change(ask, ["series", name], {"file": "waste.csv", "column": "load"})
    return change(ask, ["site", "components", "works", "load"], name) if name == "waste" else state


def cure(ask, label):
    (found,) = ask("timeline").json["cures"]
    assert found["label"] == label
    return ask("case", {"version": ask("case").json["version"], "changes": found["changes"]}).json


def assert_sold(ask, project, mean_mw):
    state = ask("case").json
    assert (state["problems"], state["warnings"], ask("timeline").json["cures"]) == ([], [], [])
    case = heatpact.load(project / "case.yaml")
    timeline = case.system.timeline
    load = timeline.per_step(case.site.components["works"].load)
    assert load.clip(max=4) @ timeline.hours == pytest.approx(mean_mw * 8760)
    if timeline.n_steps <= 8760:
        flat = heatpact.run(case)["flat"]
        assert (flat.site_npv, flat.utility_npv) == pytest.approx((25 * mean_mw * 8760 * ANNUITY,) * 2)


def test_constants_hold_all_year_also_after_the_last_series_has_gone(ask, bare):
    assert_sold(ask, bare, 3)
    change(ask, ["series", "spare"], [1, 2])
    change(ask, ["series", "spare"], None)
    cure(ask, "Let them stand for a year")
    assert_sold(ask, bare, 3)


@pytest.mark.parametrize(
    ("rows", "minutes", "time"), [(8760, 60, None), (35040, 15, None), (8760, None, {"step_hours": 8760})]
)
def test_the_first_series_brings_its_own_steps(ask, bare, rows, minutes, time):
    if time:
        change(ask, ["time"], time)
    use_a_file(ask, bare, rows, minutes)
    assert_sold(ask, bare, 2)


def test_a_generated_series_is_not_flattened(ask, bare):
    change(ask, ["series", "shifts"], {"generate": {"type": "schedule", "power": 6, "hours": 4380}})
    timeline = heatpact.load(bare / "case.yaml").system.timeline
    assert (timeline.hours.tolist(), timeline.series["shifts"].max()) == ([1] * 8760, 6)


def test_a_week_is_weighted_on_request_and_that_weight_never_meets_a_year(ask, bare):
    assert "counts 168 h as one year" in use_a_file(ask, bare, 168, 60)["warnings"][0]["message"]
    cure(ask, "Let them stand for a year")
    assert_sold(ask, bare, 2)
    assert use_a_file(ask, bare, 8760, 60)["problems"]
    cure(ask, "Take the steps from the series")
    assert_sold(ask, bare, 2)


def test_quarter_hours_without_times_are_recognised(ask, bare):
    assert use_a_file(ask, bare, 35040)["warnings"]
    cure(ask, "Count each row as 15 min")
    assert_sold(ask, bare, 2)


@pytest.mark.parametrize("minutes", [60, None])
def test_an_old_project_with_one_long_step_is_told_the_cure_also_beside_the_answer(ask, bare, minutes):
    use_a_file(ask, bare, 8760, minutes)
    change(ask, ["time"], {"step_hours": 8760})
    assert any("Leave time.step_hours out" in text for text in heatpact.run(heatpact.load(bare / "case.yaml")).warnings)
    cure(ask, "Take the steps from the series")
    assert_sold(ask, bare, 2)


@pytest.mark.parametrize("minutes", [60, None])
def test_a_year_in_the_starter_takes_neither_its_weights_nor_its_steps(ask, project, minutes):
    (project / "case.yaml").write_bytes(start_files("starter")["case.yaml"])
    assert ask("timeline").json["cures"] == []
    assert use_a_file(ask, project, 8760, minutes, "town_load")["problems"]
    assert "“melting” still has too few values" in ask("timeline").json["cures"][0]["why"]
    cure(ask, "Take the steps from the series")
    assert use_a_file(ask, project, 8760, minutes, "melting")["problems"] == []
    assert heatpact.load(project / "case.yaml").system.timeline.hours.tolist() == [1] * 8760


def test_the_starters_long_steps_are_named_beside_the_answer_if_they_stay(ask, bare):
    use_a_file(ask, bare, 8760, 60)
    change(ask, ["time"], {"step_hours": 6})
    heatpact.run(heatpact.load(bare / "case.yaml")).save(bare / "out", plots=False)
    assert "“waste” were averaged into steps of 6 h" in ask("result", result="out").json["averaging"]
    cure(ask, "Take the steps from the series")
    assert_sold(ask, bare, 2)


def test_a_list_gets_its_steps_and_then_its_weight(ask, bare):
    assert change(ask, ["site", "components", "works", "load"], [0, 6])["problems"]
    cure(ask, "Take the steps from the list")
    cure(ask, "Let them stand for a year")
    assert_sold(ask, bare, 2)
