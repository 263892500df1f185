"""Stop, revise or go on: the last step of Kohne's (2023) procedure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from actors.system import PARTIES
from contracts.appraisal.closure import EXPECTED
from contracts.deal import TIED_CALL, UNPAID_PENALTIES
from heatpact.output.words import listed
from heatpact.studies.run.appraisal import caveats
from heatpact.studies.run.appraisal.added import better_without
from heatpact.studies.run.appraisal.caveats import ENDINGS, EURO, TRACE
from heatpact.studies.run.appraisal.joint import joint_npv_of

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult

Verdict = Literal["stop", "revise", "go on"]
FOOTPRINTS = {"co2_saved_t": "CO2", "primary_energy_saved_mwh": "primary energy"}
MORE_TIME = "Run it again, with more time."
TRY_A_SPLIT = "As they discount at different rates, an investment_split may still leave both better off."


def verdict_on(
    contract: ContractResult, key_figures: Mapping[str, Mapping[str, float]], financing_may_pay: bool
) -> tuple[Verdict, str]:
    """With its reason, and what that hangs on. The contract needs its warnings, but no tables."""
    limits = caveats.warnings_on(contract, caveats.LARGE_LIMITS)
    sites = caveats.several(contract)
    if not caveats.trades(contract):
        everybody = "all parties" if sites else "both parties"
        if contract.status in ENDINGS:
            return "revise", f"{caveats.search_caveat(contract)} {' '.join(limits) or MORE_TIME}"
        if contract.model == "cooperative" and financing_may_pay:
            reason = "No exchange of heat pays while each party finances its own plant"
            return "revise", f"{reason}, and the cooperative model moves no investment between them. {TRY_A_SPLIT}"
        if contract.model == "cooperative":
            return "stop", f"No exchange of heat pays, even if {everybody} plan as one."
        return "revise", "No heat is traded on these terms. A cooperative contract shows whether any terms could pay."
    # Where the utility has no components, the site's figures stand for the total.
    verdict, reason = _on_a_trade(contract, key_figures.get("total", key_figures["site"]))
    if verdict == "stop" and financing_may_pay:
        verdict, reason = "revise", f"The parties together gain nothing from this plan as it is financed. {TRY_A_SPLIT}"
    is_sign_open = caveats.utility_doubt(contract) > abs(contract.utility_npv or 0.0)
    doubt = caveats.doubt_caveat(contract) if is_sign_open else None
    sources = caveats.warnings_on(contract, TIED_CALL, caveats.RESIDUAL, caveats.FINANCING, UNPAID_PENALTIES)
    idle = [f"“{name}” trades no heat." for name, own in sites.items() if not caveats.trades(own)]
    of_sites = [*idle, *caveats.warnings_on(contract, caveats.OPEN_SITE)]
    if verdict == "go on":
        of_sites += site_verdicts({name: own for name, own in sites.items() if caveats.trades(own)})
    sentences = (
        reason,
        *of_sites,
        caveats.tie_caveat(contract),
        *sources,
        caveats.search_caveat(contract),
        *limits,
        doubt,
    )
    return verdict, " ".join(filter(None, sentences))


def site_verdicts(sites: Mapping[str, ContractResult]) -> list[str]:
    """Why any of them is not to go on, without the caveats that follow a reason."""
    return caveats.named(
        (name, f"By itself, the verdict is {own.verdict}. {own.verdict_reason.partition('. ')[0].removesuffix('.')}.")
        for name, own in sites.items()
        if own.verdict_reason and own.verdict != "go on"
    )


def _on_a_trade(contract: ContractResult, total: Mapping[str, float]) -> tuple[Verdict, str]:
    npvs, joint, sites = caveats.npvs_of(contract), joint_npv_of(contract), caveats.several(contract)
    if caveats.is_unsettled(contract):
        return "revise", "The sites' plans are not settled."
    if joint is not None and joint <= EURO and not caveats.is_a_deal(contract):
        if contract.status in ENDINGS or caveats.utility_doubt(contract) > max(-joint, 1.0):
            return "revise", "The parties together gain nothing from the plan that was found."
        return "stop", "The parties together gain nothing from this plan, so no payment between them can save it."
    if losers := [party for party, npv in npvs.items() if npv < -EURO]:
        return "revise", f"{_who(losers)} loses on these terms."
    if sum(npvs.values()) <= EURO:
        return "revise", "No site gains on these terms." if sites else "The site gains nothing on these terms."
    if without := better_without(contract):
        return "revise", f"The utility {without}."
    if losers := [name for name, own in (sites or {"site": contract}).items() if caveats.loses_on_a_tie(own)]:
        return "revise", f"{_who(losers)} may lose on these terms."
    expected, site = caveats.by_party(contract, EXPECTED), "a site" if sites else "the site"
    if losers := [party for party, npv in expected.items() if npv < -EURO]:
        return "revise", f"{_who(losers)} can expect a loss, once the chance that {site} closes is counted."
    if losers := caveats.losers_after_tax(contract):
        return "revise", f"{_who(losers)} loses after tax and financing."
    if worse := [name for column, name in FOOTPRINTS.items() if total[column] < -TRACE]:
        return "revise", f"The plan pays, but it raises {' and '.join(worse)}."
    return "go on", "No party loses, and neither CO2 nor primary energy rises."


def _who(parties: list[str]) -> str:
    """To begin a sentence in the singular. Of two parties, only the first is named."""
    if len(parties) > 1 and parties[0] != "site":
        return f"Each of {listed([caveats.called(party) for party in parties])}"
    return f"The {parties[0]}" if parties[0] in PARTIES else f"The site “{parties[0]}”"
