"""What differs between versions of a case: entry by entry, and in the numbers of their data files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case, origin_of, variants_of
from heatpact.cases.document import read_document
from heatpact.cases.file_keys import with_files_moved
from heatpact.cases.includes import with_includes
from heatpact.cases.writing import content_of, flow_text
from heatpact.output.numbers import rounded
from heatpact.series.confinement import confined_to
from heatpact.workbench.jobs.freezing import digest_of, name_within
from heatpact.workbench.results.sources import Version

ABSENT, UNKNOWN, SHORT = "–", "unknown", 8
MOST_ENTRIES = 12  # that differ in one list. The rest are counted.
Row = list[str]  # what differs, and how it is in each version
_absent = object()


@dataclass
class Differences:
    rows: list[Row] = field(default_factory=list)
    is_whole: bool = True  # else more may differ


def differences(versions: Sequence[Version]) -> Differences:
    fingerprints = [version.fingerprint for version in versions]
    if None not in fingerprints and len(set(fingerprints)) == 1:
        return Differences()
    # One that kept no copy is known by another of the same fingerprint.
    whole = {version.fingerprint: version for version in versions if version.case and version.has_its_data}
    versions = [each if each.has_its_data else whole.get(each.fingerprint, each) for each in versions]
    as_typed = all(version.is_as_typed for version in versions if version.case)
    contents = {n: _content(version, as_typed) for n, version in enumerate(versions) if version.case}
    data = {
        n: dict(_data(each.case, each.root))
        for n, each in enumerate(versions)
        if each.case and each.root and each.has_its_data
    }

    def in_full(known: Sequence[int], rows: Iterator[Row]) -> Iterator[Row]:
        for label, *cells in rows:
            by_version = dict(zip(known, cells, strict=True))
            yield [label, *(by_version.get(n, UNKNOWN) for n in range(len(versions)))]

    rows = [*in_full(list(contents), _entries("", list(contents.values())))]
    rows += in_full(list(data), _numbers(list(data.values())))
    is_whole = len(data) == len(versions)
    if (not is_whole or not rows) and len(set(fingerprints) - {None}) > 1:
        rows.append(["Fingerprint of the case and its data", *((text or UNKNOWN)[:SHORT] for text in fingerprints)])
    return Differences(rows, is_whole)


def _content(version: Version, as_typed: bool) -> dict[str, Any]:
    """As typed where all versions are, and else without defaults and in the keys' own units."""
    case, root = version.case, version.root
    assert case is not None and root is not None
    origin = origin_of(case)
    with confined_to(root):
        content = with_includes(read_document(origin.files[0])).content if as_typed else content_of(case)
    return with_files_moved(content, lambda file: name_within(root, origin.folder / file))


def _entries(path: str, nodes: Sequence[Any]) -> Iterator[Row]:
    if all(node == nodes[0] for node in nodes):
        return
    if all(isinstance(node, dict) for node in nodes):
        for key in dict.fromkeys(key for node in nodes for key in node):
            yield from _entries(f"{path}.{key}" if path else str(key), [node.get(key, _absent) for node in nodes])
    elif all(isinstance(node, list) for node in nodes):
        yield from _list_entries(path, nodes)
    else:
        yield [path, *(ABSENT if node is _absent else flow_text(node) for node in nodes)]


def _list_entries(path: str, lists: Sequence[list[Any]]) -> Iterator[Row]:
    places = range(max(map(len, lists)))
    entries = {n: [items[n] if n < len(items) else _absent for items in lists] for n in places}
    differing = [n for n, nodes in entries.items() if any(node != nodes[0] for node in nodes)]
    for n in differing[:MOST_ENTRIES]:
        yield from _entries(f"{path}[{n + 1}]", entries[n])
    if rest := len(differing[MOST_ENTRIES:]):
        yield [f"{path}: {rest:,} more entries differ", *(f"{len(items):,} entries" for items in lists)]


def _data(case: Case, root: Path) -> Iterator[tuple[str, str]]:
    """Each series from a file, by the numbers that were read. A column that no series uses changes nothing."""
    for variant in variants_of(case):
        for name, given in variant.series.items():
            timeline = variant.system.timeline.whole or variant.system.timeline
            if given.file and (values := timeline.series.get(name)) is not None:
                file = name_within(root, origin_of(case).folder / given.file)
                digest = digest_of(values.tobytes() + repr(timeline.timestamps).encode())[:SHORT]
                extent = f"mean {rounded(values.mean())}, from {rounded(values.min())} to {rounded(values.max())}"
                if variant is case or given != case.series.get(name):
                    yield f"Data in {file}, as the series {name}", f"{len(values):,} values, {extent} ({digest})"


def _numbers(data: Sequence[dict[str, str]]) -> Iterator[Row]:
    for label in dict.fromkeys(label for each in data for label in each):
        if len(set(cells := [each.get(label, ABSENT) for each in data])) > 1:
            yield [label, *cells]
