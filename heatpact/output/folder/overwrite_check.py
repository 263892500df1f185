"""Tells a study's earlier files, which may be replaced, from the user's own, which may not."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from heatpact.output.folder.access import check_closed, check_writable
from heatpact.output.folder.atomic_replace import opened
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import folded, folders_of, inside


def check_folder(folder: Path, manifest: Manifest, names: Sequence[str] = (), inputs: Collection[Path] = ()) -> None:
    """Raises the OSError that writing these files would, and leaves nothing behind. For use before a long solve."""
    check_writable(folder)
    if folder.is_dir():
        with opened(folder):
            check_overwriting(folder, manifest, names, inputs)


def check_inner_folder(inner: Path, manifest: Manifest, names: Sequence[str], inputs: Collection[Path]) -> None:
    """As `check_folder`, for one within the folder of results that has a manifest of its own."""
    if inner.is_symlink():
        raise FileExistsError(f"{inner} is in the way of a folder of results.")
    check_folder(inner, manifest, names, inputs)


def check_overwriting(folder: Path, manifest: Manifest, names: Sequence[str], inputs: Collection[Path]) -> None:
    """Nothing of the user's may lie where these files belong, and none be open. `folder` has to be `opened`."""
    written = [manifest.file, *names]
    for name in (*written, *manifest.listed(folder)):
        _check_no_input(inside(folder, name), inputs)
    replaceable = set(map(folded, manifest.replaceable(folder, names)))
    for name in written:
        path = inside(folder, name)
        for parent in filter(os.path.lexists, folders_of(folder, name)):
            if parent.is_symlink() or not parent.is_dir():
                raise FileExistsError(f"{parent} is in the way of a folder of results.")
            check_writable(parent)
        if path.is_dir() or (os.path.lexists(path) and folded(name) not in replaceable):
            raise FileExistsError(f"{path} is in the way, and is not from the last 'heatpact {manifest.study}'.")
    check_closed(inside(folder, name) for name in (*written, *manifest.listed(folder)))


def _check_no_input(path: Path, inputs: Collection[Path]) -> None:
    """An earlier result that the case reads has become the user's file."""
    if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
        raise FileExistsError(f"{path} is in the way: it is an input, and the results would replace or remove it.")
