import pytest
from pytest import approx

from tests.contracts.towns import IMPORTING, npvs, settled


@pytest.mark.parametrize("share", [0, 0.25, 1])
def test_joint_gain_is_split_by_the_share(share):
    """7 MW save 4 × 80 + 3 × 20 = 380, and the exchanger costs 7 × 10."""
    outlet = "outlet: {capacity: null, invest: {max: 20, per_unit: 10}}"
    deal = settled(f"{{model: cooperative, site_share: {share}}}", outlet)
    assert npvs(deal) == approx((310 * share, 310 * (1 - share)))


def test_heat_goes_to_the_site_only_while_the_utilitys_plant_is_cheaper():
    """The base plant has 2 MW to spare, at 20 against 60."""
    deal = settled("model: cooperative", IMPORTING, "town: {load: 4}")
    assert (deal.import_mwh, deal.total_npv) == approx((2, 80))


def test_utility_may_have_minimum_loads():
    """Up to 5.2 MW the base plant stays on: 4 × 80 + 1.2 × 20 = 344. With 7 MW it stops: 440 − 3 × 80 = 200."""
    deal = settled("model: cooperative", utility="base: {min_load: 0.8}")
    assert (deal.export_mwh, deal.total_npv) == approx((5.2, 344))


def test_different_rates_maximise_and_split_the_yearly_equivalents():
    """The factors are 1.44 for the site and 2 for the utility. A MW costs 36, which is 25 a year to the site.

    So it pays against the peak plant and not against the base plant at 20, though 2 × 20 is more than 36.
    The yearly gain is 4 × (80 − 25) = 220, of which the site gets a quarter.
    """
    deal = settled(
        "{model: cooperative, site_share: 0.25}",
        "outlet: {capacity: null, invest: {max: 20, per_unit: 36}}",
        rest="{economics: {years: 2}, site: {interest: 0.25}}",
    )
    assert deal.export_mwh == approx(4)
    assert npvs(deal) == approx((55 * 1.44, 165 * 2))


def test_export_can_spare_the_utility_an_investment():
    """Alone, it builds 4 MW of peak plant for 100 + 4 × 5. That comes on top of the 380."""
    deal = settled("model: cooperative", utility="peak: {capacity: null, invest: {max: 10, fixed: 100, per_unit: 5}}")
    assert deal.total_npv == approx(500)
