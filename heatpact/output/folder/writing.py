"""Writes a study's files into a folder that it may share with other studies and with the user."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from heatpact.output.folder.access import check_closed, check_writable
from heatpact.output.folder.atomic_replace import opened, replace_files
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import inside
from heatpact.output.folder.overwrite_check import check_inner_folder, check_overwriting

Files = Mapping[str, bytes]


@dataclass(frozen=True)
class Contents:
    """All that one save writes."""

    files: Files  # that the manifest lists
    inner: Mapping[str, Files] = field(default_factory=dict)  # by folders that have a manifest of their own
    unlisted: Files = field(default_factory=dict)


def write_files(folder: Path, manifest: Manifest, files: Files, inputs: Collection[Path] = ()) -> None:
    """Replaces the study's earlier files by these, all or nothing.

    Raises `FileExistsError` if a file of the user's, or one of the `inputs`, is in the way, and `PermissionError` if
    another program has an earlier file open.
    """
    write_contents(folder, manifest, Contents(files), inputs)


def write_contents(
    folder: Path,
    manifest: Manifest,
    contents: Contents,
    inputs: Collection[Path] = (),
    shared: Callable[[], Files] = dict,
) -> None:
    """As `write_files`. `shared` makes the files that other studies add to as well, while none of them can."""
    check_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with opened(folder):
        check_overwriting(folder, manifest, list(contents.files), inputs)
        old, new = manifest.listed(folder), _with_manifest(manifest, contents.files)
        for inner, files in contents.inner.items():
            check_inner_folder(folder / inner, manifest, list(files), inputs)
            old += [f"{inner}/{name}" for name in manifest.listed(folder / inner)]
            new |= {f"{inner}/{name}": content for name, content in _with_manifest(manifest, files).items()}
        unlisted = {**contents.unlisted, **shared()}
        check_closed(inside(folder, name) for name in unlisted)
        replace_files(folder, old, new | unlisted, manifest.file)


def _with_manifest(manifest: Manifest, files: Files) -> dict[str, bytes]:
    return {**files, manifest.file: manifest.content(list(files))}
