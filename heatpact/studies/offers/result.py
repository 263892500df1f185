"""The result of weighing several offers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

SUMMARY, PLOT, TARIFF_PLOT = "offers.json", "offers.png", "offers_tariff.png"
TABLES = BEST, COMBINATIONS, SITES, TARIFFS = "offers_best.csv", "offers.csv", "offers_sites.csv", "offers_tariff.csv"
FILES = (SUMMARY, *TABLES, PLOT, TARIFF_PLOT)
NPVS = ("site_npv", "utility_npv", "joint_npv")
ADDS = ("alone_utility_npv", "added_utility_npv", "alone_joint_npv", "added_joint_npv")
TEXTS = ("contract", "choice", "best_for", "sites", "site", "status", "zones", "reason", "method")
FLAGS = ("signable", "taken", "proven")


@dataclass(frozen=True, eq=False, repr=False)
class Offers(StudyResult):
    """In its tables, `sites` has the names of those who sign, joined by " + ". It is empty if none does."""

    _STUDY = "offers"

    name: str
    summary: pd.DataFrame  # a row for each contract
    best: pd.DataFrame  # for each contract, the best combination and the best tariff: for the utility, and for all
    table: pd.DataFrame  # a row for each contract and each combination that was solved
    sites: pd.DataFrame  # a row for each contract and site
    tariffs: pd.DataFrame  # a row for each contract and each posted price that was solved
    _answers: Mapping[str, tuple[str, ...]]  # by contract, the chief sentence first
    warnings: tuple[str, ...] = ()  # what the figures hang on
    _reused: int = field(default=0, compare=False)  # solves that came from an earlier study

    @property
    def answer(self) -> str:
        """In plain words, with a paragraph for each contract."""
        return "\n\n".join("\n".join(lines) for lines in self._answers.values())

    def plot(self, *, ax: Place = None) -> Figure:
        """What the utility and the sites gain in the best combinations."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.offers.plots import combination_chart

        return figure_of(combination_chart(self), ax)

    def plot_tariff(self, *, ax: Place = None) -> Figure:
        """What they gain at each posted price that was solved."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.offers.plots import tariff_chart

        return figure_of(tariff_chart(self), ax)

    def _ranked(self, contract: str, most: int) -> pd.DataFrame:
        """The combinations that are best for the utility, and in any case the best for all and none."""
        rows = self.table[self.table["contract"] == contract]
        by = "joint_npv" if rows.loc[rows["reason"] == "", "utility_npv"].isna().any() else "utility_npv"
        rows = rows.sort_values([by, "joint_npv"], ascending=False, kind="stable")
        chosen = self.best.loc[(self.best["contract"] == contract) & (self.best["choice"] == "combination"), "sites"]
        is_kept = rows["sites"].isin([*chosen, ""])
        return rows[is_kept | ((~is_kept).cumsum() <= most - is_kept.sum())]

    def _summary(self) -> dict[str, Any]:
        contracts = {
            name: {**row.to_dict(), "answer": self._answers[str(name)]} for name, row in self.summary.iterrows()
        }
        return {"name": self.name, "contracts": contracts, "warnings": self.warnings}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return dict(zip(TABLES, (self.best, self.table, self.sites, self.tariffs), strict=True))

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        def table(file: str) -> pd.DataFrame:
            read = stored.table(file, dict.fromkeys(TEXTS, str))
            return read.astype(_types(read.columns))

        contracts = stored.summary["contracts"]
        best, combinations, sites, tariffs = map(table, TABLES)
        answers = {name: tuple(entry["answer"]) for name, entry in contracts.items()}
        name, warnings = stored.summary["name"], tuple(stored.summary["warnings"])
        return cls(name, overview_of(contracts), best, combinations, sites, tariffs, answers, warnings)

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        if len(self.best):
            yield PLOT, self.plot()
        if self.tariffs["joint_npv"].notna().any():
            yield TARIFF_PLOT, self.plot_tariff()

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.offers.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return self.answer


def overview_of(contracts: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    index = pd.Index(contracts, name="contract")
    return pd.DataFrame(list(contracts.values()), index, ["model", "status", "combinations", "reason"])


def columns_of(file: str, sites: Sequence[str] = ()) -> dict[str, Any]:
    """With their types."""
    by_site = [f"sites.{name}.{key}" for key in ("npv", "export_mwh", "import_mwh") for name in sites]
    of_a_solve = ["sites", "status", "signable", *NPVS, *by_site, "gap", "reason", "method"]
    columns = {
        BEST: ["choice", "best_for", "sites", "price", *NPVS, "bound", "proven"],
        COMBINATIONS: of_a_solve,
        SITES: ["site", "taken", "npv", *ADDS, "lowest_price", "highest_price", "zones", "proven"],
        TARIFFS: ["price", *of_a_solve],
    }
    return _types(["contract", *columns[file]])


def _types(columns: Iterable[str]) -> dict[str, Any]:
    return {name: str if name in TEXTS else bool if name in FLAGS else float for name in columns}
