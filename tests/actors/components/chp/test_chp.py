from pytest import approx

from tests.actors.cases import solve_site


def test_chp_runs_only_while_its_power_pays_for_it():
    """1 MWh of heat takes 2 of gas (60 EUR) and brings 0.8 of power.

    At a power price of 100 it costs −20, and at 10 it costs 52, more than the backup's 40. So 4 × (−20) + 4 × 40.
    """
    plan = solve_site("""
        supplier: {type: market, grid: gas, buy_price: 30}
        exchange: {type: market, grid: power, sell_price: [100, 10]}
        dryer: {type: demand, grid: hot, load: 4}
        backup: {type: source, grid: hot, capacity: 9, cost: 40}
        engine:
          {type: chp, fuel: gas, heat: hot, power: power, capacity: 6,
           electric_efficiency: 0.4, thermal_efficiency: 0.5}
    """)
    assert plan.of("engine", "heat") == approx([4, 0])  # not 6: it cannot dump heat
    assert plan.of("engine", "fuel") == approx([8, 0])
    assert plan.of("exchange", "sold") == approx([3.2, 0])
    assert plan.present_cost == approx(80)


def test_a_condensing_chp_may_deliver_more_heat_than_its_fuels_lower_heating_value():
    """4.2 MW of heat take 4.2 / 1.05 = 4 MW of gas at 30, and bring 0.4 MW of power at 100."""
    plan = solve_site("""
        supplier: {type: market, grid: gas, buy_price: 30}
        exchange: {type: market, grid: power, sell_price: [100]}
        dryer: {type: demand, grid: hot, load: 4.2}
        engine:
          {type: chp, fuel: gas, heat: hot, power: power, capacity: 6,
           electric_efficiency: 0.1, thermal_efficiency: 1.05}
    """)
    assert plan.present_cost == approx(120 - 40)


def test_heat_is_used_cooled_and_dumped():
    """Power pays, so it runs flat out: of 5 MW of heat, 1 is needed, 2 may be dumped, and 2 are cooled."""
    plan = solve_site("""
        load: {type: demand, grid: hot, load: 1}
        gas: {type: market, grid: gas, buy_price: 10}
        power: {type: market, grid: power, sell_price: 100}
        tower: {type: source, grid: cold, capacity: 9, cost: 3}
        engine: {type: chp, fuel: gas, heat: hot, power: power, cold: cold, max_loss: 0.4, capacity: 5,
                 electric_efficiency: 0.4, thermal_efficiency: 0.5}
    """)
    assert [plan.of("engine", name)[0] for name in ("heat", "cooled", "lost")] == approx([1, 2, 2])
    assert plan.present_cost == approx(100 - 400 + 6)
