import pytest

import heatpact
from tests.contracts.towns import town

FLAT = "{model: contractual, export_price: 30, import_price: 40}"
SHORT = "{furnace: {load: 0}, heating: {load: [3, 4, 5]}, boiler: {capacity: 4}, intake: {capacity: 9}}"


def problem(*arguments, **keys):
    deal = heatpact.run(town(FLAT, *arguments, **keys))["deal"]
    assert (deal.status, deal.site_npv, deal.has_plan) == ("infeasible", None, False)
    (only,) = deal.problems
    return only


def test_shortage_is_named_by_party_grid_step_and_amount():
    said = problem(SHORT, rest="station: {import_limit: 0}", steps=3)
    assert "site.grids.halls lacks 1 MW in step 3." in said and "with or without the station" in said


def test_shortage_that_import_would_cover_is_blamed_on_the_reference():
    said = problem(SHORT, steps=3)
    assert "site.grids.halls lacks 1 MW in step 3." in said and "reference" in said


def test_shortage_is_found_at_the_load_and_not_upstream():
    """0.5 MW more power and 1.5 MW from the station would mend it too, and so would 2 MW of waste heat."""
    said = problem(
        """
        furnace: {load: 3}
        heating: {load: 5}
        boiler: null
        intake: {capacity: 9}
        supplier: {type: market, grid: power, buy_price: 9, buy_limit: 0}
        well: {type: source, grid: ground, capacity: 9}
        lift: {type: heat_pump, source: ground, sink: halls, power: power, cop: 4, capacity: 9}
        """,
        rest="""
        station: {import_limit: 0}
        site: {grids: {power: {carrier: electricity}, ground: {carrier: heat, supply: 10}}}
        """,
    )
    assert "site.grids.halls lacks 2 MW in step 1." in said


def test_surplus_is_named_too():
    said = problem("furnace: {load: [0, 7], max_loss: 0.5}", steps=2)
    assert "site.grids.flue cannot get rid of 3.5 MW in step 2." in said and "reference" in said
    assert "cooler" in said and "source" not in said


def test_shortage_on_the_stations_own_grid_names_the_site():
    said = problem("{furnace: {load: 0}, wash: {type: demand, grid: station, load: 1}}")
    assert "site lacks 1 MW in step 1 on its grid 'station'." in said


def test_utilitys_shortage_gives_the_first_step_and_the_worst():
    said = problem(utility="town: {load: [10, 17, 19, 18]}", steps=4)
    assert "utility.grids.network lacks 1 MW in step 2, and some in 2 more steps, at worst 3 MW in step 3" in said
    assert "(steps 2 to 4: 3 h a year)" in said


def test_utility_with_nothing_but_a_load_is_short_of_it():
    assert "network lacks 10 MW in step 1." in problem(utility="{base: null, peak: null}")


def test_load_below_the_only_plants_minimum_has_no_plan():
    said = problem("{furnace: {load: 0}, heating: {load: 1}, boiler: {min_load: 0.5}}")
    assert "site.grids.halls lacks 1 MW in step 1." in said


@pytest.mark.parametrize("steps", [2, 200])
@pytest.mark.parametrize("extra", ["", "min_load: 0.1", "capacity: null, invest: {max: 20, fixed: 1, per_unit: 1}"])
@pytest.mark.parametrize(("party", "grid", "plant"), [("site", "halls", "boiler"), ("utility", "network", "peak")])
def test_endless_trade_is_bad_input_and_names_its_step(party, grid, plant, extra, steps):
    prices = [40, 60] + [40] * (steps - 2)
    changes = f"{{{plant}: {{{extra}}}, broker: {{type: market, grid: {grid}, buy_price: 50, sell_price: {prices}}}}}"
    with pytest.raises(heatpact.CaseError, match=rf"{party}\..*broker earns without end in step 2"):
        heatpact.run(town(FLAT, **{party: changes}, steps=steps))


@pytest.mark.parametrize("model", ["coordinated", "cooperative"])
def test_models_that_need_a_utility_are_refused_without_one(model):
    deal = heatpact.run(town(f"model: {model}", utility="{town: null, base: null, peak: null}"))["deal"]
    assert deal.status == "refused" and "utility has no components" in deal.problems[0]
