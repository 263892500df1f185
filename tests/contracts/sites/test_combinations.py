"""The search among combinations, on made-up gains, against the list of all."""

import itertools
import math

import numpy as np
import pytest

from contracts.sites.offers.combinations import CombinationSearch
from contracts.sites.offers.outcome import GOALS, Outcome

NAMES = tuple("abcdefgh")
ALL = [sites for size in range(len(NAMES) + 1) for sites in itertools.combinations(NAMES, size)]


def market(seed):
    """Each site sells all that it has into a need that is soon met. Some lose by it."""
    random = np.random.default_rng(seed)
    mw, cost = (dict(zip(NAMES, random.uniform(*span, len(NAMES)), strict=True)) for span in ((1, 5), (0, 40)))
    margin = dict(zip(NAMES, random.uniform(-2, 25, len(NAMES)), strict=True))
    need = random.uniform(5, 40)

    def outcome(sites):
        npvs, heat = {name: mw[name] * margin[name] for name in sites}, {name: mw[name] for name in sites}
        joint = 80 * need * (1 - math.exp(-sum(heat.values()) / need)) - sum(mw[name] * cost[name] for name in sites)
        utility = joint - sum(npvs.values())
        return Outcome(npvs=npvs, utility_npv=utility, joint_npv=joint, export_mwh=heat, import_mwh=heat)

    return {sites: outcome(sites) for sites in ALL}


def searched(outcomes, most, has_ceilings=True):
    def ceilings(wanted):
        return {each: max(outcomes[sites].joint_npv for sites in ALL if set(sites) <= set(each)) for each in wanted}

    def solve(wanted):
        return {sites: outcomes[sites] for sites in wanted}

    search = CombinationSearch(NAMES, solve, ceilings if has_ceilings else lambda _: {}, most, gap=0.0)
    search.run()
    return search


def true_best(outcomes, goal):
    return max(outcome.merit(goal) for outcome in outcomes.values() if outcome.would_be_signed)


@pytest.mark.parametrize("most", [1, 40, 127, 254, 255])
def test_no_bound_is_below_the_best_and_what_is_called_proven_is_the_best(most):
    found = proven = 0
    for seed in range(20):
        search = searched(outcomes := market(seed), most)
        replacements = len(NAMES) + len(NAMES) ** 2 / 4  # all but one, and each site taken for each that is not
        assert len(search.outcomes) <= max(most + 2 * len(NAMES) + replacements, len(NAMES) ** 2)
        for goal in GOALS:
            best = true_best(outcomes, goal)
            assert search.best(goal).would_be_signed
            assert search.bound(goal) >= best - 0.01
            is_found = search.best(goal).merit(goal) >= best - 0.01
            assert is_found or not search.is_proven(goal)
            found, proven = found + is_found, proven + search.is_proven(goal)
    assert found >= (38 if most >= 127 else 20)
    assert proven >= {127: 10, 255: 40}.get(most, 0)


@pytest.mark.parametrize("most", [1, 127, 255])
def test_the_best_without_a_site_is_called_proven_only_if_it_is_the_best(most):
    found = proven = 0
    for seed in range(10):
        search = searched(outcomes := market(seed), most)
        for name, goal in itertools.product(NAMES, GOALS):
            best = true_best({sites: outcome for sites, outcome in outcomes.items() if name not in sites}, goal)
            without, is_proven = search.best_without(name, goal), search.is_proven_without(name, goal)
            assert without.would_be_signed and name not in without.npvs
            is_found = without.merit(goal) >= best - 0.01
            assert is_found or not is_proven
            found, proven = found + is_found, proven + is_proven
    assert found >= {1: 80, 127: 144, 255: 160}[most]
    assert proven >= {255: 160}.get(most, 1)


def test_without_a_ceiling_a_search_proves_nothing():
    search = searched(market(0), 127, has_ceilings=False)
    assert [search.bound(goal) for goal in GOALS] == [math.inf] * 2


@pytest.mark.parametrize("most", [254, 255])
def test_a_combination_that_ran_out_of_time_leaves_the_best_open(most):
    outcomes = market(1)
    best = tuple(searched(outcomes, 255).best("all").npvs)
    outcomes[best] = Outcome("time_limit", "No plan.", joint_npv=outcomes[best].joint_npv)
    assert not searched(outcomes, most).is_proven("all")
