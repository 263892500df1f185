import pickle

import pytest

import heatpact
from heatpact.cases.case import estimates_of

SCENARIOS = """\
scenarios:
  mild:
    changes: {series.town_load.values: [6, 5]}
  rebuilt:
    remove: [utility.components.peak]
    add:
      utility.components.oil: {type: source, grid: network, capacity: 9, cost: 90}
contracts:
"""


def test_a_scenario_changes_adds_and_removes(write_case):
    """The utility saves 7 × 20 in the mild year, and 4 × 90 + 3 × 20 with oil. It pays 210 thousand."""
    case = pickle.loads(pickle.dumps(heatpact.load(write_case({"contracts:\n": SCENARIOS}))))
    results = [heatpact.run(case.scenario(name), "flat")["flat"] for name in case.scenarios]
    assert [result.utility_npv for result in results] == pytest.approx([-70_000, 210_000])
    assert set(results[1].books["scenario"]) == {"rebuilt"}
    assert case != case.with_values({"scenarios": {}})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[6, 5]", "[6, -5]", "case.yaml:22: scenarios.mild leads to a fault: utility.components.town.load is -5"),
        ("town_load.values", "townload.values", "case.yaml:23: scenarios.mild.changes.series.townload.values leads"),
        ("capacity: 9", "capacity: -9", "case.yaml:27: scenarios.rebuilt.add.utility.components.oil leads to a fault"),
        ("components.peak", "components.pek", "utility.components.pek is not in the case"),
    ],
)
def test_a_fault_in_a_scenario_is_found_on_loading(write_case, old, new, message):
    with pytest.raises(heatpact.CaseError) as caught:
        heatpact.load(write_case({"contracts:\n": SCENARIOS.replace(old, new)}))
    assert message in str(caught.value)


def test_a_rough_value_counts_as_its_likely_one(write_case, result):
    case = heatpact.load(write_case({"cost: 50": "cost: {low: 40, likely: 50, high: 70}"}))
    assert heatpact.run(case, "flat")["flat"].utility_npv == result["flat"].utility_npv
    copy = pickle.loads(pickle.dumps(case.with_values({"utility.components.peak.capacity": 11})))
    assert {path[2:]: (e.low, e.high) for path, e in estimates_of(copy).items()} == {("peak", "cost"): (40, 70)}


@pytest.mark.parametrize(
    ("capacity", "message"),
    [
        ("{low: -1, likely: 6, high: 7}", "is -1. It must be at least 0."),
        ("{low: 7, likely: 6, high: 8}", "They must rise in this order."),
        ("{low: 5, high: 8}", "needs low, likely and high"),
        ("{by_year: {2030: 6}}", "has to begin with year 1"),
        ("{by_year: {1: 6, 2030: 5}}", "names the year 2030"),
        ("{by_year: {1: [1, 2, 3]}}", "in year 1 has 3 values, but the case has 2 steps"),
        ("{by_year: {1: 6}, betwen: linear}", "Did you mean 'between'?"),
    ],
)
def test_faults_of_rough_values_and_paths(write_case, capacity, message):
    with pytest.raises(heatpact.CaseError) as caught:
        heatpact.load(write_case({"capacity: 6": f"capacity: {capacity}"}))
    assert str(caught.value).startswith("case.yaml:18: utility.components.base.capacity")
    assert message in str(caught.value)
