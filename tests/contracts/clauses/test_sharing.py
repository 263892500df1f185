"""The bonus for temperature, the share of the avoided cost, and the split of investments."""

import pytest
from pytest import approx

import heatpact
from tests.contracts.clauses.signing import SECOND, THREE_YEARS, income, refusal, terms
from tests.contracts.towns import IMPORTING, column, npvs, settled, town

HALF = "half: {type: avoided_cost, share: 0.5}"
OUTLET = "outlet: {capacity: null, invest: {max: 9, fixed: 10, per_unit: 40}}"


def test_hot_export_earns_a_bonus_and_cool_export_may_not_pay():
    """At 95, 82 and 70 °C: 2 × 10 K capped at 15, nothing within the band, and a malus of 10 on a price of 8."""
    bonus = "hot: {type: temperature_bonus, rate: 2, neutral: 80, band: 5, cap: 15}"
    result = settled(terms(bonus, export=8), rest="utility: {grids: {network: {supply: [95, 82, 70]}}}", steps=3)
    assert column(result, "export_mw") == approx([7, 7, 0])
    assert income(result, "hot") == approx([105])


def test_each_station_is_graded_by_its_own_network():
    """7 MW at 80 °C earn 3 each, and 2 MW at 30 °C pay 2 each."""
    result = settled(terms("hot: {type: temperature_bonus, rate: 0.1, neutral: 50}"), rest=SECOND)
    assert income(result, "hot") == approx([17])


def test_a_cool_return_makes_import_cheaper():
    bonus = terms("cool: {type: temperature_bonus, direction: import, rate: 1, neutral: 45}", import_=62)
    assert settled(bonus, IMPORTING, rest="utility: {grids: {network: {return: 40}}}").site_npv == approx(5 * 3)
    assert "has no return temperature" in refusal(bonus)


def test_the_site_sells_only_where_its_share_of_the_saving_covers_its_cost():
    """Its heat costs 15. Half of 80 covers that, and half of 20 does not."""
    site = "{furnace: {load: 0}, burner: {type: source, grid: flue, capacity: 7, cost: 15}}"
    result = settled(terms(HALF, export=0), site)
    assert (result.export_mwh, *npvs(result)) == approx((4, 100, 160))


def test_the_avoided_cost_is_shared_year_by_year_within_the_term():
    peak = "peak: {cost: {by_year: {1: 80, 2: 40}}}"
    result = settled(
        terms(HALF, export=0, more="term: 2"), utility=peak, rest=f"{THREE_YEARS}\nutility: {{interest: 0}}"
    )
    assert income(result, "half") == approx([190, 110])


def test_an_avoided_investment_is_shared_evenly_over_the_years():
    """The utility saves 380 a year and 4 × 30 at the start, which at its own rate of 0 is 420 a year."""
    peak = "peak: {capacity: null, invest: {max: 10, per_unit: 30}}"
    result = settled(terms(HALF, export=0), utility=peak, rest=f"{THREE_YEARS}\nutility: {{interest: 0}}")
    assert npvs(result) == approx((210 * 0.875, 630))


@pytest.mark.parametrize(("share", "gains"), [(0, (0, 0)), (0.5, (210 - 145, 170 - 145))])
def test_a_refund_makes_the_site_build(share, gains):
    """A MW earns 30 and costs 40. With half refunded, it builds 7 MW for 290."""
    split = f"split: {{type: investment_split, utility_pays: {{outlet: {share}}}}}"
    assert npvs(settled(terms(split), OUTLET)) == approx(gains)


def test_the_refund_comes_after_the_subsidy_and_may_cover_maintenance():
    split = "split: {type: investment_split, utility_pays: {outlet: 1}, with_maintenance: true}"
    result = settled(terms(split), OUTLET, rest="economics: {subsidy: 0.5, maintenance: 0.1}")
    assert income(result, "split") == approx([145, 29])


def test_the_leader_too_sizes_at_its_own_share():
    """4 MW at 80 cost it half of 170."""
    split = "{model: coordinated, clauses: {split: {type: investment_split, utility_pays: {outlet: 50 %}}}}"
    assert npvs(settled(split, OUTLET)) == approx((320 - 85, -85))
    with pytest.raises(heatpact.CaseError, match="needs model: contractual"):
        town(f"{{model: coordinated, clauses: {{{HALF}}}}}")


@pytest.mark.parametrize(("share", "size", "npv"), [(0.25, 9, 100 - 90), (0.75, 4, -120)])
def test_the_site_asks_for_the_utilitys_plant_only_if_its_share_pays(share, size, npv):
    """Import saves the site 20 a MW and needs more peak plant, at 40 a MW. The utility needs 4 MW anyway."""
    peak = "peak: {capacity: null, invest: {max: 20, per_unit: 40}}"
    result = settled(terms(f"a: {{type: investment_split, site_pays: {{peak: {share}}}}}", import_=40), IMPORTING, peak)
    assert (*result.sizes["size"], result.site_npv) == approx((size, npv))


def test_an_agreed_size_stays_though_export_leaves_it_idle():
    peak = "peak: {capacity: null, invest: {max: 20, fixed: 8, per_unit: 10}}"
    result = settled(terms("a: {type: investment_split, site_pays: {peak: 0.5}}"), utility=peak)
    assert npvs(result) == approx((210 - 24, 170 + 24))


def test_an_unknown_investment_is_refused():
    assert "Did you mean 'outlet'" in refusal(terms("a: {type: investment_split, utility_pays: {outlt: 1}}"), OUTLET)


def test_the_stations_volume_flow_is_an_investment_of_its_own():
    """The station's 7 MW cost 70, and its flow costs 0.1 for each m³/h that is built."""
    rest = "station: {invest: {max: 9, per_unit: 10}, flow_cost: 0.1}\nutility: {grids: {network: {return: 50}}}"
    result = settled(terms("a: {type: investment_split, utility_pays: {station flow: 0.5}}"), rest=rest)
    flow = 7e6 * 3600 / (4.19e6 * 30)  # W × s/h over J/(m³·K) × K
    assert income(result, "a") == approx([0.05 * flow], rel=0.03)
    assert result.site_npv == approx(210 - 70 - income(result, "a")[0])
