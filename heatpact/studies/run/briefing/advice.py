"""The recommendation, and how its prices came about."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from actors.parameters.base import counted
from actors.system import OTHER
from contracts.appraisal.closure import EXPECTED
from contracts.clauses.avoided_cost import AvoidedCost
from contracts.clauses.investment_split import InvestmentSplit
from contracts.prices.form import needs_the_utility
from contracts.terms import Contractual
from heatpact.cases.case import Case
from heatpact.output.numbers import money, number
from heatpact.studies.run.appraisal import caveats
from heatpact.studies.run.appraisal.added import better_without, open_sites
from heatpact.studies.run.briefing.position import AFTER_TAX, BEFORE_TAX, ON_THE_WHOLE, Position
from heatpact.studies.run.briefing.risks import if_the_other_goes
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.own_warnings import is_unchecked
from heatpact.studies.run.finance.result import FinancialCase
from heatpact.studies.run.finance.views import gain_words, rate_words
from heatpact.studies.run.sites.pair import clauses_by_site


def without_trade(contract: ContractResult, found: FinancialCase) -> tuple[str, str]:
    """The headline and its reason. Why the other side does not trade is its own affair."""
    if contract.status in caveats.ENDINGS:
        return "Do not decide yet.", f"The search {caveats.ENDINGS[contract.status]} before it found a trade."
    if caveats.UNSETTLED in contract.warnings:
        return "Do not decide yet.", "No heat is traded in the last plan, but that plan is not settled."
    reason = "On these terms no heat is traded, so there is no price to argue about."
    if abs(npv := found.npv_before_tax) >= 0.5:  # such as for a capacity that is never called
        reason += f" The contract would still bring us {gain_words(npv, found.currency)} before tax."
    if npv >= 0.5:
        return "We would be paid, but no heat would flow. Do not count on this deal.", reason
    return "Do not sign: no heat would flow.", reason


def recommendation(position: Position) -> tuple[str, str]:
    """The headline and its reason."""
    found, contract, replay = position.found, position.contract, position.contract.replay
    limit = f"no {'less' if position.sign > 0 else 'more'} than {number(position.walk_away, 2)} {found.currency}/MWh"
    limit += " on average" * position.is_a_mean
    reason = " ".join(_outcome(position))
    if replay is not None and replay.status == "infeasible":
        return "Do not sign: on the whole series, this deal cannot be run.", reason
    if replay is not None and replay.holds is not None and not getattr(replay, f"{position.way}_mwh"):
        return "Do not sign: on the whole series, this heat would not flow.", reason
    if not position.is_acceptable:
        return f"Do not sign on these terms. We need a price of {limit}.", reason
    reason = " ".join((reason, *_cautions(position)))
    if min(position.gains_at(position.proposed).values()) < 0.5:
        return "We only break even. Sign only at a better price.", reason
    if open_points := list(_open_points(contract, found)):
        reason += f" First {', and '.join(open_points)}."
    if without := better_without(contract):
        return f"Do not sign with all sites on these terms. We {without}.", reason
    if open_points:
        return "The deal pays. Negotiate, but do not sign yet.", reason
    if caveats.several(contract):
        return "The deal pays. Negotiate, and sign with each site within its own limit.", reason
    return f"The deal pays. Negotiate, and sign at {limit}.", reason


def _outcome(position: Position) -> Iterator[str]:
    gains, currency = position.gains_at(position.proposed), position.found.currency
    years = counted(position.case.economics.years, "year")
    before = gain_words(gains.pop(BEFORE_TAX), currency)
    # A board approves what is spent, so what is avoided is not taken off it.
    avoided = -sum(min(line.amounts[0], 0.0) for line in position.found._lines if line.kind == "investment")
    if (outlay := position.found._changes.investment[0] + avoided) >= 0.5:
        instead = f", and avoid investing {money(avoided, currency)}" if avoided >= 0.5 else ""
        yield f"We would invest {money(outlay, currency)} at the start{instead}."
    start = "On a sample of hours" if ON_THE_WHOLE in gains else "As it stands"
    yield f"{start}, the contract brings us {before} before tax over {years}, against our best plan without it."
    for test, npv in gains.items():
        if test == ON_THE_WHOLE:
            yield f"On the whole series, which is the better guide, it is {gain_words(npv, currency)} before tax."
        elif test in (AFTER_TAX, position.strictest):
            yield f"{test.capitalize()}, it is {gain_words(npv, currency)}."


def _cautions(position: Position) -> Iterator[str]:
    """The risks that could turn the decision."""
    found = position.found
    if (worst := if_the_other_goes(position.contract, found).min(skipna=False)) <= -0.5 or np.isnan(worst):
        closing = "all sites leave" if caveats.several(position.contract) else "the site closes"
        event = closing if found.party == "utility" else "the utility leaves"
        harm = "our supply may be at risk" if np.isnan(worst) else f"we lose up to {money(-worst, found.currency)}"
        yield f"If {event} early, {harm}."
    if position.contract.model == "contractual" and found.npv_without_indexation <= -0.5:
        yield "Insist that the price follows inflation: without that, we lose."
    if scenarios := position.case.scenarios:  # not by name, which may tell of the other's costs
        yield f"Ask for the stress test too: the case has {counted(len(scenarios), 'scenario')}, not counted here."


def _open_points(contract: ContractResult, found: FinancialCase) -> Iterator[str]:
    if is_unchecked(contract):
        yield "have the figures checked on a whole year"
    is_sign_open = found.party == "utility" and caveats.utility_doubt(contract) > max(found.npv_before_tax, 1.0)
    if caveats.finds_no_rest(contract):
        yield "have the volumes and prices fixed in the contract, as no stable outcome among the suppliers is proven"
    elif contract.status in caveats.ENDINGS or is_sign_open or caveats.UNSETTLED in contract.warnings:
        yield "have the calculation run to its end"
    if open_sites(contract):
        yield "have it worked out whether we gain by each site"
    if found.party == "site" and caveats.loses_on_a_tie(contract):
        yield "agree which price counts where several are valid"
    if EXPECTED in contract.figures and found.party not in contract.figures[EXPECTED]:
        yield "find out how we would meet our loads after a closure"
    if found.lowest_debt_cover is not None and found.lowest_debt_cover < 1:
        yield "settle how the loans are served"


def on_the_prices(position: Position) -> Iterator[str]:
    site = "sites" if caveats.several(position.contract) else "site"
    other = site if position.found.party == "utility" else "utility"
    if caveats.several(position.contract):
        yield "Each site's own limit comes first. The mean over all is a second one, and no price to offer to any."
    yield f"We walk away where our gain falls to nothing {position.strictest}."
    if len(position.limits) > 1:
        yield "No other line above sets a tighter limit, but each counts only what it names."
    if position.walk_away < 0:
        yield "At a price below 0, it is the seller who pays."
    start = "the contract's price" if position.is_acceptable else "that limit"
    yield (
        f"We open {rate_words(position.headroom)} {'above' if position.sign > 0 else 'below'} {start}, to leave room "
        f"for talks. Both prices rest on our own figures alone, and do not tell what the {other} would accept."
    )
    heat = f"from the {site}" if position.way == "export" else f"to the {site}"
    if position.contract.model == "cooperative":
        mean = f"The contract has no price, so each is its yearly payment per MWh {heat}, in today's money."
    else:
        mean = f"Each is the mean price of heat {heat}, in today's money."
    if (base := position.base_price) and position.proposed and abs(base - position.proposed) >= 0.005:
        opening, limit = (number(p * base / position.proposed, 2) for p in (position.opening, position.walk_away))
        mean += f" Before indexation the contract says {number(base, 2)}, where we open with {opening}"
        mean += f" and walk away at about {limit}."
    yield (
        f"{mean} All other terms, the plant and the volumes are held. "
        "Another price may change the volumes, so have the final one worked out again."
    )


def what_it_tells(case: Case, contract: ContractResult, found: FinancialCase) -> str | None:
    """Some contracts open the other side's books by their very payments."""
    terms, other = case.contracts[contract.name], OTHER[found.party]
    clauses = [clause for _, clause in clauses_by_site(case, contract.name)]
    is_told = terms.model == "cooperative" or any(
        isinstance(clause, InvestmentSplit) and any(clause.shares(other).values()) for clause in clauses
    )
    if found.party == "site":
        keys = ("export_price", "import_price")
        is_told |= any(isinstance(clause, AvoidedCost) for clause in clauses) or (
            not isinstance(terms, Contractual)
            or any(needs_the_utility(terms.price(key, station)) for key in keys for station in case.system.stations)
        )
    if not is_told:
        return None
    whose = "sites'" if caveats.several(contract) else f"{other}'s"
    return f"Payments under this contract follow the {whose} costs, so their amounts here tell something of those."
