"""Why a run would refuse a contract, as far as that shows without a solve."""

from __future__ import annotations

from heatpact.cases.case import Case, origin_of
from heatpact.cases.errors import Problem
from heatpact.cases.sites import refusals_of


def refusals_of_a_run(case: Case, contract: str) -> list[Problem]:
    """Those of every study, and that of too many sites to share among, which `offers` can do without."""
    problems = refusals_of(case, contract)
    if len(case.sites) > 1 and case.utility.components:
        from contracts.sites.seats import refusals_of_sharing  # which brings the solvers along

        problems += map(origin_of(case).locate, refusals_of_sharing(case.contracts[contract], case.sites))
    return problems
