"""The prices between which a study searches."""

from __future__ import annotations

import math

from actors.parameters.base import LARGEST
from actors.parameters.units.currencies import ROUGHLY
from heatpact.cases.case import Case


class _InEur(float):
    """A default, which unlike the same number from a caller is not in the case's currency."""


HIGHEST_PRICE = _InEur(300)  # per MWh


def highest_price(case: Case, given: float | None) -> float:
    """By default one that no heat is worth."""
    return HIGHEST_PRICE * ROUGHLY[case.currency] if given is None or isinstance(given, _InEur) else given


def check_price_search(low: float, high: float, max_solves: int | None) -> None:
    if not -LARGEST <= low < high <= LARGEST:
        raise ValueError(f"The prices run from {low:g} to {high:g}. Give finite ones, the lower first.")
    if max_solves is not None and not 2 <= max_solves < math.inf:
        raise ValueError(f"The most solves are {max_solves}. It takes at least 2.")
