import pytest
from pytest import approx

from actors.assembly.model import compile_actor
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise
from heatpact import CaseError
from tests.actors.cases import site_case, solve_site

CURVES = "electric_by_size: {1: 0.3, 3: 0.4}, thermal_by_size: {1: 0.6, 3: 0.5}"


def works(keys, load=9):
    return f"""
        gas: {{type: market, grid: gas, buy_price: 10}}
        grid: {{type: market, grid: power, sell_price: 50}}
        dryer: {{type: demand, grid: hot, load: {load}, unserved_price: 0}}
        chp: {{type: chp, fuel: gas, heat: hot, power: power, {keys}}}
    """


def flows(plan):
    return [plan.of("chp", name)[0] for name in ("heat", "power", "fuel")]


def test_a_size_may_be_electric():
    plan = solve_site(works("capacity: 2, sized_by: power, electric_efficiency: 0.4, thermal_efficiency: 0.5"))
    assert flows(plan) == approx([2.5, 2, 5])


@pytest.mark.parametrize(("modules", "electric", "thermal"), [(1, 0.4, 0.5), (2, 0.35, 0.55), (4, 0.3, 0.6)])
def test_efficiencies_go_by_the_size_of_one_module(modules, electric, thermal):
    plan = solve_site(works(f"capacity: 4, modules: {modules}, {CURVES}"))
    assert flows(plan) == approx([4, 4 / thermal * electric, 4 / thermal])


@pytest.mark.parametrize(
    ("keys", "size", "expected"),
    [
        ("invest: {max: 9, per_unit: 5}", 3, [2, 1.6, 4]),  # 2 MW at 20 EUR/MWh less 15, against 1 MW at 8.33 less 5
        ("invest: {max: 2.9, per_unit: 5}", 1, [1, 0.5, 1 / 0.6]),
        ("invest: {max: 9, per_unit: 5}, min_load: 0.8", 1, [1, 0.5, 1 / 0.6]),
        ("invest: {max: 9, per_unit: 14}", 0, [0, 0, 0]),
        ("invest: {max: 9, per_unit: 5}, sized_by: power, min_load: 0.6", 1, [2, 1, 2 / 0.6]),
        ("invest: {max: 9}, part_load: {0.5: 0.75, 1: 1}", 3, [2, 1.6, (2 + 1 / 3) / 0.5]),
    ],
)
def test_an_investment_picks_one_of_the_listed_sizes(keys, size, expected):
    plan = solve_site(works(f"{keys}, {CURVES}", load=2))
    assert (plan.sizes["chp"], flows(plan)) == (approx(size), approx(expected))


def test_a_held_size_has_its_own_efficiencies():
    model = compile_actor(site_case(works(f"invest: {{max: 9}}, {CURVES}")).system, "site", {"chp": 2.0})
    assert flows(model.operation(minimise(model.program, Budget()).values)) == approx([2, 0.7 / 0.55, 2 / 0.55])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("capacity: 1, thermal_efficiency: 0.5", "electric_efficiency is missing"),
        (f"capacity: 1, thermal_efficiency: 0.5, {CURVES}", "stands beside"),
        ("capacity: 1, thermal_efficiency: 0.5, electric_by_size: {1: 30, 2: 40}", "Shares are fractions"),
        ("capacity: 1, thermal_efficiency: 0.5, electric_efficiency: 0, sized_by: power", "is 0"),
        (f"invest: {{max: 0.5}}, {CURVES}", "below the smallest size"),
    ],
)
def test_unclear_efficiencies_are_refused(keys, message):
    with pytest.raises(CaseError, match=message):
        site_case(works(keys))
