"""Writes a study's files into a folder that it may share with other studies and with the user."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

from heatpact.output.folder.atomic_replace import opened, replace_files
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.overwrite_check import check_overwriting, check_writable


def write_files(folder: Path, manifest: Manifest, files: Mapping[str, bytes], inputs: Collection[Path] = ()) -> None:
    """Replaces the study's earlier files by these, all or nothing.

    Raises `FileExistsError` if a file of the user's, or one of the `inputs`, is in the way.
    """
    check_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with opened(folder):
        check_overwriting(folder, manifest, list(files), inputs)
        with_manifest = {**files, manifest.file: manifest.content(list(files))}
        replace_files(folder, manifest.listed(folder), with_manifest, manifest.file)
