"""What a range and a tariff say where there is no plain zone of agreement."""

from pytest import approx

import heatpact
from tests.contracts.clauses.signing import SECOND, terms
from tests.contracts.towns import IMPORTING, settled, town
from tests.heatpact.studies.bargaining.test_bargaining import FLAT, SEASONS, TWO_SOURCES


def test_a_price_that_works_only_by_the_sites_goodwill_is_named():
    """At 20 the site earns nothing whatever it sells, so a run takes just the 1 MW that saves 80, for 100 h."""
    result = heatpact.bargaining_range(town(FLAT, **SEASONS))
    assert (result.has_deal, result.tie_prices) == (False, (20,))
    assert "At exactly 20.00" in result.answer
    assert settled(terms(export=20), **SEASONS).utility_npv == approx(6000, abs=0.01)
    assert heatpact.bargaining_range(town(FLAT, site=TWO_SOURCES)).tie_prices == ()


def test_a_hint_is_named_for_what_it_is_and_marks_its_idle_prices():
    """The site has nothing to sell, and would buy at 20 to 60. A firm price adds nothing to that."""
    result = heatpact.bargaining_range(town(FLAT, site=IMPORTING, utility="town: {load: 1}"))
    (hint,) = result.alternatives
    assert hint.family == "flat"
    assert hint.prices.set_index("key")["is_paid"].to_dict() == {"export_price": False, "import_price": True}
    assert "(at which the site sells nothing)" in result.answer


def test_a_duty_that_costs_the_site_is_named_as_its_loss():
    """It lacks 993 MWh at 10 each, and 7 MW earn it 2,100 at most."""
    result = heatpact.bargaining_range(town(terms("duty: {type: deliver_or_pay, minimum: 1000, rate: 10, offer: 7}")))
    assert "the site loses at every such price" in result.answer
    assert result.payment == {"eur_per_year": approx(9930 - 2100), "payer": "utility", "price": 300}


def test_a_payment_alone_is_no_gain_where_the_rates_differ():
    """Every price leads to the cooperative plan, though 1 EUR is worth 0.5 to the site and 1 to the utility."""
    case = town(FLAT, rest="site: {interest: 1}\nstation: {import_limit: 0}")
    assert heatpact.bargaining_range(case).figures["lost_npv"].tolist() == approx([0] * 4, abs=1e-2)
    assert heatpact.design_tariff(case, "flat").lost_share == approx(0, abs=1e-6)


def test_a_rough_price_counts_at_the_stations_where_it_is_not_varied():
    """The ceiling is (380 + 2 × (45 − the other station's price)) / 7."""
    result = heatpact.bargaining_range(town(terms(export="{low: 10, likely: 24, high: 45}"), rest=SECOND))
    assert result.bands["utility_ceiling"] == (54.28, 64.28)


def test_zones_that_do_not_overlap_are_not_called_no_deal():
    """A malus of 100 EUR/MWh moves the zone of 0 to 54.29 up by as much."""
    bonus = "hot: {type: temperature_bonus, rate: 1, neutral: {low: 80, likely: 80, high: 180}}"
    result = heatpact.bargaining_range(town(terms(bonus)))
    assert result.cases["zones"].tolist()[-1] == ((100, 154.28),)
    assert "though each has a zone of its own" in result.answer


def test_a_tariff_does_not_give_away_heat_that_the_site_has_no_use_for():
    tariff = heatpact.design_tariff(town(FLAT), "flat")
    assert "import_price 300.00 (at which the site buys nothing)" in tariff.answer


def test_gains_from_building_alone_are_no_hint():
    """Against their plants as they are, both gain by a cheaper source of their own. The site has nothing to trade."""
    new = "new: {type: source, grid: %s, cost: 1, invest: {max: 5}}"
    site = "furnace: {load: 0}\nheating: {load: 5}\n" + new % "halls"
    case = town(terms(more="reference: as_is"), site, new % "network")
    assert heatpact.bargaining_range(case).alternatives == ()


def test_the_payment_goes_with_a_price_at_which_the_site_does_sell():
    """It sells from 50.004 on, so not at 50.00. At 50.01 the utility is left 380 − 350.07, less the fee of 100."""
    site = "furnace: {load: 0}\nengine: {type: source, grid: flue, capacity: 7, cost: 50.004}"
    fee = "fee: {type: curtailment, below: 1, fee: 100}"
    assert heatpact.bargaining_range(town(terms(fee), site)).payment == {
        "eur_per_year": 70.07,
        "payer": "site",
        "price": 50.01,
    }


def test_an_end_of_the_prices_tried_is_not_passed_off_as_a_limit():
    """The whole zone is 0 to 380 / 7 = 54.29."""
    answer = heatpact.bargaining_range(town(FLAT), low=10, high=40).answer
    assert "10.00 is only the lowest price tried" in answer
    assert "40.00 is only the highest price tried" in answer
    assert "price tried" not in heatpact.bargaining_range(town(FLAT)).answer


def test_a_shut_direction_is_named_as_the_cause():
    case = town(FLAT, rest="station: {import_limit: 0}")
    assert "is shut for import" in heatpact.bargaining_range(case, price="import").answer
    assert "is shut" not in heatpact.bargaining_range(town(FLAT, site=IMPORTING, utility="town: {load: 1}")).answer


def test_with_several_stations_the_one_without_trade_is_named():
    """The first is shut for export. The deal is the second's, whose heat saves 45 and is sold at 30."""
    found = heatpact.bargaining_range(town(FLAT, rest=SECOND + "station: {export_limit: 0}"))
    assert found.answer.startswith("The site never exports through 'station' at a price")


def test_with_several_stations_every_answer_names_the_one_that_was_searched():
    case = town(FLAT, rest=SECOND)
    assert heatpact.bargaining_range(case).answer.partition("\n")[0].count("through 'station'") == 1
    assert "Only the prices at 'station'" in heatpact.design_tariff(case, "flat", max_solves=2).answer


def test_a_tariff_that_pays_nothing_for_some_heat_says_so():
    """The heat saves 80 in the first period, where the site has 1 MW, and 0.001 in the second, where it has 1,000.

    A cent for the second would cost the utility more than the 8 that the first saves it in its tenth of an hour.
    """
    case = town(
        FLAT,
        site="furnace: {load: [1, 1000]}\noutlet: {capacity: 1000}",
        utility="town: {load: [10, 1000]}\nbase: {capacity: [0, 1000], cost: 0.001}",
        rest="time: {periods: [{steps: 1, weight: 0.1}, {steps: 1}]}\nstation: {import_limit: 0, export_limit: 1000}",
    )
    tariff = heatpact.design_tariff(case, "seasonal")
    assert tariff.prices.query("season == 'period 2'")[["price", "is_paid"]].to_numpy().tolist() == [[0, True]]
    assert "The site delivers for nothing in period 2." in tariff.answer
