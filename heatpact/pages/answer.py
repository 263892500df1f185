"""A run's outcome in plain words: whether there is a deal, at which prices, and what each side gains."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from actors.parameters import counted
from heatpact.cases.case import Case
from heatpact.pages.markup import Markup, bullets, money, note, number, party, percent, tag
from heatpact.pages.terms import tariff_rows
from heatpact.results.appraisal.verdict import EURO, TRACE
from heatpact.results.result import ContractResult, Result

# Prices that are written down are the easiest to sign.
PREFERRED = ("contractual", "coordinated", "cooperative")


def trades(contract: ContractResult) -> bool:
    return (contract.export_mwh or 0.0) + (contract.import_mwh or 0.0) > TRACE


def npvs_of(contract: ContractResult) -> dict[str, float]:
    return {name: npv for name in ("site", "utility") if (npv := getattr(contract, f"{name}_npv")) is not None}


def is_a_deal(contract: ContractResult) -> bool:
    npvs = npvs_of(contract).values()
    return trades(contract) and min(npvs) >= -EURO and sum(npvs) > EURO


def leading(result: Result) -> ContractResult | None:
    """The deal that gains most, of the model that is easiest to sign. Without a deal, what comes nearest to one."""

    def rank(own: ContractResult) -> tuple[Any, ...]:
        npvs = npvs_of(own).values()
        return (
            (True, min(npvs) > EURO, -PREFERRED.index(own.model), sum(npvs))
            if is_a_deal(own)
            else (False, trades(own), sum(npvs))
        )

    return max((own for own in result.values() if own.has_plan), key=rank, default=None)


def card(title: Any, figure: str, remark: str = "") -> Markup:
    return tag("div", title, tag("strong", figure), remark, class_="card")


def answer(case: Case, result: Result) -> tuple[str, list[Markup]]:
    """A headline, and what follows it."""
    lead = leading(result)
    problems = [f"{own.name}: {text}" for own in result.values() for text in own.problems]
    if lead is None:
        statuses = [f"{own.name}: {own.status.replace('_', ' ')}" for own in result.values() if not own.problems]
        return "No answer: no contract has a plan.", [bullets([*problems, *statuses], "warnings")]
    warnings = bullets([*lead.warnings, *result.warnings, *problems], "warnings")
    if not trades(lead):
        return "No deal: no heat is traded on these terms.", [tag("p", _reason(result, lead)), warnings]
    npvs = npvs_of(lead)
    if is_a_deal(lead):
        who = (
            "both sides gain"
            if len(npvs) > 1 and min(npvs.values()) > EURO
            else f"the {max(npvs, key=npvs.__getitem__)} gains"
        )
        rest = "" if "both" in who or len(npvs) == 1 else " and the other side loses nothing"
        headline = f"{'There is a deal' if len(npvs) > 1 else 'It pays'}: under “{lead.name}”, {who}{rest}."
    else:
        loser = min(npvs, key=npvs.__getitem__)
        outcome = f"the {loser} loses" if npvs[loser] < -EURO else "nobody gains"
        headline = f"No deal on these terms: under “{lead.name}”, {outcome}."
    tariff = [(f"{what}: ", tag("b", words)) for what, words in tariff_rows(case.system, case.contracts[lead.name])]
    remarks = tag("p", " ".join(_remarks(result, lead)))
    years = counted(case.economics.years, "year")
    basis = note(
        f"A gain is a net present value (NPV) over {years}, against that party's own best plan without the connection."
    )
    return headline, [bullets(tariff), tag("div", _cards(case, lead), class_="cards"), remarks, warnings, basis]


def _reason(result: Result, lead: ContractResult) -> str:
    joint = (own for own in result.values() if own.model == "cooperative" and own.has_plan)
    return next(joint, lead).verdict_reason or ""


def _cards(case: Case, lead: ContractResult) -> Iterator[Markup]:
    figures = lead.key_figures
    for name, npv in npvs_of(lead).items():
        verb, annuity = "loses" if npv < -EURO else "gains", abs(figures["annuity"][name])
        yield card(party(name, f"The {name} {verb}"), number(abs(npv), 0, " EUR"), f"or {money(annuity)} a year")
    ways = (("from the site", lead.export_mwh), ("to it", lead.import_mwh))
    split = ", ".join(f"{number(mwh)} {way}" for way, mwh in ways) if lead.export_mwh and lead.import_mwh else ""
    total = (lead.export_mwh or 0.0) + (lead.import_mwh or 0.0)
    yield card(
        "Heat traded", f"{number(total)} MWh/a", split or ("from the site" if lead.export_mwh else "to the site")
    )
    if abs(saved := figures["co2_saved_t"].iloc[-1] / case.economics.years) >= 0.5:
        yield card("CO2 saved" if saved > 0 else "CO2 added", f"{number(abs(saved))} t/a")


def _remarks(result: Result, lead: ContractResult) -> Iterator[str]:
    if lead.verdict != "go on" and is_a_deal(lead):
        yield lead.verdict_reason or ""
    if not is_a_deal(lead) and lead.total_npv is not None:
        if lead.total_npv > EURO:
            yield f"Together they gain {money(lead.total_npv)}, so other terms could leave both better off."
        else:
            yield lead.verdict_reason or ""
    best = max(
        (own for own in result.values() if own.total_npv is not None), key=lambda own: own.total_npv or 0, default=lead
    )
    if best.total_npv and lead.total_npv is not None and best.total_npv - lead.total_npv > 0.005 * abs(best.total_npv):
        yield f"Under “{best.name}” they gain {money(best.total_npv - lead.total_npv)} more together."
    if lead.gap is None:
        yield "The plan is valid, but nothing is proven about better ones."
    elif lead.status == "optimal":
        yield f"The plan is proven to be within {percent(lead.gap, 2)} of the best on these terms."
    else:
        yield f"The search ended early, so another plan may be up to {percent(lead.gap, 2)} better."
