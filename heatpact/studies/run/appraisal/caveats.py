"""What a contract's gain hangs on, and how closely it is known."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from actors.system import PARTIES
from actors.time.timeline import HOURS_A_YEAR
from contracts.deal import LOAN_BETWEEN_YEARS, TIED_CALL, UNPAID_PENALTIES, UTILITY_NOT_BOUNDED
from contracts.sites.deal import MUTUAL_RELIANCE, NO_EQUILIBRIUM, OPEN_SHARES, OTHER_EQUILIBRIA, OVERPAID
from heatpact.output.numbers import money_within

if TYPE_CHECKING:
    from contracts.appraisal.margin import AtMargin
    from heatpact.studies.run.contract_result import ContractResult

EURO, TRACE = 0.005, 1e-3  # less money, and fewer t or MWh, count as none
WORTH_SAYING = 0.01  # of an NPV. A tie or a gap that moves it by less changes no decision.
WORST = "site_npv_at_worst_prices"
NPV_AFTER_TAX = "npv_after_tax"
NEARLY_A_YEAR = 0.98 * HOURS_A_YEAR  # so that 52 weeks are no sample
# The openings by which these warnings are known, in stored results too.
TIE = "The site's gain hangs on a tie"
RESIDUAL = "A gain rests on residual values"
FINANCING = "The gain comes from the financing"
CLOSURE = "The site may close"
AFTER_TAX = "The verdict after tax and financing differs"
LARGE_LIMITS = "Large limits can keep the search from a proof"
UNCHECKED = "Not checked on the whole series"
ON_THE_WHOLE = "On the whole series"
OF_THE_SHARES = ("The shares lie outside the core", OPEN_SHARES)
RATIONING_NOT_KEPT = "No plan was found that keeps the rationing"
IDLE = "The site trades no heat on these terms."
DEAR_SITE = "The utility would not sign with every site"
OPEN_SITE = "It is open whether the utility gains by"
RESTLESS = "The sites' plans have not settled"
# These three are for a site that must learn nothing of its rivals.
UNSETTLED = "The figures are not settled: no plan for the whole network is proven, so they may still change."
NO_REST = "The calculation ran to its end, but could not prove a stable outcome among the suppliers."
ONE_OF_MANY = f"{OTHER_EQUILIBRIA} on the network, in which the site gains another amount."
SITE_NAME = re.compile("^At “.*?”: ", re.DOTALL)
ENDINGS = {"time_limit": "ran out of time", "interrupted": "was interrupted", "unproven": "ended without a proof"}


def trades(contract: ContractResult) -> bool:
    return (contract.export_mwh or 0.0) + (contract.import_mwh or 0.0) > TRACE


def several(contract: ContractResult) -> Mapping[str, ContractResult]:
    """Each site's own outcome, without tables. Empty unless it has rivals: a single site is simply "the site"."""
    return contract._sites if contract._sites and len(contract._sites) > 1 else {}


def called(party: str) -> str:
    return f"the {party}" if party in PARTIES else f"“{party}”"


def whose(party: str) -> str:
    return f"the {party}'s" if party in PARTIES else f"{party}'s"


def named(warnings: Iterable[tuple[str, str]]) -> list[str]:
    """From each site with one of its warnings. What holds for several is said once."""
    sites: dict[str, list[str]] = {}
    for site, text in warnings:
        sites.setdefault(text, []).append(f"“{site}”")
    return [f"At {', '.join(names)}: {text}" for text, names in sites.items()]


def unnamed(warning: str) -> str:
    return SITE_NAME.sub("", warning)


def npvs_of(contract: ContractResult) -> dict[str, float]:
    sites = {name: own.site_npv for name, own in several(contract).items()} or {"site": contract.site_npv}
    return {name: npv for name, npv in (sites | {"utility": contract.utility_npv}).items() if npv is not None}


def by_party(contract: ContractResult, key: str) -> dict[str, float]:
    """A figure that the parties each have, by the names of `npvs_of`."""
    figure = dict(contract.figures.get(key) or {})
    if not (sites := several(contract)):
        return figure
    own = {name: by_party(site, key).get("site") for name, site in sites.items()} | {"utility": figure.get("utility")}
    return {name: amount for name, amount in own.items() if amount is not None}


def is_unsettled(contract: ContractResult) -> bool:
    """Several sites answer each other's plans, and that has not come to rest."""
    return bool(several(contract)) and contract.figures.get("equilibrium") is False


def finds_no_rest(contract: ContractResult) -> bool:
    """The sites' plans are not settled, and more time is no cure. One site's own result is told so by a warning."""
    is_restless = is_unsettled(contract) or bool(warnings_on(contract, RESTLESS))
    return (is_restless and contract.status == "unproven") or NO_REST in contract.warnings


def is_a_deal(contract: ContractResult) -> bool:
    npvs = npvs_of(contract).values()
    return trades(contract) and min(npvs) >= -EURO and sum(npvs) > EURO


def gains_or_loses(npv: float, currency: str) -> str:
    return f"{'loses' if npv < -EURO else 'gains'} {money_within(abs(npv), currency)}"


def losers_after_tax(contract: ContractResult) -> list[str]:
    """Those who lose only then."""
    after = by_party(contract, NPV_AFTER_TAX)
    return [party for party, npv in npvs_of(contract).items() if npv >= -EURO and after.get(party, 0.0) <= -0.5]


def doubts_of(contract: ContractResult) -> dict[str, float]:
    """By how many EUR each party's NPV may be off."""
    npvs = npvs_of(contract)
    if contract.gap is None:
        return dict.fromkeys(npvs, math.inf)
    if contract.model == "cooperative":  # each has a fixed share of the gain
        of_the_share = _doubt(contract, "share_doubt")
        return {party: contract.gap * abs(npv) + of_the_share for party, npv in npvs.items()}
    if sites := several(contract):
        own = {name: doubts_of(site)["site"] for name, site in sites.items()}
        return own | {"utility": max(*own.values(), utility_doubt(contract))} if "utility" in npvs else own
    of_the_site = contract.gap * max(abs(npvs["site"]), 1.0)
    doubts = {"site": of_the_site, "utility": max(of_the_site, utility_doubt(contract))}
    return {party: doubts[party] for party in npvs}


def utility_doubt(contract: ContractResult) -> float:
    return _doubt(contract, "utility_npv_doubt")


def _doubt(contract: ContractResult, key: str) -> float:
    """A doubt without a limit is stored as None."""
    doubt = contract.figures.get(key, 0.0)
    return math.inf if doubt is None else float(doubt)


def hangs_on_a_tie(site_npv: float, figures: Mapping[str, Any]) -> bool:
    """A coordinated NPV counts the best of several valid prices, and that can be most of it."""
    if WORST not in figures:
        return False
    return figures[WORST] is None or site_npv - figures[WORST] > max(WORTH_SAYING * abs(site_npv), 1.0)


def loses_on_a_tie(contract: ContractResult) -> bool:
    if sites := several(contract):
        return any(map(loses_on_a_tie, sites.values()))
    worst = contract.figures.get(WORST, 0.0)
    return hangs_on_a_tie(contract.site_npv or 0.0, contract.figures) and (worst is None or worst < -EURO)


def tie_caveat(contract: ContractResult) -> str | None:
    if sites := several(contract):
        return " ".join(named((name, tie) for name, site in sites.items() if (tie := tie_caveat(site)))) or None
    if not hangs_on_a_tie(contract.site_npv or 0.0, contract.figures):
        return None
    tie = f"{TIE}: where several prices are valid, the best for the site was counted."
    if (worst := contract.figures[WORST]) is not None:
        npv = money_within(worst, contract.currency, doubts_of(contract)["site"])
        return f"{tie} At the worst ones, the site's NPV would be {npv}."
    return (
        f"{tie} In {_steps(contract.figures['steps_without_worst_price'])} the utility can take or give no more heat, "
        "so any price worse for the site would be valid too."
    )


def tie_warning(contract: ContractResult, at_margin: AtMargin | None = None) -> str | None:
    """With its cure."""
    if (caveat := tie_caveat(contract)) is None:
        return None
    if at_margin is None:
        return f"{caveat} To see what is left clear of the tie, give the contract a 'margin' in MW."
    npv = money_within(at_margin.site_npv, contract.currency, at_margin.gap * abs(at_margin.site_npv))
    return f"{caveat} With a 'margin' of {at_margin.mw:g} MW, which keeps the plan clear of ties, it is {npv}."


def search_caveat(contract: ContractResult) -> str | None:
    ending, gap = ENDINGS.get(contract.status), contract.gap
    if is_unsettled(contract):
        return next(iter(warnings_on(contract, NO_EQUILIBRIUM)), f"{NO_EQUILIBRIUM}.")
    if ending and not trades(contract):
        return f"The search {ending} before it found a trade, so it is still open whether one pays."
    if not ending and (gap is None or gap <= WORTH_SAYING or not trades(contract)):
        return None
    start = f"The search {ending or 'stopped at the gap that was asked for'}"
    if gap is None:
        return f"{start}. The plan is valid, but nothing is proven about better ones."
    whose = "both together" if contract.model == "cooperative" else "the site"
    if several(contract):
        whose = "all together" if contract.model == "cooperative" else "one of the sites"
    return f"{start}, so another plan may be up to {100 * gap:,.2f} % better for {whose}."


def doubt_caveat(contract: ContractResult) -> str | None:
    if contract.utility_npv is None or (doubt := utility_doubt(contract)) < 1:
        return None
    if math.isinf(doubt):
        return "The utility's NPV is that of this plan. How far it may be off is not known."
    step = 10 ** max(math.floor(math.log10(doubt)) - 1, 0)  # two digits, rounded up
    sign = ", so it may gain or lose" if doubt > abs(contract.utility_npv) else ""
    within = money_within(math.ceil(doubt / step - 1e-9) * step, contract.currency)
    return f"The utility's NPV is known to within ± {within}{sign}."


def caveats_of(contract: ContractResult) -> list[str]:
    if not contract.has_plan:
        return []
    # A tie's warning also has the NPV at a margin, but older results have none.
    ties = warnings_on(contract, TIE) or (tie_warning(contract),)
    sources, limits = (
        warnings_on(contract, TIED_CALL, RESIDUAL, FINANCING, LOAN_BETWEEN_YEARS, UNPAID_PENALTIES, CLOSURE)
        + warnings_on(contract, OVERPAID, MUTUAL_RELIANCE),
        warnings_on(contract, LARGE_LIMITS),
    )
    unbounded = warnings_on(contract, UTILITY_NOT_BOUNDED, OTHER_EQUILIBRIA, RATIONING_NOT_KEPT, *OF_THE_SHARES)
    of_the_plan = (*ties, *sources, search_caveat(contract), *limits, doubt_caveat(contract), *unbounded)
    weightiest = warnings_on(contract, DEAR_SITE, OPEN_SITE, ON_THE_WHOLE, UNCHECKED, AFTER_TAX)
    return [*weightiest, *filter(None, of_the_plan)]


def warnings_on(contract: ContractResult, *openings: str) -> list[str]:
    return [warning for warning in contract.warnings if unnamed(warning).startswith(openings)]


def sample_caveats(modelled_hours: float, counted_hours: float) -> list[str]:
    sample = f"{modelled_hours:,g} h, counting as {counted_hours:,g} h"
    return [f"The figures rest on a sample in place of a year: {sample}."] if modelled_hours < NEARLY_A_YEAR else []


def all_warnings(contract: ContractResult) -> list[str]:
    """The caveats first."""
    return list(dict.fromkeys((*caveats_of(contract), *contract.warnings)))


def _steps(steps: list[int]) -> str:
    if not steps:
        return "some steps"
    return f"step {steps[0]}" + (f" and {len(steps) - 1:,} more" if len(steps) > 1 else "")
