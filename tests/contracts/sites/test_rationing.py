import numpy as np
import pytest
from pytest import approx

from bilevel.budget import Budget
from contracts.parties import Held
from contracts.sites.deal import MUTUAL_RELIANCE
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.sites import systems_of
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
    assert deal.sites["mill"].plan.figures["displaced_mwh"].get("servers", 0) == approx(1000 * servers)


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


def test_a_station_that_only_imports_does_not_set_a_sites_rank():
    terms = {"mill": {"stations": {"station": {"export_price": 50}}}}
    case = SUMMER.case(
        **FLAT | {"export_price": 20}, rationing="price", sites=terms | {"servers": {"export_price": 30}}
    )
    case = case.with_values({"sites.mill.stations.back": {"network": "network", "export_limit": 0, "import_limit": 1}})
    assert net_exports(settled(case))["servers"] == approx([2])


@pytest.mark.parametrize(("rationing", "mill"), [("price", 2), ("proportion", 3)])
@pytest.mark.parametrize("is_linked", [True, False])
def test_the_rule_holds_across_linked_networks_and_no_further(rationing, mill, is_linked):
    """The mill feeds a network of its own. Without a link to the town, that has a load of 5 MW."""
    link = {"type": "heat_exchanger", "source": "north", "sink": "network", "capacity": 9}
    apart = {
        "utility.components.village": {"type": "demand", "grid": "north", "load": 5},
        "utility.components.oil": {"type": "source", "grid": "north", "capacity": 9, "cost": 80},
    }
    case = SUMMER.case(**FLAT, rationing=rationing, sites={"servers": {"export_price": 25}}).with_values(
        {"utility.grids.north": {"carrier": "heat", "supply": 95, "return": 60}, "sites.mill.station.network": "north"}
        | ({"utility.components.link": link} if is_linked else apart)
    )
    deal = settled(case)
    expected = {"mill": [mill], "servers": [4 - mill]} if is_linked else {"mill": [5], "servers": [2]}
    assert net_exports(deal) == {name: approx(mw) for name, mw in expected.items()}
    assert bool(deal.warnings) == is_linked


@pytest.mark.parametrize("rationing", ["priority", "price", "proportion"])
def test_a_utility_that_has_built_less_gets_the_heat_of_all_sites_that_it_needs(rationing):
    """With the sites' 6 MW it builds 4 in place of 10. The servers then deliver even at a loss, as one site would."""
    boiler = {"type": "source", "grid": "network", "cost": 40, "invest": {"max": 20, "per_unit": 15_000}}
    case = TOWN.case(**FLAT, rationing=rationing)
    case = case.with_values({"utility.components.plant 0": None, "utility.components.plant 1": boiler})
    held = {name: Held({"utility": {"plant 1": 4}}, {"utility": {"plant 1": 10}}) for name in case.sites}
    assert settled(case, held=held).npvs == approx({"mill": 90_000, "servers": 60_000, "utility": 150_000})
    dear = settled(case.with_values({"sites.servers.components.plant.cost": 40}), held=held)
    assert dear.status == "optimal" and dear.npvs["servers"] == approx(-30_000)
    assert settled(case.with_values({"sites.servers.components.plant.capacity": 1}), held=held).status == "infeasible"


def test_if_the_buyer_of_a_surplus_closes_the_utility_has_no_plan_for_it():
    sellers = {"mill": Seller(3, 0), "laundry": Seller(0, 0, load=2, boiler=90)}
    deal = settled(Market(sellers, [1], [(10, 40)]).case(**FLAT).with_values({"economics.closure_hazard": 0.1}))
    assert deal.warnings[0].startswith(MUTUAL_RELIANCE) and "'laundry'" in deal.warnings[0]
    assert np.isnan(deal.sites["laundry"].closures[0].npvs["utility"])
    assert deal.sites["mill"].closures[0].npvs["utility"] == approx(0)


def test_a_site_that_could_pass_a_networks_limit_by_itself_is_refused():
    back = {"network": "network", "export_limit": 0, "import_limit": 1}
    case = SUMMER.case(**FLAT).with_values({"sites.mill.stations.back": back, "utility.grids.network.limit": 6})
    assert [fault.path for fault in settled(case).faults] == [("sites", "mill")]


def test_a_study_of_one_sites_price_gets_the_answers_of_fresh_solves():
    case = SUMMER.case(**FLAT, rationing="price")
    kept = JointNegotiation(systems_of(case))
    for price, servers in ((25, 2), (35, 0), (5, 0), (25, 2)):
        terms = case.with_values({"contracts.deal.sites.servers.export_price": price}).contracts["deal"]
        assert net_exports(kept.settle(terms, Budget())) == {
            "mill": approx([4 - servers]),
            "servers": approx([servers]),
        }


def test_a_buyer_cannot_use_a_tank_to_take_the_place_of_a_site_before_it():
    """The town takes 2 MWh and the dairy 2. The mill offers 6 and goes first, so the dairy has no room to export."""
    market = Market({"mill": Seller(3, 0), "dairy": Seller(2, 0, load=2, boiler=90)}, [1, 1], [(10, 80)])
    case = market.case(**FLAT).with_values(
        {
            "utility.components.tank": {"type": "storage", "grid": "network", "capacity": 9, "rate": 9},
            "sites.dairy.components.plant.capacity": [0, 2],
            "sites.dairy.components.process.load": [2, 0],
        }
    )
    deal = settled(case)
    assert deal.status == "optimal" and deal.npvs["mill"] == approx(120_000)
    assert net_exports(deal)["dairy"] == approx([-2, 0])
    assert not any(deal.sites["mill"].plan.figures["displaced_mwh"].values())
    # Its import saves it 100,000. A station for 120,000 would pay only with that export, which the mill takes whenever
    # the dairy imports. So nothing settles, but the dairy is never made to lose.
    unpaid = settled(case.with_values({"sites.dairy.station.invest": {"max": 2, "fixed": 120_000}}))
    assert unpaid.status == "unproven" and unpaid.npvs["dairy"] >= 0
    assert any("have not settled" in warning for warning in unpaid.warnings)
