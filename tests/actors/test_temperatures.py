import numpy as np
import pytest
from pytest import approx

import heatpact
from actors.temperatures import carnot_cop, carnot_eer, lmtd, log_mean, mixing_share, usable_share, wet_bulb
from tests.actors.cases import case_of, solve_site


def test_lmtd_of_kohnes_networks():
    """Tables 4.2 and 4.8: 5 / ln(15 / 10), 10 / ln(30 / 20), 10 / ln(20 / 10), and 20 K at both ends."""
    found = lmtd([85, 70, 70, 90], [60, 50, 50, 70], [70, 40, 50, 70], [50, 30, 40, 50])
    assert found == approx([12.3315, 24.6630, 14.4270, 20], abs=1e-4)


def test_no_heat_passes_unless_both_ends_are_warmer():
    assert lmtd([70, 90, 60], [60, 40, 40], 70, 50).tolist() == [0, 0, 0]


def test_the_log_mean_lies_between_the_geometric_and_the_arithmetic_one():
    random = np.random.default_rng(1)
    first = random.uniform(0.1, 100, 500)
    second = first * (1 + 10 ** random.uniform(-15, 2, 500))
    mean = log_mean(first, second)
    assert (np.sqrt(first * second) <= mean * (1 + 1e-12)).all()
    assert (mean <= (first + second) / 2 * (1 + 1e-12)).all()


def test_carnot_cops_of_kohnes_heat_pumps():
    """343.15 / 58 and 343.15 / 20. The ETA factory's pump has a COP of 6.5 from 12 to 40 °C."""
    assert carnot_cop([12, 50], 70) == approx([5.9164, 17.1575], abs=1e-4)
    assert 6.5 / carnot_cop(12, 40) == approx(0.5812, abs=1e-4)
    assert carnot_eer(12, 40) == approx(285.15 / 28)


def test_shares():
    assert usable_share(90, 40, [30, 55, 95]) == approx([1, 0.7, 0])
    assert usable_share(90, 90, [90, 91]) == approx([1, 0])
    assert mixing_share([45, 62, 95], 90, 50) == approx([0, 0.3, 1])
    assert mixing_share(10, 6, 12) == approx(1 / 3)


def test_wet_bulb():
    """Water's vapour pressure is 23.39 hPa at 20 °C and 42.47 at 30. So (23.39 − 6.7) / 42.47 = 39.3 % gives 20 °C."""
    assert wet_bulb([30, 15], [0.393, 1]) == approx([20, 15], abs=0.05)


@pytest.mark.parametrize(
    ("plant", "cost"),
    [
        ("type: chp, power: power, electric_efficiency: 0.29, thermal_efficiency: 0.66", 25.00),
        ("type: chp, power: power, electric_efficiency: 0.42, thermal_efficiency: 0.49", -6.12),
        ("type: boiler, efficiency: 0.86", 69.77),
    ],
)
def test_marginal_heat_costs_of_kohnes_delta_site(plant, cost):
    """Table A.6, with gas at 60 and power at 150: (60 − electric efficiency × 150) / thermal efficiency."""
    plan = solve_site(f"""
        load: {{type: demand, grid: hot, load: 1}}
        plant: {{{plant}, fuel: gas, heat: hot, capacity: 2}}
        gas: {{type: market, grid: gas, buy_price: 60}}
        power: {{type: market, grid: power, sell_price: 150}}
    """)
    assert plan.present_cost == approx(cost, abs=0.005)


def test_a_heating_curve_sets_the_cop_of_each_step_and_year():
    """At −20, 0 and 20 °C the supply is 100, 85 and 70 °C, and in year 2 it is 60. COP = 0.5 × T / (T − 40)."""
    plan = solve_site(
        """
        load: {type: demand, grid: hot, load: 1}
        well: {type: source, grid: warm, capacity: 9}
        pump: {type: heat_pump, source: warm, sink: hot, power: power, carnot_share: 0.5, capacity: 9}
        power: {type: market, grid: power, buy_price: 1}
        """,
        "{series: {outdoor: [-20, 0, 20]}, time: {}, economics: {years: 2, interest: 0}}",
        "hot: {carrier: heat, supply: {by_year: {1: {series: outdoor, curve: {10: 70, -10: 373.15 K}}, 2: 60}}}",
    )
    assert plan.of("pump", "power") == approx([120 / 373.15, 90 / 358.15, 60 / 343.15, *[40 / 333.15] * 3])


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ("{0: 70}", "at least two points"),
        ("[[0, 70], [9, 60]]", "as a mapping"),
        ("{0: 70, cold: 90}", "has a point at 'cold'"),
        ("{0: 70, 5 °C: 90}", "without a unit"),
        ("{'0': 70, '0.0': 90}", "two points at the same place"),
        ("{0: 70, 5: 9 kW}", "kW cannot be converted to °C"),
    ],
)
def test_a_wrong_curve_is_refused(curve, words):
    grid = f"{{carrier: heat, supply: {{series: t, curve: {curve}}}}}"
    with pytest.raises(heatpact.CaseError, match=words):
        case_of(f"{{series: {{t: [1]}}, site: {{grids: {{g: {grid}}}}}}}")
