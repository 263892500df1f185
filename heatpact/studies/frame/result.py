"""The base of every study's result: it is saved, loaded, plotted and shown in one way."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from heatpact.output.charts.png import as_png
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.writing import Contents, Files, write_contents
from heatpact.output.json_text import as_json
from heatpact.output.tables import as_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from heatpact.cases.case import Case
    from heatpact.output.charts.sheet import Place
    from heatpact.output.pages.page import Section
    from heatpact.studies.frame.stored import Stored


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(ABC):
    """A subclass fills in the abstract methods. All but `save` and `plot` are private to the studies."""

    _STUDY: ClassVar[str]  # its command. Its summary is STUDY.json.
    _FORMAT: ClassVar[int] = 1  # of its files. With a higher one, `_load` still has to read all earlier ones.
    _NEEDS_A_CASE: ClassVar[bool] = True  # for its report

    currency: str = field(default="EUR", kw_only=True)  # of all its amounts
    _inputs: tuple[Path, ...] = field(default=(), kw_only=True, compare=False)  # files that saving has to spare

    @abstractmethod
    def plot(self, *, ax: Place = None) -> Figure:
        """Its main figure."""

    def save(self, folder: str | os.PathLike[str], *, plots: bool = False) -> None:
        """Replace this study's earlier files in a folder, all or nothing. No other file there is touched.

        Raises `FileExistsError` if a file of the user's, or one that the case reads, is in the way, and
        `PermissionError` if another program has an earlier file open.
        """
        self._store(Path(folder), self._contents(Path(folder), plots))

    # Saving and loading

    @abstractmethod
    def _summary(self) -> dict[str, Any]:
        """The keys of STUDY.json, after `format`."""

    @abstractmethod
    def _tables(self) -> Mapping[str, pd.DataFrame]:
        """By the names of their files."""

    @classmethod
    @abstractmethod
    def _load(cls, stored: Stored) -> Self:
        """The reverse of `_summary` and `_tables`."""

    def _whole_summary(self) -> dict[str, Any]:
        """It names no currency if that is EUR, like those that were stored before there were others."""
        currency = {} if self.currency == "EUR" else {"currency": self.currency}
        return {"format": self._FORMAT, **currency, **self._summary()}

    def _figures(self) -> Iterator[tuple[str, Figure]]:
        """With the names of their files."""
        yield f"{self._STUDY}.png", self.plot()

    def _files(self, folder: Path) -> dict[str, bytes]:
        """All but the plots. A case file needs the folder, for the paths of its series."""
        summary = {f"{self._STUDY}.json": as_json(self._whole_summary())}
        return summary | {name: as_csv(table) for name, table in self._tables().items()}

    def _contents(self, folder: Path, plots: bool) -> Contents:
        """All that a save writes. It takes the further options of `save`."""
        return Contents(self._files(folder) | (self._pictures() if plots else {}))

    def _store(self, folder: Path, contents: Contents, shared: Callable[[], Files] = dict) -> None:
        write_contents(folder, self._manifest(), contents, self._inputs, shared)

    def _pictures(self) -> dict[str, bytes]:
        return {name: as_png(figure) for name, figure in self._figures()}

    def _manifest(self) -> Manifest:
        return Manifest(self._STUDY)

    # Showing

    @abstractmethod
    def _sections(self, plots: Mapping[str, bytes]) -> Iterable[Section]:
        """Its part of the report, with these PNG files. A notebook shows it too."""

    @abstractmethod
    def _text(self) -> str:
        """What a terminal shows of it."""

    def _report_sections(self, case: Case | None) -> Iterable[Section]:
        return self._sections(self._pictures())

    def __repr__(self) -> str:
        warnings = (f"Warning: {warning}" for warning in getattr(self, "warnings", ()))
        return "\n".join((f"<{type(self).__name__} {getattr(self, 'name', '')!r}>", self._text(), *warnings))

    def _repr_html_(self) -> str:
        from heatpact.output.pages.notebook import in_notebook

        return in_notebook(self._sections({}))
