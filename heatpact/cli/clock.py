"""Shares out --time-limit, which also has to pay for the work before and after the solves."""

from __future__ import annotations

from collections.abc import Sequence

# Roughly what it takes to write one contract of 8,760 steps.
TABLE_SECONDS, PLOT_SECONDS, REPORT_SECONDS = 0.6, 1.2, 0.6
# And what each further support year adds, over a horizon of 1,000 years.
SUPPORT_YEAR_SECONDS = 0.004


def solving_times(
    contracts: Sequence[str],
    time_limit: float | None,
    elapsed: float,
    plots: bool,
    support_years: int = 1,
    report: bool = False,
) -> dict[str, float | None]:
    """Each solve keeps half of its limit at least, or a short limit would end even a tiny case without a plan."""
    if time_limit is None:
        return dict.fromkeys(contracts)
    writing = TABLE_SECONDS + PLOT_SECONDS * plots + REPORT_SECONDS * report
    left = time_limit - writing - SUPPORT_YEAR_SECONDS * (support_years - 1)
    return {name: max(left - (elapsed if name == contracts[0] else 0.0), time_limit / 2) for name in contracts}
