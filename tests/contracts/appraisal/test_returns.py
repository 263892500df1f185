import math

import numpy as np
import pytest
from pytest import approx

from contracts.appraisal.returns import internal_rate, payback_years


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
    [([-100, 80, 80], 1.25), ([-100, 150, -70, 40], 2.5), ([-100, 100], 1), ([0, 5], 0), ([-100, 99], math.nan)],
)
def test_payback_is_the_last_crossing(flows, years):
    assert payback_years(np.array(flows, dtype=float)) == approx(years, nan_ok=True)
