"""No storage charges and discharges in one step, and no market buys and sells."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import heatpact
from bilevel.budget import Budget
from contracts import negotiation
from contracts.certificate import certify
from contracts.parties import Parties
from tests.actors.cases import site_case
from tests.contracts.towns import npvs, proven, settled, town

FLAT = "{model: contractual, export_price: 10, import_price: 99}"
SMALL_TOWN = "town: {load: 1}\ntank: {type: storage, grid: network, capacity: 10, rate: 10, efficiency: 0.9}"
# Heat that is not sold costs the site 5 EUR/MWh to be rid of, so it would give it away.
COSTLY_SURPLUS = "{furnace: {max_loss: 0}, dump: {type: market, grid: flue, sell_price: -5}}"


@pytest.mark.parametrize(
    ("terms", "gains"), [(FLAT, (15, 10)), ("model: coordinated", (25, 0)), ("model: cooperative", (12.5, 12.5))]
)
def test_the_utilitys_tank_burns_no_heat(terms, gains):
    """The town takes 1 MW, which saves 20 there and 5 at the site. Run both ways, the tank would take 1.9 more."""
    result = settled(terms, COSTLY_SURPLUS, SMALL_TOWN)
    assert (result.export_mwh, *npvs(result)) == approx((1, *gains), abs=1e-6)


def test_the_coordinated_site_is_kept_from_a_trade_that_needs_both_ways():
    """With 50 EUR/MWh to be saved, the site would rather give 2.9 MW away than sell 1 MW at 20."""
    result = settled("model: coordinated", COSTLY_SURPLUS.replace("-5", "-50"), SMALL_TOWN)
    assert (result.export_mwh, result.site_npv) == approx((1, 70))


@pytest.mark.parametrize(
    "store",
    [
        "{type: tank, grid: network, capacity: 500, min_temperature: 50, max_temperature: 80}",
        "{type: storage, grid: network, capacity: 10, rate: 10}",
    ],
)
def test_nor_does_a_lossless_store_on_a_lossy_grid(store):
    """A fifth of what is fed in is lost, so the town's 1 MW takes 1.25."""
    rest = "utility: {grids: {network: {loss: 0.2}}}"
    assert settled(FLAT, "", f"town: {{load: 1}}\ntank: {store}", rest).export_mwh == approx(1.25)


def planned(market, rest="", grids=""):
    components = f"need: {{type: demand, grid: power, load: [1, 1]}}\nmeter: {{type: market, grid: power, {market}}}"
    return heatpact.plan(site_case(components, rest, grids), "site", gap=0)


@pytest.mark.parametrize(
    "limits", ["buy_limit: 10, sell_limit: 10", "buy_limit: 1e9, sell_limit: 1e9", "sell_limit: 10", "buy_limit: 10"]
)
def test_a_meter_does_not_sell_what_it_buys_at_a_negative_price(limits):
    assert planned(f"buy_price: [30, -20], sell_price: 0, {limits}").yearly_cost == approx(10)


@pytest.mark.parametrize("rest", ["objective: {co2: 1}", "objective: {co2: 1}\noperation: step_by_step"])
def test_nor_to_earn_a_credit_above_its_own_emissions(rest):
    plan = planned("buy_price: 30, sell_price: 29, buy_limit: 10, co2: 400, co2_credit: 900", rest)
    assert plan.burdens["co2"] == approx(0.8)


@pytest.mark.parametrize(("model", "site_npv"), [("cooperative", 500), ("coordinated", 1000)])
def test_a_cap_on_the_utility_is_not_met_by_buying_and_selling(model, site_npv):
    """Half of its 1 t has to go. Alone, it makes 5 MW of clean heat at 200, which the site's heat replaces."""
    utility = """
    base: {co2: 100}
    peak: {co2: 100}
    clean: {type: source, grid: network, capacity: 10, cost: 200}
    meter: {type: market, grid: power, buy_price: 30, sell_price: 29, co2_credit: 900}
    """
    rest = "utility: {grids: {power: {carrier: electricity}}}"
    result = settled(f"{{model: {model}, co2: {{utility_cap: 0.5}}}}", "furnace: {load: 5}", utility, rest)
    assert (result.total_npv, result.site_npv) == approx((5 * 200, site_npv))


@pytest.mark.parametrize(
    ("market", "pairs"),
    [("buy_price: 30, sell_price: 30", 0), ("buy_price: [30, -20], sell_price: 0, buy_limit: 5", 1)],
)
def test_only_the_steps_that_need_it_get_a_pair(market, pairs):
    case = site_case(
        f"need: {{type: demand, grid: power, load: [1, 1]}}\nmeter: {{type: market, grid: power, {market}}}"
    )
    assert len(Parties(case.system).site.program.sos1_pairs) == pairs


@pytest.mark.parametrize(("name", "flows"), [("tank", ("charge", "discharge")), ("meter", ("bought", "sold"))])
def test_the_certificate_refuses_both_ways_even_where_it_costs_nothing(name, flows):
    utility = """
    tank: {type: storage, grid: network, capacity: 10, rate: 10}
    meter: {type: market, grid: network, buy_price: 80, sell_price: 80, buy_limit: 30, sell_limit: 30}
    """
    case = town(FLAT, "furnace: {load: 4}", utility)
    terms, deal = case.contracts["deal"], negotiation.Negotiation(case.system)
    references = deal.references_for(terms, Budget())
    draft = negotiation.MODELS[type(terms)](references, terms, Budget(), Budget())
    values, model = draft.values["utility"].copy(), deal.parties.utility
    columns = np.concatenate([model.series(name, flow).columns for flow in flows])
    values[columns] += 1e-3
    spoilt = replace(draft, values={**draft.values, "utility": values})
    checks = certify(deal.parties, terms, spoilt, negotiation.plan_of(references, terms, spoilt), Budget()).checks
    assert [check.name for check in checks if not check.passed] == ["limits"]


def test_exact_prices_say_so_when_the_linear_utility_runs_both_ways():
    """The utility is paid 30 for each MWh that it makes, so its linear twin burns 1.9 MW in the tank."""
    result = proven(town("model: coordinated", "", SMALL_TOWN + "\nbase: {cost: -30}"))
    assert any("linear utility" in text for text in result.warnings)
    assert npvs(result) == approx((0, 0), abs=1e-6)


HEATER = """
base: {capacity: 0}
heater: {type: boiler, fuel: power, heat: network, efficiency: 1, capacity: 20}
meter: {type: market, grid: power, buy_price: [30, -20], sell_price: 0, buy_limit: 100, sell_limit: 200}
"""


@pytest.mark.parametrize(
    "terms", ["{model: contractual, export_price: {marginal_cost: 1}, import_price: 99}", "model: coordinated"]
)
def test_a_marginal_cost_follows_the_price_that_the_meter_really_has(terms):
    """It buys in both steps. Buying 100 MW and selling 90 at once, one more MW would cost the selling price of 0."""
    result = settled(terms, "furnace: {load: 1}", HEATER, "utility: {grids: {power: {carrier: electricity}}}", steps=2)
    assert result.exchange["export_price"].tolist() == approx([30, -20])
    assert (*npvs(result), result.warnings) == (approx(30), approx(0, abs=1e-6), ())
