import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from heatpact import CaseError
from tests.actors.rules.centres import flow
from tests.actors.rules.power.engines import planned, tank, works

TWO = "capacity: 2.5, modules: 2, min_load: 0.6"  # of 1 MW of power each
QUARTERS = "time: {step_hours: 0.25, periods: [{steps: 4}]}"


def group(imbalance, price, keys=""):
    return f"group: {{type: balancing_group, of: engine, imbalance: {imbalance}, imbalance_price: {price}, {keys}}}"


def test_galatis_two_modules_range_over_70_percent_of_their_output():
    """Both are scheduled at 80 %. A surplus of 1 MW leaves one at 60 %, and a larger one stops both."""
    rules = group([0, -5, 1, 5], [0, 90, 0, 0])
    plan = planned(2.5, engine=TWO, rules=rules, rest=QUARTERS)
    power = flow(plan, "engine", "power")
    assert (flow(plan, "group", "scheduled"), power) == (approx([1.6] * 4), approx([1.6, 2, 0.6, 0]))
    assert 1 - power[2] / power[1] == approx(0.7)


def test_a_correction_never_overshoots_the_error():
    """Against 0.7 MW, stopping a module would take off at least 1.6 − 1. So it takes off 0.7. Against 0.5, only 0.4."""
    plan = planned([2.5] * 3, engine=TWO, rules=group([0.7, 0.5, -0.1], [0, 0, 90]))
    assert flow(plan, "engine", "power") == approx([0.9, 1.2, 1.7])


def test_what_is_not_scheduled_does_not_run():
    blind, knowing = (planned(2.5, 0, engine=TWO, rules=group(-5, 900, f"foresight: {own}")) for own in (False, True))
    assert (blind.status, flow(blind, "engine", "power")) == ("simulated", [0])
    assert (knowing.status, flow(knowing, "engine", "power")) == ("optimal", approx([2]))


def test_a_correction_keeps_the_tank_within_its_limits():
    """The schedule meets the load of the first hour, and the tank takes 0.25 MWh more, which is 0.2 MWh of power."""
    plan = planned([2, 1], [50, 0], engine=TWO, components=tank(0.25), rules=group([-5, 0], 90))
    assert flow(plan, "engine", "power") == approx([1.8, 0])


def test_the_three_cases_of_the_settlement():
    """0.4 MWh extra at 90, 0.4 MWh withheld at 50 − 10, and 3 × 1.6 − 0.4 MWh delivered at 50.

    The engine's 4.8 MWh take 240 EUR of gas, and the boiler's 1.5 MWh take 30.
    """
    plan = planned([2.5] * 3, engine=TWO, rules=group([-1, 0.4, 0], [90, 10, 0]))
    revenues = [plan.figures[f"group.{case}_revenue"] for case in ("extra", "withheld", "delivered")]
    assert (revenues, plan.yearly_cost) == (approx([36, 16, 220]), approx(270 - 272))


def test_galatis_shares_of_the_imbalance_come_to_26_percent():
    """An engine that can go 752 kW down and 766 kW up, against 2.95 and 2.89 MW, for 1,000 h each."""
    down, up = 0.255 * 2.95, 0.265 * 2.89
    rules = group([2.95, -2.89], [0, 90], f"scheduled_load: {down / (down + up)}")
    plan = planned([9, 9], engine=f"capacity: {down + up}, sized_by: power", rules=rules, weight=1000)
    assert [plan.figures[f"group.{own}_removed"] for own in ("surplus", "shortfall")] == approx([0.255, 0.265])
    assert plan.figures["group.removed_mwh"] == approx(1520, abs=5)
    assert plan.figures["group.removed"] == approx(0.260, abs=5e-4)


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.integers(0, 60), st.integers(-9, 9), st.integers(-50, 150)),
        min_size=4,
        max_size=4,
    )
)
def test_correcting_never_costs_more_and_foresight_never_less(hours):
    load, price, error, dear = map(list, zip(*hours, strict=True))
    error = [own / 5 for own in error]
    idle, blind, knowing = (
        planned(load, price, engine=TWO, components=tank(2), rules=rules)
        for rules in (group(0, dear), group(error, dear), group(error, dear, "foresight: true"))
    )
    assert knowing.yearly_cost - 1e-5 <= blind.yearly_cost <= idle.yearly_cost + 1e-5
    change = np.subtract(flow(blind, "engine", "power"), flow(blind, "group", "scheduled"))
    assert abs(error + change) + abs(change) == approx(np.abs(error), abs=1e-6)


def test_a_schedule_below_the_minimum_load_is_refused():
    with pytest.raises(CaseError, match=r"scheduled_load is 0\.5, below the minimum load of 0\.6"):
        works(engine=TWO, rules=group(0, 0, "scheduled_load: 0.5"))
