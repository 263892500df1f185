"""What each party gains at any price of a range, read off the plans that the search has found."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.bargaining.result import BargainingRange

SAME_PRICE = 1e-6  # EUR/MWh
LEAST_JUMP = 1.0  # EUR of the utility's NPV
HALF_A_CENT = 0.005
NO_HEAT = 1e-6  # MWh a year


class Outcome(NamedTuple):
    site_npv: float
    utility_npv: float
    mwh: float
    utility_doubt: float = 0.0
    is_jump: bool = False  # the site is indifferent between two plans. This is the better one for the utility.


def outcome_at(result: BargainingRange, price: float) -> Outcome | None:
    """None if that price was not searched. A price that the range states has been run, and the run counts."""
    for run in result.figures.to_dict("records"):
        if abs(run["price"] - price) < SAME_PRICE:
            return Outcome(run["site_npv"], run["utility_npv"], run["mwh"])
    outcomes = sorted(_on_the_stretches(result.curve, price), key=lambda outcome: outcome.utility_npv)
    if not outcomes:
        return None
    worst, best = outcomes[0], outcomes[-1]
    return best._replace(is_jump=best.utility_npv - worst.utility_npv >= LEAST_JUMP)


def _on_the_stretches(curve: pd.DataFrame, price: float) -> Iterator[Outcome]:
    """Each of the site's plans is a straight stretch of both NPVs. Two of them hold the price at which they meet."""
    rows = curve.to_dict("records")
    for start, end in zip(rows[::2], rows[1::2], strict=True):
        if start["price"] - SAME_PRICE <= price <= end["price"] + SAME_PRICE:
            width = end["price"] - start["price"]
            share = (price - start["price"]) / width if width > 0 else 0.0
            site, utility, mwh = (
                start[key] + share * (end[key] - start[key]) for key in ("site_npv", "utility_npv", "mwh")
            )
            yield Outcome(
                site, utility, mwh, float(np.nan_to_num(start["utility_npv_doubt"]))
            )  # older ranges have none


def verdict_on(result: BargainingRange, outcome: Outcome | None) -> str:
    if outcome is None:
        return "This price was not searched."
    if result.answer.startswith("No answer yet"):
        return "These figures are from an unfinished search. Only a run can tell who gains at this price."
    if outcome.is_jump:
        return (
            "The site is indifferent between two plans at this price, and a run may give either. "
            "Sign a cent above or below."
        )
    if outcome.mwh >= NO_HEAT:
        return _on_the_gains(outcome)
    idle = f"The site does not {result.price} at this price."
    if (other_way := other_way_of(result, outcome)) is None:
        return idle
    return f"{_on_the_gains(outcome)} {idle} The figures come from the rest of the contract, such as its {other_way}."


def other_way_of(result: BargainingRange, outcome: Outcome | None) -> str | None:
    """A range counts the heat of one direction. Gains without any tell that heat may flow in the other."""
    if outcome is None or outcome.mwh >= NO_HEAT or max(abs(outcome.site_npv), abs(outcome.utility_npv)) < LEAST_JUMP:
        return None
    return "import" if result.price == "export" else "export"


def _on_the_gains(outcome: Outcome) -> str:
    if outcome.utility_doubt > abs(outcome.utility_npv) and outcome.site_npv >= -HALF_A_CENT:
        return "Only a run can tell whether the utility gains at this price."
    npvs = {"site": outcome.site_npv, "utility": outcome.utility_npv}
    if losers := [party for party, npv in npvs.items() if npv < -HALF_A_CENT]:
        return f"No deal at this price: the {' and the '.join(losers)} would lose."
    return "Both can sign at this price."
