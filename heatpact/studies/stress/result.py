"""The result of a stress test: each year's figures, and each party's spread."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from heatpact.output.numbers import readable
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored
from heatpact.studies.run.appraisal.parties import party_columns, site_columns
from heatpact.studies.run.rows import TEXT_COLUMNS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

FILES = TABLE, SUMMARY, PLOT = "stress.csv", "stress.json", "stress.png"
A_CENT = 0.01  # a smaller loss is rounding


@dataclass(frozen=True, eq=False, repr=False)
class Stress(StudyResult):
    _STUDY = "stress"

    name: str
    signed: Mapping[str, str]  # the status of each contract's solve that chose the sizes
    replaced: Mapping[str, tuple[str, ...]]  # for each year from a file or a table, the series that it replaces
    _table: pd.DataFrame
    warnings: tuple[str, ...] = ()  # what the figures hang on

    @property
    def table(self) -> pd.DataFrame:
        """A row for each contract and year, with the year's `weight` and the figures of summary.json."""
        return self._table.copy()

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each contract and party. A chance is a share of the years tried, by their weights."""
        rows = [
            {"contract": name, "party": party, **_spread(years[column], years["weight"])}
            for name, years in self._table.groupby("contract", sort=False)
            for party, column in party_columns(self._table).items()
            if party != "utility" or self._table["utility_npv"].notna().any()
        ]
        return pd.DataFrame(rows).set_index(["contract", "party"])

    def plot(self, *, ax: Place = None) -> Figure:
        """Each party's NPV in each year, with its mean and its chance of a loss."""
        from heatpact.studies.stress.plots import npv_by_year

        return npv_by_year(self, ax)

    def _summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "weights": dict(zip(self._table["scenario"], self._table["weight"], strict=True)),
            "replaced": self.replaced,
            "contracts": {name: {"signed": status, **self._spreads(name)} for name, status in self.signed.items()},
            "warnings": self.warnings,
        }

    def _spreads(self, contract: str) -> dict[str, Any]:
        """With `sites`, "site" is that of their sum."""
        years = self._table[self._table["contract"] == contract]
        parties = ("site", "utility") if self._table["utility_npv"].notna().any() else ("site",)
        spreads: dict[str, Any] = {party: _spread(years[f"{party}_npv"], years["weight"]) for party in parties}
        sites = {name: _spread(years[column], years["weight"]) for name, column in site_columns(years).items()}
        return spreads | ({"sites": sites} if sites else {})

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {TABLE: self._table}

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        summary = stored.summary
        return cls(
            summary["name"],
            signed={name: contract["signed"] for name, contract in summary["contracts"].items()},
            replaced={year: tuple(series) for year, series in summary["replaced"].items()},
            _table=stored.table(TABLE, TEXT_COLUMNS | {"scenario": str}),
            warnings=tuple(summary.get("warnings", ())),
        )

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        if self._table["site_npv"].notna().any():
            yield PLOT, self.plot()

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.stress.views import sections

        return sections(self, plots)

    def _text(self) -> str:
        return self.summary.to_string(float_format=readable)


def _spread(npvs: pd.Series, weights: pd.Series) -> dict[str, float]:
    counts = npvs.notna() & (weights > 0)
    mean = deviation = np.nan
    if counts.any():
        mean = float(np.average(npvs[counts], weights=weights[counts]))
        deviation = float(np.sqrt(np.average((npvs[counts] - mean) ** 2, weights=weights[counts])))
    figures = {
        "planned": npvs.iloc[0],
        "mean": mean,
        "std": deviation,
        "lowest": npvs.min(),
        "highest": npvs.max(),
        "chance_of_loss": round(weights[npvs <= -A_CENT].sum(), 12) if counts.any() else np.nan,
        "chance_of_no_plan": round(weights[npvs.isna()].sum(), 12),
    }
    return {key: float(figure) for key, figure in figures.items()}
