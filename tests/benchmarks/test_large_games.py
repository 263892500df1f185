import math

import pytest
from pytest import approx

from benchmarks.games.families import FAMILIES, generate
from benchmarks.large_games import Answer, by_bilevel, by_pao, disagreements
from benchmarks.peers.pao_model import import_pao


def test_only_a_plan_that_beats_anothers_bound_is_a_disagreement():
    answers = {"one": Answer(True, 5.0, 5.0), "open": Answer(False, 7.0, 3.0), "lost": Answer(False, math.inf, 4.0)}
    assert disagreements(answers) == []
    assert disagreements(answers | {"low": Answer(False, 4.5, 0.0)}) == ["low has a plan of 4.5, but one the bound 5"]


@pytest.mark.parametrize("family", FAMILIES)
def test_pao_is_given_the_same_problem(family):
    try:
        import_pao()
    except ImportError:
        pytest.skip("needs Python 3.11 and PAO")
    problem = generate(family, 8, 1)
    ours, theirs = by_bilevel(problem, 60), by_pao(problem, 60)
    assert (ours.is_proven, theirs.is_proven, theirs.objective) == (True, True, approx(ours.objective, rel=1e-5))
