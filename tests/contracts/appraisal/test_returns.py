import math

import numpy as np
import pytest
from pytest import approx

from contracts.appraisal.returns import internal_rate, payback_years, why_no_return


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([0, -100, 0, 121, 0], 0.1),
        ([-100, 50], -0.5),
        ([-100, 110, -1e-9], 0.1),
        ([-100, 110, -100, 110], 0.1),  # three changes of sign, but (110 x − 100)(1 + x²) has one root
        ([-100, 230, -132], math.nan),  # 10 % and 20 %
        ([-100, 100, -100], math.nan),
        ([0, 5, 5], math.nan),
        ([100, -110], math.nan),  # a loan at 10 %
        ([-1, 1e6], 999_999),
        ([-1e6, 1], -0.999999),
        ([-100, 50, 50], 0),
        ([0, 0], math.nan),
    ],
)
def test_the_internal_rate_is_the_only_root(flows, rate):
    assert internal_rate(np.array(flows, dtype=float)) == approx(rate, nan_ok=True)


@pytest.mark.parametrize("seed", range(10))
def test_at_the_internal_rate_nothing_is_gained(seed):
    rng = np.random.default_rng(seed)
    flows = np.array([-rng.uniform(1e4, 1e7), *rng.uniform(1e3, 1e6, rng.integers(1, 80))])
    assert flows @ (1 + internal_rate(flows)) ** -np.arange(len(flows)) == approx(0, abs=1e-6 * -flows[0])


@pytest.mark.parametrize(
    ("flows", "years"),
    [([-100, 80, 80], 1.25), ([-100, 150, -70, 40], 2.5), ([-100, 100], 1), ([0, 5], math.nan), ([-100, 99], math.nan)],
)
def test_payback_is_the_last_crossing(flows, years):
    assert payback_years(np.array(flows, dtype=float)) == approx(years, nan_ok=True)


@pytest.mark.parametrize(
    ("flows", "reason"),
    [
        ([100, -30, -30], "loan"),
        ([0, 100, -80, -80], "loan"),
        ([0, 50, -30, 50], "loan"),
        ([0, 5, -100, 80, 80], None),  # an investment in a later year
        ([-1e-9, 5, 5], "no outlay"),
        ([0, 0], "no outlay"),
        ([-100, 10], None),
    ],
)
def test_only_an_investment_has_a_return(flows, reason):
    assert why_no_return(np.array(flows, dtype=float)) == reason


def test_a_thousand_years_with_replacements_have_the_rate_of_one_life():
    """100 buy 60 in each of two years, again and again: 60 x + 60 x² = 100 for x = 1 / (1 + rate)."""
    flows = np.array([-100, *[60, -40] * 499, 60, 60], dtype=float)
    assert internal_rate(flows) == approx(2 / (math.sqrt(1 + 4 * 100 / 60) - 1) - 1, rel=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_the_rate_agrees_with_the_roots_of_the_polynomial(seed):
    flows = np.array([-100, *np.random.default_rng(seed).uniform(-40, 70, 12)])
    rates = [root.real - 1 for root in np.roots(flows) if abs(root.imag) < 1e-9 and root.real > 0]
    assert internal_rate(flows) == approx(rates[0] if len(rates) == 1 else math.nan, nan_ok=True)
