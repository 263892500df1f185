"""Takes the sections that a case lists under `include` from other files, each with the series that it uses there."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

from pydantic import ValidationError

from actors.parameters.base import Fault, Parameters
from actors.site import of_site
from actors.system import PARTIES
from actors.time.timeline import choices
from heatpact.cases.document import Document, document_of, read_text
from heatpact.cases.errors import CaseError, KeyPath, Origin
from heatpact.cases.file_keys import with_files_moved
from heatpact.cases.partial_validation import PLACEHOLDERS
from heatpact.cases.paths import KINDS, children, replaced, value_at, walk
from heatpact.cases.sections import FORMAT, Sections
from heatpact.series.confinement import is_allowed
from heatpact.series.generators.base import Generator

INCLUDE = "include"
SECTIONS = tuple(key for key in Sections.model_fields if key not in ("format", "name", "currency", "operation"))
MOST_FILES = 30


def with_includes(document: Document) -> Document:
    """As if everything stood in the one file. Its origin still tells where each key does. Raises `CaseError`."""
    return _Reader().whole(document, ())


@dataclass
class _Reader:
    read: dict[Path, Document | None] = field(default_factory=dict)  # each file once, however many sections it gives

    def whole(self, document: Document, waiting: tuple[Path, ...]) -> Document:
        """`waiting` are the files that include this one."""
        if INCLUDE not in document.content:
            return document
        content, origin = dict(document.content), document.origin
        listed = content.pop(INCLUDE)
        if faults := [*(f for f in document.faults if f.path[:1] == (INCLUDE,)), *_listing_faults(listed, content)]:
            raise origin.error({fault.path: fault for fault in reversed(faults)}.values())
        waiting = (*waiting, *(Path(os.path.realpath(file)) for file in origin.files[:1]))
        others = {section: self._other(origin, section, name, waiting) for section, name in _files(listed).items()}
        whole = replace(document, content=content)
        for section, other in others.items():
            whole = _taking(whole, other, section)
        if isinstance(sites := listed.get("sites"), Mapping) and "sites" in content:
            # Their order is their priority, so it is the one in which the file names them.
            named = {INCLUDE: sites, "sites": children(content["sites"])}
            order = [name for key in document.content if key in named for name in named[key]]
            whole.content["sites"] = {name: whole.content["sites"][name] for name in order}
        _check_currencies(whole, others)
        for section, other in others.items():  # afterwards, since `series` and `time` may be among them
            for name in _series_used(other.content, section):
                whole = _taking_series(whole, other, section, name)
        return whole

    def _other(self, origin: Origin, section: KeyPath, name: str, waiting: tuple[Path, ...]) -> Document:
        """With the paths of its series files as the including file would write them."""

        def refusal(cause: str) -> CaseError:
            return origin.error([Fault((INCLUDE, *section), f"is {name!r}, {cause}")])

        file = origin.folder / name
        if "\0" not in name and not is_allowed(file):
            raise refusal("which lies outside the project's folder. Copy it into the project.")
        if not os.path.isfile(file):  # noqa: PTH113, since `is_file` raises for a name that is too long
            raise refusal("but there is no such file. The path is relative to the file that names it.")
        if Path(os.path.realpath(file)) in waiting:
            raise refusal("which leads back to this file. Files cannot include each other in a circle.")
        if (other := self.read.get(file)) is None:
            self.read[file] = None
            if len(self.read) > MOST_FILES:
                raise refusal(f"but a case may include {MOST_FILES} files at most. Merge some.")
            shown = Path(os.path.normpath(Path(origin.file or "").parent / name))
            other = document_of(read_text(file), shown)
            other = replace(other, origin=replace(other.origin, folder=file.parent))
            other = self.read[file] = self.whole(other, waiting)
        if (version := other.content.get("format", FORMAT)) != FORMAT:
            raise other.origin.error([Fault(("format",), f"is {version}, but this heatpact reads format {FORMAT}.")])
        if len(section) == 2 and section[1] not in children(other.content.get("sites")):
            if not isinstance(other.content.get("site"), Mapping):
                raise refusal(f"which has neither a site nor {section[1]!r} among its sites. Give it site and station.")
            other = _as_an_entry(other, str(section[1]))
        if section[0] not in other.content:
            raise refusal(f"which has no section {section[0]}. It has to stand there under that key, as in a case.")

        def moved(path: str) -> str:
            is_formula = path.startswith("=")  # of a screening's template
            return path if is_formula else (PurePath(name).parent / path).as_posix()

        return replace(other, content=with_files_moved(other.content, moved))


def _files(listed: Mapping[str, Any]) -> dict[KeyPath, Any]:
    """By the path of what each gives: a section, or one of the sites."""
    files: dict[KeyPath, Any] = {}
    for section, given in listed.items():
        if section == "sites" and isinstance(given, Mapping):
            files |= {(section, name): file for name, file in given.items()}
        else:
            files[section,] = given
    return files


def _as_an_entry(document: Document, name: str) -> Document:
    """A file with `site` and its stations, as if they stood under this name in `sites`."""

    def moved(path: KeyPath) -> KeyPath:
        return of_site(name, Fault(path, "")).path

    def relabelled(origin: Origin) -> Origin:
        lines = {moved(path): line for path, line in origin.lines.items()}
        included = {moved(path): relabelled(other) for path, other in origin.included.items()}
        if ("sites", name) in included:  # the file of its site is not that of its stations
            own = replace(origin, lines=lines, included={})
            included = {moved((key,)): own for key in ("station", "stations")} | included
        return replace(origin, lines=lines, included=included)

    content = document.content
    entry = {**content["site"], **{key: content[key] for key in ("station", "stations") if key in content}}
    faults = tuple(of_site(name, fault) for fault in document.faults)
    return Document(content | {"sites": {name: entry}}, relabelled(document.origin), faults)


def _listing_faults(listed: Any, content: Mapping[str, Any]) -> Iterator[Fault]:
    if not isinstance(listed, Mapping):
        yield Fault((INCLUDE,), "must name a file for each section, such as {utility: town.yaml}.")
        return
    for section, name in _files(listed).items():
        holder = value_at(content, section[:-1])
        if section[0] not in SECTIONS:
            cure = choices(str(section[0]), SECTIONS)
            if str(section[0]).startswith("sites."):
                cure = "For one of several sites, write sites: {NAME: FILE}."
            yield Fault((INCLUDE, *section), f"is no section of a case. {cure}")
        elif not isinstance(name, str):
            yield Fault((INCLUDE, *section), "must be the path of one file, such as town.yaml.")
        elif not isinstance(holder, Mapping | None):
            yield Fault(section[:-1], "must be a mapping of names to sites.")
        elif section[-1] in children(holder):
            yield Fault(section, f"stands here, and is included from {name} as well. Keep only one.")


def _check_currencies(document: Document, others: Mapping[KeyPath, Document]) -> None:
    """A plain number is in the currency of the file that it stands in."""
    own = document.content.get("currency", "EUR")
    for section, other in others.items():
        if section != ("time",) and (theirs := other.content.get("currency", "EUR")) != own:
            is_stated = "currency" in other.content
            cause = f"takes amounts in {theirs}{'' if is_stated else ' (the default)'} from {other.origin.file}"
            cure = f"Both need the same `currency`. An amount in {theirs} is then written with its unit."
            raise document.origin.error([Fault((INCLUDE, *section), f"{cause}, but this file is in {own}. {cure}")])


def _taking(document: Document, other: Document, path: KeyPath) -> Document:
    """With the other's section, or one of its series or sites."""
    value = value_at(other.content, path)
    section = value if len(path) == 1 else children(document.content.get(str(path[0]))) | {path[1]: value}
    origin = replace(document.origin, included={**document.origin.included, path: other.origin})
    faults = (fault for fault in other.faults if fault.path[: len(path)] == path)
    return Document(document.content | {str(path[0]): section}, origin, (*document.faults, *faults))


def _taking_series(document: Document, other: Document, section: KeyPath, name: str) -> Document:
    """Whatever would make it mean something else here than in its own file is refused."""
    path, theirs = ("series", name), other.content["series"][name]
    if not isinstance(series := document.content.get("series", {}), Mapping):
        return document  # which is a fault of its own
    zone, own_zone = (value_at(each.content, ("time", "timezone")) for each in (other, document))
    needs_a_zone = {"file", "timestamps"} & children(theirs).keys() and "timezone" not in theirs
    if needs_a_zone and zone is not None and zone != own_zone:
        cause = f"brings the series {name!r}, which {other.origin.file} reads with time.timezone: {zone}"
        cure = "Give this case the same, or that series a timezone of its own."
        raise document.origin.error([Fault((INCLUDE, *section), f"{cause}. {cure}")])
    if name not in series:
        return _taking(document, other, path)
    if _compared(series[name], document.origin.folder) != _compared(theirs, document.origin.folder):
        there = other.origin.locate(Fault(path, ""))
        user = ".".join(map(str, section))
        cause = f"differs from the series of that name in {there.file}:{there.line}, which the included {user} uses"
        raise document.origin.error([Fault(path, f"{cause}. Rename one of the two, or remove one.")])
    return document


def _compared(series: Any, folder: Path) -> Any:
    content = {"series": {"": {"values": series} if isinstance(series, list) else series}}
    return with_files_moved(content, lambda file: os.path.realpath(folder / file.replace("\0", "")))


def _series_used(content: Mapping[str, Any], section: KeyPath) -> list[str]:
    """Those of a file's own series that one of its sections names, and those that they are generated from."""
    series = content.get("series")
    if section == ("series",) or not isinstance(series, Mapping):
        return []
    used, named = set[str](), _names_in(replaced({}, section, value_at(content, section)), series)
    while new := (named & series.keys()) - used:
        used |= new
        generated = {name: series[name] for name in new if "generate" in children(series[name])}
        named = _names_in({"series": generated}, series)
    return [name for name in series if name in used]


def _names_in(part: dict[str, Any], series: Mapping[str, Any]) -> set[str]:
    """The texts that stand where a series may. A grid that shares a series' name is none of them."""
    try:
        sections = Sections.model_validate(PLACEHOLDERS | {"series": dict.fromkeys(series, (0,))} | part)
    except ValidationError:  # with faults, or a template's formulas, it is only known which keys never take one
        never = {*KINDS, "carrier", *(_grid_keys(Parameters) if part.keys() & {*PARTIES, "sites"} else ())}
        return {text for path, text in walk(part) if isinstance(text, str) and path[-1] not in never}
    names = set[str]()
    for _, node in walk([getattr(sections, key) for key in part]):
        names.update(node.listed if isinstance(node, Generator) else ())
        for key, value, declared in node.notes() if isinstance(node, Parameters) else ():
            if isinstance(value, str) and ("unit" in declared or key == "series"):
                names.add(value)
            elif isinstance(value, Mapping):  # such as by_year, pollutants, and a scenario's changes
                plain = [each for each in value.values() if not isinstance(each, Parameters)]
                names.update(text for _, text in walk(plain) if isinstance(text, str))
    return names


def _grid_keys(kind: type[Parameters]) -> Iterator[str]:
    for key, declared in kind.model_fields.items():
        if isinstance(declared.json_schema_extra, dict) and "grid" in declared.json_schema_extra:
            yield key
    for subclass in kind.__subclasses__():
        yield from _grid_keys(subclass)
