import threading
from functools import partialmethod

import pytest
from pytest import approx

from bilevel.budget import Budget
from contracts.sites.best_responses import BestResponses
from contracts.sites.deal import NO_EQUILIBRIUM, OTHER_EQUILIBRIA, OVERPAID
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.sites import systems_of
from tests.contracts.sites.markets import Market, Seller, net_exports, settled, whole_numbers


def gains_by_deviating(market, deal):
    nets = net_exports(deal)
    others = {name: whole_numbers(sum(nets.values()) - own) for name, own in nets.items()}
    return {name: market.best_gain(name, others[name], market.at_marginal_cost) - deal.npvs[name] for name in nets}


@pytest.mark.parametrize("seed", range(60))
def test_no_site_gains_more_by_deviating_than_is_reported(seed):
    market = Market.drawn(seed)
    deal = settled(market.case(model="coordinated"))
    for name, gain in gains_by_deviating(market, deal).items():
        assert -0.01 <= gain <= deal.sites[name].plan.figures["deviation_gain"] + 0.01
    assert deal.figures["equilibrium"] == (deal.status == "optimal") == (deal.figures["deviation_gain"] < 0.01)
    paid = sum(own.plan.paid_by_the_site().sum() for own in deal.sites.values())
    saved = market.utility_saving(whole_numbers(sum(net_exports(deal).values())))
    assert deal.npvs["utility"] == approx(saved + paid, abs=0.01)


def test_plans_that_are_cut_short_have_their_true_deviation_gains(monkeypatch):
    """After one round, many sites would still move. Enumeration says by how much."""
    monkeypatch.setattr(BestResponses, "play", partialmethod(BestResponses.play, rounds=1))
    tempted = 0
    for seed in range(30):
        market = Market.drawn(seed, imports=False)
        deal = settled(market.case(model="coordinated"))
        gains = gains_by_deviating(market, deal)
        assert {name: own.plan.figures["deviation_gain"] for name, own in deal.sites.items()} == approx(gains, abs=0.01)
        if max(gains.values()) > 0.01:
            tempted += 1
            assert deal.status == "unproven" and deal.warnings[0].startswith(NO_EQUILIBRIUM)
    assert tempted


def test_the_order_of_the_sites_picks_one_of_several_equilibria():
    """4 MW in all keep the price at 80. Who comes first sells 3 of them."""
    case = Market({"mill": Seller(3, 0), "servers": Seller(3, 10)}, [10], [(6, 20), (10, 80)]).case(model="coordinated")
    deal = settled(case)
    assert deal.npvs == approx({"mill": 240_000, "servers": 70_000, "utility": 0}, abs=0.01)
    assert deal.warnings[0].startswith(OTHER_EQUILIBRIA)
    assert deal.sites["servers"].plan.figures["displaced_mwh"] == approx({"mill": 2000})
    swapped = settled(case.with_sites(["servers", "mill"]))
    assert swapped.npvs == approx({"mill": 80_000, "servers": 210_000, "utility": 0}, abs=0.01)


def test_a_site_that_imports_a_rivals_surplus_pays_the_cost_of_the_last_plant():
    """Beside the town's 1 MW the mill can sell 3 more only to the laundry. The price is 20, and not minus infinity."""
    market = Market({"mill": Seller(4, 0), "laundry": Seller(0, 0, load=3, boiler=90)}, [1], [(10, 20)])
    deal = settled(market.case(model="coordinated"))
    assert deal.status == "optimal"
    assert deal.npvs == approx({"mill": 80_000, "laundry": 210_000, "utility": 0}, abs=0.01)


def test_a_margin_holds_for_the_trade_of_all():
    """The price falls beyond 4 MW in all, so with a margin of 0.5 the sites sell 3.5."""
    market = Market({"mill": Seller(3, 0), "servers": Seller(3, 10)}, [10], [(6, 20), (10, 80)])
    deal = settled(market.case(model="coordinated", margin=0.5))
    assert deal.status == "optimal" and net_exports(deal) == {"mill": approx([3]), "servers": approx([0.5])}


def test_after_ctrl_c_the_plans_so_far_stand_without_a_claim():
    case, stop = Market.drawn(3, imports=False).case(model="coordinated"), threading.Event()
    budget = Budget(interrupt=stop, report=lambda *_: stop.set())
    deal = JointNegotiation(systems_of(case)).settle(case.contracts["deal"], budget)
    assert deal.certificate.passed and deal.status == "interrupted" and not deal.figures["equilibrium"]


def test_a_warning_gives_what_two_sites_are_paid_for_the_same_plant():
    """Each cuts one of two equal peaks by 3 MW. That saves 300,000 once, and each is paid for it."""
    boiler = {"type": "source", "grid": "network", "cost": 20, "invest": {"max": 20, "per_unit": 100_000}}
    case = Market({"a": Seller(3, 0), "b": Seller(3, 0)}, [10, 10], [(1, 20)]).case(model="coordinated")
    changes = {"sites.a.station.export_limit": [3, 0], "sites.b.station.export_limit": [0, 3]}
    deal = settled(case.with_values(changes | {"utility.components.plant 0": boiler}))
    assert deal.npvs["utility"] == approx(-300_000)
    assert deal.warnings[1].startswith(OVERPAID) and "300,000 EUR less" in deal.warnings[1]


def test_one_sites_term_brings_the_years_for_which_anothers_rate_is_refused():
    boiler = {"type": "source", "grid": "network", "cost": 20, "invest": {"max": 20, "per_unit": 100_000}}
    case = Market({"a": Seller(3, 0), "b": Seller(3, 0)}, [10], [(1, 20)]).case(model="coordinated")
    case = case.with_values({"utility.components.plant 0": boiler, "economics.years": 5, "sites.a.interest": 0.15})
    assert settled(case).status == "optimal"
    assert settled(case.with_values({"contracts.deal.sites.b.term": 2})).status == "refused"
