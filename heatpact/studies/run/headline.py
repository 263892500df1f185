"""The first sentence of a run's answer: whether there is a deal, and under which contract."""

from __future__ import annotations

from contracts.appraisal.closure import EXPECTED
from heatpact.output.numbers import money_within
from heatpact.output.words import listed
from heatpact.studies.run.appraisal import caveats
from heatpact.studies.run.appraisal.added import better_without, open_sites
from heatpact.studies.run.appraisal.caveats import ENDINGS, EURO, called, is_a_deal, npvs_of, several, trades
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.result import Result


def headline_of(result: Result, lead: ContractResult | None) -> str:
    if lead is not None and caveats.is_unsettled(lead):
        return f"No answer yet: under “{lead.name}”, no equilibrium of the sites was found."
    if lead is not None and is_a_deal(lead):
        return _on_a_deal(lead)
    if unfinished := next((contract for contract in result.values() if contract.status in ENDINGS), None):
        sought = "terms on which nobody loses" if trades(unfinished) else "a trade"
        ending = ENDINGS[unfinished.status]
        return f"No answer yet: under “{unfinished.name}”, the search {ending} before it found {sought}."
    if lead is None:
        return "No answer: no contract has a plan."
    if not trades(lead):
        names = " or ".join(f"“{name}”" for name, contract in result.items() if contract.has_plan)
        return f"No deal: no heat is traded under {names}."
    npvs = npvs_of(lead)
    loser = min(npvs, key=npvs.__getitem__)
    if loser == "utility" and caveats.utility_doubt(lead) > max(-npvs[loser], 1.0):
        return f"No answer yet: under “{lead.name}”, it is open whether the utility gains or loses."
    outcome = f"{called(loser)} loses" if npvs[loser] < -EURO else "nobody gains"
    return f"No deal on these terms: under “{lead.name}”, {outcome}."


def _on_a_deal(lead: ContractResult) -> str:
    npvs, under = npvs_of(lead), f"under “{lead.name}”"
    sites = several(lead)
    if tied := [called(name) for name, own in sites.items() if caveats.loses_on_a_tie(own)]:
        headline = f"The gain hangs on a tie in the prices: {under}, {listed(tied)} may lose at the worst valid ones."
    elif sites:
        headline = _on_a_deal_of_several(lead)
    elif caveats.loses_on_a_tie(lead):
        doubt, worst = caveats.doubts_of(lead)["site"], lead.figures[caveats.WORST]
        loss = (
            "may lose without limit at others"
            if worst is None
            else f"loses {money_within(-worst, lead.currency, doubt)} at the worst"
        )
        best = f"gains {money_within(npvs['site'], lead.currency, doubt)} at the best valid prices"
        headline = f"The gain hangs on a tie in the prices: {under}, the site {best}, and {loss}."
    elif len(npvs) == 1:
        headline = f"It pays: {under}, the site gains."
    elif caveats.utility_doubt(lead) > max(npvs["utility"], 1.0):
        headline = f"There may be a deal: {under}, the site gains, but it is open whether the utility does."
    elif min(npvs.values()) > EURO:
        headline = f"There is a deal: {under}, both sides gain."
    else:
        winner = max(npvs, key=npvs.__getitem__)
        headline = f"There is a deal: {under}, the {winner} gains and the other side loses nothing."
    if losers := [party for party, npv in caveats.by_party(lead, EXPECTED).items() if npv < -EURO]:
        site = "a site" if sites else "the site"
        headline += f" But with the chance that {site} closes, {called(losers[0])} can expect a loss."
    if taxed := list(map(called, caveats.losers_after_tax(lead))):
        who = listed(taxed) if sites or len(taxed) == 1 else "both"
        headline += f" But after tax and financing, {who} {'lose' if len(taxed) > 1 else 'loses'}."
    if caveats.tie_caveat(lead) and not caveats.loses_on_a_tie(lead):
        headline += " How much hangs on a tie in the prices."
    return f"{headline} The search {ENDINGS[lead.status]}." if lead.status in ENDINGS else headline


def _on_a_deal_of_several(lead: ContractResult) -> str:
    npvs, under = npvs_of(lead), f"under “{lead.name}”"
    if without := better_without(lead):
        return f"No deal with all sites on these terms: {under}, the utility {without}."
    if "utility" in npvs and caveats.utility_doubt(lead) > max(npvs["utility"], 1.0):
        return f"There may be a deal: {under}, no site loses, but it is open whether the utility gains."
    winners = [called(party) for party, npv in npvs.items() if npv > EURO] or ["hardly anybody"]
    if min(npvs.values()) <= EURO:
        headline = f"There is a deal: {under}, {listed(winners)} gain{'s' * (len(winners) == 1)}, and nobody loses."
    elif "utility" in npvs:
        headline = f"There is a deal: {under}, all parties gain."
    else:
        headline = f"It pays: {under}, all sites gain."
    if unknown := list(map(called, open_sites(lead))):
        headline += f" But it is open whether the utility gains by {listed(unknown)}."
    idle = [called(name) for name, own in several(lead).items() if not trades(own)]
    return f"{headline} No heat is traded with {listed(idle)}." if idle else headline
