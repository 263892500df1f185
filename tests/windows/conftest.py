"""What Windows does differently. There, and under `tests/windows/wine`, it is real. Elsewhere it is imitated."""

import errno
import os
import shutil
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import filelock
import pytest

from heatpact.cli import quoting
from heatpact.output.folder import lock
from heatpact.workbench.jobs import processes
from tests.heatpact.conftest import command, contents, write_case  # noqa: F401

IS_REAL = sys.platform == "win32"
STORED = Path(__file__).parents[1] / "stored/format_1"


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    if IS_REAL:
        return
    real = filelock.FileLock

    @contextmanager
    def leaving_no_file(path):
        try:
            with real(path):
                yield
        finally:
            path.unlink(missing_ok=True)

    monkeypatch.setattr(filelock, "FileLock", leaving_no_file)
    for module in (quoting, lock, processes):
        monkeypatch.setattr(module, "ON_WINDOWS", True)


@pytest.fixture
def excel(monkeypatch):
    """Its `open` keeps a file from being renamed or replaced, until its `close`."""
    held = set()

    def refusing(move):
        def attempt(source, target):
            if held & {Path(source).resolve(), Path(target).resolve()}:
                raise PermissionError(errno.EACCES, "Used by another process", str(source), None, str(target))
            return move(source, target)

        return attempt

    class Excel(ExitStack):
        def open(self, name):
            self.enter_context(Path(name).open("rb"))  # noqa: SIM115
            held.add(Path(name).resolve())
            self.callback(held.clear)

    if not IS_REAL:
        monkeypatch.setattr(os, "rename", refusing(os.rename))
        monkeypatch.setattr(os, "replace", refusing(os.replace))
    with Excel() as program:
        yield program


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    """A stored run in a folder that takes no new file. The imitation also fails a test that keeps on trying."""
    if real := os.environ.get("HEATPACT_READ_ONLY"):
        return Path(real)
    folder, attempts = shutil.copytree(STORED / "project/results/run", tmp_path / "read-only"), []

    def denying(create):
        def attempt(path, *arguments, **options):
            if Path(path).absolute().parent == folder:
                attempts.append(path)
                assert len(attempts) < 10
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return create(path, *arguments, **options)

        return attempt

    monkeypatch.setattr(os, "open", denying(os.open))
    monkeypatch.setattr(os, "mkdir", denying(os.mkdir))
    return folder


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A copy of the stored project, with a result of every study, as the working folder."""
    served = shutil.copytree(STORED, tmp_path / "served", copy_function=shutil.copyfile)  # Wine 8 lacks CopyFile2
    folder = served / "project"
    monkeypatch.chdir(folder)
    return folder
