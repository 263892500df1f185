"""The terms that the searches try, and what they may assume of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from actors.money.economics import annuity_factor
from actors.system import System
from contracts.sites.offers.outcome import Sites
from contracts.sites.offers.price_scan import Convexity
from contracts.terms import Contract, Contractual, Cooperative, SiteTerms, Terms, term_years


def priced(terms: Contractual, names: Iterable[str], price: float) -> Contractual:
    """With one flat export price for these sites, at all their stations."""
    sites, change = dict(terms.sites), {"export_price": price}
    for name in names:
        stations = {at: there.model_copy(update=change) for at, there in terms.for_site(name).stations.items()}
        sites[name] = sites.get(name, SiteTerms()).model_copy(update=change | {"stations": stations})
    return terms.model_copy(update={"sites": sites})


def flat_export_prices(terms: Contractual, systems: Mapping[str, System], name: str) -> list[float | None]:
    """At each of a site's stations. None for a price that is not one number."""
    prices = (terms.for_site(name).price("export_price", station) for station in systems[name].stations)
    return [float(price) if isinstance(price, int | float) else None for price in prices]


def convexity(terms: Contractual, sites: Sites, is_posted: bool = False) -> Convexity:
    """On call, the plan is not the site's to choose. At equal prices, rationing by price goes by priority."""
    if terms.is_on_call:
        return "never"
    is_by_priority = terms.rationing == "priority" or (terms.rationing == "price" and is_posted)
    return "always" if is_by_priority or len(sites) == 1 else "unrationed"


def longest_term(terms: Contract, systems: Mapping[str, System]) -> int:
    return max(term_years(system, terms.for_site(name)) for name, system in systems.items())


def term_values(terms: Contract, systems: Mapping[str, System]) -> dict[str, float]:
    """What 1 EUR in each year of the longest term is worth today, to each site and then to the utility."""
    years = longest_term(terms, systems)
    views = {name: system.economics_of("site") for name, system in systems.items()}
    views["utility"] = next(iter(systems.values())).economics_of("utility")
    return {party: annuity_factor(economics, years) for party, economics in views.items()}


def pooled(terms: Contract, systems: Mapping[str, System]) -> Cooperative | None:
    """The cooperative terms whose gain bounds that of this contract, with these sites and with any fewer.

    There are none where extensions may force a loss on a further site, or where a payment can earn interest.
    """
    if terms.extensions:
        return None
    if isinstance(terms, Cooperative):
        return terms
    years = {term_years(system, terms.for_site(name)) for name, system in systems.items()}
    if len(years) > 1 or len(set(term_values(terms, systems).values())) > 1:
        return None
    limits = {name: SiteTerms(co2=own.co2, primary_energy=own.primary_energy) for name, own in terms.sites.items()}
    return Cooperative(
        **{key: getattr(terms, key) for key in Terms.model_fields} | {"sites": limits, "term": min(years)}
    )
