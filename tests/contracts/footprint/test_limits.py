"""CO2 and primary energy on the town of towns.py, where a step counts for 1,000 h and so a kg/MWh for a t/MW."""

import pytest
from pytest import approx

import heatpact
from bilevel.budget import Budget
from contracts.footprint.caps import excesses
from contracts.negotiation import Negotiation
from tests.contracts.clauses.signing import THREE_YEARS, income
from tests.contracts.random_cases import random_case
from tests.contracts.towns import IMPORTING, column, npvs, proven, settled, town

FLAT = "model: contractual, export_price: 60, import_price: 40"
MODELS = [FLAT, "model: coordinated", "model: cooperative"]
LIFT = """
site:
  grids: {power: {carrier: electricity}, flue: {supply: 30}}
  components:
    outlet: {type: heat_pump, power: power, cop: %g, capacity: 2}
    grid: {type: market, grid: power, buy_price: 150, co2: 373, primary_energy: 1.8}
"""
CO2, PRIMARY = "co2: {network: 130, site_no_worse: true}", "primary_energy: {network: 0.69, site_no_worse: true}"


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("rule", "cop", "mw"), [("", 2.55, 2), (PRIMARY, 2.6, 0), (PRIMARY, 2.62, 2), (CO2, 2.86, 0), (CO2, 2.88, 2)]
)
def test_the_thresholds_of_the_delta_study(model, rule, cop, mw):
    """Kohne (2023), 3.92 and 3.93: profit needs a COP of 150 / 60, primary energy 1.8 / 0.69, and CO2 373 / 130."""
    assert column(settled(f"{{{model}, {rule}}}", rest=LIFT % cop), "export_mw") == approx([mw])


def test_a_clean_step_makes_room_for_a_dirty_one():
    """Against 130, a MW at COP 3.73 saves 30 and one at 1.865 adds 70. So 2 MW of the first allow 6 / 7."""
    rest = (LIFT % 1).replace("cop: 1", "cop: [3.73, 1.865]").replace("buy_price: 150", "buy_price: 10")
    assert column(settled(f"{{{FLAT}, {CO2}}}", rest=rest, steps=2), "export_mw") == approx([2, 6 / 7])


@pytest.mark.parametrize(("site", "paid"), [("", 7 * 0.1 * 50), (IMPORTING, -5 * 0.2 * 50)])
def test_traded_co2_is_paid_from_one_party_to_the_other(site, paid):
    terms, price = f"{{{FLAT}, co2: {{network: 200, displaced: 100, priced: true}}}}", "economics: {co2_price: 50}"
    priced, plain = settled(terms, site, rest=price), settled(f"{{{FLAT}}}", site, rest=price)
    assert income(priced, "traded co2") == approx([paid])
    assert npvs(priced) == approx((plain.site_npv + paid, plain.utility_npv - paid))


# The cheap plant is the dirty one. Alone, the utility has 6 × 300 + 4 × 100 = 2,200 t.
DIRTY = "{base: {co2: 300}, peak: {co2: 100}}"


@pytest.mark.parametrize(
    ("terms", "gains"),
    [
        # Each MW from the site adds 100 t while it displaces the peak plant. Moving half a MW from the base plant to
        # the peak plant takes them off again, for 30. So a MW is worth 50, and the peak plant runs beyond 7 MW.
        ("model: coordinated", (7 * 50, 0)),
        (FLAT, (7 * 60, 7 * -10)),
        ("model: cooperative", (175, 175)),
    ],
)
def test_the_utilitys_limit_shapes_its_dispatch_and_its_prices(terms, gains):
    result = settled(f"{{{terms}, co2: {{site_heat: 200, utility_no_worse: true}}}}", utility=DIRTY, weight=1000)
    assert npvs(result) == approx([1000 * gain for gain in gains], abs=1e-3)
    assert result.dispatch["utility", "base", "output"].tolist() == approx([2.5])


def test_a_given_cap_binds_the_reference_too():
    """Under 1,800 t the base plant gives 4 MW, and the utility pays 560. With 7 MW of clean heat it pays 60."""
    capped = f"{{{FLAT}, co2: {{utility_cap: {{by_year: {{1: 9000, 3: 1800}}}}}}}}"
    result = settled(capped, utility=DIRTY, weight=1000, rest=THREE_YEARS)
    assert result.utility_npv == approx(1000 * ((380 - 420) * 0.75 + (500 - 420) * 0.125))


def test_a_cap_raises_the_marginal_price_of_clean_heat():
    """1 MW replaces the peak plant's 80, and frees 100 t, with which half a MW moves back to the base plant."""
    result = settled("{model: coordinated, co2: {utility_cap: 1800}}", "furnace: {load: 1}", DIRTY, weight=1000)
    assert column(result, "export_price") == approx([110])


def test_a_plan_above_a_limit_is_found_out():
    """The heat pump emits 2 × 373 / 2.6 = 286.9 and is credited 260."""
    case = town(f"{{{FLAT}}}", rest=LIFT % 2.6, weight=1000)
    plan = Negotiation(case.system).settle(case.contracts["deal"], Budget()).plan
    assert list(excesses(town(f"{{{FLAT}, {CO2}}}").contracts["deal"], plan)) == approx([26.923 / 546.923], rel=1e-4)


@pytest.mark.parametrize("model", [FLAT, "model: cooperative, site_share: 1", "model: coordinated"])
def test_a_reference_as_it_is_leaves_the_sites_own_savings_in_the_gain(model):
    """With the station shut, 5 MW of a cheaper source save 50 each and cost 10."""
    site = "{heating: {load: 5}, wood: {type: source, grid: halls, cost: 10, invest: {max: 9, per_unit: 10}}}"
    case = town(f"{{{model}}}", site, rest="station: {export_limit: 0}")
    assert proven(case).site_npv == approx(0, abs=1e-6)
    as_is = proven(case.with_values({"contracts.deal.reference": "as_is"}))
    assert (as_is.site_npv, *as_is.sizes["reference_size"]) == approx((200, 0))


@pytest.mark.parametrize("seed", range(8))
def test_limits_hold_under_every_model_and_never_add_to_the_joint_gain(seed):
    case, rules = random_case(seed, steps=3), {"network": 120, "site_heat": 120}
    rules |= {"site_no_worse": seed % 3 != 0, "utility_no_worse": seed % 3 != 1}
    free = heatpact.run(case, "joint", gap=1e-6)["joint"].total_npv
    result = heatpact.run(case.with_values({f"contracts.{name}.co2": rules for name in case.contracts}), gap=1e-6)
    assert all("footprint" in own.certificate["checks"] and own.status == "optimal" for own in result.values())
    assert result.summary["total_npv"].max() <= result["joint"].total_npv * (1 + 1e-5) + 0.1 <= free * (1 + 2e-5) + 0.2
