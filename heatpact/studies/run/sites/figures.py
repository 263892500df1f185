"""Which of a two-party deal's figures are a site's own, and what those of several sites come to together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from contracts.appraisal.closure import EXPECTED, WHOLE_FEE
from contracts.deal import Plan
from heatpact.studies.run.appraisal.caveats import NPV_AFTER_TAX, WORST
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.deals import rounded_npv

BY_PARTY = (EXPECTED, NPV_AFTER_TAX)
STEPS = "steps_without_worst_price"


def own_figures(plan: Plan) -> dict[str, Any]:
    """Without those that are the utility's."""
    figures: dict[str, Any] = {}
    for key, figure in plan.figures.items():
        if key in BY_PARTY and isinstance(figure, dict):
            figures[key] = {"site": figure["site"]}
        elif key == "retired" and isinstance(figure, dict):
            figures |= {key: own} if (own := {n: size for n, size in figure.items() if n.startswith("site.")}) else {}
        elif not key.startswith("utility_") and key != WHOLE_FEE:
            figures[key] = figure
    return figures


def summed_figures(sites: Mapping[str, ContractResult], network: Plan) -> dict[str, Any]:
    """The keys that a two-party result has. Lines of a site's books, and its plants, get its name."""
    figures: dict[str, Any] = {}
    for key in BY_PARTY:
        if any(key in own.figures for own in sites.values()):
            parts = [own.figures.get(key, {"site": own.site_npv}) for own in sites.values()]  # as without any tax
            figures[key] = {"site": rounded_npv(sum(part["site"] for part in parts))}
    if any(WORST in own.figures for own in sites.values()):
        worst = [own.figures.get(WORST, own.site_npv) for own in sites.values()]
        figures[WORST] = None if None in worst else sum(worst)
    if any(STEPS in own.figures for own in sites.values()):
        figures[STEPS] = sorted({step for own in sites.values() for step in own.figures.get(STEPS, ())})
    for name, own in sites.items():
        for item, mw in own.figures.get("firm_capacity_mw", {}).items():
            figures.setdefault("firm_capacity_mw", {})[f"{name}.{item}"] = mw
        for plant, size in own.figures.get("retired", {}).items():
            figures.setdefault("retired", {})[name + plant.removeprefix("site")] = size
    for party, operation in network.operations.items():
        for plant, size in operation.retired.items():
            if size > 1e-6:
                figures.setdefault("retired", {})[f"{party}.{plant}"] = float(size)
    return figures
