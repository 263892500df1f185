"""Sites with components, rules and clauses of every type, against two-party cases that spell out the rivals' trade."""

import pytest
from pytest import approx

import heatpact
from benchmarks.random_cases.drawing.cases import CONTRACT
from benchmarks.random_cases.drawing.sites import case_with_sites
from contracts.sites.competition import trade_in
from contracts.sites.rivals import summed
from heatpact.cases.sites import site_case
from tests.contracts.sites.markets import settled

# Coordinated cases of one support year in which several sites trade. None has a mixing rule, under which the
# utility would count such a component as its own.
SEEDS = [22, 43, 49, 61, 67, 94, 106, 115, 175, 181]


def with_rivals_as_components(case, name, deal):
    parts = {}
    for (network, way), mw in summed(trade_in(own) for rival, own in deal.sites.items() if rival != name).items():
        keys = (
            {"type": "waste_heat", "heat": network, "must_run": True}
            if way == "export"
            else {"type": "demand", "grid": network}
        )
        parts["utility", "components", f"{network} {way}"] = keys | {"load": mw.clip(min=0).tolist()}
    return site_case(case, name).with_values(parts)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_leader_gains_what_its_own_two_party_game_gives_it(seed):
    case = heatpact.Case(**case_with_sites(seed))
    deal = settled(case, gap=1e-6)
    assert deal.status == "optimal" and sum(bool(trade_in(own)) for own in deal.sites.values()) > 1
    for name in case.sites:
        alone = heatpact.run(with_rivals_as_components(case, name, deal), gap=1e-7)[CONTRACT]
        assert alone.site_npv == approx(deal.npvs[name], rel=1e-5, abs=1)


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed % 3 != 1])
def test_all_payments_cancel_and_nobody_loses_by_cooperating(seed):
    deal = settled(heatpact.Case(**case_with_sites(seed)), gap=1e-6)
    books = [(own.plan, "site") for own in deal.sites.values()] + [(deal.network, "utility")]
    paid = [
        sum(entry.by_year(own.economics) for entry in own.entries if entry.kind == "transfer")
        for own in (plan.operations[party] for plan, party in books)
    ]
    assert deal.status == "optimal" and sum(paid) == approx(0, abs=1e-4)
    if "shares" in deal.figures:
        assert min(deal.npvs.values()) >= -0.01
