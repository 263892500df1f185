import numpy as np
import pytest
from pytest import approx

from tests.contracts.sites.markets import HOURS, Market, Seller, net_exports, settled, whole_numbers

# The town takes 4 MW, which save 80 each. The mill offers 6 and the servers 2.
SUMMER = Market({"mill": Seller(6, 0), "servers": Seller(2, 10)}, [4], [(10, 80)])
FLAT = {"model": "contractual", "export_price": 30, "import_price": 40}


@pytest.mark.parametrize(("rationing", "mill", "servers"), [("priority", 4, 0), ("price", 2, 2), ("proportion", 3, 1)])
def test_each_rule_divides_the_room_as_it_says(rationing, mill, servers):
    deal = settled(SUMMER.case(**FLAT, rationing=rationing, sites={"servers": {"export_price": 25}}))
    assert deal.status == "optimal" and rationing in deal.warnings[0]
    npvs = {"mill": 30_000 * mill, "servers": 15_000 * servers, "utility": 50_000 * mill + 55_000 * servers}
    assert deal.npvs == approx(npvs, abs=0.01)
    assert deal.sites["mill"].plan.figures["rationed_mwh"] == approx(1000 * (6 - mill))
    assert deal.sites["mill"].plan.figures["displaced_mwh"] == approx({"servers": 1000 * servers})


def test_by_price_the_order_changes_from_step_to_step():
    market = Market(SUMMER.sellers, [4, 4], SUMMER.plants)
    deal = settled(market.case(**FLAT, rationing="price", sites={"servers": {"export_price": [25, 35]}}))
    assert net_exports(deal) == {"mill": approx([2, 4]), "servers": approx([2, 0])}


def test_a_site_sizes_its_plant_for_the_room_that_it_gets():
    """Behind the mill, 1 MW is left in one step and 3 in the other. A MW pays its 30,000 only if it runs in both."""
    market = Market({"mill": Seller(3, 0), "pump": Seller(4, 10, fixed=0, per_unit=30_000)}, [4, 6], [(10, 80)])
    deal = settled(market.case(**FLAT))
    assert deal.sites["pump"].plan.operations["site"].sizes == approx({"plant": 1})
    assert deal.npvs["pump"] == approx(10_000)


def test_room_that_a_cut_site_no_longer_wants_goes_to_the_others():
    """In proportion each has 2 MW, on which the pump's 50,000 do not pay."""
    market = Market({"mill": Seller(4, 0), "pump": Seller(4, 10, fixed=50_000)}, [4], [(10, 80)])
    deal = settled(market.case(**FLAT, rationing="proportion"))
    assert deal.status == "optimal" and net_exports(deal) == {"mill": approx([4]), "pump": approx([0])}


def test_the_room_that_a_later_import_makes_goes_by_priority_too():
    sellers = {"mill": Seller(4, 0), "laundry": Seller(0, 0, load=2, boiler=90), "servers": Seller(4, 0)}
    deal = settled(Market(sellers, [1], [(10, 80)]).case(**FLAT))
    assert net_exports(deal) == {"mill": approx([3]), "laundry": approx([-2]), "servers": approx([0])}


def test_scarce_heat_is_rationed_among_buyers():
    sellers = {name: Seller(0, 0, load=3, boiler=90) for name in ("laundry", "dairy")}
    case = Market(sellers, [2], [(6, 20)]).case(**FLAT, sites={"dairy": {"import_price": 45}})
    for rationing, laundry in (("priority", 3), ("price", 1), ("proportion", 2)):
        deal = settled(case.with_values({"contracts.deal.rationing": rationing}))
        assert net_exports(deal) == {"laundry": approx([-laundry]), "dairy": approx([laundry - 4])}


@pytest.mark.parametrize("seed", range(40))
def test_by_priority_each_site_does_its_best_behind_those_before_it(seed):
    market = Market.drawn(seed, imports=False)
    deal, before = settled(market.case(**FLAT)), np.zeros(len(market.loads))
    for name, net in net_exports(deal).items():
        best = market.best_gain(name, whole_numbers(before), lambda mw, _: 30 * HOURS * mw)
        assert deal.npvs[name] == approx(best, abs=0.01)
        before += net
    assert deal.npvs["utility"] == approx(market.utility_saving(whole_numbers(before)) - 30 * HOURS * before.sum())


# Behind the mill's 3 MW, the servers' first MW displaces heat at 80, and their others heat at 20.
TOWN = Market({"mill": Seller(3, 0), "servers": Seller(3, 10)}, [10], [(6, 20), (10, 80)])


def test_a_marginal_cost_is_posted_before_any_site_trades():
    deal = settled(TOWN.case(**FLAT | {"export_price": {"marginal_cost": 0.5}}))
    assert deal.npvs == approx({"mill": 120_000, "servers": 90_000, "utility": 120_000})


def test_the_utility_curtails_what_is_not_worth_taking_beside_the_others():
    deal = settled(TOWN.case(**FLAT, clauses={"cut": {"type": "curtailment", "below": 30}}))
    assert net_exports(deal) == {"mill": approx([3]), "servers": approx([1])}


def test_an_avoided_cost_is_what_a_site_saves_beside_the_others():
    """With the other's 3 MW held, each saves 120,000 and has half. The 1 EUR/MWh breaks a tie."""
    terms = FLAT | {"export_price": 1, "clauses": {"half": {"type": "avoided_cost", "share": 0.5}}}
    deal = settled(TOWN.case(**terms))
    assert deal.status == "optimal"
    assert deal.npvs == approx({"mill": 63_000, "servers": 33_000, "utility": 234_000})


def test_take_or_pay_counts_the_heat_that_a_rival_has_pushed_out():
    """The servers offer 2,000 MWh, and none is taken behind the mill."""
    clause = {"type": "take_or_pay", "minimum": 2000, "rate": 12, "offer": 2}
    deal = settled(SUMMER.case(**FLAT, sites={"servers": {"clauses": {"volume": clause}}}))
    assert deal.npvs == approx({"mill": 120_000, "servers": 24_000, "utility": 176_000})


def test_when_one_sites_term_ends_the_next_has_its_room():
    case = SUMMER.case(**FLAT, sites={"mill": {"term": 1}}).with_values({"economics.years": 3})
    assert settled(case).npvs == approx({"mill": 120_000, "servers": 80_000, "utility": 400_000})


@pytest.mark.parametrize(
    ("terms", "key"),
    [({"dispatch": "utility"}, "dispatch: utility"), ({"co2": {"utility_no_worse": True}}, "utility_no_worse")],
)
def test_what_only_one_site_can_have_is_refused_by_name(terms, key):
    deal = settled(SUMMER.case(**FLAT, **terms))
    assert deal.status == "refused" and [key in fault.message for fault in deal.faults] == [True]


def test_a_site_without_a_reference_is_named():
    deal = settled(SUMMER.case(**FLAT).with_values({"sites.servers.components.process.load": 5}))
    assert deal.status == "infeasible" and deal.faults[0].path[:2] == ("sites", "servers")
