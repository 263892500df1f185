import itertools
import math
import threading

import pytest
from pytest import approx

from bilevel.budget import Budget
from contracts.sites import coalitions
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.sites import systems_of
from tests.contracts.sites.markets import Market, Seller, net_exports, settled

# The first 4 MW displace heat at 80, and the next 6 at 20. The mill gains 240,000, the servers 210,000, both 330,000.
TOWN = Market({"mill": Seller(3, 0), "servers": Seller(3, 10)}, [10], [(6, 20), (10, 80)])


def by_orders_of_joining(market):
    """The Shapley value from its definition, and the gain of each coalition."""
    names = list(market.sellers)
    subsets = (own for size in range(len(names) + 1) for own in itertools.combinations(names, size))
    gains = {frozenset(own): market.joint_gain(own) for own in subsets}

    def worth(parties):
        return gains[frozenset(parties) - {"utility"}] if "utility" in parties else 0

    values = dict.fromkeys((*names, "utility"), 0.0)
    for order in itertools.permutations(values):
        for place, party in enumerate(order):
            values[party] += (worth(order[: place + 1]) - worth(order[:place])) / math.factorial(len(order))
    return values, gains


@pytest.mark.parametrize("seed", range(40))
def test_shares_and_core_are_those_from_enumeration(seed):
    market = Market.drawn(seed)
    values, gains = by_orders_of_joining(market)
    deal, everyone = settled(market.case(model="cooperative")), frozenset(market.sellers)
    assert deal.status == "optimal"
    assert deal.npvs == approx(values, abs=0.01)
    for name in everyone:
        assert deal.figures["core"][name] == approx([0, gains[everyone] - gains[everyone - {name}]], abs=0.01)
    is_stable = all(values["utility"] + sum(values[n] for n in own) >= gain - 0.01 for own, gain in gains.items())
    assert deal.figures["in_core"] is is_stable


def test_two_equal_offers_for_one_need_put_the_shapley_value_outside_the_core():
    """Either mill saves the 240,000 that there is. Each has 1/6, but with one alone the utility could have all."""
    twins = Market({"a": Seller(3, 0), "b": Seller(3, 0)}, [3], [(10, 80)])
    deal = settled(twins.case(model="cooperative"))
    assert deal.npvs == approx({"a": 40_000, "b": 40_000, "utility": 160_000})
    assert not deal.figures["in_core"] and "outside the core" in deal.warnings[0]
    deal = settled(twins.case(model="cooperative", sharing="nucleolus"))
    assert deal.npvs == approx({"a": 0, "b": 0, "utility": 240_000}, abs=0.01)
    assert deal.figures["in_core"] and not deal.figures["shapley_in_core"] and not deal.warnings


def test_an_agreed_share_holds_and_the_others_divide_the_rest_as_the_rule_does():
    """The mill has half of 330,000. The servers and the utility divide 165,000 as 65 to 185."""
    deal = settled(TOWN.case(model="cooperative", sites={"mill": {"site_share": 0.5}}))
    assert deal.npvs == approx({"mill": 165_000, "servers": 42_900, "utility": 122_100})
    assert not deal.figures["in_core"]  # the mill adds only 120,000


def test_heat_reaches_another_site_up_to_the_limit_of_the_network():
    """The town takes 1 MW of the mill's 4, for 20. The laundry would save 90 on each of the other 3."""
    market = Market({"mill": Seller(4, 0), "laundry": Seller(0, 0, load=3, boiler=90)}, [1], [(1, 20)])
    case = market.case(model="cooperative")
    deal = settled(case)
    assert net_exports(deal) == {"mill": approx([4]), "laundry": approx([-3])}
    assert sum(deal.npvs.values()) == approx(290_000)
    narrow = settled(case.with_values({"utility.grids.network.limit": 3}))
    assert net_exports(narrow) == {"mill": approx([3]), "laundry": approx([-2])}
    assert sum(narrow.npvs.values()) == approx(200_000)


def test_each_party_discounts_its_yearly_share_at_its_own_rate():
    case = TOWN.case(model="cooperative").with_values({"economics.years": 2, "sites.mill.interest": 1.0})
    assert settled(case).npvs == approx({"mill": 80_000 * 0.75, "servers": 130_000, "utility": 370_000})


def test_signed_shares_need_no_coalitions():
    deal = settled(TOWN.case(model="cooperative"), shares={"mill": 0.1, "servers": 0.2})
    assert deal.npvs == approx({"mill": 33_000, "servers": 66_000, "utility": 231_000})
    assert "core" not in deal.figures


def test_shares_from_coalitions_that_were_cut_short_are_unproven_and_within_their_doubt(monkeypatch):
    case, stop, solve = TOWN.case(model="cooperative"), threading.Event(), coalitions.joint_plan

    def one_more_then_stop(*arguments):
        plan = solve(*arguments)
        stop.set()
        return plan

    monkeypatch.setattr(coalitions, "joint_plan", one_more_then_stop)
    deal = JointNegotiation(systems_of(case)).settle(case.contracts["deal"], Budget(interrupt=stop))
    assert deal.status == "interrupted" and "shares are not proven" in deal.warnings[0]
    assert sum(deal.npvs.values()) == approx(330_000)
    assert 0 < abs(deal.npvs["servers"] - 65_000) <= deal.figures["share_doubt"] + 0.01


def test_more_sites_than_a_rule_can_share_among_need_agreed_shares():
    many = Market({f"site {n}": Seller(1, n) for n in range(11)}, [4], [(10, 80)])
    refused = settled(many.case(model="cooperative"))
    assert refused.status == "refused" and "site_share" in refused.faults[0].message
    agreed = settled(many.case(model="cooperative", sites={name: {"site_share": 0.05} for name in many.sellers}))
    assert agreed.npvs["utility"] == approx(0.45 * (80 + 79 + 78 + 77) * 1000)


def test_what_a_party_gains_without_any_trade_stays_its_own():
    """Against building nothing, the mill gains 400,000 by its own plant, and the utility 300,000. A MW adds 10,000."""
    market = Market({"mill": Seller(1, 70), "servers": Seller(1, 70)}, [10], [(20, 80)])
    plant = {"type": "source", "invest": {"max": 5, "per_unit": 20_000}}
    case = market.case(model="cooperative", reference="as_is").with_values(
        {
            "sites.mill.components.process.load": 5,
            "sites.mill.components.boiler": {"type": "source", "grid": "own", "capacity": 5, "cost": 100},
            "sites.mill.components.new": plant | {"grid": "own"},
            "utility.components.new": plant | {"grid": "network"},
        }
    )
    deal = settled(case)
    assert deal.npvs == approx({"mill": 405_000, "servers": 5000, "utility": 310_000})
    assert deal.figures["core"]["mill"] == approx([400_000, 410_000]) and deal.figures["in_core"]
