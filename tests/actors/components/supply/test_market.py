from pytest import approx

from tests.actors.cases import books, solve_site


def test_market_buys_and_sells_up_to_its_limits():
    """The engine costs 50. Step 1: buy 2 at 20 and make 3. Step 2: make 5 + 1, and sell 1 at 80. 190 + 220."""
    plan = solve_site("""
        motors: {type: demand, grid: power, load: 5}
        engine: {type: source, grid: power, capacity: 9, cost: 50}
        exchange: {type: market, grid: power, buy_price: [20, 90], sell_price: [10, 80], buy_limit: 2, sell_limit: 1}
    """)
    assert plan.of("exchange", "bought") == approx([2, 0])
    assert plan.of("exchange", "sold") == approx([0, 1])
    assert plan.present_cost == approx(410)


def test_capacity_price_is_paid_once_on_the_highest_purchase_of_all_periods():
    """The engine costs 40 more than a purchase, and saves 500 for each MW off the peak.

    From 6 to 4 MW it runs 10 h a year (400): worth it. Below 4 it would run 110 h. So the peak is 4 MW.
    Energy: 10 × (4 × 10 + 2 × 50) + 100 × 4 × 10 = 5,400.
    """
    plan = solve_site(
        """
        motors: {type: demand, grid: power, load: [6, 4]}
        engine: {type: source, grid: power, capacity: 9, cost: 50}
        exchange: {type: market, grid: power, buy_price: 10, capacity_price: 500}
        """,
        "time: {periods: [{steps: 1, weight: 10}, {steps: 1, weight: 100}]}",
    )
    assert books(plan) == approx({"energy": 5_400, "capacity": 2_000})


def test_only_purchases_pay_for_co2():
    """Step 1 buys 2 MWh at 30, with 0.4 t at 50. Step 2 sells the free 3 MWh at 10, without a credit."""
    plan = solve_site(
        """
        motors: {type: demand, grid: power, load: [2, 0]}
        wind: {type: source, grid: power, capacity: [0, 3]}
        exchange: {type: market, grid: power, buy_price: 30, sell_price: 10, co2: 200}
        """,
        "economics: {years: 1, interest: 0, co2_price: 50}",
    )
    assert books(plan) == approx({"energy": 30, "co2": 20})


def test_sales_earn_their_credits_and_each_stage_has_its_own_totals():
    """Buys 2 MWh and sells 3. CO2: 2 × 0.2 − 3 × 0.5 = −1.1 t in year 1, and 0.4 − 0.3 = 0.1 t in year 2.

    Primary energy: 2 × 1.8 + 3 × 0.1 − 3 × 2.8 = −4.5 MWh. Cost: 2 × (60 − 30) + 50 × (−1.1 + 0.1) = 10.
    """
    plan = solve_site(
        """
        motors: {type: demand, grid: power, load: [2, 0]}
        wind: {type: source, grid: power, capacity: [0, 3], primary_energy: 0.1}
        exchange: {type: market, grid: power, buy_price: 30, sell_price: 10, co2: 200, primary_energy: 1.8,
                   co2_credit: {by_year: {1: 500, 2: 100}}, primary_energy_credit: 2.8}
        """,
        "economics: {years: 2, interest: 0, co2_price: 50}",
    )
    assert plan.co2_tonnes == approx([-1.1, 0.1])
    assert plan.primary_energy_mwh == approx([-4.5, -4.5])
    assert plan.present_cost == approx(10)


def test_capacity_price_by_year():
    """A peak of 4 MW at 10 in year 1, and at 30 in years 2 and 3."""
    plan = solve_site(
        """
        motors: {type: demand, grid: power, load: [4, 1]}
        exchange: {type: market, grid: power, buy_price: 0, capacity_price: {by_year: {1: 10, 2: 30}}}
        """,
        "economics: {years: 3, interest: 0}",
    )
    assert plan.present_cost == approx(280)
