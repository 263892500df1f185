import pytest
from pytest import approx

from tests.contracts.towns import IMPORTING, column, npvs, settled

LEADING = "model: coordinated"
LOSS = "utility: {grids: {network: {loss: 0.1}}}"
# The town needs 4 and 10 MW. The tank moves 2 MW of the base plant, which leaves 2 MW to the peak plant.
TANK = "{town: {load: [4, 10]}, tank: {type: storage, grid: network, capacity: 9, rate: 9}}"


def margin(megawatts):
    return f"{{model: coordinated, margin: {megawatts}}}"


def worst(deal):
    return deal.figures["site_npv_at_worst_prices"]


def test_site_holds_heat_back_to_keep_the_price():
    """4 MW at 50 beat 5 MW at 20. Together the two would use all 5 and save 220."""
    changes = "furnace: {load: 5}", "peak: {cost: 50}"
    deal = settled(LEADING, *changes)
    assert (deal.export_mwh, *column(deal, "export_price")) == approx((4, 50))
    assert npvs(deal) == approx((200, 0))
    assert settled("model: cooperative", *changes).total_npv == approx(220)


def test_site_sells_all_where_that_earns_more_and_the_utility_keeps_the_difference():
    """7 MW at 50 beat 4 MW at 80. The utility saves 4 × (80 − 50)."""
    assert npvs(settled(LEADING, utility="base: {cost: 50}")) == approx((350, 120))


def test_site_imports_only_while_the_price_stays_low():
    """2 MW at 20 save 80. The peak plant at 50 would set the price of all 5 MW, which would save 50."""
    deal = settled(LEADING, IMPORTING, "{town: {load: 4}, peak: {cost: 50}}")
    assert (deal.import_mwh, *column(deal, "import_price")) == approx((2, 20))
    assert npvs(deal) == approx((80, 0))
    assert worst(deal) == approx(2 * (60 - 50))


def test_prices_are_per_megawatt_hour_whatever_the_weights():
    """The marginal plant costs 40, so a MWh drawn costs 40 / 0.9, and a MWh fed in saves 40."""
    deal = settled(
        LEADING,
        "furnace: {load: 1}",
        "peak: {cost: 40}",
        "time: {step_hours: 6}\n" + LOSS,
        steps=4,
        weight=365,
    )
    assert column(deal, "import_price") == approx([40 / 0.9] * 4)
    assert column(deal, "export_price") == approx([40] * 4)
    assert (deal.export_mwh, deal.site_npv) == approx((8_760, 350_400))
    assert deal.books.query("party == 'site'")["npv"].sum() == approx(350_400)


def test_negative_price_pays_the_site_for_importing():
    """The base plant earns 15 on each MWh and has 2 MW to spare: 2 × (60 + 15)."""
    deal = settled(LEADING, IMPORTING, "{town: {load: 4}, base: {cost: -15}}")
    assert (deal.site_npv, *column(deal, "import_price")) == approx((150, -15))


def test_minimum_load_at_the_site_leaves_the_prices_to_the_utility():
    """The exchanger runs at 5 MW or more, so 4 MW at 80 are out of reach. In step 2 it stays off."""
    deal = settled(LEADING, "{outlet: {capacity: 10, min_load: 0.5}, furnace: {load: [7, 4]}}", steps=2)
    assert column(deal, "export_mw") == approx([7, 0])
    assert column(deal, "export_price") == approx([20, 80])


def test_tank_carries_the_dear_steps_price_into_the_cheap_one():
    """Heat in step 1 replaces the peak plant's 2 MW in step 2. 2 MW at 80 beat 7 MW at 20."""
    deal = settled(LEADING, "furnace: {load: [7, 0]}", TANK, steps=2)
    assert column(deal, "export_mw") == approx([2, 0])
    assert column(deal, "export_price") == approx([80, 80])
    assert (deal.site_npv, worst(deal)) == approx((160, 40))


def test_price_includes_the_capacity_that_the_utility_need_not_build():
    """A MW of peak plant costs 30, so the price is 110 until none is needed."""
    deal = settled(LEADING, utility="peak: {capacity: null, invest: {max: 10, per_unit: 30}}")
    assert npvs(deal) == approx((440, 0))


def test_worst_valid_price_is_that_of_the_next_plant_down():
    deal = settled(LEADING, weight=1000)
    assert (deal.site_npv, worst(deal)) == approx((320_000, 80_000))
    assert deal.figures["steps_without_worst_price"] == []


def test_there_is_no_worst_price_where_export_meets_the_whole_load():
    deal = settled(LEADING, utility="town: {load: [10, 5, 10, 3]}", steps=4)
    assert column(deal, "export_mw") == approx([4, 5, 4, 3])
    assert worst(deal) is None
    assert deal.figures["steps_without_worst_price"] == [2, 4]


def test_there_is_no_worst_price_where_import_exhausts_the_plants():
    deal = settled(LEADING, IMPORTING, "{town: {load: [8, 13]}, peak: {cost: 30}}", steps=2)
    assert column(deal, "import_mw") == approx([5, 3])
    assert worst(deal) is None
    assert deal.figures["steps_without_worst_price"] == [2]


@pytest.mark.parametrize("steps", [1, 200])
def test_margin_keeps_the_export_away_from_the_edge(steps):
    deal = settled(margin(0.1), steps=steps, weight=1000 / steps)
    assert column(deal, "export_mw") == approx([3.9] * steps)
    assert (deal.site_npv, worst(deal)) == approx((312_000, 312_000))


def test_margin_keeps_the_import_away_from_the_edge():
    deal = settled(margin(0.5), IMPORTING, "town: {load: 4}")
    assert (deal.import_mwh, deal.site_npv, worst(deal)) == approx((1.5, 60, 60))


def test_margin_keeps_the_export_below_the_whole_load():
    deal = settled(margin(0.5), utility="town: {load: 5}")
    assert (deal.export_mwh, deal.site_npv, worst(deal)) == approx((4.5, 90, 90))


def test_stair_that_is_narrower_than_twice_the_margin_is_passed_over():
    """The 3 MW at 80 end where the plants are exhausted and cannot hold 2 MW either way. So 7 MW go for 20."""
    deal = settled(margin(2), utility="{town: {load: 15}, base: {capacity: 12}, peak: {capacity: 3}}")
    assert (deal.export_mwh, deal.site_npv) == approx((7, 140))


@pytest.mark.parametrize("tank", ["", "tank: {type: storage, grid: network, capacity: 9, rate: 9, loss: 0.1}"])
def test_margin_is_measured_at_the_station_before_the_networks_loss(tank):
    """A load of 9 needs 10 MW fed in, so the peak plant's stair is still 4 MW of export. A tank gains nothing."""
    deal = settled(margin(0.1), utility=f"town: {{load: 9}}\n{tank}", rest=LOSS, steps=2)
    assert column(deal, "export_mw") == approx([3.9, 3.9])
    assert (deal.site_npv, worst(deal)) == approx((624, 624))


def test_margin_reaches_through_the_tank():
    deal = settled(margin(0.1), "furnace: {load: [7, 0]}", TANK, steps=2)
    assert column(deal, "export_mw") == approx([1.9, 0])
    assert (deal.site_npv, worst(deal)) == approx((152, 152))


def test_each_trade_moves_alone():
    """Both steps' 1 MW would just displace the peak plant's 2 MW. 0.1 below that, either of them can move."""
    deal = settled(margin(0.1), "furnace: {load: 1}", TANK, steps=2)
    assert (deal.export_mwh, deal.site_npv, worst(deal)) == approx((1.9, 152, 152))


def test_margin_keeps_steps_from_sharing_a_peak():
    """3 and 2 MW would leave the peak plant 1 MW in both steps, and its 30 EUR/MW could be charged in either.
    With 2.9 MW the first step alone sets its size: 2.9 × (80 + 30) + 2 × 80."""
    utility = "{town: {load: [10, 9]}, peak: {capacity: null, invest: {max: 10, per_unit: 30}}}"
    deal = settled(margin(0.1), "furnace: {load: [3, 2]}", utility, steps=2)
    assert (deal.site_npv, worst(deal)) == approx((479, 479))


@pytest.mark.parametrize("utility", ["", TANK])
@pytest.mark.parametrize("terms", [LEADING, margin(0.1)])
def test_shut_station_gains_nothing(terms, utility):
    deal = settled(terms, utility=utility, rest="station: {export_limit: 0, import_limit: 0}", steps=2)
    assert npvs(deal) == approx((0, 0))
