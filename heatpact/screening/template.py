"""A case file with formulas, which each row of a table fills."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from actors.parameters import Fault, under
from actors.timeline import choices
from heatpact.cases.case import Case, origin_of
from heatpact.cases.document import read_document
from heatpact.cases.errors import KeyPath, Origin
from heatpact.cases.paths import children, resolve, walk
from heatpact.cases.sections import Sections
from heatpact.cases.wording import faults_of
from heatpact.cases.writing import content_of
from heatpact.formulas import FormulaError, names_in
from heatpact.screening.settings import ScreenSection
from heatpact.screening.table import RecordTable

BASE, SECTION, WHEN = "base", "screen", "when"
FIGURES, MATCH = (SECTION, "figures"), (SECTION, "match")


def is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("=")


def screen_section(content: Any, origin: Origin) -> ScreenSection:
    """Of content without formulas."""
    try:
        return ScreenSection.model_validate(content)
    except ValidationError as error:
        raise origin.error(under(SECTION, faults=faults_of(error, root=ScreenSection))) from None


@dataclass(frozen=True)
class Template:
    content: Mapping[str, Any]
    origin: Origin
    paths: dict[str, str] = field(default_factory=dict)  # the columns that are named after a path in the case

    @property
    def name(self) -> str:
        return "" if is_formula(name := self.content.get("name", "")) else str(name)

    @property
    def section(self) -> dict[str, Any]:
        return children(self.content.get(SECTION))

    @cached_property
    def plain(self) -> ScreenSection:
        """The keys of the section that are the same for all rows."""
        given = self.content.get(SECTION) or {}
        if isinstance(given, Mapping):
            given = {key: value for key, value in given.items() if key not in ("after_dispatch", "match")}
        return screen_section(given, self.origin)

    @property
    def scenarios(self) -> list[str]:
        return list(dict.fromkeys((BASE, *children(self.content.get("scenarios")))))

    def for_table(self, towns: RecordTable, sources: RecordTable | None) -> Template:
        """Raises `CaseError` for what would be wrong in every row."""
        known = [*towns.headings, *self.plain.values]
        faults = list(
            self._formula_faults(known, [*(sources.headings if sources else ()), "distance"], sources is None)
        )
        for key in ("show", "group_by"):
            unknown = [name for name in getattr(self.plain, key) if name not in known]
            faults += (Fault((SECTION, key), _unknown(name, known, towns.file)) for name in unknown)
        if faults:
            raise self.origin.error(
                replace(own, message=own.message.replace("the table", towns.file)) for own in faults
            )
        titles = {name: own.title for name, own in towns.headings.items() if "." in own.title}
        return replace(self, paths={n: t for n, t in titles.items() if t.partition(".")[0] in Sections.model_fields})

    def _formula_faults(self, known: list[str], of_sources: list[str], without_sources: bool) -> Iterator[Fault]:
        for path, value in walk(self.content):
            is_figure, is_match = path[:2] == FIGURES and len(path) == 3, path[:2] == MATCH
            if (is_formula(value) or is_figure) and not (is_match and without_sources):
                own = [*known, *of_sources] if is_match else known
                try:
                    names = sorted(names_in(value))
                except FormulaError as error:
                    yield Fault(path, str(error))
                    continue
                yield from (Fault(path, _unknown(n, own, "the table")) for n in names if n not in own and not is_figure)

    def path_of(self, content: Mapping[str, Any], text: str) -> KeyPath:
        """Its last key may be one that the template leaves out."""
        owner, _, key = text.rpartition(".")
        try:
            return resolve(content, text)
        except ValueError:
            return (*resolve(content, owner), key)


def _unknown(name: str, known: list[str], file: str) -> str:
    return f"uses {name!r}, which is no column of {file} and none of screen.values. {choices(name, known)}"


def read_template(source: Case | str | os.PathLike[str]) -> Template:
    if isinstance(source, Case):
        return Template(content_of(source), origin_of(source))
    document = read_document(Path(source))
    if document.faults:
        raise document.origin.error(document.faults)
    return Template(document.content, document.origin)
