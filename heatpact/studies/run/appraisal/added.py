"""Whether the utility gains by each of several sites, with the others' heat and payments held.

Its plan without a site may be rough, and so too dear. That flatters what the site adds, and never hides a gain.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from heatpact.output.numbers import money_within
from heatpact.output.words import listed
from heatpact.studies.run.appraisal.caveats import DEAR_SITE, OPEN_SITE, called, several, trades, utility_doubt

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult

ADDED, ADDED_DOUBT = "utility_npv_added", "utility_npv_added_doubt"


def dear_sites(contract: ContractResult) -> dict[str, float]:
    """Those by which the utility surely loses, each with that loss."""
    return {name: -npv for name, npv in _at_given_prices(contract).items() if npv + utility_doubt(contract) <= -0.5}


def open_sites(contract: ContractResult) -> list[str]:
    """Those by which it may gain or lose."""
    sites, dear = several(contract), dear_sites(contract)
    return [
        name
        for name, npv in _at_given_prices(contract).items()
        if name not in dear and trades(sites[name]) and npv - added_doubt(sites[name]) <= -0.5
    ]


def added_doubt(site: ContractResult) -> float:
    """A doubt without a limit is stored as None."""
    doubt = site.figures.get(ADDED_DOUBT, 0.0)
    return math.inf if doubt is None else float(doubt)


def better_without(contract: ContractResult) -> str:
    """To follow a subject. It is empty if there is no such site."""
    dear = " or without ".join(map(called, dear_sites(contract)))
    return dear and f"would gain more without {dear}"


def added_warnings(contract: ContractResult) -> Iterator[str]:
    if dear := dear_sites(contract):
        doubt, currency = utility_doubt(contract), contract.currency
        losses = listed([f"{money_within(loss, currency, doubt)} by {called(name)}" for name, loss in dear.items()])
        yield (
            f"{DEAR_SITE}: with the others' heat and payments held, it loses {losses}. "
            "'heatpact offers' finds the sites and the prices that it would sign."
        )
    if unknown := open_sites(contract):
        yield (
            f"{OPEN_SITE} {listed(list(map(called, unknown)))}, as its plan without a single site is only rough. "
            "'heatpact offers' works that out."
        )


def _at_given_prices(contract: ContractResult) -> dict[str, float]:
    """At marginal prices a site also lowers what the others are paid, and the core judges cooperative shares."""
    sites = several(contract) if contract.model == "contractual" else {}
    return {name: own.figures[ADDED] for name, own in sites.items() if ADDED in own.figures}
