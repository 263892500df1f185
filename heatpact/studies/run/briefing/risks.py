"""What could take one party's gain away, each with a title and its own figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from contracts.appraisal.accounts import present_value
from contracts.appraisal.closure import EXPECTED, WHOLE_FEE, exit_fee_of, secured_by
from heatpact.cases.case import Case
from heatpact.output.numbers import money, number, percent
from heatpact.studies.run.appraisal.caveats import several
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.file_names import CLOSURES
from heatpact.studies.run.finance.result import FinancialCase
from heatpact.studies.run.finance.views import gain_words, indexation_caveat, rate_words, year_words
from heatpact.studies.run.sites.briefing import worst_closure
from heatpact.studies.run.sites.closure import EACH_BY_ITSELF

USUAL_COVER = 1.2
NOT_INDEXED = "Even a fixed price is taken to follow inflation here. That holds only if the contract says so."


def risks_of(case: Case, contract: ContractResult, found: FinancialCase) -> Iterator[tuple[str, str]]:
    if found.party == "site":
        yield "The utility leaves", " ".join(_outcome(if_the_other_goes(contract, found), found))
    if several(contract):
        yield "All sites leave", " ".join(_outcome(if_the_other_goes(contract, found), found))
        yield "One site closes", " ".join(_closure_of_one(case, contract, found))
    else:
        yield "The site closes" if found.party == "utility" else "We close", " ".join(_closure(case, contract, found))
    if room := " ".join(_room_for_error(found)):
        yield "Our estimates are off", room
    if contract.model == "contractual":
        yield "Inflation", indexation_caveat(found) or NOT_INDEXED
    if (cover := found.lowest_debt_cover) is not None and cover < USUAL_COVER:
        when = year_words(found, int(np.nanargmin(found._accounts.debt_cover)))
        so = "The rest has to come from our other business." if cover < 1 else "A lender may ask for more."
        yield "Debt", f"In {when} the deal earns {number(cover, 2)} times its interest and repayment. {so}"


def if_the_other_goes(contract: ContractResult, found: FinancialCase) -> pd.Series:
    """The party's NPV, by the year at whose start that happens. NaN where no plan is known."""
    if found.party == "utility" and CLOSURES in contract.tables and not several(contract):
        return contract.closures.set_index("year")["utility_npv"]
    if "cash_flows" not in contract.tables:  # the earliest results have none
        return pd.Series([np.nan], index=[1])
    flows = contract.cash_flows
    return flows[(flows["party"] == found.party) & (flows["after_exit"] != "")].set_index("year")["npv_after_exit"]


def _outcome(npvs: pd.Series, found: FinancialCase) -> Iterator[str]:
    """`npvs` are by the year at whose start the trade ends."""
    if npvs.isna().any():
        when = year_words(found, int(npvs.index[npvs.isna()][0]))
        yield f"If that happens in {when}, no way is known to meet our loads with the plant that we then have."
    elif (losses := npvs[npvs <= -0.5]).empty:
        yield "Whenever that happens, we make no loss. We only miss the gain of the later years."
    else:
        when = year_words(found, int(losses.index[int(losses.round(2).argmin())]))
        loss = money(-losses.min(), found.currency)
        yield f"The worst time is the start of {when}, with a loss of {loss} before tax."
        if (last := int(losses.index[-1])) < npvs.index[-1]:
            yield f"From {year_words(found, last + 1)} on we would keep a gain."


def _closure(case: Case, contract: ContractResult, found: FinancialCase) -> Iterator[str]:
    party, currency, terms = found.party, found.currency, case.contracts[contract.name]
    if party == "utility":
        npvs = if_the_other_goes(contract, found)
    elif CLOSURES in contract.tables:
        npvs = contract.closures.set_index("year")["site_npv"]
    else:
        flows = found._accounts.cash_flow_before_tax
        so_far = np.cumsum(flows * (1 + found._given.nominal_rate) ** -np.arange(len(flows), dtype=float))
        npvs = pd.Series(so_far[:-1], index=range(1, len(flows)))
    yield from _outcome(npvs, found)
    if (
        party == "utility"
        and CLOSURES in contract.tables
        and contract.closures.filter(like="replacement.").any(axis=None)
    ):
        yield "That counts on building a replacement, which is taken to be ready at once."
    yield _expectation(case, contract, found)
    if (fee := exit_fee_of(terms, case.system)) is None:
        yield "The contract has no exit fee."
    else:
        secured = min(secured_by(terms, case.system), fee.amount)
        part = "none" if not secured else "all" if secured == fee.amount else money(secured, currency)
        yield f"The exit fee starts at {money(fee.amount, currency)}, of which {part} is guaranteed and counted."
    needed = contract.figures.get(WHOLE_FEE)
    if party == "utility" and needed and (npvs <= -0.5).any() and found.npv_before_tax > 0:
        amount = number(np.ceil(round(needed, 2)))
        yield f"To lose in no year, ask for a guaranteed fee that falls evenly from {amount} {currency}."


def _expectation(case: Case, contract: ContractResult, found: FinancialCase) -> str:
    if (expected := contract.figures.get(EXPECTED, {}).get(found.party)) is None:
        return "No chance of it is counted in our gain."
    chance = rate_words(case.economics.closure_hazard or 0.0)
    return f"At a chance of {chance} a year, we can expect {gain_words(expected, found.currency)}."


def _closure_of_one(case: Case, contract: ContractResult, found: FinancialCase) -> Iterator[str]:
    """Of several sites, for the utility."""
    known = set(contract.closures["party"]) if CLOSURES in contract.tables else set()
    if known:
        site, year, npv = worst_closure(contract)
        outcome = (
            "no way is known to meet our loads" if np.isnan(npv) else f"we end with {gain_words(npv, found.currency)}"
        )
        yield f"The worst is that “{site}” closes at the start of {year_words(found, year)}: then {outcome}."
        yield EACH_BY_ITSELF
    if len(known) < len(several(contract)):
        yield "For a site without an exit fee, that is worked out only if the case has a closure_hazard."
    yield _expectation(case, contract, found)


def _room_for_error(found: FinancialCase) -> Iterator[str]:
    """How far one part of the books may move by itself."""
    if (npv := found.npv_before_tax) < 0.5:
        return
    rate, changes = found._given.interest, found._changes
    saving, investment = present_value(changes.saving, rate), present_value(changes.investment, rate)
    slips = []
    if saving > npv:
        slips.append(f"the running costs that we save are {percent(npv / saving, 0)} lower")
    elif saving <= -npv / 10:
        slips.append(f"the running costs that we add are {percent(npv / -saving, 0)} higher")
    if investment >= npv / 10:
        slips.append(f"our net investment is {percent(npv / investment, 0)} higher")
    elif -investment > npv:
        slips.append(f"the investment that we avoid is {percent(npv / -investment, 0)} lower")
    if slips:
        yield f"At the contract's price, the gain before tax is gone if {', or if '.join(slips)}."
