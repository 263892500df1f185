import pytest
from pytest import approx

from tests.contracts.towns import IMPORTING, column, npvs, settled

FLAT = "model: contractual, export_price: 30, import_price: 40"


def test_site_sells_all_it_has_and_the_utility_may_lose():
    """7 MW at 60 bring 420. The utility saves 4 × 80 + 3 × 20 = 380."""
    assert npvs(settled("{model: contractual, export_price: 60, import_price: 99}")) == approx((420, -40))


def test_export_ends_at_what_the_utility_can_take():
    """A load of 4 MW and a loss of a fifth leave room for 5 MW, all paid at 30. They save 5 × 20."""
    lossy = "utility: {grids: {network: {loss: 0.2}}}"
    deal = settled(f"{{{FLAT}}}", utility="town: {load: 4}", rest=lossy)
    assert deal.export_mwh == approx(5)
    assert npvs(deal) == approx((150, -50))


def test_import_ends_at_what_the_utility_can_supply():
    """The plants have 3 MW to spare, at 80. The site saves 60 − 40 on each."""
    deal = settled(f"{{{FLAT}}}", IMPORTING, "town: {load: 13}")
    assert deal.import_mwh == approx(3)
    assert npvs(deal) == approx((60, -120))


def test_firm_price_is_paid_on_each_periods_lowest_export_for_its_share_of_the_year():
    """The periods are 2,190 and 6,570 h, with lowest exports of 2 and 5 MW: 1,000 × (2 / 4 + 5 × 3 / 4) = 4,250."""
    deal = settled(
        "{model: contractual, export_price: 0, import_price: 99, firm_price: 1000}",
        "furnace: {load: [7, 2, 5, 6]}",
        rest="time: {step_hours: 3, periods: [{steps: 2, weight: 365}, {steps: 2, weight: 1095}]}",
    )
    assert deal.site_npv == approx(4_250)


@pytest.mark.parametrize(
    ("price", "firm", "npv"), [(8760 * 4, 2, 9 * 30 + 2 * 8), (8760 * 15, 7, 14 * 30 + 7 * 30 - 250)]
)
def test_firm_price_may_pay_for_filling_a_gap_at_a_loss(price, firm, npv):
    """A burner at 50 loses 20 on each MW in the second step. Over the two hours a firm MW earns 8, or 30."""
    deal = settled(
        f"{{{FLAT}, firm_price: {price}}}",
        "{furnace: {load: [7, 2]}, burner: {type: source, grid: flue, capacity: 9, cost: 50}}",
        rest="station: {export_limit: 7}",
        steps=2,
    )
    assert column(deal, "export_mw") == approx([7, firm])
    assert deal.site_npv == approx(npv)


def test_import_capacity_price_is_paid_once_on_the_years_peak():
    """Import saves 20 an hour. The first 2 MW run 20 h and are worth the 300; the next 3 run 10 h and are not.

    The site gains 800 − 600. The utility gets 1,600 + 600 for 40 MWh that cost it 80.
    """
    deal = settled(
        f"{{{FLAT}, import_capacity_price: 300}}",
        IMPORTING,
        rest="""
        time: {periods: [{steps: 1, weight: 10}, {steps: 1, weight: 10}]}
        site: {components: {heating: {load: [5, 2]}}}
        """,
    )
    assert column(deal, "import_mw") == approx([2, 2])
    assert npvs(deal) == approx((200, -1_000))


@pytest.mark.parametrize("steps", [1, 200])
@pytest.mark.parametrize(("price", "export", "saved"), [(0, 7, 380), (30, 4, 4 * 50), (90, 0, 0)])
def test_where_the_site_is_indifferent_the_utility_chooses(price, export, saved, steps):
    """The site's heat costs it just the price. The utility wants it only in place of dearer plants."""
    deal = settled(
        f"{{model: contractual, export_price: {price}, import_price: 99}}",
        f"{{furnace: {{load: 0}}, burner: {{type: source, grid: flue, capacity: 7, cost: {price}}}}}",
        steps=steps,
    )
    assert column(deal, "export_mw") == approx([export] * steps)
    assert npvs(deal) == approx((0, saved * steps), abs=1e-5)


def test_indifferent_site_shifts_its_export_to_the_utilitys_dear_step():
    """The 4 MWh earn 30 in either step, and save 20 in the first or 80 in the second."""
    deal = settled(
        f"{{{FLAT}}}",
        "{furnace: {load: [4, 0]}, tank: {type: storage, grid: flue, capacity: 9, rate: 9}}",
        "town: {load: [5, 10]}",
        steps=2,
    )
    assert column(deal, "export_mw") == approx([0, 4])
    assert npvs(deal) == approx((120, 200))


def test_utility_dispatches_its_real_plants_around_the_exchange():
    """7 MW leave 3, which is below the base plant's minimum of 4.8. So they cost 80: 440 − 240 − 210."""
    assert npvs(settled(f"{{{FLAT}}}", utility="base: {min_load: 0.8}")) == approx((210, -10))


def test_without_utility_components_only_the_sites_side_is_given():
    deal = settled(f"{{{FLAT}}}", utility="{town: null, base: null, peak: null}", rest="station: {export_limit: 6}")
    assert (deal.site_npv, deal.utility_npv, deal.total_npv) == (approx(180), None, None)


def test_each_party_discounts_at_its_own_rate():
    """210 and 170 a year for two years: 210 × (0.8 + 0.64), and 170 × 2."""
    deal = settled(f"{{{FLAT}}}", rest="{economics: {years: 2}, site: {interest: 0.25}}")
    assert npvs(deal) == approx((302.4, 340))


def test_each_party_pays_its_own_co2_price():
    """At 100 EUR/t the site's boiler costs 60 + 20. At 0 the utility's peak plant stays at 80. 5 MW go for 40."""
    deal = settled(
        f"{{{FLAT}}}",
        IMPORTING,
        "peak: {co2: 300}",
        "{economics: {co2_price: 100}, utility: {co2_price: 0}, site: {components: {boiler: {co2: 200}}}}",
    )
    assert npvs(deal) == approx((200, -200))
