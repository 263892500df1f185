"""A result's figures "a year", over each party's term."""

from __future__ import annotations

from actors.money.economics import annuity_factor
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of
from heatpact.studies.run.appraisal.caveats import npvs_of
from heatpact.studies.run.contract_result import ContractResult


def term_of(contract: ContractResult, case: Case, party: str = "utility") -> int:
    """The years over which every figure "a year" is averaged, as the traded heat is. The utility's are the longest."""
    terms, years = case.contracts[contract.name], case.economics.years
    sites = [party] if party in case.sites else case.sites
    return min(max(own.term or years for own in [*map(terms.for_site, sites)] or [terms]), years)


def term_value(contract: ContractResult, case: Case, party: str) -> float:
    """What 1 EUR in each year of the term is worth to a party today."""
    economics = systems_of(case).get(party, case.system).economics_of("utility" if party == "utility" else "site")
    return annuity_factor(economics, term_of(contract, case, party))


def yearly_gain(contract: ContractResult, case: Case, party: str) -> float:
    """The constant payment in each year of the term that is worth a party's NPV."""
    return npvs_of(contract)[party] / term_value(contract, case, party)


def mean_year(contract: ContractResult, case: Case, column: str) -> dict[str, float]:
    """A column of the yearly figures in the mean year of the term, by party, with any total last."""
    rows = contract.yearly_figures
    means = rows[rows["year"].between(1, term_of(contract, case))].groupby("party", sort=False)[column].mean()
    return {str(party): float(mean) for party, mean in means.items()}
