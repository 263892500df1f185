"""What a contract's result has decided, to be held in another solve, and the negotiation that holds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, cast

from actors.actor import Party
from contracts.negotiation import Negotiation
from contracts.parties import Held, Sizes
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult


class HeldBySite(NamedTuple):
    held: Mapping[str, Held]  # each with the utility's sizes too
    shares: Mapping[str, float] | None = None  # the sites' shares of a cooperative gain


def held_sizes(result: ContractResult) -> Held:
    return _sizes(result, "site")


def held_for(case: Case, result: ContractResult | None) -> Held | HeldBySite | None:
    """For a run of this case, which need not have the same sites as the result. A new site's sizes are free."""
    if result is None:
        return None
    known = list(result._sites or ["site"])
    if len(known) == 1 and len(case.sites) <= 1 and not (result._sites and case.sites):  # one of them has no name
        held = _sizes(result, known[0])
        return HeldBySite(dict.fromkeys(case.sites, held)) if case.sites else held
    if not case.sites:
        raise ValueError("sizes_from has several sites, and the case has one. Choose one with its of_site(name).")
    if result._sites is None:
        raise ValueError("sizes_from has one unnamed site, and the case has several. Give a result with `sites`.")
    return HeldBySite({name: _sizes(result, name) for name in case.sites})


def held_by(deal: ContractResult) -> Held | HeldBySite:
    return _signed(deal, "site", deal) if deal._sites is None else held_by_site(deal)


def held_by_site(deal: ContractResult) -> HeldBySite:
    return HeldBySite({name: _signed(deal, name, own) for name, own in (deal._sites or {}).items()}, _shares(deal))


def _signed(deal: ContractResult, site: str, own: ContractResult) -> Held:
    """A firm capacity is signed with the deal. Chosen anew, it would dodge each bad year's penalties."""
    return replace(_sizes(deal, site), firm_mw=own.figures.get("firm_capacity_mw", {}))


def _sizes(result: ContractResult, site: str) -> Held:
    parties: dict[object, Party] = {site: "site", "utility": "utility"}
    sizes = result.sizes.set_index("component").groupby("party")
    deal, reference = (
        {parties[party]: rows[column].to_dict() for party, rows in sizes if party in parties}
        for column in ("size", "reference_size")
    )
    return Held(cast(Sizes, deal), cast(Sizes, reference))


def _shares(result: ContractResult) -> dict[str, float] | None:
    """A site without rivals has its share from the contract."""
    sites, shares = result._sites or {}, result.figures.get("shares")
    return {name: shares[name] for name in sites} if shares and len(sites) > 1 else None


def negotiation_of(case: Case, held: Held | HeldBySite | None) -> Negotiation | JointNegotiation:
    if not case.sites:
        assert not isinstance(held, HeldBySite)
        return Negotiation(case.system, held)
    assert not isinstance(held, Held)
    return JointNegotiation(systems_of(case), *(held or ()))
