"""The settings of a run: their defaults and their checks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from heatpact.cases.case import Case

SolverName = Literal["highs", "gurobi"]
DEFAULT_GAP = 0.001


def check_settings(gap: float, time_limit: float | None, solver: str) -> None:
    if not 0 <= gap < math.inf:
        raise ValueError(f"The gap is {gap}. It must be a share of at least 0, such as 0.01 for 1 %.")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"The time limit is {time_limit}. It must be at least 0 seconds.")
    if solver not in get_args(SolverName):
        raise ValueError(f"There is no solver called {solver!r}. Choose from: {', '.join(get_args(SolverName))}.")


def check_case(case: object) -> None:
    from heatpact.cases.case import Case

    if not isinstance(case, Case):
        raise TypeError(f"A Case is needed, not {type(case).__name__}. Read a case file with heatpact.load(path).")


def chosen_contracts(case: Case, names: str | Iterable[str] | None) -> list[str]:
    """The named contracts, each once, or else all that the case has."""
    from actors.parameters.base import Fault
    from actors.time.timeline import choices
    from heatpact.cases.case import origin_of

    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(case.contracts if names is None else names))
    faults = [
        Fault(("contracts",), f"has none called {name!r}. {choices(name, case.contracts)}")
        for name in chosen
        if name not in case.contracts
    ]
    if not chosen:
        faults.append(
            Fault(
                ("contracts",), "has none to run. Give one, such as pool: {model: cooperative}, or use 'heatpact plan'."
            )
        )
    if faults:
        raise origin_of(case).error(faults)
    return chosen
