import pandas as pd
import pytest
from pytest import approx

from heatpact import CaseError
from heatpact.series.tenders import reserve_prices
from tests.actors.rules.centres import flow
from tests.actors.rules.power.engines import planned, works

HEATER = "heater: {type: boiler, fuel: power, heat: network, efficiency: 1, capacity: 1}"


def reserve(keys):
    return f"reserve: {{type: negative_reserve, of: engine, heater: heater, {keys}}}\n"


def holding(keys, price, load=1, rules="", **others):
    return planned(load, price, **{"engine": "min_load: 1", "components": HEATER} | others, rules=reserve(keys) + rules)


def test_the_offer_is_engine_and_heater_in_blocks_that_the_engine_runs_through():
    """The third hour loses 12, and lets the block earn 4 × 1.8 × 5. The second block has an hour without load."""
    plan = holding("capacity_price: 5", [50, 50, 10, 50, 50, 50, 50, 50], [1] * 7 + [0])
    assert flow(plan, "reserve", "offer") == approx([1.8] * 4 + [0] * 4)
    assert (plan.status, plan.yearly_cost) == ("optimal", approx(32 - 36))


def test_the_offer_is_no_more_than_the_heater_can_take_over():
    plan = holding("capacity_price: 5, block_hours: 1", 50, engine="", components=HEATER.replace("y: 1}", "y: 0.5}"))
    assert flow(plan, "reserve", "offer") == approx([0.9])


@pytest.mark.parametrize(("factor", "offer", "cost"), [(1, 0, 20), (2, 1.8, 32 - 9)])
def test_the_capacity_price_counts_double_in_the_schedule_and_once_in_the_books(factor, offer, cost):
    """The engine loses 12 against the boiler. The reserve earns 9, and seems to earn 18."""
    plan = holding(f"capacity_price: 5, block_hours: 1, planning_factor: {factor}", 10)
    assert (flow(plan, "reserve", "offer"), plan.yearly_cost) == (approx([offer]), approx(cost))


def test_a_call_needs_an_offer_a_demand_and_a_dearer_bid():
    """Only the second quarter hour has all three. It saves 10 of gas, and loses 2 of bonus and 30 × 1.8 / 4 = 13.5.

    Otherwise the first hour earns 8 of bonus and 9 for the reserve, and the second is the boiler's.
    """
    plan = holding(
        "capacity_price: 5, block_hours: 1, bid: -30, called: [0, 1, 1, 0, 1, 0, 0, 0], "
        "marginal_price: [0, 0, -40, 0, 0, 0, 0, 0]",
        [50] * 4 + [0] * 4,
        rules="bonus: {type: bonus, of: engine, tiers: [{rate: 10}]}",
        rest="time: {step_hours: 0.25, periods: [{steps: 8}]}",
    )
    assert (plan.status, plan.yearly_cost) == ("simulated", approx(-17 + 20 - 10 + 2 + 13.5))
    assert plan.burdens["co2"] == approx(0.2 * (1.5 + 1))
    expected = {
        "reserve.held_hours": 1,
        "reserve.calls": 1,
        "reserve.called_mwh": 0.45,
        "reserve.energy_revenue": -13.5,
    }
    expected |= {
        "reserve.capacity_revenue": 9,
        "engine.power_mwh": 0.6,
        "engine.heat_mwh": 0.75,
        "heater.heat_mwh": 0.25,
    }
    assert {key: plan.figures[key] for key in expected} == approx(expected)
    revenues = plan.tables["products"].set_index("product")["revenue"].to_dict()
    assert revenues == approx({"sold": 40, "bonus": 6, "held": 9, "called": -13.5})


@pytest.mark.parametrize(("foresight", "cost"), [("false", 20), ("true", 32 - 9 - 40)])
def test_only_foresight_runs_the_engine_for_a_call(foresight, cost):
    plan = holding(f"capacity_price: 5, block_hours: 1, called: 1, foresight: {foresight}", 10)
    assert plan.yearly_cost == approx(cost)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (reserve("capacity_price: 1, block_hours: 2.5"), "block_hours is 2.5, which is no whole number of 1 h steps"),
        (
            reserve("capacity_price: 1").replace("r: heater", "r: boiler"),
            "no boiler from the grid 'power' to 'network'",
        ),
        (reserve("capacity_price: 1").replace("engine", "boiler"), "no component of the type chp"),
        (reserve("capacity_price: 1, foresight: true, planning_factor: 2"), "planning_factor stands in for calls"),
        (
            reserve("capacity_price: 1")
            + "group: {type: balancing_group, of: engine, imbalance: 0, imbalance_price: 0}",
            "serves another rule already",
        ),
    ],
)
def test_a_reserve_that_cannot_be_held_is_refused(rules, message):
    with pytest.raises(CaseError, match=message):
        works(components=HEATER, rules=rules)


BIDS = pd.DataFrame(
    {"mw": [30, 10, 50], "capacity_price": [8, 24, 999], "energy_price": [100, -30, -90], "accepted": [1, 1, 0]}
).assign(start="2012-01-01 00:00", end="2012-01-01 04:00")
CALLS = pd.Series([0, 10, 11], pd.date_range("2012-01-01", periods=3, freq="15min"))


def test_a_tender_gives_the_mean_accepted_price_and_the_merit_order():
    """(30 × 8 + 10 × 24) / 40 MW / 4 h = 3. The eleventh MW needs the dearer bid."""
    prices = reserve_prices(BIDS, CALLS)
    assert prices["capacity_price"].tolist() == approx([3, 3, 3])
    assert (prices["called"].tolist(), prices["marginal_price"].tolist()[1:]) == ([0, 1, 1], [-30, 100])


@pytest.mark.parametrize(
    ("bids", "calls", "message"),
    [
        (BIDS.drop(columns="mw"), CALLS, "no column 'mw'"),
        (BIDS.assign(mw=[1, "x", 1]), CALLS, "The bid in row 1"),
        (BIDS, CALLS.shift(4, "h"), "No accepted bid covers 2012-01-01 04:00"),
        (BIDS, -CALLS, "at 2012-01-01 00:15:00 is not a number of at least 0"),
    ],
)
def test_a_faulty_tender_is_refused(bids, calls, message):
    with pytest.raises(ValueError, match=message):
        reserve_prices(bids, calls)
