"""Minimum runs and rests, limits on starts, and modules."""

from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from heatpact import CaseError
from tests.actors.cases import books, site_case, solve_site
from tests.actors.test_plants import beside_a_backup


def dear_at_times(plant, costs, rest=""):
    """1 MW is needed. The backup costs nothing, so the plant runs where its own cost is negative."""
    return solve_site(
        f"""
        dryer: {{type: demand, grid: hot, load: 1}}
        backup: {{type: source, grid: hot, capacity: 1}}
        plant: {{type: source, grid: hot, capacity: 1, min_load: 1, cost: {list(costs)}, {plant}}}
        """,
        rest,
    )


def is_allowed(on, run, rest, most, cyclic):
    if len(set(on)) == 1:
        return True
    if cyclic:
        change = next(step for step in range(len(on)) if on[step] != on[step - 1])
        on = on[change:] + on[:change]
    spells = [(state, len(list(steps))) for state, steps in groupby(on)]
    whole, begun = (spells, spells) if cyclic else (spells[1:-1], spells[1:])
    return all(length >= (run if state else rest) for state, length in whole) and sum(s for s, _ in begun) <= most


@settings(max_examples=40)
@given(st.lists(st.integers(-9, 9), min_size=2, max_size=8), *[st.integers(1, 4)] * 2, st.integers(0, 3), st.booleans())
def test_the_schedule_is_the_best_of_all_that_keep_the_rules(costs, run, rest, most, cyclic):
    keys = f"min_run_time: {run}, min_down_time: {rest}, max_starts: {most}, cyclic_starts: {cyclic}"
    allowed = (on for on in product((0, 1), repeat=len(costs)) if is_allowed(on, run, rest, most, cyclic))
    assert dear_at_times(keys, costs).present_cost == approx(min(np.dot(on, costs) for on in allowed))


def test_a_run_is_measured_in_hours_and_rounded_up_to_steps():
    """70 minutes take three half hours: (−9 + 1 + 2) / 2."""
    plan = dear_at_times("min_run_time: 70 min", [5, -9, 1, 2, 5], "time: {step_hours: 0.5, periods: [{steps: 5}]}")
    assert plan.present_cost == approx(-3)


@pytest.mark.parametrize(
    ("keys", "cost"), [("max_starts: 19", -90), ("max_starts: 20", -130), ("max_daily_starts: 1", -90)]
)
def test_starts_count_as_often_as_their_period(keys, cost):
    time = "time: {periods: [{steps: 4, weight: 10}]}"
    assert dear_at_times(keys, [-9, 20, -4, 20], time).present_cost == approx(cost)


def test_each_day_has_its_own_starts():
    time = "time: {step_hours: 6, periods: [{steps: 8}]}"
    assert dear_at_times("max_daily_starts: 1", [-9, 20, -4, 20, -1, 20, -2, 20], time).present_cost == approx(-66)


def test_an_outage_ends_a_run():
    plan = beside_a_backup("capacity: 4, min_load: 0.5, start_cost: 7, availability: [1, 0, 1]", [4, 4, 4])
    assert books(plan)["start"] == approx(7)


@pytest.mark.parametrize("size", ["capacity: 9", "invest: {max: 9}"])
def test_a_minimum_in_mw_does_not_depend_on_the_size(size):
    assert beside_a_backup(f"{size}, min_output: 3000 kW", [2, 3, 8]).of("plant", "output") == approx([0, 3, 8])


@pytest.mark.parametrize("size", ["capacity: 10", "invest: {min: 10, max: 10}"])
def test_two_modules_reach_down_to_three_tenths_of_the_whole(size):
    """Galati's 70 % of flexibility. One module gives 3 to 5 MW, and two give 6 to 10."""
    plan = beside_a_backup(f"{size}, modules: 2, min_load: 0.6, start_cost: 1", [2.9, 3, 5.5, 6, 11])
    assert plan.of("plant", "output") == approx([0, 3, 5, 6, 10])
    assert plan.of("plant", "on") == approx([0, 1, 1, 2, 2])
    assert books(plan)["start"] == approx(2)


@settings(max_examples=15)
@given(st.lists(st.integers(0, 5), min_size=3, max_size=6), st.integers(1, 3), st.integers(1, 3))
def test_modules_cost_what_separate_plants_do(load, run, rest):
    keys = "type: source, grid: hot, cost: 10, min_load: 0.6, start_cost: 9, cyclic_starts: false"
    keys += f", min_run_time: {run}, min_down_time: {rest}"
    both = f"dryer: {{type: demand, grid: hot, load: {load}}}\n"
    both += "backup: {type: source, grid: hot, capacity: 9, cost: 50}"
    apart = solve_site(f"{both}\na: {{{keys}, capacity: 2}}\nb: {{{keys}, capacity: 2}}")
    assert solve_site(f"{both}\na: {{{keys}, capacity: 4, modules: 2}}").present_cost == approx(apart.present_cost)


def test_each_module_has_its_own_part_load():
    """2 MW is one module's full load, and 1 MW its half load at half the efficiency."""
    plan = solve_site("""
        gas: {type: market, grid: gas, buy_price: 1}
        dryer: {type: demand, grid: hot, load: [1, 2, 4]}
        boiler: {type: boiler, fuel: gas, heat: hot, efficiency: 1, capacity: 4, modules: 2,
          part_load: {0.5: 0.5, 1: 1}}
    """)
    assert plan.of("boiler", "fuel") == approx([2, 2, 4])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("min_run_time: 2", "min_run_time needs min_load"),
        ("min_load: 0, min_down_time: 2", "min_down_time needs min_load"),
        ("max_starts: 0", "max_starts needs min_load"),
        ("min_load: 1, max_starts: [1, 2]", "varies within a year"),
        ("modules: 0", "at least 1"),
        ("modules: 1.5", "whole number"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, message):
    with pytest.raises(CaseError, match=message):
        site_case(f"plant: {{type: source, grid: hot, capacity: 1, {keys}}}")
