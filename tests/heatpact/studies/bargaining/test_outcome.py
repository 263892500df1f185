"""In the stored range, an outlet of 2 MW for 70,000 EUR passes 4 GWh, and one of 5 MW for 175,000 EUR passes 7 GWh.

Those 7 GWh save the utility 260,000 EUR.
"""

import shutil
from dataclasses import replace

import pytest
from pytest import approx

import heatpact
from heatpact.studies.bargaining.outcome import Outcome, outcome_at, verdict_on


@pytest.fixture(scope="module")
def found(checkout, tmp_path_factory):
    stored = checkout / "tests/stored/format_1/project/results/001-range"
    return heatpact.load_result(shutil.copytree(stored, tmp_path_factory.mktemp("range") / "copy"))


@pytest.mark.parametrize(
    ("price", "figures", "words"),
    [
        (5, (0, 0, 0), "does not export"),
        (36, (7000 * 36 - 175_000, 260_000 - 7000 * 36, 7000), "Both can sign"),
        (40, (7000 * 40 - 175_000, 260_000 - 7000 * 40, 7000), "the utility would lose"),
    ],
)
def test_the_gains_between_the_solved_prices(found, price, figures, words):
    outcome = outcome_at(found, price)
    assert outcome[:3] == approx(figures, abs=1)
    assert words in verdict_on(found, outcome)


def test_a_price_at_which_the_site_changes_its_plan_is_a_jump(found):
    """4,000 p − 70,000 = 7,000 p − 175,000 at p = 35."""
    without_runs = replace(found, figures=found.figures.iloc[:0])
    assert "indifferent" in verdict_on(found, outcome_at(without_runs, 35))


def test_what_the_search_has_left_open_is_said(found):
    assert verdict_on(found, outcome_at(found, found.high + 1)) == "This price was not searched."
    doubted = replace(found, curve=found.curve.assign(utility_npv_doubt=9000.0))
    assert "Only a run can tell" in verdict_on(doubted, outcome_at(doubted, 36))


def test_heat_that_flows_the_other_way_is_a_deal_too(found):
    assert verdict_on(found, Outcome(500, 300, 0)).startswith("Both can sign at this price. The site does not export")
    assert verdict_on(found, Outcome(500, -300, 0)).startswith("No deal at this price: the utility would lose.")
