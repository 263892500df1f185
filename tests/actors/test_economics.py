import pytest
from pytest import approx

from actors.money.economics import Economics
from heatpact import CaseError
from tests.actors.cases import books, site_case, solve_site


@pytest.mark.parametrize(
    ("years", "interest", "factor"),
    [(2, 0.1, 1 / 1.1 + 1 / 1.21), (20, 0.05, (1 - 1.05**-20) / 0.05), (10, 0, 10), (10, 1e-12, 10), (2, -0.2, 2.8125)],
)
def test_present_value_counts_the_years_from_one(years, interest, factor):
    assert Economics(years=years, interest=interest).present_value == approx(factor, rel=1e-10)


@pytest.mark.parametrize("interest", [0, 1e-12])
def test_subsidy_cuts_the_investment_and_not_the_maintenance(interest):
    """−700 + 10 × (200 − 20) = 1,100."""
    plan = solve_site(
        """
        buyer: {type: market, grid: hot, sell_price: 200}
        collector: {type: source, grid: hot, invest: {max: 1, fixed: 400, per_unit: 600}}
        """,
        f"economics: {{years: 10, interest: {interest:.1e}, subsidy: 0.3, maintenance: 0.02}}",
    )
    assert books(plan) == approx({"investment": 700, "maintenance": 20, "energy": -200})
    assert plan.present_cost == approx(-1_100, abs=0.005)


@pytest.mark.parametrize(("price", "cost"), [(173, 173 - 100 / 1.1 - 100 / 1.21), (174, 0)])
def test_investment_is_made_only_below_the_discounted_income(price, cost):
    """Two years of 100 EUR at 10 % are worth 173.55."""
    plan = solve_site(
        f"""
        buyer: {{type: market, grid: hot, sell_price: 100}}
        collector: {{type: source, grid: hot, invest: {{max: 1, per_unit: {price}}}}}
        """,
        "economics: {years: 2, interest: 0.1}",
    )
    assert plan.present_cost == approx(cost)


def test_books_hold_every_kind_of_cost():
    """The boiler makes 4 MW from 5 of gas in one of two steps of 2 h, 100 times a year: 1,000 MWh of gas."""
    plan = solve_site(
        """
        supplier: {type: market, grid: gas, buy_price: 30, co2: 200, capacity_price: 900}
        dryer: {type: demand, grid: hot, load: [4, 0]}
        boiler:
          {type: boiler, fuel: gas, heat: hot, efficiency: 0.8, min_load: 0.5, start_cost: 7,
           invest: {max: 9, fixed: 2000, per_unit: 2000}}
        """,
        """
        time: {step_hours: 2, periods: [{steps: 2, weight: 100}]}
        economics: {years: 3, interest: 0, co2_price: 50, subsidy: 0.25, maintenance: 0.01}
        """,
    )
    yearly = {"energy": 30_000, "co2": 10_000, "capacity": 4_500, "start": 700, "maintenance": 100}
    assert books(plan) == approx({"investment": 7_500, **yearly})
    assert plan.present_cost == approx(7_500 + 3 * 45_300)


@pytest.mark.parametrize("path", ["economics.interest", "site.interest"])
def test_negative_interest_that_outgrows_any_solver_is_refused(path):
    case = site_case("", "economics: {years: 1000, interest: 0}")
    with pytest.raises(CaseError, match=rf"{path} .* 1000 years"):
        case.with_values({path: -0.4})
