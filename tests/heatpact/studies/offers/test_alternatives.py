"""What an offer adds and may ask, where the utility has a better alternative than to strike it out."""

from pytest import approx

import heatpact
from tests.heatpact.studies.offers.sellers import two_sellers

# The town needs 3 MW, at 80 EUR/MWh, so one site is enough. The mill asks 20, and the servers 21.
TWINS = {
    "utility.components.town.load": 3,
    "utility.components.base.capacity": 0,
    "contracts.flat.export_price": 20,
    "contracts.flat.sites.servers.export_price": 21,
}


def test_a_rival_that_could_take_its_place_caps_a_sites_price():
    """The mill saves 1 EUR on 3,000 MWh. The servers, idle behind it, could take its place by asking at most 20."""
    result = heatpact.offers(two_sellers().with_values(TWINS), "flat")
    assert result.sites["added_utility_npv"].tolist() == approx([3000, 0])
    assert result.sites["added_joint_npv"].tolist() == approx([30_000, 0])
    assert result.sites[["zones", "proven"]].to_numpy().tolist() == [["0.00 to 21.00", True], ["10.00 to 20.00", True]]
    assert "against the best without it: servers." in result.answer


def test_a_rival_that_would_not_sign_is_no_alternative():
    """The servers would owe 100,000 EUR for heat that they do not have, and earn 33,000."""
    clauses = {"minimum": {"type": "deliver_or_pay", "minimum": 4000, "rate": 100}}
    case = two_sellers().with_values(TWINS | {"contracts.flat.sites.servers.clauses": clauses})
    mill = heatpact.offers(case, "flat", max_solves=4).sites.iloc[0]
    assert (mill["added_utility_npv"], mill["zones"]) == (approx(180e3), "0.00 to 80.00")


def test_a_search_finds_the_alternative_and_says_what_is_not_proven():
    dear = {f"sites.{name}": two_sellers().sites["servers"] for name in ("c", "d", "e")}
    prices = {f"contracts.flat.sites.{name}.export_price": 50 for name in ("c", "d", "e")}
    case = two_sellers().with_values(dear).with_values(TWINS | prices)
    result = heatpact.offers(case, "flat", max_combinations=1, max_solves=2)
    assert result.sites["added_utility_npv"][0] == approx(3000)
    assert list(result.sites["highest_price"]) == [21, 20, 20, 20, 20]
    assert not result.sites["proven"].any()
    assert "against the best found without it: servers." in result.answer
    assert "is not proven. So that site may add less, and its highest price may be lower." in result.answer


def test_a_site_that_buys_would_sign_at_a_price_at_which_it_does_not_sell():
    """In the first hour it buys 1 MW at 85, which spares it 100 and costs the utility 80.

    In the second it can sell 3 MW, which cost it 10.005 and save 80. So the utility can pay 80 + 5 / 3.
    """
    changes = {
        "time.periods": [{"steps": 2, "weight": 1000}],
        "utility.components.town.load": 9,
        "sites.servers.components.pump": {"type": "source", "grid": "station", "capacity": [0, 3], "cost": 10.005},
        "sites.servers.components.offices": {"type": "demand", "grid": "station", "load": [1, 0]},
        "sites.servers.components.oil": {"type": "source", "grid": "station", "capacity": [1, 0], "cost": 100},
        "sites.servers.station.import_limit": 1,
        "contracts.flat.import_price": 85,
    }
    result = heatpact.offers(two_sellers().with_sites("servers").with_values(changes), "flat")
    assert list(result.sites["zones"]) == ["0.00 to 81.66"]
    assert "From 10.01 on it sells, and below that it only buys. Its import price is held." in result.answer
