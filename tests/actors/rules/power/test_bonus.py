import pytest
from pytest import approx

from heatpact import CaseError
from tests.actors.rules.centres import flow
from tests.actors.rules.power.engines import planned, works

TIERS = "[{rate: 54.1}, {above: 50 kW, rate: 40}, {above: 250 kW, rate: 24}, {above: 2 MW, rate: 18}]"
TWENTY_YEARS = "economics: {years: 20, interest: 0}"


def bonus(keys="", tiers="[{rate: 10}]"):
    return f"bonus: {{type: bonus, of: engine, tiers: {tiers}, {keys}}}\n"


def by_year(plan):
    return (-plan.books.query("item == 'bonus'").groupby("year")["cost"].sum()).to_dict()


@pytest.mark.parametrize(("mw", "rate"), [(0.05, 54.10), (0.25, 42.82), (2, 26.3525), (8, 20.088)])
def test_galatis_tiers_go_by_slices_of_the_electric_capacity(mw, rate):
    plan = planned(mw / 0.8, engine=f"capacity: {mw}, sized_by: power", rules=bonus("as_of: 2012-07-19", TIERS))
    assert plan.figures["bonus.rate"] == approx(rate, abs=5e-4)
    assert plan.figures["bonus.revenue"] == approx(rate * mw, rel=1e-4)


def test_galatis_heat_led_engine_earns_232_700_a_year():
    """1,270 kW of power come from 1.5875 MW of heat. Tiers by the heat would give 26.96 EUR/MWh."""
    plan = planned(1.5875, engine="capacity: 1.5875", rules=bonus("", TIERS), weight=8400 / 1.27)
    assert plan.figures["engine.power_mwh"] == approx(8400)
    assert plan.figures["bonus.rate"] == approx(27.70, abs=0.005)
    assert plan.figures["bonus.revenue"] == approx(232_700, abs=50)


@pytest.mark.parametrize(("keys", "rate"), [("per_module: true", 26.3525), ("", (26.3525 + 18) / 2)])
def test_modules_may_be_tiered_apart(keys, rate):
    plan = planned(5, engine="capacity: 5, modules: 2", rules=bonus(keys, TIERS))
    assert plan.figures["bonus.rate"] == approx(rate)


@pytest.mark.parametrize(("hours", "years", "paid"), [(8178, 3.67, 30_000), (1500, 20, 30_000), (1238, 20, 24_760)])
def test_galatis_bonus_ends_after_30_000_hours_or_20_years(hours, years, paid):
    rest = "economics: {years: 25, interest: 0.04}"
    plan = planned(weight=hours, rest=rest, rules=bonus("total_hours: 30000, last_year: 20"))
    assert plan.figures["bonus.paid_years"] == approx(years, abs=0.005)
    assert plan.figures["bonus.paid_hours"] == approx(paid)


def test_without_the_last_year_1238_hours_would_be_paid_for_24_years():
    plan = planned(weight=1238, rest="economics: {years: 25, interest: 0}", rules=bonus("total_hours: 30000"))
    assert plan.figures["bonus.paid_years"] == approx(24.2, abs=0.05)


def test_the_cap_counts_full_load_hours_and_pays_the_earliest():
    """At half load, 4,000 h are 2,000 full-load hours, or 1,600 MWh. The third year has half of them left."""
    plan = planned(0.5, weight=4000, rest=TWENTY_YEARS, rules=bonus("total_hours: 5000"))
    assert {year: own for year, own in by_year(plan).items() if own} == approx({1: 16_000, 2: 16_000, 3: 8000})


def test_rates_and_yearly_caps_are_dated():
    keys, tiers = "yearly_hours: {by_year: {1: 3000, 2: 1000}}", "[{rate: {by_year: {1: 10, 3: 5}}}]"
    plan = planned(weight=4000, rest="economics: {years: 3, interest: 0}", rules=bonus(keys, tiers))
    assert by_year(plan) == approx({1: 24_000, 2: 8000, 3: 4000})


def test_a_bonus_counts_in_the_dispatch_where_it_is_paid():
    """20 + 10 beats the 25 that the engine needs. The second hour is outside the window."""
    plan = planned(price=[20, 20, 14], rules=bonus("when: {where: [1, 0, 1]}"))
    assert flow(plan, "engine", "heat") == approx([1, 0, 0])


@pytest.mark.parametrize(("foresight", "status", "heat", "cost"), [(1, "optimal", 0, 12), (0, "simulated", 1, 16)])
def test_only_a_plan_with_foresight_sees_that_the_cap_is_used_up(foresight, status, heat, cost):
    """The first hour costs 40 − 40 − 8 and uses up the bonus. Then the boiler takes 20, and the engine 40 − 16."""
    plan = planned(price=[50, 20], rules=bonus(f"total_hours: 1, foresight: {bool(foresight)}"))
    assert (plan.status, flow(plan, "engine", "heat"), plan.yearly_cost) == (status, approx([1, heat]), approx(cost))


def test_a_cap_on_hours_grows_with_a_chosen_size():
    """Each MW more costs 5 and lets one more hour earn 8. At 3 MW, all 3 hours are paid."""
    engine = "capacity: null, invest: {max: 10, per_unit: 5}"
    plan = planned(weight=3, engine=engine, rules=bonus("yearly_hours: 1"))
    assert (plan.sizes["size"].tolist(), plan.yearly_cost) == (approx([3]), approx(15 - 24))


@pytest.mark.parametrize(
    ("rules", "engine", "message"),
    [
        (bonus(tiers="[{above: 1, rate: 5}]"), "", "bonus.tiers must begin at 0 and rise"),
        (bonus().replace("engine", "boiler"), "", "'boiler', which is no plant that makes electricity"),
        (bonus(tiers=TIERS), "capacity: null, invest: {max: 2}", "need the size of 'engine'.*fixed_size"),
        (bonus(tiers="[{rate: [1, 2]}]"), "", "rate varies within a year"),
    ],
)
def test_a_bonus_that_cannot_be_worked_out_is_refused(rules, engine, message):
    with pytest.raises(CaseError, match=message):
        works([1, 1], engine=engine, rules=rules)
