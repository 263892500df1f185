"""What has to hold in any case, and agreement with the plain methods that the fast ones stand in for."""

from functools import cache
from typing import get_args

import numpy as np
import pytest
from pytest import approx

from actors.components import AnyComponent
from benchmarks.random_cases.solving import solve
from benchmarks.random_cases.trial import LONG_EVERY, draw
from bilevel.budget import Budget
from bilevel.kkt import solve_kkt
from bilevel.milp.sos1 import solve_sos1
from contracts.models.coordinated import build_game
from contracts.negotiation import Negotiation
from contracts.parties import as_loss
from contracts.tariff import build_tariff
from tests.contracts.random_cases import random_case

EXACT = Budget(gap=1e-7)
SEEDS = range(24)


def slack(euros):
    return 1e-6 * abs(euros) + 0.05


def total(plan):
    return plan.npv("site") + plan.npv("utility")


@cache
def solved(seed, utility_switching=0.0):
    case = random_case(seed, steps=1 + seed % 4, utility_switching=utility_switching)
    negotiation = Negotiation(case.system)
    deals = {name: negotiation.settle(terms, EXACT) for name, terms in case.contracts.items()}
    assert {deal.status for deal in deals.values()} == {"optimal"}
    return case, negotiation, {name: deal.plan for name, deal in deals.items()}


def test_random_cases_run_the_ten_basic_component_types_and_trade_both_ways():
    used, directions = set(), np.zeros(2)
    for case, _, plans in map(solved, SEEDS):
        for plan in plans.values():
            directions += plan.exchange.export_mw.any(), plan.exchange.import_mw.any()
            parts = case.site.components
            flows = plan.operations["site"].series.items()
            used |= {parts[label.component].type for label, flow in flows if label.component in parts and flow.any()}
    assert len(used | {"source"}) == 10  # the utility always has one
    assert directions.min() >= 5


def types_on_balanced_grids(plan):
    """Asserts the balance of each grid that no station is on, and gives the types of the components on those."""
    networks, types = {station.network for station in plan.system.stations.values()}, set()
    for party, operation in plan.operations.items():
        actor = plan.system.actor(party)
        for name in actor.grids.keys() - (networks if party == "utility" else set()):
            flows = {label: flow for label, flow in operation.series.items() if label.grid == name}
            fed = sum(flow for label, flow in flows.items() if label.feeds)
            drawn = sum(flow for label, flow in flows.items() if not label.feeds)
            assert (1 - plan.system.timeline.per_step(actor.grids[name].loss)) * fed - drawn == approx(0, abs=1e-4)
            types |= {actor.components[label.component].type for label in flows if label.component in actor.components}
    return types


def test_grids_balance_and_transfers_cancel_with_every_component_type():
    """Of the wider random cases, it solves each that has a type which is still unchecked."""
    unchecked = {kind.model_fields["type"].default for kind in get_args(get_args(AnyComponent)[0])}
    for case in map(draw, range(LONG_EVERY - 1)):
        types = {part["type"] for party in ("site", "utility") for part in case[party]["components"].values()}
        if types & unchecked and (plan := solve(case).plan) is not None:
            unchecked -= types_on_balanced_grids(plan)
            books = [(entry, party.economics) for party in plan.operations.values() for entry in party.entries]
            transfers = sum(entry.by_year(economics) for entry, economics in books if entry.kind == "transfer")
            assert transfers == approx(0, abs=1e-3)
    assert unchecked == set()


@pytest.mark.parametrize("seed", SEEDS)
def test_heat_is_conserved_in_the_network_and_flows_one_way(seed):
    case, _, plans = solved(seed)
    kept = 1 - case.utility.grids["network"].loss
    for plan in plans.values():
        flows = [
            (label.feeds, flow) for label, flow in plan.operations["utility"].series.items() if label.grid == "network"
        ]
        fed = plan.exchange.export_mw + sum(flow for feeds, flow in flows if feeds)
        drawn = plan.exchange.import_mw + sum(flow for feeds, flow in flows if not feeds)
        assert kept * fed == approx(drawn, abs=1e-5)
        assert np.minimum(plan.exchange.export_mw, plan.exchange.import_mw).max() <= 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_books_add_up_to_the_npvs_and_transfers_cancel(seed):
    case, _, plans = solved(seed)
    factor = sum((1 + case.economics.interest) ** -year for year in range(1, case.economics.years + 1))

    def cost(operation, with_transfers=True):
        entries = (entry for entry in operation.entries if with_transfers or entry.kind != "transfer")
        return sum(entry.amount * (1 if entry.kind == "investment" else factor) for entry in entries)

    for plan in plans.values():
        for party, operation in plan.operations.items():
            assert plan.npv(party) == approx(cost(plan.references[party]) - cost(operation), abs=1e-3)
        saved = sum(cost(plan.references[party]) - cost(own, False) for party, own in plan.operations.items())
        assert total(plan) == approx(saved, abs=1e-3)


@pytest.mark.parametrize(("seed", "switching"), [*((seed, 0.0) for seed in SEEDS), *((seed, 0.6) for seed in range(8))])
def test_no_contract_beats_cooperation_and_nobody_loses_at_marginal_prices(seed, switching):
    plans = solved(seed, switching)[2] if switching else solved(seed)[2]
    most = total(plans["joint"])
    assert max(map(total, plans.values())) <= most + slack(most)
    leading = plans["marginal"]
    utility_npv = leading.figures.get("utility_npv_relaxed", leading.npv("utility"))
    assert min(plans["given"].npv("site"), leading.npv("site"), utility_npv) >= -slack(most)
    worst = leading.figures["site_npv_at_worst_prices"]
    assert leading.figures["steps_without_worst_price"] if worst is None else worst <= leading.npv("site") + slack(most)


@pytest.mark.parametrize("seed", SEEDS)
def test_coordinated_result_equals_that_of_the_plain_kkt_model(seed):
    _, negotiation, plans = solved(seed)
    plain = solve_kkt(build_game(negotiation.references), EXACT)
    assert plans["marginal"].npv("site") == approx(-plain.objective, abs=slack(plain.objective))


@pytest.mark.parametrize("seed", [1003, 1004, 1006, 1105])
def test_long_case_agrees_with_a_solve_in_one_piece(seed):
    """From 150 steps on, sizes and peaks are found by cuts, and the steps are solved apart."""
    case = random_case(seed, steps=160, site_switching=0.0, storages=0.3)
    negotiation, budget = Negotiation(case.system), Budget(gap=1e-4)
    given, joint = (negotiation.settle(case.contracts[name], budget) for name in ("given", "joint"))
    parties, factor = negotiation.parties, case.economics.present_value
    site, utility = (solve_sos1(parties.closed(party), EXACT).objective for party in parties.present)
    tariff = as_loss(build_tariff(parties, case.contracts["given"]).program, factor, site)
    for deal, npv, program in (
        (given, given.plan.npv("site"), parties.joined(tariff, as_loss(parties.utility.program, 0.0, 0.0))),
        (
            joint,
            total(joint.plan),
            as_loss(parties.joined(parties.site.program, parties.utility.program), factor, site + utility),
        ),
    ):
        best = -solve_sos1(program, EXACT).objective
        assert deal.status == "optimal"
        assert abs(npv - best) <= deal.gap * max(npv, 1) + slack(best)


def test_price_curve_that_is_flat_at_zero_cost_is_traced_to_its_end():
    """In this case a slope of 1e-9 stands beside one of 1e6, and their tangents meet at a point that is known."""
    case = random_case(546, steps=1, utility_switching=0.6)
    assert Negotiation(case.system).settle(case.contracts["marginal"], EXACT.within(60)).status == "optimal"
