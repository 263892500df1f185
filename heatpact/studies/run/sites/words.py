"""What is said of several sites wherever their answer is shown: the terms of each, and how their plans came about."""

from __future__ import annotations

import math
from collections.abc import Iterator

from actors.parameters.base import counted
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of
from heatpact.output.numbers import money_within
from heatpact.output.words import listed
from heatpact.studies.frame.terms import clause_rows, tariff_rows
from heatpact.studies.run.appraisal.caveats import several
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.sites.pair import signed_terms

RULES = {
    "priority": "it goes by priority, in the order of the sites",
    "price": "the cheapest goes first",
    "proportion": "all sites are cut in proportion",
}
SHARINGS = {"shapley": "the Shapley value", "nucleolus": "the nucleolus"}


def terms_of_sites(case: Case, contract: ContractResult) -> Iterator[tuple[str, str]]:
    """What is paid for, and how much. A line holds for each of its sites, and not for their sum."""
    names: dict[tuple[str, str], list[str]] = {}
    for site, system in systems_of(case).items():
        terms, own = signed_terms(case, contract, site), several(contract).get(site)
        if terms.model == "cooperative" and own is None:  # without a plan, no share is known
            rows = [("Heat, either way", "No price. Yearly payments share out the joint gain.")]
        else:
            rows = list(tariff_rows(system, terms))
        if terms.model == "cooperative" and own is not None:
            rows.append(("Yearly payment", _payment(contract, site)))
        rows += clause_rows(system, terms, own.figures if own else {})
        rows += [("Term", counted(terms.term, "year"))] if terms.term else []
        for row in rows:
            names.setdefault(row, []).append(f"“{site}”")
    for (what, words), sites in names.items():
        where = "each site" if len(sites) == len(case.sites) else "each of " * (len(sites) > 1) + listed(sites)
        yield f"{what}, at {where}", words


def _payment(contract: ContractResult, site: str) -> str:
    books = contract.books
    paid = books.loc[(books["party"] == site) & (books["kind"] == "transfer") & (books["year"] == 1), "cost"].sum()
    payer = "The site pays the utility" if paid > 0 else "The utility pays the site"
    return f"{payer} {money_within(abs(paid), contract.currency)} a year."


def displacement_words(contract: ContractResult) -> str:
    """What a site's loss of export is measured against."""
    if contract.model == "contractual":
        rivals = "its rivals" if contract.figures.get("rationing") == "proportion" else "the rivals who go before it"
        return f"what it would export if the utility took any amount, as far as {rivals} export in those steps"
    alone = "as the only leader" if contract.model == "coordinated" else "in a joint plan with the utility alone"
    return f"what it would export {alone}, as far as its rivals export in those steps"


def rule_words(contract: ContractResult) -> str:
    """By which rule the heat or the gain is divided, or what proves the equilibrium. Its absence is a caveat."""
    figures = contract.figures
    if "rationing" in figures:
        may_be_cut = any(own.figures.get("rationed_mwh", math.inf) >= 0.5 for own in several(contract).values())
        rule = f"Where the network cannot take all heat, {RULES[figures['rationing']]}."
        return rule if may_be_cut else f"{rule} Here it takes all."
    if figures.get("equilibrium"):
        gain, count = figures["deviation_gain"], counted(int(figures["best_responses"]), "best response")
        most = f"more than {money_within(gain, contract.currency)}" if gain >= 0.5 else "anything"
        return f"This is a proven equilibrium, found in {count}: no site can gain {most} by changing its plan alone."
    return " ".join(_on_the_shares(contract))


def _on_the_shares(contract: ContractResult) -> Iterator[str]:
    figures = contract.figures
    if "shares" not in figures:
        return
    if "core" not in figures:
        yield "The shares of the joint gain are fixed beforehand, so the core is not worked out."
        return
    rule, sites = figures["sharing"], several(contract)
    is_by_rule = all(abs(figures[rule][name] - own.site_npv) < 0.5 for name, own in sites.items())
    yield f"The gain is shared by {SHARINGS[rule]}" + ("." if is_by_rule else ", but for the shares that are agreed.")
    if figures["in_core"] is None:
        yield "Whether the shares lie in the core is not known."
        return
    if figures["in_core"]:
        yield "The shares lie in the core: no group of the parties would gain more by itself."
    else:
        yield "The shares lie outside the core."
    if rule != "shapley" or not is_by_rule:
        yield f"The Shapley value lies {'in' if figures['shapley_in_core'] else 'outside'} the core."
