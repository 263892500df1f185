"""Fills the briefing's two pages. Whatever can grow with the case is cut to the room that it has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from actors.actor import Party
from actors.parameters.base import counted
from actors.system import OTHER
from contracts.appraisal.accounts import present_value
from contracts.clauses.investment_split import InvestmentSplit
from heatpact import __version__
from heatpact.cases.case import Case
from heatpact.output.numbers import number, rounded
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import render, template_of
from heatpact.output.text import shortened
from heatpact.studies.frame.terms import clause_rows, tariff_rows
from heatpact.studies.run.appraisal.caveats import CLOSURE, called, several, trades, whose
from heatpact.studies.run.briefing.advice import on_the_prices, recommendation, what_it_tells, without_trade
from heatpact.studies.run.briefing.position import Position
from heatpact.studies.run.briefing.risks import risks_of
from heatpact.studies.run.briefing.settings import HEADROOM, check_headroom
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.result import FinancialCase, books_of
from heatpact.studies.run.finance.views import accounts_html, rate_words
from heatpact.studies.run.per_year import mean_year, term_of
from heatpact.studies.run.sites.briefing import each_site, on_each_site
from heatpact.studies.run.sites.pair import clauses_by_site
from heatpact.studies.run.sites.words import rule_words, terms_of_sites

MOST_YEARS, ROWS_IF_MORE = 21, 14  # of the accounts
MOST_PLANTS, LONGEST_NAME = 3, 24
LINE = 85  # the letters that surely fit on one
WARNING_LINES, TERM_LINES = 8, 7
FIRST_PAGE = 1400  # letters of warnings and terms. With more, they may need some of the accounts' room.
NOTHING = 1e-6  # of a size


def briefing(case: Case, contract: ContractResult, party: str, *, headroom: float = HEADROOM) -> str:
    """Two pages of HTML for the board of the "site" or the "utility", which hold nothing of the other's costs.

    One of several `sites` goes by its name, and learns nothing of the others. The utility's covers them all.
    `headroom` is the share by which the opening price is better than the contract's, or than the party's limit.
    """
    check_headroom(headroom)
    (case, contract, standing), found = books_of(case, contract, party)
    position = Position(case, contract, found, headroom) if trades(contract) else None
    headline, reason = without_trade(contract, found) if position is None else recommendation(position)
    warnings = [text for text in found.warnings if not text.startswith(CLOSURE)]  # which is among the risks
    warnings = _fitted(warnings, WARNING_LINES, "And {} more, in the workbook of the accounts.")
    deal = list(_deal(case, contract, found))
    if standing is not None:
        deal.append(("Other suppliers", " ".join(standing.words("site", "utility"))))
    has_room = case.economics.years < MOST_YEARS and not several(contract) and len(str((warnings, deal))) < FIRST_PAGE
    page = render(
        template_of(__file__),
        title=shortened(case.name, 70) or "Exchange of heat",
        version=__version__,
        whose=shortened(case.system.actor(found.party).name, 40) or called(party),
        name=shortened(contract.name, 40),
        headline=headline,
        reason=reason,
        prices=position and _prices(position),
        gains=position and _gains(position),
        on_the_prices=position and " ".join(on_the_prices(position)),
        currency=case.currency,
        caveats=warnings,
        sites=each_site(case, contract, headroom),
        on_the_sites=on_each_site(contract),
        deal=Table((), deal, words=2),
        risks=Table((), list(risks_of(case, contract, found)) if position else [], words=2),
        accounts=accounts_html(
            found,
            MOST_YEARS if has_room else ROWS_IF_MORE,
            with_indexation=False,
            first_years=standing.years if standing else None,
        ),
        tells=what_it_tells(case, contract, found),
    )
    return str(page)


def _prices(position: Position) -> dict[str, float]:
    beyond = "below" if position.sign > 0 else "above"
    return {"Open with": position.opening, "The contract": position.proposed, f"Walk away {beyond}": position.walk_away}


def _gains(position: Position) -> Table:
    prices = _prices(position).values()
    gains = [position.gains_at(price) for price in prices]
    titles = [f"at {number(price, 2)}" for price in prices]
    rows = [(test.capitalize(), *(number(gain[test]) for gain in gains)) for test in gains[0]]
    years = counted(position.case.economics.years, "year")
    return Table((f"Our gain: net present value (NPV) over {years}, {position.found.currency}", *titles), rows)


def _deal(case: Case, contract: ContractResult, found: FinancialCase) -> Iterator[tuple[str, str | list[str]]]:
    terms, first = case.contracts[contract.name], case.economics.start_year
    term, sites = term_of(contract, case), several(contract)
    yield "Term", counted(term, "year") + (f", from {first} to {first + term - 1}" if first else "")
    site = "the sites" if sites else "the site"
    ways = {f"from {site}": contract.export_mwh or 0.0, f"to {site}": contract.import_mwh or 0.0}
    yield "Heat", ", and ".join(f"{number(mwh)} MWh a year {way}" for way, mwh in ways.items() if mwh >= 0.5) or "None"
    if sites:
        if rule := rule_words(contract):
            yield "Among the sites", rule
        # Nothing is cut, since any line may be the only one on some site.
        yield "Prices and clauses", [f"{what}: {words}" for what, words in terms_of_sites(case, contract)]
    else:
        rows = [*tariff_rows(case.system, terms), *clause_rows(case.system, terms, contract.figures)]
        lines = [f"{shortened(what, 40)}: {words}" for what, words in rows]
        rest = "And {} more. Ask for the term sheet, which has them all."
        yield "Prices and clauses", _fitted(lines, TERM_LINES, rest)
    sizes = contract.sizes[contract.sizes["party"] == found.party].to_dict("records")
    for title, sign in (("We build", 1), ("We need not build", -1)):
        added = [(row, sign * (row["size"] - row["reference_size"])) for row in sizes]
        plants = [
            f"{shortened(row['component'], LONGEST_NAME)} ({rounded(size, row['unit'])}{_part(row, sign)})"
            for row, size in added
            if size > NOTHING
        ]
        if plants:
            yield title, _listed(plants)
    if shares := list(_shares_paid(case, contract, OTHER[found.party])):
        yield "We pay for", _listed(shares)
    if sources := ", ".join(_sources(found)):
        yield "Gain before tax", f"{sources.capitalize()} {found.currency}"
    if "yearly_figures" in contract.tables and abs(co2 := mean_year(contract, case, "co2_saved_t")[found.party]) >= 0.5:
        yield "Our own CO2", f"{number(abs(co2))} t a year {'less' if co2 > 0 else 'more'}"


def _listed(plants: list[str]) -> str:
    more = [f"and {len(plants) - MOST_PLANTS} more"] * (len(plants) > MOST_PLANTS + 1)
    return ", ".join(plants[:MOST_PLANTS] + more if more else plants)


def _shares_paid(case: Case, contract: ContractResult, owner: Party) -> Iterator[str]:
    """They are an investment of the reader's, so they are shown even where their clause is cut."""
    for site, clause in clauses_by_site(case, contract.name):
        if isinstance(clause, InvestmentSplit):
            for name, share in clause.shares(owner).items():
                if share:
                    plant = f"{whose(site if owner == 'site' else owner)} {shortened(name, LONGEST_NAME)}"
                    yield f"{rate_words(abs(share))} of {plant}"


def _part(row: Mapping[Any, Any], sign: int) -> str:
    """For a plant that is built either way."""
    return "" if min(row["size"], row["reference_size"]) <= NOTHING else " more" if sign > 0 else " of it"


def _sources(found: FinancialCase) -> Iterator[str]:
    changes = found._changes
    parts = {"running costs": changes.saving, "payments": changes.payments, "investment": -changes.investment}
    for title, amounts in parts.items():
        if abs(worth := present_value(amounts, found._given.interest)) >= 0.5:
            yield f"{title} {'+' * (worth > 0)}{number(worth)}"


def _fitted(texts: Sequence[str], lines: int, rest: str) -> list[str]:
    """The first ones that fit on so many lines, each on three at most, and how many are left."""
    shown: list[str] = []
    for text in (shortened(text, 3 * LINE) for text in texts):
        if (lines := lines - (len(text) - 1) // LINE - 1) < 0:
            return [*shown, rest.format(len(texts) - len(shown))]
        shown.append(text)
    return shown
