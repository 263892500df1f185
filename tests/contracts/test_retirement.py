"""After the term, plant that is of no more use is retired, and the residual value goes to whoever paid."""

import numpy as np
import pytest
from pytest import approx

import heatpact
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise
from contracts.parties import Parties
from heatpact.studies.run.answer import answer_of
from tests.contracts.towns import npvs, proven, settled, town

YEARS = "economics: {years: 20, interest: 0, maintenance: 0.02}"
FLAT = "{model: contractual, export_price: 25, import_price: 99, term: 10}"
OUTLET = "furnace: {load: 1}\noutlet: {capacity: null, invest: {max: 5, lifetime: 12, %s}}"


@pytest.mark.parametrize(
    "price", ["per_unit: 1000", "fixed: 1000", "steps: {2: 1000, 5: 3000}", "curve: {1: 1000, 5: 2000}"]
)
def test_an_idle_exchanger_has_no_upkeep_and_no_replacement(price):
    """Ten years of 250, less 1,000 and ten years of 20. Kept, it would cost 200 + 1,000 − 333 more."""
    assert settled(FLAT, OUTLET % price, rest=YEARS, weight=10).site_npv == approx(1300)


@pytest.mark.parametrize("model", ["coordinated", "cooperative"])
def test_in_the_other_models(model):
    """1 MW saves 800 a year."""
    result = settled(f"{{model: {model}, term: 10}}", OUTLET % "per_unit: 1000", rest=YEARS, weight=10)
    assert result.total_npv == approx(8000 - 1000 - 200)


def test_held_sizes_are_retired_too():
    case = town(FLAT, OUTLET % "per_unit: 500, fixed: 500, labour: 1, wage: 7", rest=YEARS, weight=10)
    first = proven(case)
    assert (first.site_npv, heatpact.run(case, sizes_from=first)["deal"].site_npv) == approx((1230, 1230))


def test_a_retired_station_keeps_its_residual_value():
    """2,500 less 400, ten years of 8, and half of its 40 years back."""
    rest = YEARS + "\nstation: {invest: {max: 5, per_unit: 400, lifetime: 40}}"
    assert settled(FLAT, "furnace: {load: 1}", rest=rest, weight=10).site_npv == approx(2500 - 400 - 80 + 200)


@pytest.mark.parametrize(("load", "npv"), [(1, 1100), (0.01, 1242)])
def test_a_plant_that_is_still_of_use_is_kept_whole_or_not_at_all(load, npv):
    """The recovery feeds the station and the site's own load, which a boiler could meet at 60.

    With a load of 1 MW the reference builds 1 MW too. The export adds 1 MW for 1,000, and 20 years of 20: 1,100.
    With 0.01 MW the reference pays 14. The deal pays 1,010 and ten years of 20.2, and then 60 for the boiler.
    """
    site = f"""
    furnace: {{load: {1 + load}, heat: hot}}
    recovery: {{type: heat_exchanger, source: hot, sink: flue, invest: {{max: 5, per_unit: 1000}}}}
    heating: {{load: {load}}}
    supply: {{type: heat_exchanger, source: flue, sink: halls, capacity: 5}}
    """
    rest = YEARS + "\nsite: {grids: {hot: {carrier: heat, supply: 150}}}"
    assert settled(FLAT, site, rest=rest, weight=10).site_npv == approx(npv)


@pytest.mark.parametrize("model", ["coordinated", "cooperative"])
def test_the_utility_retires_what_served_only_the_site(model):
    """The site's 1 MW costs it 600 a year. A plant for 1,000 with an upkeep of 20 makes it for nothing."""
    utility = """
    town: {load: 0}
    base: {capacity: 0}
    new: {type: source, grid: network, invest: {max: 5, per_unit: 1000}}
    """
    site = "{furnace: {load: 0}, heating: {load: 1}, intake: {capacity: 20}}"
    result = settled(f"{{model: {model}, term: 10}}", site, utility, YEARS, weight=10)
    assert result.total_npv == approx(6000 - 1000 - 200)


def split(term, lifetime, keys=""):
    clause = f"{{type: investment_split, utility_pays: {{station: 1}}, {keys}}}"
    terms = f"{{model: contractual, export_price: 25, import_price: 99, term: {term}, clauses: {{pipe: {clause}}}}}"
    rest = f"economics: {{years: 10}}\nstation: {{invest: {{max: 5, per_unit: 400, lifetime: {lifetime}}}}}"
    return npvs(settled(terms, "furnace: {load: 1}", rest=rest, weight=10))


@pytest.mark.parametrize("term", [4, 9, 10])
def test_the_residual_value_goes_to_the_payer_at_any_term(term):
    """The site earns 250 a year and the utility 550. Of the pipe's 400, three quarters are left."""
    assert split(term, 40) == approx((250 * term, 550 * term - 100))


def test_unless_the_contract_leaves_it_to_the_owner():
    """Each MW that the utility pays for then brings the site 300, so it builds all 5."""
    assert split(9, 40, "residual_value: owner") == approx((2250 + 1500, 4950 - 2000))


def test_that_of_a_replacement_within_the_term_too():
    """It is bought again after year 6, and a third of that is left after year 10."""
    assert split(8, 6) == approx((2000, 4400 - 800 + 400 / 3))


def test_but_not_that_of_a_replacement_which_the_owner_paid_alone():
    """The site would build the exchanger anyway, so it gains the 100 that the utility pays for it, and no less."""
    site = """
    furnace: {load: 1}
    heating: {load: 1}
    supply: {type: heat_exchanger, source: flue, sink: halls, invest: {max: 1, min: 1, per_unit: 100, lifetime: 6}}
    """
    clauses = "clauses: {aid: {type: investment_split, utility_pays: {supply: 1}}}"
    terms = f"{{model: contractual, export_price: 0, import_price: 99, term: 5, {clauses}}}"
    assert npvs(settled(terms, site, rest="economics: {years: 10}")) == approx((100, -100))


def test_a_plan_that_keeps_an_idle_plant_within_its_gap_is_tidied_whole():
    model = Parties(town(FLAT, OUTLET % "fixed: 1000", rest=YEARS).system.ending_after(10)).site
    columns = [*model.declared.after_term["outlet"].columns, model.series("station", "export").columns[0]]
    tidy = model.tidy(minimise(model.program.fixing(np.array(columns), 1.0), Budget()).values)
    assert model.program.violation(tidy) < 1e-9 and model.operation(tidy).present_cost == approx(1200)


def test_retiring_leaves_the_embodied_burden_as_it_is():
    """100 t over the 20 years."""
    site = "furnace: {load: 1}\noutlet: {capacity: null, invest: {max: 5, per_unit: 1000, embodied: {co2: 100}}}"
    figures = settled(FLAT, site, rest=YEARS, weight=10).yearly_figures.query("party == 'site' and year > 0")
    assert figures["co2_saved_t"].tolist() == approx([-5] * 20)


def test_the_answer_says_what_is_retired():
    case = town(FLAT, OUTLET % "per_unit: 1000", rest=YEARS, weight=10)
    result = heatpact.run(case)
    assert result["deal"].figures["retired"] == approx({"site.outlet": 1})
    assert dict(answer_of(result, case).terms)["Term"] == "10 years. Retired after it: the site's “outlet”."


WOOD = """
furnace: {load: 0}
wood: {type: source, grid: flue, invest: {max: 5, per_unit: 100, fixed: 30, lifetime: %s}}
heating: {load: 1}
supply: {type: heat_exchanger, source: flue, sink: halls, capacity: 5}
"""


@pytest.mark.parametrize(("lifetime", "upkeep_years"), [(10, 10), (12, 12)])
def test_a_plant_is_bought_again_only_at_the_size_that_is_still_of_use(lifetime, upkeep_years):
    """The site needs 1 MW itself. 4 more earn 10,000 and cost 400, and 8 a year while the first plant lasts."""
    case = town(FLAT, WOOD % lifetime, rest=YEARS, weight=10)
    result = proven(case)
    assert (result.site_npv, result.figures["retired"]) == (approx(9600 - 8 * upkeep_years), approx({"site.wood": 4}))
    held = heatpact.run(case, sizes_from=result)
    assert held["deal"].site_npv == approx(result.site_npv)
    assert dict(answer_of(held, case).terms)["Term"].endswith("part of the site's “wood”.")


def test_a_replacement_in_the_terms_last_year_is_not_split():
    """It serves only the years after. So the utility pays the first 530, and nothing else."""
    clauses = "clauses: {aid: {type: investment_split, utility_pays: {wood: 1}}}}"
    books = settled(f"{FLAT[:-1]}, {clauses}", WOOD % 10, rest=YEARS, weight=10).books
    assert books.query("party == 'utility' and item == 'aid'")["cost"].sum() == approx(530)
