"""The two sellers, and what a change of their case does, worked out by hand. Amounts are in thousands."""

import math

import numpy as np
import pytest
from pytest import approx

import heatpact
from tests.heatpact.studies.offers.sellers import two_sellers

NPVS = ["sites.mill.npv", "sites.servers.npv", "utility_npv", "joint_npv"]
NONE = math.nan
BOTH = "mill + servers"
# The town needs only 4 MW, all at 80 EUR/MWh.
SMALL_TOWN = {"utility.components.town.load": 4, "utility.components.base.capacity": 0}


def weighed(changes=None, contract="flat", **options):
    return heatpact.offers(two_sellers().with_values(changes or {}), contract, **options)


def thousands(rows, columns=NPVS):
    return rows[columns].to_numpy() / 1000


def about(rows):
    return approx(np.array(rows), abs=1e-3, nan_ok=True)


def best(result, choice="combination"):
    return result.best[result.best["choice"] == choice].set_index("best_for")


@pytest.fixture(scope="module")
def accepted(shared):
    return heatpact.offers(heatpact.load(shared / "acceptance/sites/two-sellers.yaml"))


def test_every_combination_of_the_acceptance_case(accepted):
    flat, hourly, pool = (accepted.table[accepted.table["contract"] == name] for name in ("flat", "hourly", "pool"))
    assert list(flat["sites"]) == ["", "mill", "servers", BOTH]
    nobody = [NONE, NONE, 0, 0]
    assert thousands(flat) == about([nobody, [90, NONE, 150, 240], [NONE, 60, 150, 210], [90, 60, 180, 330]])
    assert thousands(pool) == about([nobody, [120, NONE, 120, 240], [NONE, 105, 105, 210], [80, 65, 185, 330]])
    together = hourly.iloc[-1]
    assert together["sites.mill.export_mwh"] + together["sites.servers.export_mwh"] == approx(4000)
    assert together["utility_npv"] == approx(0, abs=0.01)
    assert list(best(accepted)["sites"]) == [BOTH] * 6
    assert accepted.best["proven"].all()
    assert list(accepted.summary["status"]) == ["optimal"] * 3
    assert any("hourly" in text and "There may be others" in text for text in accepted.warnings)


def test_what_each_offer_adds_and_its_prices_in_the_acceptance_case(accepted):
    """Beside the other, 3 MW save 80 + 2 × 20 = 120, which is 40 EUR/MWh."""
    sites = accepted.sites.query("contract == 'flat'")
    adds = ["alone_utility_npv", "added_utility_npv", "alone_joint_npv", "added_joint_npv"]
    assert thousands(sites, adds) == about([[150, 30, 240, 120], [150, 30, 210, 90]])
    assert sites[["lowest_price", "highest_price", "proven"]].to_numpy().tolist() == [[0, 40, True], [10, 40, True]]
    assert "Both would sign from 10.00 to 40.00 EUR/MWh." in accepted.answer


def test_the_posted_tariff_brings_in_the_servers_only_if_that_pays():
    """At their cost of 10, the utility saves 360 and pays 60. At a cost of 25 it would keep 210, and has 240 at 0."""
    tariffs = best(weighed(), "tariff")
    assert tariffs[["price", "sites", "utility_npv", "proven"]].to_numpy().tolist() == [[10, BOTH, 300e3, True]] * 2
    tariffs = best(weighed({"sites.servers.components.pump.cost": 25.005}), "tariff")
    assert tariffs[["price", "sites"]].to_numpy().tolist() == [[0, "mill"], [25.01, BOTH]]
    assert thousands(tariffs, ["utility_npv", "joint_npv"]) == about([[240, 240], [360 - 6 * 25.01, 360 - 75.015]])


def test_the_utility_and_all_together_may_want_different_offers():
    """At 45 the servers cost the utility 135 and save it 120."""
    result = weighed({"contracts.flat.sites.servers.export_price": 45})
    assert list(best(result)["sites"]) == ["mill", BOTH]
    assert list(result.sites["taken"]) == [True, False]
    # Without the mill the utility would take the servers, for 240 - 135. So the mill's 240 are worth 3 × 45.
    assert list(result.sites["zones"]) == ["0.00 to 45.00", "10.00 to 40.00"]
    assert result.sites["added_utility_npv"].tolist() == approx([45e3, -15e3])


def test_no_offer_is_taken_if_each_costs_more_than_it_saves():
    result = weighed({"contracts.flat.export_price": 90})
    assert list(best(result)["sites"]) == ["", ""]
    assert "is to take no offer." in result.answer
    assert "would not be signed: the utility would lose" in result.answer


def test_a_site_that_would_lose_does_not_sign_and_turns_a_tariff_down():
    """The servers owe 100 EUR/MWh for 1,000 MWh that they cannot deliver, so they need 10 + 100 / 3 EUR/MWh."""
    clause = {"type": "deliver_or_pay", "minimum": 4000, "rate": 100}
    result = weighed({"contracts.flat.sites": {"servers": {"clauses": {"minimum": clause}}}})
    assert list(result.table["signable"]) == [True, True, False, False]
    assert list(best(result)["sites"]) == ["mill", "mill"]
    assert "would not be signed: servers would lose" in result.answer
    assert result.sites["zones"][1] == "43.34 to 73.33"
    assert best(result, "tariff")[["price", "sites"]].to_numpy().tolist() == [[0, "mill"], [43.34, BOTH]]


def test_a_site_that_displaces_a_cheaper_one_is_worth_only_what_that_leaves():
    """The mill's 3 MW save 80 for one, and for two the 30 of the servers: 140 / 3. Held, they would leave it 1 MW."""
    assert list(weighed(SMALL_TOWN).sites["zones"]) == ["0.00 to 46.66", "10.00 to 80.00"]


def test_rationing_by_price_moves_a_site_back_as_its_price_rises():
    result = weighed(SMALL_TOWN | {"contracts.flat.rationing": "price"})
    assert list(result.sites["zones"]) == ["0.00 to 80.00", "10.00 to 80.00"]
    assert not result.sites["proven"].any()
    assert "only sampled" in result.answer


def test_a_range_ends_where_the_site_begins_to_sell_more_than_is_worth_its_price():
    """Alone, its 3 MW are worth 80 EUR/MWh. Above 50 it would sell 10 MW, which are worth 44."""
    dear = {"type": "source", "grid": "station", "capacity": 7, "cost": 50.005}
    changes = {"sites.mill.components.boiler": dear, "sites.mill.station.export_limit": 10}
    result = heatpact.offers(two_sellers().with_sites("mill").with_values(changes), "flat")
    assert list(result.sites["zones"]) == ["0.00 to 50.00"]


@pytest.mark.parametrize(
    ("terms", "npvs"),
    [
        ({"sharing": "nucleolus"}, [60, 45, 225]),
        ({"sites": {"mill": {"site_share": 0.5}}}, [165, 165 * 65 / 250, 165 * 185 / 250]),
        ({"sites": {"mill": {"site_share": 0.1}, "servers": {"site_share": 0.2}}}, [33, 66, 231]),
    ],
)
def test_other_ways_to_share(terms, npvs):
    result = weighed({"contracts.pool": {"model": "cooperative", **terms}}, "pool")
    assert thousands(result.table)[-1] == about([*npvs, 330])
    assert any("outside the core" in text for text in result.warnings) == (npvs[0] > 120)


def test_a_cooperative_search_finds_the_best_for_all_without_the_shares():
    third = two_sellers().sites["mill"].model_copy(update={"components": {}})
    case = two_sellers().with_values({"sites.idle": third, "sites.idler": third})
    result = heatpact.offers(case, "pool", max_combinations=6)
    assert best(result)[["sites", "joint_npv", "proven"]].to_numpy().tolist() == [[BOTH, approx(330e3), True]]
    assert "--max-combinations" in result.answer
    assert result.sites["added_joint_npv"].tolist() == approx([120e3, 90e3, 0, 0])


def test_with_two_rates_a_payment_does_not_change_the_gain_of_all():
    """A year's gain of 330 counts 1, 1 / 1.25 and 1 for the three parties."""
    result = weighed({"sites.servers.interest": 0.25})
    assert thousands(result.table)[-1] == about([90, 48, 180, 330 * 2.8 / 3])
    assert result.tariffs.query("price >= 10")["joint_npv"].to_numpy() == approx(330e3 * 2.8 / 3)
    assert any("different rates" in text for text in result.warnings)


def test_on_call_only_the_cooperative_gain_proves_a_tariff():
    result = heatpact.offers(
        two_sellers().with_sites("mill").with_values({"contracts.flat.dispatch": "utility"}), "flat"
    )
    assert result.sites[["zones", "proven"]].to_numpy().tolist() == [["0.00 to 80.00", False]]
    assert best(result, "tariff")[["price", "utility_npv", "proven"]].to_numpy().tolist() == [[0, 240e3, True]] * 2
    assert result.answer.endswith("so no tariff gives more.")


def test_a_site_with_a_shorter_term_leaves_the_other_more_room():
    """The mill's heat is worth 40 EUR/MWh beside the servers for two years, and then 80 for two."""
    result = weighed({"economics.years": 4, "contracts.flat.sites.servers.term": 2})
    assert list(result.sites["zones"]) == ["0.00 to 60.00", "10.00 to 40.00"]


def test_one_entry_has_the_two_party_answer():
    result = heatpact.offers(two_sellers().with_sites("servers"))
    assert result.table["utility_npv"].tolist() == approx([0, 150e3, 0, 0, 0, 105e3], abs=0.01)
    assert result.sites["zones"][0] == "10.00 to 80.00"


def test_a_patient_utility_may_gain_more_than_all_together_and_the_bound_allows_for_that():
    """A year's gain counts 1 for the utility and 1 / 2 for each of four sites, so 3 / 5 for all together.

    The utility keeps all but the agreed shares. With the mill alone that is 0.9 × 240, and with both 0.8 × 330.
    """
    idle = two_sellers().sites["mill"].model_copy(update={"components": {}})
    case = two_sellers().with_values({"sites.idle": idle, "sites.idler": idle})
    shares = {name: {"site_share": 0.1} for name in case.sites}
    case = case.with_values({f"sites.{name}.interest": 1 for name in case.sites} | {"contracts.pool.sites": shares})
    found = best(heatpact.offers(case, "pool", max_combinations=1))
    assert thousands(found, ["utility_npv", "bound"]) == about([[264, 330], [264, 198]])
    assert list(found["proven"]) == [False, True]


def test_a_tariff_is_looked_for_between_two_prices_that_all_turn_down():
    """The town takes 3 MW. The mill, which goes first, has costs of 50. It owes at least 35, and the servers 30.

    At 0 both lose. At 60 the mill has 30 - 35 and pushes the servers out, who lose more, so both leave in turn.
    At 20 only the mill leaves: the servers have 3 × (20 - 10) - 30 = 0, and the utility 3 × (80 - 20) + 30.
    """
    changes = {
        "utility.components.town.load": 3,
        "utility.components.base.capacity": 0,
        "sites.mill.components.dryer": {"type": "source", "grid": "station", "capacity": 3, "cost": 50},
        "contracts.flat.sites": {
            name: {"clauses": {"minimum": {"type": "deliver_or_pay", "minimum": mwh, "rate": 1}}}
            for name, mwh in (("mill", 38_000), ("servers", 33_000))
        },
    }
    tariff = best(weighed(changes, high=60, max_solves=20), "tariff").loc["utility"]
    assert tariff[["price", "sites", "utility_npv"]].tolist() == [20, "servers", approx(210e3)]


def test_shares_that_are_all_agreed_are_held_against_the_core_as_in_a_run():
    """The mill's half of 330 is more than the 120 that it adds."""
    result = weighed({"contracts.pool.sites": {"mill": {"site_share": 0.5}, "servers": {"site_share": 0.1}}}, "pool")
    assert any("outside the core" in text for text in result.warnings)
