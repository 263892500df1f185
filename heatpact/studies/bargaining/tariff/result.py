"""The best terms of one family of tariffs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from contracts.bargaining.price_variables import Family
from contracts.deal import Status
from contracts.terms import Contractual
from heatpact.cases.case import Case
from heatpact.cases.custom_types import with_stand_ins
from heatpact.cases.errors import CaseError
from heatpact.cases.writing import case_text, content_of
from heatpact.output.folder.manifest import hidden_folder
from heatpact.output.folder.writing import Contents
from heatpact.studies.bargaining.caveats import CURES, LOOSE, no_answer_yet
from heatpact.studies.frame.result import StudyResult
from heatpact.studies.frame.stored import Stored, StoredCase
from heatpact.studies.run.replay.result import Replay, but, replay_entry, stored_replay

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section

FILES = SUMMARY, CASE, PLOT = "tariff.json", "tariff.yaml", "tariff.png"
DIGEST = f"{hidden_folder('tariff')}/case.sha256"  # of the case file as it was written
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
# A price in `price_list`. The first release stored the prices only there, within the answer.
LISTED_PRICE = re.compile(rf"({'|'.join(UNUSED)}) (-?[\d,]*\d(?:\.\d+)?)(?: in (months[ \d]*\d|period \d+))?( \()?")
NUMBERS = ("site_npv", "utility_npv", "cooperative_npv", "lost_share", "solves")
Price = tuple[str, str, float, bool]  # its key, its season, its value, and whether anything is paid at it


@dataclass(frozen=True, eq=False, repr=False)
class Tariff(StudyResult):
    """The best terms of one family. Where both parties gain under none, `terms` and the NPVs are None."""

    _STUDY = "tariff"

    name: str
    family: Family
    proof: Proof | None
    cooperative_npv: float
    solves: int
    terms: Contractual | None = None
    site_npv: float | None = None
    utility_npv: float | None = None
    lost_share: float | None = None
    method: str | None = None  # of its solves
    replay: Replay | None = None  # these terms on the whole series, where that was asked for
    _case: Case | StoredCase | None = None  # the case that it was designed for, or the stored tariff.yaml
    _prices: tuple[Price, ...] = ()
    _is_loose: bool = False  # the run at these terms
    _warnings: tuple[str, ...] = ()  # of that run
    _caveats: tuple[str, ...] = ()  # on the case
    _ending: Status | None = None  # why there is no answer yet
    _remarks: tuple[str, ...] = ()  # on the cooperative gain
    _stored_answer: str | None = None  # in a loaded tariff, in place of what the answer was made from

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
        replayed = [self.replay.answer] if self.replay else []
        return self._stored_answer or "\n".join([outcome, *replayed, *self._warnings, *self._caveats])

    def _outcome(self) -> Iterator[str]:
        if self._ending:
            yield f"{no_answer_yet(self._ending)} {CURES[self._ending]}"
        if self.total_npv is None:
            verdict = "There are no" if self.proven else "The search found no"
            verdict = "It is still open whether there are" if self._ending else verdict
            yield f"{verdict} {self.family} terms under which both gain."
            return
        yield f"The best {self.family} terms{' so far' * bool(self._ending)}: {self.price_list}."
        site, utility = (f"{npv:,.0f} {self.currency}" for npv in (self.site_npv, self.utility_npv))
        yield f"The site gains {site} and the utility {utility}.{but(self.replay)}"
        if self.lost_share is not None:
            subject = "On the sample, that" if self.replay else "That"
            yield f"{subject} loses {100 * self.lost_share:z.1f} % of the cooperative gain."
        yield "These figures may be far off." if self._ending else PROOFS[self.proof] + f" {LOOSE}" * self._is_loose

    @property
    def price_list(self) -> str:
        return ", ".join(
            f"{key} {price:,.{0 if key == 'firm_price' else 2}f}{f' in {season}' if season else ''}"
            + ("" if is_paid else f" ({UNUSED[key]})")
            for key, season, price, is_paid in self._prices
        )

    def plot(self, *, ax: Place = None) -> Figure:
        """Each party's gain under these terms, beside what both could gain together."""
        from heatpact.output.charts.to_matplotlib import figure_of
        from heatpact.studies.bargaining.tariff.plots import gains_chart

        return figure_of(gains_chart(self), ax)

    def _contents(self, folder: Path, plots: bool) -> Contents:
        """A tariff.yaml that has been edited counts as the user's."""
        check_unedited(folder)
        files = super()._contents(folder, plots).files
        return Contents(files, unlisted={DIGEST: sha256(files.get(CASE, b"")).digest()})

    def content(self) -> dict[str, Any]:
        keys = ("family", "proven", "proof", "total_npv", *NUMBERS, "method", "answer")
        storable = self.terms and self.terms.model_copy(update={"extensions": ()})
        entry = {key: getattr(self, key) for key in keys} | {"terms": content_of(storable)}
        return entry | {"prices": self.prices.to_dict("records"), "ending": self._ending} | replay_entry(self.replay)

    @classmethod
    def from_content(cls, name: str, entry: Mapping[str, Any]) -> Self:
        if "prices" in entry:
            prices = [(row["key"], row["season"], row["price"], row["is_paid"]) for row in entry["prices"]]
        else:
            listed = LISTED_PRICE.findall(entry["answer"])
            prices = [(key, season, float(price.replace(",", "")), not unused) for key, price, season, unused in listed]
        return cls(
            name,
            **{key: entry[key] for key in ("family", "proof", *NUMBERS)},
            terms=None if entry["terms"] is None else Contractual.model_validate(with_stand_ins(entry["terms"])),
            method=entry.get("method"),
            replay=stored_replay(entry),
            _prices=tuple(prices),
            _ending=entry.get("ending"),
            _stored_answer=entry["answer"],
        )

    def _summary(self) -> dict[str, Any]:
        return {"name": self.name, **self.content()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def _files(self, folder: Path) -> dict[str, bytes]:
        files, case = super()._files(folder), self._case
        if isinstance(case, StoredCase):
            files[CASE] = case.content_for(folder)
        elif case is not None and self.terms is not None:
            designed = case.with_values({"contracts": {self.family: self.terms}, "scenarios": {}})
            with suppress(CaseError):  # a file cannot hold Python code
                files[CASE] = case_text(designed, folder, self.answer).encode()
        return files

    @classmethod
    def _load(cls, stored: Stored) -> Self:
        tariff = cls.from_content(stored.summary["name"], stored.summary)
        return replace(tariff, _case=StoredCase.read(stored.folder / CASE)) if stored.has(CASE) else tariff

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        if self.terms is not None:
            yield PLOT, self.plot()

    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        from heatpact.studies.bargaining.views import tariff_sections

        return tariff_sections(self, plots)

    def _text(self) -> str:
        return self.answer


def check_unedited(folder: Path) -> None:
    """Unlike other results, the case file invites editing. Raises `FileExistsError` if that work would be lost."""
    case, digest = folder / CASE, folder / DIGEST
    if case.is_file() and digest.is_file() and sha256(case.read_bytes()).digest() != digest.read_bytes():
        raise FileExistsError(f"{case} has been edited since 'heatpact tariff' ran.")
