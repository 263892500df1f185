"""The return on a run of yearly cash flows, which begins with year 0."""

from __future__ import annotations

import math

import numpy as np

from bilevel.arrays import Floats

CENT = 0.005  # what is smaller is a solver's rounding, and must not count as a change of sign


def internal_rate(cash_flows: Floats) -> float:
    """The one interest rate above −1 at which the NPV is 0. NaN if there is none, or several."""
    flows = np.trim_zeros(np.where(np.abs(cash_flows) > CENT, cash_flows, 0.0))
    if not ((flows > 0).any() and (flows < 0).any()):
        return math.nan
    roots = np.roots(flows)  # of the final value, a polynomial in 1 + rate
    growth = roots.real[(np.abs(roots.imag) <= 1e-9 * np.abs(roots)) & (roots.real > 0)]
    return float(growth[0] - 1) if len(growth) == 1 else math.nan


def payback_years(present_cash_flows: Floats) -> float:
    """When the discounted sum stops being negative for good, with each year's flow spread evenly. NaN if never."""
    sums = np.cumsum(present_cash_flows)
    if sums[-1] < -CENT or (np.abs(present_cash_flows) <= CENT).all():
        return math.nan
    if not len(negative := np.flatnonzero(sums < -CENT)):
        return 0.0
    last = negative[-1]
    return float(last + min(-sums[last] / present_cash_flows[last + 1], 1.0))
