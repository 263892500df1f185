from pytest import approx

from tests.actors.cases import solve_site


def test_exchanger_takes_heat_divided_by_its_efficiency():
    """It delivers its 4 MW from 5 at 10, and the fifth MW costs 100. A limit on its intake would give 220."""
    plan = solve_site("""
        steam: {type: source, grid: hot, capacity: 9, cost: 10}
        cascade: {type: heat_exchanger, source: hot, sink: warm, efficiency: 0.8, capacity: 4}
        halls: {type: demand, grid: warm, load: 5}
        backup: {type: source, grid: warm, capacity: 9, cost: 100}
    """)
    assert plan.of("cascade", "source") == approx([5])
    assert plan.present_cost == approx(150)


def test_exchanger_is_shut_while_its_source_is_colder_and_open_at_equal_temperatures():
    """The sink is at 40 °C. 2 MW cost 10, 10 and then 100 EUR/MWh."""
    for size in ("capacity: 4", "invest: {max: 4}", "capacity: 4, min_load: 0.25"):
        plan = solve_site(
            f"""
            steam: {{type: source, grid: hot, capacity: 9, cost: 10}}
            cascade: {{type: heat_exchanger, source: hot, sink: warm, {size}}}
            halls: {{type: demand, grid: warm, load: 2}}
            backup: {{type: source, grid: warm, capacity: 9, cost: 100}}
            """,
            grids="hot: {carrier: heat, supply: [41, 40, 39]}",
        )
        assert plan.of("cascade", "heat") == approx([2, 2, 0])
        assert plan.present_cost == approx(240)


def test_heat_passed_into_a_cold_grid_has_to_be_cooled_there():
    """The kiln's 3 MW and the mill's 1 MW make 4 MW of cooling, which takes 1 MWh at 100."""
    plan = solve_site("""
        exchange: {type: market, grid: power, buy_price: 100}
        kiln: {type: waste_heat, load: 3, heat: hot, max_loss: 0}
        quench: {type: heat_exchanger, source: hot, sink: cold, capacity: 9}
        mill: {type: demand, grid: cold, load: 1}
        chiller: {type: cooler, grid: cold, power: power, eer: 4, capacity: 9}
    """)
    assert plan.present_cost == approx(100)


def passed(keys, hot, warm="supply: 70, return: 50", more=""):
    """The source has 10 MW, which cost 1 EUR/MWh to dump. The sink pays 1,000 for all it gets."""
    return solve_site(
        f"""
        flue: {{type: waste_heat, load: 10, heat: hot, max_loss: 0}}
        dump: {{type: market, grid: hot, sell_price: -1}}
        buyer: {{type: market, grid: warm, sell_price: 1000}}
        plates: {{type: heat_exchanger, source: hot, sink: warm, {keys}}}
        {more}
        """,
        grids=f"{{hot: {{carrier: heat, {hot}}}, warm: {{carrier: heat, {warm}}}}}",
    )


def test_an_area_carries_k_times_lmtd():
    """The ETA factory's 3.70 m² from 85/60 to 70/50 °C carry 3.7 × 12.3315 kW. Equal ends carry nothing."""
    plan = passed("k: 1, capacity: 3.7 m2", "supply: [85, 90, 70, 90], return: [60, 70, 60, 50]")
    assert plan.of("plates", "heat") == approx([0.04563, 0.074, 0, 0], abs=1e-5)


def test_an_area_is_bought_for_its_worst_step():
    """10 MW at 2 kW/(m²·K) need 250 m² at 20 K and 500 m² at 10 K. The second 250 earn 20 each."""
    temperatures = "supply: [90, 80], return: [70, 60]"
    plans = [passed(f"k: 2, invest: {{max: 900, per_unit: {price} EUR/m2}}", temperatures) for price in (15, 25)]
    assert [plan.sizes["plates"] for plan in plans] == approx([500, 250])
    assert plans[0].investments["plates"].unit == "m²"


def test_the_approach_shuts_it_or_limits_the_usable_share():
    """74 °C cannot make 70 across 5 K, and 75 can. Of 90 → 40 °C, the part above 55 is 70 %."""
    plan = passed("approach: 5, capacity: 99", "supply: [74, 75, 90], return: [60, 55, 40]")
    assert plan.of("plates", "heat") == approx([0, 10, 7])


def test_two_exchangers_cannot_both_take_the_hot_part():
    second = "twin: {type: heat_exchanger, source: hot, sink: warm, approach: 5, capacity: 99}"
    assert passed("approach: 5, capacity: 99", "supply: 90, return: 40", more=second).of("buyer", "sold") == approx([7])


def test_a_cold_grids_hot_end_is_its_return():
    """From 18/25 to 6/12 °C: 13 and 12 K, whose log mean is 12.4933."""
    plan = solve_site(
        """
        buyer: {type: market, grid: water, sell_price: 1}
        well: {type: source, grid: cold, capacity: 9}
        plates: {type: heat_exchanger, source: water, sink: cold, k: 1, capacity: 100}
        """,
        grids="{water: {carrier: cold, supply: 18, return: 25}, cold: {carrier: cold, supply: 6, return: 12}}",
    )
    assert plan.of("plates", "heat") == approx([1.24933], abs=1e-5)
