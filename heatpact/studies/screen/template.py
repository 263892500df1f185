"""A case file with formulas, which each row of a table fills."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from actors.parameters.base import Fault, under
from actors.parameters.units.currencies import Rates
from actors.system import PARTIES
from actors.time.timeline import choices
from heatpact.cases.case import Case, origin_of
from heatpact.cases.document import read_document
from heatpact.cases.errors import KeyPath, Origin
from heatpact.cases.formulas import FormulaError, names_in
from heatpact.cases.includes import with_includes
from heatpact.cases.messages import validation_faults
from heatpact.cases.partial_validation import PLACEHOLDERS
from heatpact.cases.paths import children, resolve, walk
from heatpact.cases.scenarios import ONLY_IN_STRESS
from heatpact.cases.sections import Sections, rates_of
from heatpact.cases.writing import content_of
from heatpact.studies.screen.columns import AS_IN_THE_TABLE, is_a_result
from heatpact.studies.screen.settings import ScreenSection
from heatpact.studies.screen.table import RecordTable, column_name

BASE, SECTION, WHEN = "base", "screen", "when"
BY_SCENARIO = ("values", "after_dispatch", "match")
OF_THE_MONEY = ("currency", "exchange_rates")
FIGURES, MATCH = (SECTION, "figures"), (SECTION, "match")


def is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("=")


def screen_section(content: Any, origin: Origin) -> ScreenSection:
    """Of content without formulas."""
    try:
        return ScreenSection.model_validate(content)
    except ValidationError as error:
        raise origin.error(under(SECTION, faults=validation_faults(error, root=ScreenSection))) from None


@dataclass(frozen=True)
class Template:
    content: Mapping[str, Any]
    origin: Origin
    paths: dict[str, str] = field(default_factory=dict)  # the columns that are named after a path in the case

    @property
    def name(self) -> str:
        return "" if is_formula(name := self.content.get("name", "")) else str(name)

    @cached_property
    def rates(self) -> Rates:
        """They are the same for all rows, whose amounts are added up."""
        given = {key: self.content[key] for key in OF_THE_MONEY if key in self.content}
        try:
            return rates_of(Sections.model_validate(PLACEHOLDERS | given))
        except ValidationError as error:
            raise self.origin.error(validation_faults(error)) from None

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

    def refuse_closures(self, scenarios: Iterable[str]) -> None:
        given = children(self.content.get("scenarios"))
        if closing := [name for name in scenarios if children(given.get(name)).get("site_closes") is not None]:
            raise self.origin.error([Fault(("scenarios", name, "site_closes"), ONLY_IN_STRESS) for name in closing])

    def for_table(self, towns: RecordTable, sources: RecordTable | None) -> Template:
        """Raises `CaseError` for what would be wrong in every row."""
        known = [*towns.headings, *self.plain.values]
        faults = list(
            self._formula_faults(known, [*(sources.headings if sources else ()), "distance"], sources is None)
        )
        for key in ("show", "group_by"):
            unknown = [name for name in getattr(self.plain, key) if name not in known]
            faults += (Fault((SECTION, key), _unknown(name, known, towns.file)) for name in unknown)
        faults += (*self._clashes(towns), *self._unread_columns(towns), *self._changes_of_money(towns))
        if len(children(self.content.get("sites"))) > 1:
            cure = "Leave them out. To pair them with the towns, list them in the table of sources."
            faults.append(Fault(("sites",), f"has several entries, but screen plans one party for each town. {cure}"))
        if sources is not None and not self.plain.costs:
            faults.append(Fault((SECTION, "costs"), "is false, but sources are ranked by the costs that they save."))
        if sources is not None and not self.content.get("utility"):
            faults.append(Fault(("utility",), "is missing. Sources are paired with the networks of a utility."))
        if faults:
            raise self.origin.error(
                replace(fault, message=fault.message.replace("the table", towns.file)) for fault in faults
            )
        titles = {name: heading.title for name, heading in towns.headings.items() if "." in heading.title}
        return replace(self, paths={n: t for n, t in titles.items() if t.partition(".")[0] in Sections.model_fields})

    def _changes_of_money(self, towns: RecordTable) -> Iterator[Fault]:
        scenarios = children(self.content.get("scenarios")).values()
        paths = [str(text) for scenario in scenarios for text in children(children(scenario).get("changes"))]
        for text in (*paths, *(heading.title for heading in towns.headings.values() if "." in heading.title)):
            if (key := text.partition(".")[0]) in OF_THE_MONEY:
                yield Fault((key,), f"is the same for all rows and scenarios of a screening. Leave out {text!r}.")

    def _clashes(self, towns: RecordTable) -> Iterator[Fault]:
        """Of the user's names with the result's."""
        for key in ("show", "group_by", "figures"):
            for name in getattr(self.plain, key):
                if is_a_result(name) and (key == "figures" or name not in AS_IN_THE_TABLE):
                    yield Fault((SECTION, key), f"has {name!r}, which the result has already. Give yours another name.")
        parts = [children(self.content.get(party)) for party in PARTIES]
        components = [str(name) for part in parts for name in children(part.get("components"))]
        for scenario in children(self.content.get("scenarios")).values():
            components += (str(text).partition(".components.")[2] for text in children(children(scenario).get("add")))
        for figure, formula in self.plain.figures.items():
            with suppress(FormulaError):
                for name in sorted(filter(is_a_result, names_in(formula) - set(AS_IN_THE_TABLE))):
                    kind, _, owner = name.partition(".")
                    if name in towns.headings or name in self.plain.values:
                        cause = "which is both a result and a column or a value of yours. Give yours another name."
                        yield Fault((*FIGURES, figure), f"uses {name!r}, {cause}")
                    elif owner and kind != "burdens" and not {owner, owner.partition(".")[0]} & set(components):
                        cause = f"but there is no component {owner!r}. {choices(owner, components)}"
                        yield Fault((*FIGURES, figure), f"uses {name!r}, {cause}")

    def _unread_columns(self, towns: RecordTable) -> Iterator[Fault]:
        """Those that look as if they set something, and would be passed over."""
        values = {column_name(name): name for name in self.plain.values if name not in towns.headings}
        for name, heading in towns.headings.items():
            stem = column_name(re.split(r"[\[(]", heading.title)[0])
            if stem in values:
                cure = f"Call the value {name!r}." if stem == name else "Its unit is not known: correct or rename it."
                yield Fault((SECTION, "values", values[stem]), f"is not set by the column {heading.title!r}. {cure}")
            first, *rest = heading.title.split(".")
            near = get_close_matches(first.casefold(), list(self.content), 1, 0.8)
            if rest and near and first not in Sections.model_fields and rest[0] in children(self.content[near[0]]):
                cure = f"Call it {'.'.join((near[0], *rest))!r}." if near[0] != SECTION else f"Call it {rest[-1]!r}."
                yield Fault((near[0],), f"is not set by the column {heading.title!r}. {cure}")

    def _formula_faults(self, known: list[str], of_sources: list[str], without_sources: bool) -> Iterator[Fault]:
        for path, value in walk(self.content):
            is_a_change = len(path) > 3 and (path[0], path[2]) == ("scenarios", "changes")
            section = tuple(str(path[3]).split(".")[:2]) if is_a_change else path[:2]
            is_figure, is_match = path[:2] == FIGURES and len(path) == 3, section == MATCH
            if is_a_change and len(path) == 4 and section[0] == SECTION and section[-1] not in BY_SCENARIO:
                yield Fault(path, f"is the same for all scenarios. Of {SECTION}, they change {', '.join(BY_SCENARIO)}.")
            if (is_formula(value) or is_figure) and not (is_match and without_sources):
                usable = [*known, *of_sources] if is_match else known
                try:
                    names = sorted(names_in(value))
                except FormulaError as error:
                    yield Fault(path, str(error))
                    continue
                yield from (
                    Fault(path, _unknown(n, usable, "the table")) for n in names if n not in usable and not is_figure
                )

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
        return Template(content_of(source, keep_rates=True), origin_of(source))
    document = with_includes(read_document(Path(source)))
    if document.faults:
        raise document.origin.error(document.faults)
    return Template(document.content, document.origin)
