"""A run's outcome in plain words. The command line, the report and the workbench all show this one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from actors.parameters.base import counted
from contracts.clauses.firm_capacity import FirmCapacity
from heatpact.cases.case import Case
from heatpact.output.colours import party_colours
from heatpact.output.numbers import money_within, number, percent
from heatpact.studies.frame.terms import clause_rows, tariff_rows
from heatpact.studies.run.appraisal import caveats
from heatpact.studies.run.appraisal.added import dear_sites
from heatpact.studies.run.appraisal.caveats import ENDINGS, EURO, called, is_a_deal, npvs_of, several, trades
from heatpact.studies.run.appraisal.joint import JOINT, joint_meaning, joint_npv_of
from heatpact.studies.run.appraisal.verdict import MORE_TIME
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.headline import headline_of
from heatpact.studies.run.per_year import mean_year, term_of, term_value
from heatpact.studies.run.replay.result import but
from heatpact.studies.run.result import Result
from heatpact.studies.run.sites.single import as_two_parties, shown_case
from heatpact.studies.run.sites.words import rule_words, terms_of_sites

# Prices that are written down are the easiest to sign.
PREFERRED = ("contractual", "coordinated", "cooperative")
NOTICEABLY_MORE = 0.005  # of the joint gain


class Card(NamedTuple):
    title: str
    figure: str
    remark: str = ""
    party: str | None = None
    colour: str | None = None  # of one of several sites


@dataclass(frozen=True)
class Answer:
    """In the order in which it is shown."""

    headline: str
    caveats: tuple[str, ...] = ()  # what the gain hangs on
    terms: tuple[tuple[str, str], ...] = ()  # what is paid for, and how much
    cards: tuple[Card, ...] = ()
    remarks: str = ""
    warnings: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()  # why contracts have no plan
    basis: str = ""


def answer_of(result: Result, case: Case | None) -> Answer:
    """Without the case that was run, it lacks the terms and the yearly figures."""
    result, case = shown_result(result), case and shown_case(case)
    lead = leading(result)
    unplanned = [contract for contract in result.values() if not contract.has_plan]
    problems = _by_contract((contract.name, _why_no_plan(contract)) for contract in unplanned)
    headline = headline_of(result, lead) + but(lead.replay if lead else None)
    answer = Answer(headline, warnings=(*_warnings(result, lead), *result.warnings), problems=problems)
    if lead is None:
        return answer
    answer = replace(answer, caveats=tuple(_caveats(lead)))
    if trades(lead):
        remarks = " ".join(_remarks(result, lead))
    elif any(abs(npv) >= 0.5 for npv in npvs_of(lead).values()):
        remarks = f"Money moves under “{lead.name}” even without trade. {_why_no_trade(result, lead)}"
    else:
        return replace(answer, remarks=_why_no_trade(result, lead))
    answer = replace(answer, cards=tuple(_cards(lead, case)), remarks=remarks)
    return answer if case is None else replace(answer, terms=tuple(_terms(lead, case)), basis=_basis(lead, case))


def shown_result(result: Result) -> Result:
    """With one entry in `sites`, that of the same case with `site`."""
    return replace(result, contracts={name: as_two_parties(contract) for name, contract in result.items()})


def leading(result: Result) -> ContractResult | None:
    """The deal that gains most, of the model that is easiest to sign. Without a deal, what comes nearest to one."""

    def rank(contract: ContractResult) -> tuple[Any, ...]:
        joint = joint_npv_of(contract)
        gain = contract.site_npv if joint is None else joint
        if not is_a_deal(contract):
            return False, trades(contract), gain
        holds = contract.replay is None or contract.replay.reversal is None
        do_all_gain = min(npvs_of(contract).values()) > EURO
        is_safe = not (caveats.loses_on_a_tie(contract) or dear_sites(contract))
        return (
            True,
            not caveats.is_unsettled(contract),
            holds,
            is_safe,
            do_all_gain,
            -PREFERRED.index(contract.model),
            gain,
        )

    return max((contract for contract in result.values() if contract.has_plan), key=rank, default=None)


def _why_no_plan(contract: ContractResult) -> Iterable[str]:
    ending = ENDINGS.get(contract.status)
    return contract.problems or ([f"The search {ending} before it found a plan."] if ending else [])


def _caveats(contract: ContractResult) -> list[str]:
    """What is known of the whole series says more than that the steps are a sample."""
    own = caveats.caveats_of(contract)
    if contract.replay is not None:
        return list(dict.fromkeys((contract.replay.answer, *own)))
    return own if caveats.warnings_on(contract, caveats.UNCHECKED) else [*own, *_sample(contract)]


def _sample(contract: ContractResult) -> list[str]:
    steps = contract.in_year(1).exchange
    return caveats.sample_caveats((steps["hours"] / steps["weight"]).sum(), steps["hours"].sum())


def _warnings(result: Result, lead: ContractResult | None) -> tuple[str, ...]:
    """Of all contracts, but for the leading one's caveats, which stand above."""
    shown = [] if lead is None else caveats.caveats_of(lead)

    def is_new(contract: ContractResult, text: str) -> bool:
        is_of_the_case = text.startswith(caveats.LARGE_LIMITS) or (
            not contract.replay and text.startswith(caveats.UNCHECKED)
        )
        return text not in shown or not (contract is lead or is_of_the_case)

    return _by_contract(
        (contract.name, [text for text in caveats.all_warnings(contract) if is_new(contract, text)])
        for contract in sorted(result.values(), key=lambda contract: contract is not lead)
    )


def _by_contract(sentences: Iterable[tuple[str, Iterable[str]]]) -> tuple[str, ...]:
    """What holds for several contracts is said once."""
    names: dict[str, list[str]] = {}
    for name, texts in sentences:
        for text in texts:
            names.setdefault(text, []).append(f"“{name}”")
    return tuple(f"Under {', '.join(shared_by)}: {text}" for text, shared_by in names.items())


def _why_no_trade(result: Result, lead: ContractResult) -> str:
    if any(contract.status in ENDINGS for contract in result.values()):
        has_large_limits = any(caveats.warnings_on(contract, caveats.LARGE_LIMITS) for contract in result.values())
        return "Lower the large limits, and run it again." if has_large_limits else MORE_TIME
    joint = (contract for contract in result.values() if contract.model == "cooperative" and contract.has_plan)
    return next(joint, lead).verdict_reason or ""


def _terms(lead: ContractResult, case: Case) -> Iterator[tuple[str, str]]:
    if several(lead):
        yield from terms_of_sites(case, lead)
        return
    terms, doubt = case.contracts[lead.name], caveats.doubts_of(lead)["site"]
    transfers = lead.books.query("party == 'site' and kind == 'transfer'")
    yield from tariff_rows(case.system, terms)
    if lead.model == "cooperative":
        paid = transfers.loc[transfers["year"] == 1, "cost"].sum()
        payer = "The site pays the utility" if paid > 0 else "The utility pays the site"
        years = counted(term_of(lead, case), "year")
        yield (
            "Yearly payment",
            f"{payer} {money_within(abs(paid), lead.currency, doubt / term_of(lead, case))} a year, for {years}.",
        )
    worths = transfers.groupby("item")["npv"].sum()
    firm = [item for item, clause, _ in terms.all_clauses(case.system) if isinstance(clause, FirmCapacity)]
    for item, words in clause_rows(case.system, terms, lead.figures):
        penalties = worths.get(f"{item} shortfall", 0.0) if item in firm else 0.0
        if abs(worth := worths.get(item, 0.0) + penalties) >= 0.5:
            words += f" It {'adds' if worth > 0 else 'takes'} {money_within(abs(worth), lead.currency, doubt)}"
            words += f" {'to' if worth > 0 else 'from'} the site's NPV."
        if abs(penalties) >= 0.5:
            words += f" Penalties of {money_within(-penalties, lead.currency, doubt)} are counted."
        yield item, words
    if term_of(lead, case) < case.economics.years:
        plants = ", ".join(_retired(lead))
        yield "Term", counted(term_of(lead, case), "year") + (plants and f". Retired after it: {plants}.")


def _retired(lead: ContractResult) -> Iterator[str]:
    retired = lead.figures.get("retired", {})
    for row in lead.sizes.to_dict("records") if retired else ():
        if size := retired.get(f"{row['party']}.{row['component']}"):
            yield "part of " * (size < row["size"] * (1 - 1e-6)) + f"the {row['party']}'s “{row['component']}”"


def _cards(lead: ContractResult, case: Case | None) -> Iterator[Card]:
    npvs, doubts = npvs_of(lead), caveats.doubts_of(lead)
    colours, sites = party_colours(npvs), several(lead)
    for party, npv in npvs.items():
        remark = ""
        if case is not None:
            a_year = term_value(lead, case, party)
            remark = f"or {money_within(abs(npv) / a_year, lead.currency, doubts[party] / a_year)} a year"
        if lead.replay is not None:
            remark = f"{remark} on the sample".strip()
        yield Card(
            f"{called(party) if party in sites else f'The {party}'} {'loses' if npv < -EURO else 'gains'}",
            money_within(abs(npv), lead.currency, doubts[party]),
            remark,
            *(("site", colours[party]) if party in sites else (party,)),
        )
    exported, imported = lead.export_mwh or 0.0, lead.import_mwh or 0.0
    site, it = ("the sites", "them") if sites else ("the site", "it")
    ways = f"from {site}" if exported else f"to {site}" if imported else ""
    if exported and imported:
        ways = f"{number(exported)} from {site}, {number(imported)} to {it}"
    yield Card("Heat traded", f"{number(exported + imported)} MWh/a", ways)
    if case is not None and "yearly_figures" in lead.tables:
        *_, saved = mean_year(lead, case, "co2_saved_t").values()
        if abs(saved) >= 0.5:
            yield Card("CO2 saved" if saved > 0 else "CO2 added", f"{number(abs(saved))} t/a")


def _remarks(result: Result, lead: ContractResult) -> Iterator[str]:
    joint, doubt = joint_npv_of(lead), max(caveats.doubts_of(lead).values())
    is_told = is_a_deal(lead) and bool(dear_sites(lead))
    if joint is not None and joint > EURO and not is_a_deal(lead):
        gain = money_within(joint, lead.currency, doubt)
        yield f"Together they gain {gain}, so other terms could leave {'all' if several(lead) else 'both'} better off."
    elif lead.verdict != "go on" and lead.verdict_reason and not (but(lead.replay) or is_told):  # by the headline
        yield lead.verdict_reason.partition(". ")[0].removesuffix(".") + "."  # the rest are the caveats
    if joint is not None:
        joints = {name: npv for name, contract in result.items() if (npv := joint_npv_of(contract)) is not None}
        best = max(joints, key=joints.__getitem__)
        is_more = joints[best] - joint > max(NOTICEABLY_MORE * abs(joints[best]), 1.0)
        if is_more and trades(result[best]) and not _is_better_financed(lead, result[best]):
            doubt = max(doubt, *caveats.doubts_of(result[best]).values())
            yield f"Under “{best}” they gain {money_within(joints[best] - joint, lead.currency, doubt)} more together."
    if several(lead) and (rule := rule_words(lead)):
        yield rule
    if caveats.search_caveat(lead) is None and not (several(lead) and lead.model == "coordinated"):
        plan = "Each site's plan" if several(lead) and lead.model == "contractual" else "The plan"
        yield f"{plan} is proven to be within {percent(lead.gap, 2)} of the best on these terms."


def _is_better_financed(lead: ContractResult, other: ContractResult) -> bool:
    """At two rates, a refund at the start is a loan, which can give a party what the other contract cannot."""
    refunds = lead.books.query("party != 'utility' and kind == 'transfer' and year == 0")["cost"].sum()
    if JOINT not in lead.figures or abs(refunds) < 0.5 or not is_a_deal(lead):
        return False
    return any(npv > npvs_of(other)[party] + EURO for party, npv in npvs_of(lead).items())


def _basis(lead: ContractResult, case: Case) -> str:
    years, term = case.economics.years, term_of(lead, case)
    basis = (
        f"A gain is a net present value (NPV) over {counted(years, 'year')}, "
        "against that party's own best plan without the connection."
    )
    if len({term_of(lead, case, party) for party in npvs_of(lead)}) > 1:
        basis += " Figures a year are spread over each party's own term."
    elif term < years:
        basis += f" Figures a year are spread over the term of {counted(term, 'year')}."
    return f"{basis} {joint_meaning([lead])}" if JOINT in lead.figures else basis
