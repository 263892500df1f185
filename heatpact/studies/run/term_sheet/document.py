"""The term sheet's articles in their order, as a page and as a docx file."""

from __future__ import annotations

from collections.abc import Iterator

from actors.parameters.base import counted
from actors.system import PARTIES
from heatpact import __version__
from heatpact.cases.case import Case
from heatpact.output.documents.description import Article, Blank, Block, Content, Document, Grid, text
from heatpact.output.documents.to_docx import docx_of
from heatpact.output.documents.to_html import html_of
from heatpact.output.numbers import money
from heatpact.studies.run.appraisal.caveats import ENDINGS, UNCHECKED, npvs_of, tie_caveat, warnings_on
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.sites.pair import Pair, pair_of
from heatpact.studies.run.term_sheet import clauses, plant, prices, settlement, supply
from heatpact.studies.run.term_sheet.sheet import NAMES, Sheet, SheetWording


def term_sheet(case: Case, contract: ContractResult, site: str | None = None, *, disclose: bool = False) -> str:
    """A contract's heads of terms, as HTML. `disclose` adds both parties' NPVs.

    Of several `sites`, name one. Its sheet shows nothing of the others, nor the utility's NPV, which tells of them.
    """
    return html_of(heads_of_terms(pair_of(case, contract, site), disclose), __version__)


def term_sheet_docx(case: Case, contract: ContractResult, site: str | None = None, *, disclose: bool = False) -> bytes:
    """The same as `term_sheet`, as the content of a docx file."""
    return docx_of(heads_of_terms(pair_of(case, contract, site), disclose))


def heads_of_terms(pair: Pair, disclose: bool) -> Document:
    case, contract, standing = pair
    sheet = Sheet(case.system, case.contracts[contract.name], contract, SheetWording(case.system), disclose, standing)
    articles = [
        Article("Parties", list(_parties(sheet))),
        Article("Term", list(_term(sheet))),
        Article("Plant and ownership", list(plant.ownership(sheet))),
        Article("Delivery", list(plant.delivery(sheet))),
        Article("Supply and offtake", list(supply.duties(sheet))),
        Article("Other suppliers", list(supply.other_suppliers(sheet))),
        Article("Expected volumes", list(supply.volumes(sheet))),
        Article("Prices", list(prices.tariff(sheet))),
        Article("Indexation", list(prices.indexation(sheet))),
        *clauses.articles(sheet),
        Article("Metering", list(settlement.metering(sheet))),
        Article("Payment", list(settlement.payment(sheet))),
        Article("Closure and exit", list(settlement.exit_terms(sheet))),
        Article("Expected gains", list(_gains(sheet)) if disclose else []),
        Article("Definitions", list(_definitions(sheet))),  # after all that may use one
        Article("General", list(_general())),
    ]
    preamble = text(
        "Proposal “{name}”, dated [date], for an agreement on the supply of heat. "
        "What is highlighted in brackets has yet to be agreed.",
        name=contract.name,
    )
    return Document(
        "Heads of terms",
        case.name or "Supply of heat",
        "Subject to contract, and not binding",
        [preamble],
        [article for article in articles if article.blocks],
        [text("For {name}", name=_name(sheet, party)) for party in PARTIES],
    )


def _name(sheet: Sheet, party: str) -> Content:
    return getattr(sheet.system, party).name or Blank(f"name of the {NAMES[party]}")


def _parties(sheet: Sheet) -> Iterator[Block]:
    party = "{name}, [registered number and address] (the “{role}”), "
    yield text(party + "runs the site at [address of the site].", name=_name(sheet, "site"), role=NAMES["site"])
    yield text(party + "runs the heat network in [town].", name=_name(sheet, "utility"), role=NAMES["utility"])


def _term(sheet: Sheet) -> Iterator[Block]:
    years, first = counted(sheet.term, "year"), sheet.system.economics.start_year
    if first is None:
        yield text("Supply begins on [start date] and runs for {years}. Contract years count from then.", years=years)
    else:
        yield (
            f"Supply begins on 1 January {first} and runs for {years}, until 31 December {first + sheet.term - 1}. "
            "A contract year is a calendar year."
        )
    yield text("The agreement depends on [approvals, permits and grants] by [date].")
    yield text("If a party's plant is not ready in time: [remedy, and the date from which the other may withdraw].")


def _gains(sheet: Sheet) -> Iterator[Block]:
    result, currency = sheet.result, sheet.system.currency
    if sheet.standing is None:
        yield "Each party expects this gain against its own best plan without the connection. Neither vouches for it."
    else:
        yield (
            "The Company expects this gain against its own best plan without the connection, and does not vouch for "
            "it. The Utility's gain is not shown, as it would tell of any other suppliers."
        )
    titles, rows = ["Party", "Net present value"], [[NAMES[p], money(n, currency)] for p, n in npvs_of(result).items()]
    if (replay := result.replay) is not None and replay.holds is not None:
        titles = ["Party", "Net present value, on a sample", "On the whole series"]
        for row, npv in zip(rows, (replay.site_npv, replay.utility_npv), strict=False):  # the utility may have no row
            row.append("no feasible plan" if npv is None else money(npv, currency))
    elif warnings_on(result, UNCHECKED):
        titles[1] += ", on a sample"
    yield Grid(titles, rows)
    tie = ", and that the best price for the Company counts wherever several are valid" * bool(tie_caveat(result))
    doubt = f" The search for the best plan {ENDINGS[result.status]}." if result.status in ENDINGS else ""
    yield f"These gains assume that there is no closure{tie}.{doubt}"


def _definitions(sheet: Sheet) -> Iterator[Block]:
    for name in sheet.wording.undefined:
        yield text("“{name}” means [quantity, unit, and who measures or publishes it].", name=name)
    for number in sorted(sheet.wording.periods):
        yield text("Period {number} of each year runs from [date] to [date].", number=str(number))


def _general() -> Iterator[Block]:
    yield text("Liability, insurance, force majeure, changes in law and assignment: [terms].")
    yield text("Confidentiality and exclusivity during the talks: [terms, and whether they bind].")
    yield text("The agreement is governed by the law of [country]. Disputes go to [court or arbitration].")
    yield (
        "These heads of terms record the state of the talks. Except where they say otherwise, neither party is bound "
        "until both have signed the full agreement."
    )
