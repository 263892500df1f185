"""The Shapley value, the core and the nucleolus, against hand values, published games and their definitions."""

from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from contracts.sites.sharing import core_ranges, is_in_core, nucleolus, shapley, shapley_doubt

TWO_SELLERS = np.array([0.0, 240_000, 210_000, 330_000])


def drawn(seed, n):
    """A monotone game in small whole numbers, so that there are many ties."""
    random = np.random.default_rng(seed)
    worth = np.zeros(2**n)
    for mask in range(1, 2**n):
        before = max(worth[mask & ~(1 << site)] for site in range(n) if mask >> site & 1)
        worth[mask] = before + random.integers(0, 6) * (random.random() < 0.7)
    return worth


def all_groups(worth):
    """Every group of parties but none and all, as a row of ones and zeros, and its worth."""
    n = len(worth).bit_length() - 1
    groups = np.array(list(product([0, 1], repeat=n + 1)))[1:-1]
    return groups, worth[groups[:, :n] @ 2 ** np.arange(n)] * groups[:, n]


def test_two_sellers_by_hand():
    """The mill adds 240 in one order of six and 120 in two. The nucleolus gives each site half of what it adds."""
    assert shapley(TWO_SELLERS) == approx([80_000, 65_000, 185_000])
    assert core_ranges(TWO_SELLERS) == approx(np.array([[0, 120_000], [0, 90_000], [120_000, 330_000]]))
    assert nucleolus(TWO_SELLERS) == approx([60_000, 45_000, 225_000])
    assert is_in_core(TWO_SELLERS, shapley(TWO_SELLERS), 1e-6)
    for shares in ([121_000, 0, 209_000], [-1_000, 0, 331_000], [0, 0, 331_000], [0, 0, 329_000]):
        assert not is_in_core(TWO_SELLERS, np.array(shares), 999)
        assert is_in_core(TWO_SELLERS, np.array(shares), 1_001)


def test_the_glove_game_has_its_shapley_value_outside_the_core():
    gloves = np.array([0.0, 1, 1, 1])
    assert shapley(gloves) == approx([1 / 6, 1 / 6, 2 / 3])
    assert nucleolus(gloves) == approx([0, 0, 1])
    assert not is_in_core(gloves, shapley(gloves), 1e-6)


def test_the_nucleolus_divides_an_estate_as_the_talmud_does():
    """Claims of 100, 200 and 300 on an estate of 300 get 50, 100 and 150. The largest claim has the utility's veto."""
    assert nucleolus(np.array([0.0, 100, 200, 300])) == approx([50, 100, 150])


@pytest.mark.parametrize("n", [1, 3])
def test_nothing_to_share(n):
    worth = np.zeros(2**n)
    assert not np.concatenate([shapley(worth), nucleolus(worth), core_ranges(worth).ravel()]).any()


@pytest.mark.parametrize("seed", range(30))
def test_random_games_against_the_definitions(seed):
    n = 1 + seed % 5
    worth = drawn(seed, n)
    groups, worths = all_groups(worth)

    added = np.zeros(n + 1)
    for order in (orders := list(permutations(range(n + 1)))):
        masks = np.cumsum([1 << party for party in order])
        added[list(order)] += np.diff(np.where(masks >> n, worth[masks % 2**n], 0), prepend=0)
    assert shapley(worth) == approx(added / len(orders))

    def extreme(cost):
        return linprog(cost, -groups, -worths, np.ones((1, n + 1)), worth[-1:], bounds=(None, None)).fun

    assert core_ranges(worth) == approx(np.array([[extreme(e), -extreme(-e)] for e in np.eye(n + 1)]), abs=1e-7)

    # Kohlberg's criterion: the groups up to each level of surplus can be weighted, all above zero, to cover all evenly.
    shares = nucleolus(worth)
    assert is_in_core(worth, shares, 1e-9)
    surplus = (groups @ shares - worths).round(7)
    for level in np.unique(surplus):
        cover = np.column_stack([groups[surplus <= level].T, -np.ones(n + 1)])
        assert linprog(np.zeros(cover.shape[1]), A_eq=cover, b_eq=np.zeros(n + 1), bounds=(1, None)).success


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
def test_ten_sites_of_any_size_that_do_not_compete_keep_half_each(unit):
    gains = unit * 10.0 ** np.arange(3, -7, -1)
    worth = (np.arange(1024)[:, None] >> np.arange(10) & 1) @ gains
    halves = approx(np.append(gains, gains.sum()) / 2, rel=1e-4, abs=0)
    assert shapley(worth) == halves
    assert nucleolus(worth) == halves
    assert core_ranges(worth)[:, 1] == approx(np.append(gains, gains.sum()), rel=1e-4, abs=0)


def test_the_doubt_is_the_most_by_which_any_corner_moves_a_value():
    worth = drawn(1, 3)
    slack = np.append(0, np.random.default_rng(0).random(7))
    moved = [np.abs(shapley(worth + slack * corner) - shapley(worth)).max() for corner in product([0, 1], repeat=8)]
    assert shapley_doubt(worth, worth + slack) == approx(max(moved))
    assert shapley_doubt(worth, worth) == 0
    assert shapley_doubt(worth, np.append(worth[:-1], np.inf)) == np.inf
