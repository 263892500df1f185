import itertools
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from heatpact.output.folder.atomic_replace import opened
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.overwrite_check import check_folder
from heatpact.output.folder.writing import write_files
from heatpact.output.json_text import as_json
from heatpact.output.tables import as_csv, read_csv

SWEEP = Manifest("sweep")


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_study_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    write_files(tmp_path, Manifest("range"), {"range.json": b"other study"})
    write_files(tmp_path, SWEEP, {"sweep.csv": b"old", "sweep.png": b"old"})
    write_files(tmp_path, SWEEP, {"sweep.csv": b"new"})
    assert visible(tmp_path) == {"notes.txt": b"mine", "range.json": b"other study", "sweep.csv": b"new"}


def test_a_foreign_file_in_the_way_is_kept(tmp_path, contents):
    (tmp_path / "sweep.png").write_bytes(b"mine")
    for attempt in (check_folder, write_files):
        with pytest.raises(FileExistsError, match=r"sweep\.png is in the way"):
            attempt(tmp_path, SWEEP, {"sweep.csv": b"new", "sweep.png": b"new"})
    assert contents(tmp_path) == {"sweep.png": b"mine"}


def test_an_edited_list_deletes_nothing_outside_the_folder(tmp_path):
    (tmp_path / "case.yaml").write_bytes(b"mine")
    write_files(tmp_path / "out", SWEEP, {"sweep.csv": b"old"})
    (tmp_path / "out/.heatpact-sweep/files.json").write_text('["sweep.csv", "../case.yaml"]')
    write_files(tmp_path / "out", SWEEP, {"sweep.csv": b"new"})
    assert (tmp_path / "case.yaml").exists()


def test_a_full_disk_leaves_the_earlier_files(tmp_path, contents, monkeypatch):
    write_files(tmp_path, SWEEP, {"sweep.csv": b"old", "sweep.png": b"old"})
    before, room = contents(tmp_path), iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        write_files(tmp_path, SWEEP, {"sweep.csv": b"new", "sweep.png": b"new"})
    assert contents(tmp_path) == before


def test_a_study_that_dies_at_any_move_leaves_its_earlier_files(tmp_path, contents, monkeypatch):
    """A copy taken at the moment of the failure is what a killed process would leave."""
    out, move = tmp_path / "out", Path.replace
    write_files(out, SWEEP, {"a.csv": b"old", "b.csv": b"old"})
    before = contents(out)
    for fatal in itertools.count():
        moves, killed = itertools.count(), tmp_path / f"killed{fatal}"

        def failing(source, target, moves=moves, fatal=fatal, killed=killed):
            if next(moves) == fatal:
                shutil.copytree(out, killed)
                raise OSError("The disk is gone.")
            return move(source, target)

        monkeypatch.setattr(Path, "replace", failing)
        try:
            write_files(out, SWEEP, {"b.csv": b"new", "c.csv": b"new"})
            break
        except OSError:
            with opened(killed):
                assert contents(out) == contents(killed) == before
    assert fatal == 7  # the journal, and three files out and three in
    assert visible(out) == {"b.csv": b"new", "c.csv": b"new"}


def test_a_table_comes_back_with_its_types(tmp_path):
    texts = {"year": ["2030", "2040"], "zip": ["01067", "10115"], "note": ["a;=1", "NA"], "name": ["'=a", "-x\r"]}
    table = pd.DataFrame(texts | {"count": [1, 2], "mw": [1 / 3, np.nan], "chosen": [True, False]})
    (tmp_path / "table.csv").write_bytes(as_csv(table))
    assert b'"a;=1"' in as_csv(table)
    pd.testing.assert_frame_equal(read_csv(tmp_path / "table.csv", {"year": str}), table)


def test_names_stay_text_and_numbers_stay_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "a,b", None], "mixed": [-1.5, "-spot", 3], "x": [0.1 + 0.2, np.nan, -2]})
    assert as_csv(table).decode().splitlines() == [
        "'=name,mixed,x",
        "'=1+1,-1.5,0.30000000000000004",
        '"a,b",\'-spot,',
        ",3,-2.0",
    ]


def test_json_has_null_for_what_is_not_finite():
    content = {"a": np.array([1.0, np.nan]), "b": (np.int64(2), float("inf"))}
    assert json.loads(as_json(content)) == {"a": [1.0, None], "b": [2, None]}
