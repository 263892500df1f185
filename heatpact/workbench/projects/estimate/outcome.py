"""What is said beside the answer of a first estimate."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from heatpact.cases.case import Case
from heatpact.studies.run.answer import leading
from heatpact.studies.run.appraisal.caveats import is_a_deal
from heatpact.studies.run.headline import headline_of
from heatpact.studies.run.result import Result
from heatpact.workbench.projects.estimate.writing import CAVEAT, TRIED


def beside_an_estimate(case: Case | None, run: Result | None) -> dict[str, Any] | None:
    """None for any other case. The answer may be on the shared gain, while the user has asked about a price."""
    if case is None or not case.name.endswith(CAVEAT):
        return None
    if run is None or TRIED not in run or (lead := leading(run)) is None or not is_a_deal(lead):
        return {}
    tried = run[TRIED]
    alone = tried.has_plan and tried is not lead and headline_of(replace(run, contracts={TRIED: tried}), tried)
    return {"contract": TRIED, "at_the_price": alone}
