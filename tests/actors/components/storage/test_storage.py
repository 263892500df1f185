import pytest
from pytest import approx

from tests.actors.cases import solve_site


def shifting(tank, load="[0, 4]", cost="[10, 100]", rest="", grids=""):
    return solve_site(
        f"""
        dryer: {{type: demand, grid: hot, load: {load}}}
        steam: {{type: source, grid: hot, capacity: 50, cost: {cost}}}
        tank: {{type: storage, grid: hot, {tank}}}
        """,
        rest,
        grids,
    )


@pytest.mark.parametrize(
    ("tank", "cost"),
    [
        ("capacity: 9, rate: 9", 4 * 10),
        ("capacity: 3, rate: 9", 3 * 10 + 100),
        ("capacity: 9, rate: 1", 10 + 3 * 100),
        ("capacity: 9, rate: 9, efficiency: 0.8", 4 / 0.8 / 0.8 * 10),
        ("capacity: 2, rate: 9, efficiency: 0.8", 2.5 * 10 + (4 - 1.6) * 100),
        ("capacity: 9, rate: 9, loss: 0.2", 4 / 0.8 * 10),
    ],
)
def test_tank_carries_cheap_heat_into_the_dear_step(tank, cost):
    assert shifting(tank).present_cost == approx(cost)


def test_level_is_cyclic_so_the_last_step_may_charge_for_the_first():
    plan = shifting("capacity: 4, rate: 9", load="[4, 0]", cost="[100, 10]")
    assert plan.of("tank", "level") == approx([0, 4])
    assert plan.present_cost == approx(40)


def test_nothing_is_carried_from_one_period_into_another():
    """Each period charges 4 MWh in its own first step: 40 + 200. One cycle over both would cost 80."""
    time = "time: {periods: [{steps: 2}, {steps: 2}]}"
    assert shifting("capacity: 9, rate: 9", "[0, 4, 0, 4]", "[10, 100, 50, 100]", time).present_cost == approx(240)


def test_quarter_hours_store_a_quarter_of_the_power():
    """2 MW for four steps are 2 MWh and not 8, at 1,000 EUR/MWh of size."""
    plan = shifting(
        "invest: {max: 50, per_unit: 1000}, rate: 2",
        load=[0] * 4 + [2] * 4,
        cost=[0] * 4 + [5000] * 4,
        rest="time: {step_hours: 0.25, periods: [{steps: 8}]}",
    )
    assert plan.sizes["tank"] == approx(2)
    assert (plan.investments["tank"].unit, plan.investments["tank"].year) == ("MWh", 0)
    assert plan.present_cost == approx(2000)


@pytest.mark.parametrize(
    ("step_hours", "steps", "loss", "kept"), [(1, 1, 0.04, 0.96), (0.25, 4, 0.04, 0.96), (24, 1, 0.05, 0.292)]
)
def test_loss_is_per_hour_whatever_the_step(step_hours, steps, loss, kept):
    """The tank is filled for nothing in the first step, and emptied `steps` steps later."""
    plan = shifting(
        f"capacity: 1, rate: 50, loss: {loss}",
        load=[0] * steps + [10],
        cost=[0] + [100] * steps,
        rest=f"time: {{step_hours: {step_hours}, periods: [{{steps: {steps + 1}}}]}}",
    )
    assert plan.of("tank", "discharge")[-1] * step_hours == approx(kept, abs=5e-4)


def test_weight_multiplies_the_cost_and_not_the_level():
    """Charging 1 MW for one step adds 6 MWh, and that happens 365 times at 10 EUR/MWh."""
    time = "time: {step_hours: 6, periods: [{steps: 2, weight: 365}]}"
    plan = shifting("capacity: 6, rate: 9", load="[0, 1]", rest=time)
    assert plan.of("tank", "level") == approx([6, 0])
    assert plan.present_cost == approx(6 * 365 * 10)


@pytest.mark.parametrize(("efficiency", "grid_loss", "heat"), [(0.9, 0, 1), (1, 0.2, 1.25), (1, 0, 1)])
def test_negative_price_does_not_make_the_sites_tank_burn_heat(efficiency, grid_loss, heat):
    """Only the load of 1 MW earns 50 EUR/MWh. Charging and discharging at once would earn more."""
    plan = solve_site(
        f"""
        exchange: {{type: market, grid: power, buy_price: -50}}
        electrode: {{type: boiler, fuel: power, heat: hot, efficiency: 1, capacity: 10}}
        dryer: {{type: demand, grid: hot, load: 1}}
        tank: {{type: storage, grid: hot, capacity: 20, rate: 10, efficiency: {efficiency}}}
        """,
        grids=f"hot: {{carrier: heat, supply: 90, loss: {grid_loss}}}",
    )
    assert plan.present_cost == approx(-50 * heat)
    assert plan.of("tank", "charge") == approx([0])


def test_discharged_heat_bears_the_grids_loss_again():
    """4 MW need 5 from the tank, and charging those needs 6.25 at 10."""
    plan = shifting("capacity: 9, rate: 9", grids="hot: {carrier: heat, supply: 90, loss: 0.2}")
    assert plan.present_cost == approx(62.5)


ARBITRAGE = """
market: {{type: market, grid: hot, buy_price: [0, 0, 99], sell_price: [0, 0, 10]}}
tank: {{type: storage, grid: hot, {}}}
"""


@pytest.mark.parametrize(
    ("keys", "sold"),
    [
        ("charge_rate: 1, discharge_rate: 9", 2),
        ("charge_rate: 9, discharge_rate: 3", 3),
        ("charge_ratio: 0.2, discharge_ratio: 1", 4),
        ("rate: 9, discharge_ratio: 50 %/h", 5),
    ],
)
def test_separate_limits(keys, sold):
    assert solve_site(ARBITRAGE.format(f"capacity: 10, {keys}")).present_cost == approx(-10 * sold)


@pytest.mark.parametrize("spread", ["", "spread: 18,"])
def test_a_tank_is_bought_by_the_cubic_metre_and_for_its_power(spread):
    """4 MW at 0.5 per hour need 8 MWh. 1 m³ holds 36 K × 4 kJ/(kg·K) = 40 kWh, or half of that."""
    keys = f"sized_by: volume, {spread} rate: 4, discharge_ratio: 0.5, invest: {{max: 900 m3, per_unit: 0.01}}"
    plan = solve_site(ARBITRAGE.format(keys), grids="hot: {carrier: heat, supply: 86, return: 50, specific_heat: 4}")
    assert (plan.sizes["tank"], plan.investments["tank"].unit) == (approx(400 if spread else 200), "m³")


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ("capacity: 10, start_level: 0.5", (8 - 5) * 10),
        ("capacity: 10, start_level: 0.5, end_level: 0.3", (8 - 5 + 3) * 10),
        ("invest: {max: 10, per_unit: 1}, start_level: 0.5", (8 - 5) * 10 + 10),
        ("capacity: 10, start_level: 0", 8 * 10),
    ],
)
def test_a_start_level_replaces_the_cycle(keys, cost):
    parts = f"""
    load: {{type: demand, grid: hot, load: [4, 4]}}
    plant: {{type: source, grid: hot, cost: [10, 30], capacity: 20}}
    tank: {{type: storage, grid: hot, rate: 10, {keys}}}
    """
    assert solve_site(parts).present_cost == pytest.approx(cost)
