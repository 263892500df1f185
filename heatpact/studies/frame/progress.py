"""How far a study has come."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """Sent when a contract is begun, when the solver has news, and with its `status` when it is done.

    `npv` is the best found of the NPV being maximised: the total for a cooperative contract, else the site's.
    """

    contract: str
    seconds: float
    npv: float | None = None
    gap: float | None = None
    status: str | None = None


@dataclass(frozen=True)
class StudyProgress:
    """Sent when a study begins, when one of its tasks ends, and when the number of workers changes."""

    done: int
    total: int | None
    seconds: float
    workers: int
