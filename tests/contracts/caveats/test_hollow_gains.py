"""Warnings of what is allowed, but may make a result hollow."""

import pytest

import heatpact
from tests.actors.cases import site_case
from tests.contracts.towns import proven, settled, town

FLAT = "{model: contractual, export_price: 10, import_price: 99}"
TANK = "tank: {type: storage, grid: network, capacity: 10, rate: 10, %s}"


def test_heat_that_the_utility_takes_only_to_lose_it():
    """The site could meet the town's 1 MW in both steps. Through the tank it sells 1 / 0.81 − 1 more."""
    result = settled(FLAT, "", "town: {load: 1}\n" + TANK % "efficiency: 0.9", steps=2, weight=1000)
    (warning,) = result.warnings
    assert "takes 235 MWh a year only to lose them in 'tank'" in warning


def test_heat_that_is_stored_for_a_later_load_draws_no_warning():
    utility = "town: {load: 1}\n" + TANK % "efficiency: 0.9"
    result = settled(FLAT, "furnace: {load: [7, 0]}", utility, steps=2, weight=1000)
    assert (result.export_mwh, result.warnings) == (pytest.approx(1000 * (1 + 1 / 0.81)), ())


@pytest.mark.parametrize(("levels", "warns"), [("start_level: 0.5", True), ("start_level: 0.5, end_level: 0.5", False)])
def test_free_starting_content(levels, warns):
    """Half of 10 MWh, in each of 100 periods."""
    warnings = settled(FLAT, "furnace: {load: 1}", TANK % levels, weight=100).warnings
    assert ["'tank' gives 500 MWh a year of free starting content" in text for text in warnings] == [True] * warns


def test_free_starting_content_in_a_plan():
    components = """
    need: {type: demand, grid: hot, load: 1}
    boiler: {type: source, grid: hot, capacity: 5, cost: 50}
    tank: {type: storage, grid: hot, rate: 10, start_level: 0.5, invest: {max: 50, per_unit: 1}}
    """
    assert "'tank' gives 1 MWh a year of free" in heatpact.plan(site_case(components), "site").warnings[-1]


@pytest.mark.parametrize(("limits", "warns"), [("max: 3", True), ("max: 8", False), ("min: 3, max: 3", False)])
def test_a_size_at_its_max(limits, warns):
    case = town(FLAT, f"outlet: {{capacity: null, invest: {{{limits}, per_unit: 1}}}}")
    result = proven(case)
    assert ["'outlet' is built at its invest.max of 3 MW" in text for text in result.warnings] == [True] * warns
    assert heatpact.run(case, sizes_from=result)["deal"].warnings == ()


def test_a_reference_at_its_max_flatters_the_gain():
    utility = "new: {type: source, grid: network, cost: 25, invest: {max: 3, per_unit: 1}}"
    (warning,) = settled(FLAT, "", utility).warnings
    assert warning.startswith("In the plan without the connection: The utility's 'new' is built at its invest.max")


def test_a_tank_far_below_its_max_loses_too_little():
    components = """
    need: {type: demand, grid: hot, load: [0, 1]}
    boiler: {type: source, grid: hot, capacity: 5, cost: [10, 900]}
    tank: {type: tank, grid: hot, min_temperature: 50, max_temperature: 90, u: 0.1, invest: {max: 21500, per_unit: 1}}
    """
    # 1 MWh over 40 K takes 21.5 m³, a thousandth of the max. Per m³, that has ten times the surface.
    assert "would lose 10.0 times as much" in heatpact.plan(site_case(components), "site").warnings[-1]


def test_a_marginal_cost_that_is_not_unique():
    """Two equal peaks share the 100 that a MW of the plant costs, in any way. The site delivers in only one."""
    utility = "{base: {capacity: 0}, peak: {capacity: null, cost: 10, invest: {max: 20, per_unit: 100}}}"
    terms = "{model: contractual, export_price: {marginal_cost: 1}, import_price: 999}"
    result = settled(terms, "furnace: {load: [1, 0]}", utility, steps=2)
    (warning,) = result.warnings
    assert result.site_npv == pytest.approx(10 + 100 / 2)
    assert "not unique" in warning and "from 10 to 110" in warning


def test_firm_capacity_that_is_never_delivered():
    """Curtailed in one of two steps, a missing MW costs 60 and earns 100. So the site vouches for the station's 20."""
    clauses = "firm: {type: firm_capacity, price: 100, penalty: 60}, cut: {type: curtailment, during: {where: [1, 0]}}"
    terms = f"{{model: contractual, export_price: 10, import_price: 99, clauses: {{{clauses}}}}}"
    (warning,) = settled(terms, steps=2).warnings
    assert "paid for 20 MW, but never delivers more than 7 MW" in warning
