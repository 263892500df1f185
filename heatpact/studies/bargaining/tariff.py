"""The tariff designer, and its result."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from actors.parameters.base import Fault
from actors.time.timeline import HOURS_A_YEAR
from contracts.bargaining.best_response import ResponseOracle
from contracts.bargaining.designer import Designer, as_flat
from contracts.bargaining.pieces import cents_within
from contracts.bargaining.price_variables import MOST_SEASONS, Family, PriceVariable, price_variables_of, seasons_of
from contracts.deal import Status
from contracts.terms import Contractual
from heatpact.cases.case import Case, origin_of
from heatpact.cases.writing import case_text, content_of
from heatpact.output.folder.writing import as_json, own_folder, write_files, write_whole
from heatpact.studies.bargaining.caveats import (
    CURES,
    LOOSE,
    no_answer_yet,
    on_the_cooperative_gain,
    on_the_sample,
    together,
)
from heatpact.studies.bargaining.setting import Setting, priced_contract
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively, catching_ctrl_c
from heatpact.studies.frame.options import SolverName
from heatpact.studies.frame.runner import Counter, StudyProgress
from heatpact.studies.run.appraisal.large_limits import large_limit_warnings

FORMAT = 1
SUMMARY, CASE = "tariff.json", "tariff.yaml"
DIGEST = "case.sha256"  # of the case file as it was written
SOLVES, SOLVES_FOR_A_HINT = (60, 1000), (20, 60)  # on the longest cases, and on the shortest
Proof = Literal["cooperative", "exhaustive"]
PROOFS = {
    "cooperative": "Proven: no terms at all gain more.",
    "exhaustive": "Proven: every plan of the site's under such terms was found.",
    None: "This is the best found, and not proven.",
}
UNUSED = {
    "export_price": "at which the site sells nothing",
    "import_price": "at which the site buys nothing",
    "firm_price": "which the site never earns",
}


@dataclass(frozen=True, eq=False, repr=False)
class Tariff:
    """The best terms of one family. Where both parties gain under none, `terms` and the NPVs are None."""

    family: Family
    proof: Proof | None
    cooperative_npv: float
    solves: int
    _case: Case
    terms: Contractual | None = None
    site_npv: float | None = None
    utility_npv: float | None = None
    lost_share: float | None = None
    _prices: tuple[tuple[str, str, float, bool], ...] = ()
    _is_loose: bool = False  # the run at these terms
    _warnings: tuple[str, ...] = ()  # of that run
    _ending: Status | None = None  # why there is no answer yet
    _remarks: tuple[str, ...] = ()  # on the cooperative gain

    @property
    def proven(self) -> bool:
        return self.proof is not None

    @property
    def total_npv(self) -> float | None:
        return None if self.site_npv is None or self.utility_npv is None else self.site_npv + self.utility_npv

    @property
    def prices(self) -> pd.DataFrame:
        """A row for each price that was chosen, with its `key`, its `season` and whether anything `is_paid` at it."""
        return pd.DataFrame(list(self._prices), columns=["key", "season", "price", "is_paid"])

    @property
    def answer(self) -> str:
        outcome = " ".join([*self._outcome(), *self._remarks])
        limits = large_limit_warnings(self._case.system, self._ending or "optimal")
        return "\n".join([outcome, *limits, *self._warnings, *on_the_sample(self._case.system.timeline)])

    def _outcome(self) -> Iterator[str]:
        if self._ending:
            yield f"{no_answer_yet(self._ending)} {CURES[self._ending]}"
        if self.total_npv is None:
            verdict = "There are no" if self.proven else "The search found no"
            verdict = "It is still open whether there are" if self._ending else verdict
            yield f"{verdict} {self.family} terms under which both gain."
            return
        yield f"The best {self.family} terms{' so far' * bool(self._ending)}: {self.price_list}."
        yield f"The site gains {self.site_npv:,.0f} EUR and the utility {self.utility_npv:,.0f} EUR."
        if self.lost_share is not None:
            yield f"That loses {100 * self.lost_share:z.1f} % of the cooperative gain."
        yield "These figures may be far off." if self._ending else PROOFS[self.proof] + f" {LOOSE}" * self._is_loose

    @property
    def price_list(self) -> str:
        return ", ".join(
            f"{key} {price:,.{0 if key == 'firm_price' else 2}f}{f' in {season}' if season else ''}"
            + ("" if is_paid else f" ({UNUSED[key]})")
            for key, season, price, is_paid in self._prices
        )

    def content(self) -> dict[str, Any]:
        keys = ("family", "proven", "proof", "site_npv", "utility_npv", "total_npv", "cooperative_npv", "lost_share")
        return {key: getattr(self, key) for key in (*keys, "solves", "answer")} | {"terms": content_of(self.terms)}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Replace the files of an earlier design in a folder. No other file there is touched."""
        case, files = self._case, {SUMMARY: as_json({"format": FORMAT, "name": self._case.name, **self.content()})}
        if self.terms is not None and not (case.site.extensions or case.utility.extensions):
            designed = case.with_values({"contracts": {self.family: self.terms}, "scenarios": {}})
            files[CASE] = case_text(designed, folder, self.answer).encode()
        check_unedited(Path(folder))
        write_files(Path(folder), "tariff", files)
        write_whole(own_folder(Path(folder), "tariff") / DIGEST, sha256(files.get(CASE, b"")).digest())

    def __repr__(self) -> str:
        return f"<Tariff {self.family!r}>\n{self.answer}"

    def _repr_html_(self) -> str:
        words = "".join(f"<p>{escape(line)}</p>" for line in self.answer.splitlines())
        return words + (self.prices.to_html(index=False) if self._prices else "")


def check_unedited(folder: Path) -> None:
    """Unlike other results, the case file invites editing. Raises `FileExistsError` if that work would be lost."""
    case, digest = folder / CASE, own_folder(folder, "tariff") / DIGEST
    if case.is_file() and digest.is_file() and sha256(case.read_bytes()).digest() != digest.read_bytes():
        raise FileExistsError(f"{case} has been edited since 'heatpact tariff' ran.")


def lost_share(lost_npv: float, cooperative_npv: float) -> float | None:
    return round(lost_npv / cooperative_npv, 9) + 0.0 if cooperative_npv > 1 else None


def design_tariff(
    case: Case,
    family: Family,
    contract: str | None = None,
    *,
    seasons: Sequence[Sequence[int]] | None = None,
    min_share: float = 0.0,
    station: str | None = None,
    low: float = 0.0,
    high: float = 300.0,
    max_solves: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Tariff:
    """The "flat", "seasonal" or "firm" terms that lose least against the cooperative plan while both parties gain.

    A `contract` lends its clauses, its term and the prices that the family does not set.
    `seasons` are groups of months.
    """
    if family not in get_args(Family):
        raise ValueError(f"There is no family called {family!r}. Choose from: {', '.join(get_args(Family))}.")
    if not 0 <= min_share < 0.5:
        raise ValueError(f"The least share is {min_share}. It must be at least 0 and below 0.5, such as 0.2 for 20 %.")
    _check_seasons(case, family, seasons)
    setting = Setting(*priced_contract(case, contract, station, False), low, high, gap, time_limit, solver, max_solves)
    with catching_ctrl_c() if interrupt is None else nullcontext(interrupt) as event, explaining_failures(case):
        table = setting.table(case, event, Counter(progress))
        if not (dials := price_variables_of(family, table.ways, seasons_of(case.system.timeline, seasons))):
            cause = f"allows no {family} tariff. That needs an open station"
            seasonal = f", and times in two seasons or else 2 to {MOST_SEASONS} periods."
            raise origin_of(case).error(
                [Fault((), cause + {"seasonal": seasonal}.get(family, ", for export if firm."))]
            )
        return attentively(partial(designed, case, table, setting, family, dials, min_share))


def _check_seasons(case: Case, family: str, seasons: Sequence[Sequence[int]] | None) -> None:
    months = [month for season in seasons or () for month in season]
    if len(set(months) & set(range(1, 13))) < len(months):
        raise ValueError(f"The seasons have the months {months}. Give numbers from 1 to 12, each at most once.")
    if months and (family != "seasonal" or not case.system.timeline.timestamps):
        raise ValueError("Seasons need the family seasonal, and a case whose series have times.")


def designed(
    case: Case,
    table: ResponseOracle,
    setting: Setting,
    family: Family,
    dials: Sequence[PriceVariable],
    min_share: float | None,
) -> Tariff:
    """Without `min_share`, any terms under which both gain will do, and those that are in fact flat are called so."""
    is_firm = np.array([dial.key == "firm_price" for dial in dials])
    cents = cents_within(setting.low, setting.high)  # an end may become a price
    low, high = (cents[0] / 100, cents[-1] / 100) if len(cents) > 1 else (setting.low, setting.high)
    lower = np.where(is_firm, 0.0, low)
    upper = np.where(is_firm, round((setting.high - setting.low) * HOURS_A_YEAR), high)
    designer = Designer(table, dials, lower, upper, min_share or 0.0, any_will_do=min_share is None)
    fewest, most = SOLVES_FOR_A_HINT if min_share is None else SOLVES
    best = designer.run(setting.max_solves or min(max(setting.solves(case), fewest), most))
    proof: Proof | None = "exhaustive" if designer.is_exhaustive else None
    if designer.meets_the_cooperative_gain:
        proof = "cooperative"
    gain, solves = round(table.cooperative_gain, 6) + 0.0, len(designer.regions.responses)
    known = Tariff(family, None if table.ending else proof, gain, solves, case, _ending=table.ending)
    if best is None:
        return replace(known, _remarks=(together(table),))
    if min_share is None and (flat := as_flat(dials, best, table)) is not None:
        family, (dials, best) = "flat", flat
    prices = tuple(
        (dial.key, _season(dial), price, is_paid)
        for dial, price, is_paid in zip(dials, best.prices.tolist(), best.is_paid.tolist(), strict=True)
    )
    site, utility = best.npvs.round(6).tolist()
    lost = table.lost(best.npvs)
    return replace(
        known,
        family=family,
        terms=table.priced(dials, best.prices),
        site_npv=site,
        utility_npv=utility,
        lost_share=lost_share(lost, table.cooperative_gain),
        _prices=prices,
        _is_loose=best.is_loose,
        _warnings=best.warnings,
        _remarks=tuple(on_the_cooperative_gain(table, lost)),
    )


def _season(dial: PriceVariable) -> str:
    if dial.window is None:
        return ""
    months, periods = dial.window.months, dial.window.periods or ()
    return f"months {' '.join(map(str, months))}" if months else f"period {periods[0]}"
