"""Stop, revise or go on: the last step of Kohne's (2023) procedure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

Verdict = Literal["stop", "revise", "go on"]
EURO, TRACE = 0.005, 1e-3  # less money, and fewer t or MWh, count as none
FOOTPRINTS = {"co2_saved_t": "CO2", "primary_energy_saved_mwh": "primary energy"}


def verdict_on(key_figures: Mapping[str, Mapping[str, float]], model: str) -> tuple[Verdict, str]:
    """With its reason. Where the utility has no components, the site's figures stand for the total."""
    total = key_figures.get("total", key_figures["site"])
    npvs = {party: own["npv"] for party, own in key_figures.items() if party != "total"}
    if total["traded_mwh"] <= TRACE:
        if model == "cooperative":
            return "stop", "No exchange of heat pays, even if both parties plan as one."
        return "revise", "No heat is traded on these terms. A cooperative contract shows whether any terms could pay."
    if total["npv"] <= EURO and len(npvs) > 1:
        return "stop", "The parties together gain nothing from this plan, so no payment between them can save it."
    if losers := [party for party, npv in npvs.items() if npv < -EURO]:
        return "revise", f"The {losers[0]} loses on these terms."
    if total["npv"] <= EURO:
        return "revise", "The site gains nothing on these terms."
    if worse := [name for column, name in FOOTPRINTS.items() if total[column] < -TRACE]:
        return "revise", f"The plan pays, but it raises {' and '.join(worse)}."
    return "go on", "No party loses, and neither CO2 nor primary energy rises."
