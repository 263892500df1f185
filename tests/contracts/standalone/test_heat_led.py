import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from tests.actors.rules.centres import flow, sizes
from tests.actors.rules.power.engines import planned, tank, works

HEAT_LED = "operation: heat_led"


def heat(*arguments, **keys):
    return flow(planned(*arguments, rest=HEAT_LED, **keys), "engine", "heat")


@pytest.mark.parametrize("party", ["site", "utility"])
def test_the_engine_comes_first_whatever_the_price(party):
    """2.7 MWh at 40, less 80 for power in the last hour, and 2 MWh from the boiler."""
    plan = planned([3, 0.7, 1], [0, 0, 100], rest=HEAT_LED, party=party, components=tank(5))
    assert flow(plan, "engine", "heat") == approx([1, 0.7, 1])
    assert (plan.status, plan.gap, plan.yearly_cost) == ("simulated", None, approx(108 - 80 + 40))


def test_below_its_minimum_load_the_engine_needs_a_buffer():
    """It adds 0.3 MWh an hour until the buffer is full, and rests while that lasts."""
    assert heat([0.3] * 8, engine="min_load: 0.6") == approx([0] * 8)
    assert heat([0.3] * 8, engine="min_load: 0.6", components=tank(0.6)) == approx([0.6, 0.6, 0, 0] * 2)


def test_the_boiler_follows_the_rest_of_the_load_and_leaves_the_buffer_alone():
    load = [3, 2, 5, 1.5, 4, 2]
    plan = planned(load, components=tank(9), rest=HEAT_LED)
    assert flow(plan, "boiler", "heat") == approx([own - 1 for own in load])


def test_modules_come_on_one_after_the_other():
    plan = planned([0.2, 0.4, 0.55, 0.9], engine="modules: 2, min_load: 0.6", rest=HEAT_LED)
    assert flow(plan, "engine", "heat") == approx([0, 0.4, 0.5, 0.9])
    assert flow(plan, "engine", "on") == approx([0, 1, 1, 2])


def test_a_stopped_engine_keeps_its_rest():
    assert heat([1, 0, 1, 1, 1], engine="min_load: 0.6, min_down_time: 3") == approx([1, 0, 0, 0, 1])


def test_a_cap_takes_off_no_more_than_it_has_to():
    """The boiler alone emits 0.4 t, and each MWh of the engine's 0.2 t more."""
    assert sum(heat([1, 1], rules="clean: {type: cap, of: co2, max: 0.7}")) == approx(1.5)


def test_an_open_size_is_the_one_that_foresight_chooses():
    """The first MW saves 20 in each of two hours, and the second only in one. Each costs 30."""
    plan = planned([2, 1, 1], [50, 50, 0], engine="capacity: null, invest: {max: 5, per_unit: 30}", rest=HEAT_LED)
    assert (sizes(plan), flow(plan, "engine", "heat")) == (approx({"engine": 1}), approx([1, 1, 1]))


def test_a_party_without_a_chp_cannot_be_heat_led():
    case = works(rest=HEAT_LED, components="engine: {type: source, grid: network, capacity: 1}")
    with pytest.raises(heatpact.CaseError, match="no plant that makes both heat and power"):
        heatpact.plan(case)


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(0, 15), st.integers(-20, 90)), min_size=6, max_size=6),
    st.integers(0, 2),
    st.integers(1, 3),
)
def test_heat_led_is_blind_to_prices_and_never_beats_foresight(hours, mwh, run):
    load, price = [own / 10 for own, _ in hours], [own for _, own in hours]
    keys = {"engine": f"min_load: 0.6, min_run_time: {run}", "components": tank(mwh)}
    led = planned(load, price, rest=HEAT_LED, **keys)
    assert led.yearly_cost >= planned(load, price, **keys).yearly_cost - 1e-6
    assert np.sum([flow(led, name, "heat") for name in ("engine", "boiler")]) == approx(sum(load))
    assert heat(load, price[::-1], **keys) == approx(flow(led, "engine", "heat"))
