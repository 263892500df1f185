"""A support year that changes nothing changes no result."""

import numpy as np
import pytest
from pytest import approx

from tests.contracts.towns import npvs, proven, town

# The site makes heat for 85 that saves the utility 80. Only by discounting at two rates could that seem to pay.
DEAR_SITE = "furnace: {load: 0}\nburner: {type: source, grid: flue, capacity: 4, cost: 85}"
TWO_RATES = "economics: {years: 20, interest: 0.02}\nsite: {interest: 0.2}\n"
OTHER = "contracts: {other: {model: contractual, import_price: 99, export_price: {by_year: {1: 10, 8: 20}}}}"


@pytest.mark.parametrize(
    ("utility", "rest"),
    [
        ("peak: {cost: {by_year: {1: 80, 8: 80}}}", ""),
        ("peak: {cost: {by_year: {1: 80, 8: 80}, between: linear}}", ""),
        ("", "time: {support_years: [8]}"),
        ("", OTHER),
        ("peak: {cost: {by_year: {1: 80, 8: 82}}}", ""),
        ("peak: {capacity: {by_year: {1: 10, 8: 11}}}", ""),
        ("spare: {type: source, grid: network, cost: 500, capacity: 1, first_year: 8}", ""),
    ],
)
def test_two_rates_find_no_gain_in_an_idle_year(utility, rest):
    result = proven(town("model: cooperative", DEAR_SITE, utility, TWO_RATES + rest))
    assert (result.export_mwh, *npvs(result)) == approx((0, 0, 0), abs=1e-9)


def test_a_year_that_does_change_something_is_kept_and_the_loan_is_named():
    result = proven(town("model: cooperative", DEAR_SITE, "peak: {cost: {by_year: {1: 80, 8: 90}}}", TWO_RATES))
    assert result.export_mwh == approx(4 * 13 / 20)
    assert any("different rates" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("cost", "rest", "npv"), [("{by_year: {1: 20, 2: 20}}", "", 0), (20, "time: {support_years: [2]}", 16)]
)
def test_under_drifting_prices_only_a_listed_year_counts(cost, rest, npv):
    """The site's 20 become 30 in year 2, and it gets 24. That loses 2 over both years, and gains 4 in the first."""
    site = f"furnace: {{load: 0}}\nburner: {{type: source, grid: flue, capacity: 4, cost: {cost}}}"
    terms = "{model: contractual, export_price: 24, import_price: 99}"
    result = proven(town(terms, site, rest=f"economics: {{years: 2, price_changes: {{energy: 0.5}}}}\n{rest}"))
    assert result.site_npv == approx(npv, abs=1e-9)


def test_nor_does_another_contracts_year_under_drifting_prices():
    rest = TWO_RATES.replace("0.02}", "0.02, price_changes: {energy: 0.01}}") + OTHER
    assert proven(town("model: cooperative", DEAR_SITE, rest=rest)).export_mwh == 0


def test_a_year_that_changes_only_what_the_site_could_sell_counts():
    """From year 8 on, 4 MW are free and save 320 a year. The site gets half of that, in its own yearly equivalent."""
    result = proven(town("model: cooperative", "furnace: {load: {by_year: {1: 0, 8: 4}}}", rest=TWO_RATES))
    discount = 1.02 ** -np.arange(1.0, 21)
    assert result.utility_npv == approx(160 * discount[7:].sum())


def test_an_investment_for_the_early_years_is_judged_at_their_own_weights():
    """4 MW save the site 200 a year for seven years, which is 721 to it. Spread over all twenty, it would be 341."""
    site = """
    furnace: {load: {by_year: {1: 4, 8: 0}}, max_loss: 0}
    dump: {type: market, grid: flue, sell_price: -50}
    outlet: {capacity: null, invest: {max: 9, fixed: 600}}
    """
    result = proven(town("model: cooperative", site, "{base: {cost: 0}, peak: {cost: 0}}", TWO_RATES))
    assert result.site_npv == approx((200 * (1.2 ** -np.arange(1.0, 8)).sum() - 600) / 2)
