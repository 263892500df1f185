"""Applies what the forms ask for to the text of a case."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from heatpact.cases.document import SECTIONS, Document, read_text
from heatpact.cases.errors import CaseError, KeyPath
from heatpact.cases.includes import INCLUDE
from heatpact.cases.paths import OF_ONE_SITE, value_at
from heatpact.workbench.editing.cases import whole_document
from heatpact.workbench.editing.places import Place, mapping, place_at
from heatpact.workbench.editing.references import renaming
from heatpact.workbench.editing.sites import OF_ITS_OWN, belonging_to, with_sites
from heatpact.workbench.editing.yaml_text import (
    content_in,
    typed_value,
    with_entry_earlier,
    with_name,
    with_rewordings,
    with_value,
)
from heatpact.workbench.projects.folders import Project, RefusalError


def with_changes(project: Project, name: str, text: str, changes: Iterable[dict[str, Any]]) -> str:
    """Each has a `path`, and a `value`, a `typed` text, a new `name`, a `first_site`, `earlier`, or nothing more."""
    for change in changes:
        path, document = tuple(change["path"]), whole_document(project, project.case_path(name), text)
        if "first_site" in change:
            _check_own(document, [("sites",), *((key,) for key in OF_ONE_SITE)])
            _check_own(document, _that_follow_the_site(document.content))
            text = with_sites(text, change["first_site"])
        elif "earlier" in change:
            _check_own(document, [path[:-1]])
            text = with_entry_earlier(text, path)
        elif "name" in change:
            text = _renamed(project, name, text, document, path, change["name"])
        else:
            value = typed_value(change["typed"]) if "typed" in change else change.get("value")
            _check_own(document, [path])
            text = _without(text, document, path) if value is None else with_value(text, path, value)
    return text


def _that_follow_the_site(content: dict[str, Any]) -> list[KeyPath]:
    contracts = mapping(content.get("contracts"))
    return [
        ("scenarios",),
        *(("contracts", name) for name in contracts if mapping(contracts[name]).keys() & OF_ITS_OWN),
    ]


def _check_own(document: Document, paths: Iterable[KeyPath], subject: str = "") -> None:
    """The forms show what a case includes, but other cases may share that file, so they do not change it from here."""
    for path in paths:
        for part, other in document.origin.included.items():
            if part[: len(path)] == path[: len(part)]:
                raise RefusalError(f"{subject}{_dotted(part)} comes from {other.file}. Change it in that file.")


def _without(text: str, document: Document, path: KeyPath) -> str:
    paths = [path]
    if path[:-1] == ("sites",):
        paths = [*belonging_to(document.content, str(path[-1])), path]
        _check_own(document, paths)
    for each in paths:
        text = with_value(text, each, None)
        if value_at(content_in(text), each[:-1]) in ([], {}) and _has_a_default(place_at(document.content, each[:-1])):
            text = with_value(text, each[:-1], None)
    return text


def _has_a_default(place: Place) -> bool:
    """Whether a list or a mapping goes with its last entry, so that what its hint promises holds again."""
    if place.path in SECTIONS or place.field["kind"] not in ("list", "ticks", "named", "names"):
        return False
    if place.path != place.means and len(place.path) == 4:  # without its line, a scenario would have the case's list
        return False
    return place.field["kind"] == "names" or not place.field.get("required", True)


def _renamed(project: Project, name: str, text: str, document: Document, path: KeyPath, new: str) -> str:
    _check_own(document, [path])
    place = place_at(document.content, path)
    if not new.strip():
        raise RefusalError("A name cannot be empty.")
    if new == path[-1]:
        return text
    if place.value is None or place.path != place.means:  # nothing refers to a key within a scenario's value
        return with_name(text, path, new)
    rewordings = renaming(document.content, place, new)
    for rewording in rewordings:
        _check_own(document, [rewording.path], f"{_dotted(rewording.path)} refers to it, and ")
    for other, reference in _references_in_other_cases(project, name, path, new):
        raise RefusalError(f"{other} includes it, and refers to it at {_dotted(reference)}. Rename it in both as text.")
    return with_rewordings(text, rewordings)


def _references_in_other_cases(project: Project, name: str, path: KeyPath, new: str) -> Iterator[tuple[str, KeyPath]]:
    own = Path(project.name_of(project.case_path(name)))
    for other in project.cases():
        with suppress(CaseError):  # one that cannot be read refers to nothing
            if other == name or INCLUDE not in (text := read_text(project.case_path(other))):
                continue
            document = whole_document(project, project.case_path(other), text)
            parts = [part for part, origin in document.origin.included.items() if Path(origin.file or "") == own]
            if any(path[: len(part)] == part for part in parts):
                for rewording in renaming(document.content, place_at(document.content, path), new):
                    if not any(rewording.path[: len(part)] == part for part in parts):
                        yield other, rewording.path
                if path[:-1] == ("sites",) and path in parts:
                    yield other, (INCLUDE, *path)


def _dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))
