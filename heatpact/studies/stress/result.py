"""The result of a stress test: each year's figures, and each party's spread."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from actors.system import PARTIES
from heatpact.output.folder.writing import as_csv, as_json, as_png, write_files
from heatpact.studies.run.rows import readable
from heatpact.studies.run.study_caveats import warned_html, warned_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
TABLE, SUMMARY, PLOT = "stress.csv", "stress.json", "stress.png"
A_CENT = 0.01  # a smaller loss is rounding


@dataclass(frozen=True, eq=False, repr=False)
class Stress:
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
            {"contract": name, "party": party, **_spread(own[f"{party}_npv"], own["weight"])}
            for name, own in self._table.groupby("contract", sort=False)
            for party in PARTIES
            if party == "site" or self._table["utility_npv"].notna().any()
        ]
        return pd.DataFrame(rows).set_index(["contract", "party"])

    def plot(self) -> Figure:
        """Each party's NPV in each year, with its mean and its chance of a loss."""
        from heatpact.studies.stress.plots import npv_by_year

        return npv_by_year(self)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier stress test in a folder. No other file there is touched."""
        summary = self.summary
        content = {
            "format": FORMAT,
            "name": self.name,
            "weights": dict(zip(self._table["scenario"], self._table["weight"], strict=True)),
            "replaced": self.replaced,
            "contracts": {name: {"signed": own, **summary.xs(name).T.to_dict()} for name, own in self.signed.items()},
        }
        files = {TABLE: as_csv(self._table), SUMMARY: as_json(content)}
        if plots and self._table["site_npv"].notna().any():
            files[PLOT] = as_png(self.plot())
        write_files(Path(folder), "stress", files)

    def __repr__(self) -> str:
        return warned_text(self.warnings, f"<Stress {self.name!r}>\n{self.summary.to_string(float_format=readable)}")

    def _repr_html_(self) -> str:
        return warned_html(self.warnings, self.summary.to_html(float_format=readable, na_rep=""))


def _spread(npvs: pd.Series, weights: pd.Series) -> dict[str, float]:
    counts = npvs.notna() & (weights > 0)
    mean = deviation = np.nan
    if counts.any():
        mean = float(np.average(npvs[counts], weights=weights[counts]))
        deviation = float(np.sqrt(np.average((npvs[counts] - mean) ** 2, weights=weights[counts])))
    return {
        "planned": npvs.iloc[0],
        "mean": mean,
        "std": deviation,
        "lowest": npvs.min(),
        "highest": npvs.max(),
        "chance_of_loss": round(weights[npvs <= -A_CENT].sum(), 12) if counts.any() else np.nan,
        "chance_of_no_plan": round(weights[npvs.isna()].sum(), 12),
    }
