"""What one site's documents are made from: a case and a result of two parties, which hold nothing of its rivals."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import BaseModel

from actors.parameters.base import Parameters
from actors.time.timeline import choices
from contracts.clauses.base import Clause
from contracts.terms import Contract, Contractual, Coordinated
from heatpact.cases.case import Case
from heatpact.cases.series import parts_of
from heatpact.cases.sites import site_case, systems_of
from heatpact.studies.run.contract_result import ContractResult

SHARE_DIGITS = 4
RATIONING = {
    "priority": "heat is taken by a fixed rank of the suppliers.",
    "price": "the cheapest heat in that hour is taken first, so a higher price can cost the {site} its place. "
    "At equal prices a fixed rank of the suppliers decides.",
    "proportion": "the heat of every supplier is cut by the same share of what it would deliver.",
}


class Standing(NamedTuple):
    """What binds a site because it need not be the only one. The words are the same for any number of rivals."""

    terms: Contract
    is_first: bool
    years: tuple[int, ...]  # in which its own stretches begin. Other support years would tell of a rival.

    def words(self, site: str, utility: str) -> Iterator[str]:
        yield f"The {site} has no exclusive right: the {utility} may trade heat with other suppliers too."
        if isinstance(self.terms, Contractual):
            yield f"Where the network cannot take all, {RATIONING[self.terms.rationing].format(site=site)}"
            if self.terms.rationing != "proportion":
                yield f"The {site} ranks first." if self.is_first else f"The {site} does not rank first."
        elif isinstance(self.terms, Coordinated):
            yield (
                f"The price in each hour is the {utility}'s marginal cost after the trade of all suppliers, so it "
                "depends on what others deliver and take."
            )
        else:
            yield (
                f"The plan is made for all suppliers together. The {site}'s share of the joint gain is fixed at "
                "signing, but that gain depends on what others deliver and take."
            )


class Pair(NamedTuple):
    case: Case
    contract: ContractResult
    standing: Standing | None = None  # where the site has rivals


def check_result(case: Case, contract: ContractResult) -> None:
    if not isinstance(contract, ContractResult):
        raise TypeError(f"Give the result of one contract, such as result['flat'], not a {type(contract).__name__}.")
    if contract.name not in case.contracts:
        raise ValueError(f"The case has no contract {contract.name!r}. Give the case that the result is from.")
    if contract.has_plan and list(contract._sites or ()) != list(case.sites):
        cure = "Give the case that was run and the contract's whole result, and name the site."
        raise ValueError(f"The result does not have the sites of the case. {cure}")


def site_named(case: Case, site: str | None) -> str | None:
    """A sole site need not be named, and may be called "site". That of a case with `site` has no name."""
    if site in case.sites:
        return site
    if site in (None, "site") and len(case.sites) <= 1:
        return next(iter(case.sites), None)
    if not case.sites:
        raise ValueError(f"The case has no `sites`, and so none called {site!r}. Leave out the name.")
    if site in (None, "site"):
        raise ValueError(f"The case has several sites. Name one of them: {', '.join(case.sites)}.")
    raise ValueError(f"The case has no site {site!r}. {choices(str(site), case.sites)}")


def pair_of(case: Case, contract: ContractResult, site: str | None) -> Pair:
    check_result(case, contract)
    if (site := site_named(case, site)) is None:
        return Pair(case, contract)
    alone, own = site_case(case, site), contract.of_site(site)
    if len(case.sites) == 1:
        return Pair(alone, own)
    terms = signed_terms(case, contract, site)
    # The case's name may well tell who else is on the network.
    alone = BaseModel.model_copy(alone, update={"name": "", "contracts": {contract.name: terms}})
    return Pair(alone, own, Standing(terms, site == next(iter(case.sites)), _own_years(alone, terms)))


def _own_years(alone: Case, terms: Contract) -> tuple[int, ...]:
    """The support years that the site would have without its rivals."""
    horizon, listed = alone.economics.years, alone.time.support_years
    parts = (part for _, part in parts_of(alone) if isinstance(part, Parameters))
    named = (year for part in parts for year in part.named_years(horizon, every=listed is None))
    years = {1, (terms.term or horizon) + 1, *(listed or ()), *named}
    return tuple(sorted(year for year in years if year <= horizon))


def clauses_by_site(case: Case, contract: str) -> Iterator[tuple[str, Clause]]:
    """That of a case with `site` is called "site"."""
    for site, system in (systems_of(case) or {"site": case.system}).items():
        yield from ((site, clause) for _, clause, _ in case.contracts[contract].for_site(site).all_clauses(system))


def signed_terms(case: Case, contract: ContractResult, site: str) -> Contract:
    """A site's two-party terms, with the share of a cooperative gain that it has come to."""
    terms, shares = case.contracts[contract.name].for_site(site), contract.figures.get("shares")
    return terms.model_copy(update={"site_share": round(shares[site], SHARE_DIGITS)}) if shares else terms
