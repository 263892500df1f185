"""The result of a regret study."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from contracts.regret.minimax import Minimax, Sizes
from heatpact.cases.case import Case
from heatpact.output.folder.writing import as_csv, as_json, as_png, write_files
from heatpact.studies.run.rows import readable
from heatpact.studies.run.study_caveats import study_warnings, warned_html, warned_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
FILES = SUMMARY, TABLE, DESIGNS, PLOT = "regret.json", "regret.csv", "regret_designs.csv", "regret.png"
MINIMAX = "minimax"
NUMBERS = ["npv", "regret", "site_npv", "utility_npv", "total_npv"]


@dataclass(frozen=True, eq=False, repr=False)
class Regret:
    """A design has the name of the scenario that it is best for, or "minimax"."""

    name: str
    summary: pd.DataFrame  # a row for each contract
    table: pd.DataFrame  # a row for each contract, design and scenario
    designs: pd.DataFrame  # a row for each contract, design and investment
    warnings: tuple[str, ...] = ()  # what the figures hang on

    def matrix(self, contract: str | None = None, figure: str = "regret") -> pd.DataFrame:
        """A row for each design and a column for each scenario. A study's only contract need not be named."""
        if contract not in self.summary.index and not (contract is None and len(self.summary) == 1):
            raise KeyError(f"The study has no contract {contract!r}. Choose from: {', '.join(self.summary.index)}.")
        if figure not in NUMBERS:
            raise KeyError(f"The study has no figure {figure!r}. Choose from: {', '.join(NUMBERS)}.")
        own = self.table[self.table["contract"] == (self.summary.index[0] if contract is None else contract)]
        matrix = own.pivot(index="design", columns="scenario", values=figure)
        return matrix.loc[own["design"].unique(), own["scenario"].unique()]

    def plot(self) -> Figure:
        """The regret of each design in each scenario, and its largest."""
        from heatpact.studies.regret.plots import regret_matrices

        return regret_matrices(self)

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace the files of an earlier regret study in a folder. No other file there is touched."""
        contracts = {
            name: {**row.to_dict(), "designs": dict(self._designs(name))} for name, row in self.summary.iterrows()
        }
        files = {SUMMARY: as_json({"format": FORMAT, "name": self.name, "contracts": contracts})}
        files |= {TABLE: as_csv(self.table), DESIGNS: as_csv(self.designs)}
        if plots and len(self.table):
            files[PLOT] = as_png(self.plot())
        write_files(Path(folder), "regret", files)

    def _designs(self, contract: Any) -> Iterator[tuple[str, dict[str, Any]]]:
        sizes = self.designs[self.designs["contract"] == contract]
        for design, largest in self.matrix(contract).max(axis="columns", skipna=False).items():
            own = sizes[sizes["design"] == design]
            yield (
                str(design),
                {"largest_regret": largest, "sizes": dict(zip(own["component"], own["size"], strict=True))},
            )

    def __repr__(self) -> str:
        return warned_text(self.warnings, f"<Regret {self.name!r}>\n{self.summary.to_string(float_format=readable)}")

    def _repr_html_(self) -> str:
        return warned_html(self.warnings, self.summary.to_html(float_format=readable, na_rep=""))


def regret_of(case: Case, searches: Mapping[str, Minimax]) -> Regret:
    summary, rows, sizes = {}, list[dict[str, Any]](), list[tuple[Any, ...]]()
    caveats: list[tuple[str, Mapping[str, Any]]] = []  # of the design that is recommended
    for contract, search in searches.items():
        summary[contract] = {"model": case.contracts[contract].model, **_verdict(search)}
        designs = dict(search.own_designs)
        if designs and math.isfinite(search.regret(search.design)):
            designs[MINIMAX] = search.design
            caveats += ((contract, score.caveats) for score in search.rows[search.design].values())
        for design, own in designs.items():
            rows += ({"contract": contract, "design": design, **row} for row in _rows(search, own))
            sizes += (
                (contract, design, name, size, _unit(search, name))
                for name, size in zip(search.names, own, strict=True)
            )
    figures = ["largest_regret", "bound", "gap"]
    table = pd.DataFrame(rows, columns=["contract", "design", "scenario", "status", *NUMBERS, "reason"])
    overview = pd.DataFrame(
        summary.values(), pd.Index(summary, name="contract"), ["model", "status", *figures, "reason"]
    )
    return Regret(
        case.name,
        overview.astype(dict.fromkeys(figures, float)),
        table.astype(dict.fromkeys(NUMBERS, float)).round(6),
        pd.DataFrame(sizes, columns=["contract", "design", "component", "size", "unit"]),
        study_warnings(case, caveats, "scenarios"),
    )


def _verdict(search: Minimax) -> dict[str, Any]:
    for name, score in search.best.items():
        if score.design is None:
            return {"status": score.status, "reason": f"In the scenario {name!r}: {score.reason}"}
    is_cut_short = "time_limit" if search.seconds is not None else "unproven"
    unfinished = "interrupted" if search.budget.interrupt.is_set() else is_cut_short
    if math.isinf(largest := search.regret(search.design)):
        status = "infeasible" if math.isinf(search.bound) else unfinished
        return {"status": status, "reason": "No design was found that has a plan in every scenario."}
    figures = {"largest_regret": round(largest, 6), "bound": round(min(search.bound, largest), 6), "gap": search.gap}
    return {"status": "optimal" if search.is_proven else unfinished, **figures, "reason": ""}


def _rows(search: Minimax, design: Sizes) -> Iterator[dict[str, Any]]:
    for scenario, score in search.rows[design].items():
        row: dict[str, Any] = {"scenario": scenario, "status": score.status, "reason": score.reason}
        if score.npvs is not None:
            row |= {"npv": score.npv, "regret": max(search.best[scenario].npv - score.npv, 0.0)}
            row |= {f"{party}_npv": npv for party, npv in score.npvs.items()}
            row["total_npv"] = sum(score.npvs.values()) if len(score.npvs) > 1 else None
        yield row


def _unit(search: Minimax, name: str) -> str:
    bought = (scenario.negotiation.parties.site.declared.investments for scenario in search.scenarios.values())
    return next(own[name].unit for own in bought if name in own)
