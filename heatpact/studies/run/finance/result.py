"""A party's financial case under one contract."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from actors.actor import Party
from contracts.appraisal.accounts import Accounts, Assumptions, Changes, accounts_of, npv_after_tax, present_value
from contracts.appraisal.returns import CENT, internal_rate
from heatpact.cases.case import Case, basis_of
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.options import check_case
from heatpact.studies.run.briefing.settings import check_party
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.books import Line, assumptions_of, changes_of, heat_sold_by, lines_of
from heatpact.studies.run.finance.own_warnings import own_slips, own_warnings
from heatpact.studies.run.sites.pair import Pair, check_result, pair_of, site_named
from heatpact.studies.run.sites.utility import utility_assumptions, utility_lines


@dataclass(frozen=True, eq=False, repr=False)
class FinancialCase:
    """What a contract changes in one party's accounts. A figure that does not exist is None."""

    name: str  # of the case
    contract: str
    party: Party
    currency: str
    warnings: tuple[str, ...]  # those of the run that concern this party, without the other's figures
    _start_year: int | None
    _lines: tuple[Line, ...]
    _changes: Changes
    _given: Assumptions

    @property
    def table(self) -> pd.DataFrame:
        """The accounts by `year`, in the money of each year."""
        table = pd.DataFrame(vars(self._accounts)).rename_axis("year").round(6) + 0.0
        if self._start_year is not None:
            table.insert(0, "calendar_year", self._years)
        return table if self.party == "utility" else table.drop(columns="heat_price_change")

    @property
    def npv_before_tax(self) -> float:
        """Of the nominal cash flows at the nominal rate, which is the run's NPV."""
        return present_value(self._accounts.cash_flow_before_tax, self._given.nominal_rate)

    @property
    def npv_after_tax(self) -> float:
        """Of the cash flows to equity, at the return that it has to earn."""
        return present_value(self._accounts.equity_cash_flow, self._given.required_return)

    @property
    def npv_without_indexation(self) -> float:
        """After tax, if the payments between the parties did not rise with inflation, and the plan stayed."""
        return npv_after_tax(self._changes, replace(self._given, indexation=0.0))

    @property
    def return_on_equity(self) -> float | None:
        """The nominal internal rate of the cash flows to equity, if they are an investment with just one."""
        return None if math.isnan(rate := internal_rate(self._accounts.equity_cash_flow)) else rate

    @property
    def lowest_debt_cover(self) -> float | None:
        covers = self._accounts.debt_cover
        return None if np.isnan(covers).all() else float(np.nanmin(covers))

    @property
    def heat_price_change(self) -> float | None:
        """Per MWh sold, if the utility passes all on: the even amount in today's money with the same present value."""
        sold, given = self._changes.heat_sold, self._given
        if sold.sum() <= CENT:
            return None
        passed_on = np.nan_to_num(self._accounts.heat_price_change) * sold
        return present_value(passed_on, given.nominal_rate) / present_value(sold, given.interest)

    def workbook(self) -> bytes:
        """The content of an xlsx file, in which all follows by formulas from the assumptions and the books."""
        from heatpact.studies.run.finance.workbook import workbook_of

        return workbook_of(self)

    @cached_property
    def _accounts(self) -> Accounts:
        return accounts_of(self._changes, self._given)

    @property
    def _years(self) -> list[int]:
        """By the calendar, if the case has one."""
        start = (self._start_year or 1) - 1
        return list(range(start, start + len(self._changes.saving)))

    def __repr__(self) -> str:
        npvs = f"npv_before_tax={self.npv_before_tax:.8g}, npv_after_tax={self.npv_after_tax:.8g}"
        return f"<FinancialCase of the {self.party} under {self.contract!r}: {npvs}>"

    def _repr_html_(self) -> str:
        from heatpact.studies.run.finance.views import in_a_notebook

        return in_a_notebook(self)


def financial_case(case: Case, contract: ContractResult, party: str) -> FinancialCase:
    """The accounts of the "site" or the "utility" under a contract that has been run. Nothing is solved.

    One of several `sites` goes by its name. The case may differ from the one that was run in its `finance`,
    `inflation` and `start_year`.
    """
    return books_of(case, contract, party)[1]


def books_of(case: Case, contract: ContractResult, party: str) -> tuple[Pair, FinancialCase]:
    """With what the party may see of the case and the result. The utility sees all its sites."""
    check_case(case)
    check_result(case, contract)
    check_party(case, party)
    role: Party = "utility" if party == "utility" else "site"
    is_of_all = role == "utility" and len(case.sites) > 1
    pair = Pair(case, contract) if is_of_all else pair_of(case, contract, None if role == "utility" else party)
    own_case, own, _ = pair
    system, terms, books = own_case.system, own_case.contracts[contract.name], own.books
    if getattr(own, f"{role}_npv") is None:
        raise ValueError("The utility has no components, and so no books. Only the site has accounts.")
    if contract.currency != case.currency or not _is_discounted_as(own, own_case, role):
        raise ValueError("The result has other years, interest or currency than the case. Give the case that was run.")
    if contract._basis not in (None, basis_of(case, contract.name)):
        raise ValueError("The case has changed since it was run, and not only in its financing. Run it again.")
    if is_of_all:
        lines, given = utility_lines(systems_of(case), terms, books), utility_assumptions(systems_of(case), terms)
    else:
        lines, given = lines_of(system, terms, books, role), assumptions_of(system, terms, role)
    site = None if is_of_all else site_named(case, None if role == "utility" else party)
    return pair, FinancialCase(
        name=own_case.name,
        contract=contract.name,
        party=role,
        currency=case.currency,
        warnings=(*own_warnings(own, role), *own_slips(own_case, contract.name, role, site)),
        _start_year=case.economics.start_year,
        _lines=tuple(lines),
        _changes=changes_of(lines, heat_sold_by(role, system, own.flows)),
        _given=given,
    )


def _is_discounted_as(contract: ContractResult, case: Case, party: Party) -> bool:
    if "cash_flows" in contract.tables and contract.cash_flows["year"].max() != case.economics.years:
        return False
    books = contract.books[lambda rows: rows["party"] == party]
    discount, years = case.system.economics_of(party).discount, books["year"].to_numpy()
    if years.max(initial=0) >= len(discount):
        return False
    return bool(np.allclose(books["cost"] * discount[years], books["present_cost"], rtol=1e-9, atol=1e-6))
