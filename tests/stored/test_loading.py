"""Each released folder loads, with the values of the hand calculation in conftest.py, and can be saved again."""

import pytest
from pytest import approx

import heatpact

FOLDERS = [
    "run",
    "001-range",
    "tariff",
    "sweep",
    "plan_sweep",
    "stress",
    "regret",
    "plan",
    "pareto",
    "typical",
    "screen",
]


@pytest.fixture
def load(project):
    return lambda name: heatpact.load_result(project / "results" / name)


@pytest.mark.parametrize("name", FOLDERS)
def test_it_is_shown_plotted_and_saved_again(load, project, name):
    result = load(name)
    assert "<h2" in result._repr_html_()
    assert any(axes.has_data() for axes in result.plot().axes)
    folder = project / "results" / name
    tables = set(folder.rglob("*.csv")) | set(folder.rglob("*.yaml"))
    result.save(folder)
    assert all(file.exists() for file in tables)
    assert repr(load(name)) == repr(result)


def test_a_run(load):
    assert load("run").summary.loc["flat", ["site_npv", "utility_npv"]].tolist() == approx([50_000, 20_000])


def test_a_range(load):
    """A MW that runs 2,000 h pays from 17.50 on. All 7,000 MWh save the utility 260,000, or 37.14 each."""
    found = load("001-range")
    assert (found["site_floor"], found["utility_ceiling"], found.zones) == (17.5, 37.14, ((17.5, 37.14),))
    assert found.answer.startswith("Both can sign at an export price of 17.50 to 37.14")


def test_a_tariff(load):
    """At 35 the third to fifth MW just pay: the site gains 245,000 − 175,000."""
    found = load("tariff")
    assert (found.terms.export_price, found.site_npv) == (35, approx(70_000))
    assert found.prices.to_numpy().tolist() == [["export_price", "", 35, True]]


def test_sweeps(load):
    """At 20 the site gains 80,000 − 70,000, and at 40 it gains 280,000 − 175,000."""
    assert load("sweep").table[["contracts.flat.export_price", "site_npv"]].to_numpy().tolist() == [
        [20, approx(10_000)],
        [40, approx(105_000)],
    ]
    assert load("plan_sweep").table["yearly_cost"].tolist() == approx([220_000 + 160_000, 220_000 + 240_000])


def test_a_stress_test(load):
    """In one year of four the site has only 1 MW, and 60,000 − 70,000."""
    assert load("stress").summary.loc[("flat", "site"), ["mean", "chance_of_loss"]].tolist() == approx([35_000, 0.25])


def test_a_regret(load):
    """A size x forgoes 25,000 (2 − x) with much heat, and wastes 35,000 (x − 1) with little."""
    assert load("regret").designs["size"].tolist() == approx([2, 1, 17 / 12])


def test_a_plan_and_its_front(load):
    """The base plant has 0.3 kg/MWh and makes 11,000 MWh, and the peak plant 0.1 and 4,000."""
    plan, front = load("plan"), load("pareto")
    assert (plan.yearly_cost, plan.dispatch["utility", "peak", "output"].tolist()) == (approx(420_000), [4, 0])
    assert (front.burden, front.table["burden"].tolist()) == ("co2", approx([3.7, 2.6, 1.5]))


def test_typical_periods(load):
    found = load("typical")
    assert (found.periods["weight"].sum(), found.case.system.timeline.hours.sum()) == (4, 96)


def test_a_screening(load):
    found = load("screen")
    assert found.towns[["town", "yearly_cost"]].to_numpy().tolist() == [
        ["001", approx(300_000)],
        ["002", approx(870_000)],
        ["003", approx(180_000)],
    ]
    assert found.case("Celle", "Mill").name == "Mill to Celle"
    with pytest.raises(KeyError, match="save with all_cases"):
        found.case("Aue")
