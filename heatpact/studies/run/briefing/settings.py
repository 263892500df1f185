"""What the command needs to know of a briefing before anything is solved."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from heatpact.cases.case import Case

HEADROOM = 0.1


def check_party(case: Case, party: str) -> None:
    """A sole entry of `sites` may be called "site" too."""
    parties = [*(case.sites or ["site"]), "utility"]
    if party not in parties and (party != "site" or len(case.sites) > 1):
        raise ValueError(f"There is no party called {party!r}. Choose from: {', '.join(parties)}.")


def check_headroom(headroom: float) -> None:
    if not 0 <= headroom <= 1:
        raise ValueError(f"The headroom is {headroom:g}. Give a share from 0 to 1: 0.1 is 10 %.")
