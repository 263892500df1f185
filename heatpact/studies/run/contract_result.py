"""What came of one contract of a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from heatpact.studies.frame.by_time import by_time
from heatpact.studies.frame.failures import NoPlanError
from heatpact.studies.run.replay.result import Replay
from heatpact.studies.run.views.notebook import contract_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from contracts.deal import Status
    from heatpact.output.charts.sheet import Place
    from heatpact.studies.run.appraisal.verdict import Verdict

NUMBERS: tuple[str, ...] = ("gap", "site_npv", "utility_npv", "total_npv", "export_mwh", "import_mwh")


@dataclass(frozen=True, eq=False, repr=False)
class ContractResult:
    """What came of one contract. Without a plan its numbers are None, and `problems` says why."""

    name: str
    model: str
    status: Status
    gap: float | None = None
    site_npv: float | None = None
    utility_npv: float | None = None
    total_npv: float | None = None
    export_mwh: float | None = None
    import_mwh: float | None = None
    certificate: Mapping[str, Any] | None = None
    figures: Mapping[str, Any] = field(default_factory=dict)  # what only this participation model reports
    problems: tuple[str, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # what someone who signs should know
    verdict: Verdict | None = None
    verdict_reason: str | None = None
    method: str | None = None  # by which the plan was found and its gap proven
    replay: Replay | None = None  # the same deal on the whole series, where that was asked for
    currency: str = "EUR"  # of all its amounts
    _basis: str | None = None  # tells the case that it is of. A stored result has none.
    _sites: Mapping[str, ContractResult] | None = None  # of a case with `sites`: each one's outcome, without tables
    _all_sites: Mapping[str, float | None] | None = None  # their key figures together

    @property
    def has_plan(self) -> bool:
        return bool(self.tables)

    @property
    def exchange(self) -> pd.DataFrame:
        """The heat through the station in each step, in MW, and its prices per MWh."""
        return self._table("exchange")

    @property
    def dispatch(self) -> pd.DataFrame:
        """Every component in each step, with a column for each party, component and quantity."""
        return self._table("dispatch")

    @property
    def flows(self) -> pd.DataFrame:
        """A row for each column of `dispatch`: its unit, its grid, its direction and its MWh a year."""
        return self._table("flows")

    @property
    def sizes(self) -> pd.DataFrame:
        """What each party builds, under the contract and with the station closed."""
        return self._table("sizes")

    @property
    def books(self) -> pd.DataFrame:
        """Each party's costs by year, kind and item. Its rows of the column `npv` add up to its NPV."""
        return self._table("books")

    @property
    def cash_flows(self) -> pd.DataFrame:
        """For each party and year: what the deal changes in money, and what is lost if the other leaves."""
        return self._table("cash_flows")

    @property
    def key_figures(self) -> pd.DataFrame:
        """A row for each party and the total, by `party`: returns, savings, CO2 and primary energy over all years."""
        return self._table("key_figures").set_index("party")

    @property
    def yearly_figures(self) -> pd.DataFrame:
        """The savings, CO2 and primary energy of `key_figures`, for each party and year."""
        return self._table("yearly_figures")

    @property
    def merit_order(self) -> pd.DataFrame:
        """What feeds the utility's networks in the first year, and its running cost, without the site and with it."""
        return self._table("merit_order")

    @property
    def closures(self) -> pd.DataFrame:
        """For each year at whose start the site might close: each party's NPV, and the exit fee."""
        if self.has_plan and "closures" not in self.tables:
            cure = "Give the case an economics.closure_hazard, which may be 0, or the contract an exit_fee."
            raise NoPlanError(f"The closures under {self.name!r} have not been worked out. {cure}")
        return self._table("closures")

    @property
    def sites(self) -> pd.DataFrame:
        """Of a case with `sites`: a row for each, by `site`, with its NPV, its trade and its verdict."""
        from heatpact.studies.run.sites.single import sites_table

        return sites_table(self)

    def of_site(self, name: str) -> ContractResult:
        """One of the `sites` as the party "site", without its rivals' rows or the utility's, unless it is alone."""
        from heatpact.studies.run.sites.single import of_site

        return of_site(self, name)

    def in_year(self, year: int) -> ContractResult:
        """The same result with only the operation that stands for this year in `exchange`, `dispatch` and `flows`."""
        years = sorted(set(self.flows["year"]))
        if year < 1:
            raise ValueError(f"The year is {year}. Years of operation count from 1.")
        if len(years) == 1:
            return self
        first = max(support_year for support_year in years if support_year <= year)
        tables = {name: self.tables[name].query(f"year == {first}") for name in ("exchange", "dispatch", "flows")}
        return replace(self, name=f"{self.name}, year {year}", tables={**self.tables, **tables})

    def by_time(self, table: str, *, year: int | None = None) -> pd.DataFrame:
        """A year of "exchange" or "dispatch", with a DatetimeIndex. MW times its column `hours` is MWh."""
        exchange = self.exchange
        return by_time({"exchange": exchange, "dispatch": self.dispatch}, table, exchange, year)

    def plot_exchange(self, *, ax: Place = None) -> Figure:
        """Export, import and their prices over time."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.run.plots.exchange import exchange_chart

        return figure_of(exchange_chart(self.in_year(1)), ax)

    def plot_duration(self, *, ax: Place = None) -> Figure:
        """For how many hours a year the exchange and its prices exceed each level."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.run.plots.exchange import duration_chart

        return figure_of(duration_chart(self.in_year(1)), ax)

    def plot_dispatch(self, party: str, grid: str | None = None, *, ax: Place = None) -> Figure:
        """What feeds and what draws from each of a party's grids, or from one of them. A site goes by its name."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.run.plots.dispatch import dispatch_chart

        return figure_of(dispatch_chart(self.in_year(1), party, grid), ax)

    def plot_cash_flows(self, *, ax: Place = None) -> Figure:
        """Each party's yearly cash flows, their discounted sum, and its NPV if the other leaves."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.run.plots.cash_flows import cash_flow_chart

        return figure_of(cash_flow_chart(self), ax)

    def _table(self, name: str) -> pd.DataFrame:
        if not self.has_plan:
            raise NoPlanError("\n".join((f"The contract {self.name!r} has no plan: {self.status}.", *self.problems)))
        if name not in self.tables:
            raise NoPlanError(f"The contract {self.name!r} was saved without {name}.csv. Run the case again.")
        return self.tables[name].copy()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ContractResult)
            and all(
                getattr(self, f.name) == getattr(other, f.name)
                for f in fields(self)
                if f.name not in ("tables", "_basis")
            )
            and self.tables.keys() == other.tables.keys()
            and all(table.equals(other.tables[name]) for name, table in self.tables.items())
        )

    def __repr__(self) -> str:
        numbers = (f"{key}={value:.8g}" for key in NUMBERS if (value := getattr(self, key)) is not None)
        return f"<ContractResult {self.name!r}: {', '.join((self.model, self.status, *numbers))}>"

    def _repr_html_(self) -> str:
        return contract_html(self)
