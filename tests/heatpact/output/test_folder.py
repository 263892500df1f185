import json
import os

import numpy as np
import pandas as pd
import pytest

from heatpact.output.folder.writing import as_csv, as_json, check_files, write_files


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_study_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    write_files(tmp_path, "range", {"range.json": b"other study"})
    write_files(tmp_path, "sweep", {"sweep.csv": b"old", "sweep.png": b"old"})
    write_files(tmp_path, "sweep", {"sweep.csv": b"new"})
    assert visible(tmp_path) == {"notes.txt": b"mine", "range.json": b"other study", "sweep.csv": b"new"}


def test_a_foreign_file_in_the_way_is_kept(tmp_path, contents):
    (tmp_path / "sweep.png").write_bytes(b"mine")
    for attempt in (check_files, write_files):
        with pytest.raises(FileExistsError, match=r"sweep\.png is in the way"):
            attempt(tmp_path, "sweep", {"sweep.csv": b"new", "sweep.png": b"new"})
    assert contents(tmp_path) == {"sweep.png": b"mine"}


def test_an_edited_list_deletes_nothing_outside_the_folder(tmp_path):
    (tmp_path / "case.yaml").write_bytes(b"mine")
    write_files(tmp_path / "out", "sweep", {"sweep.csv": b"old"})
    (tmp_path / "out/.heatpact-sweep/files.json").write_text('["sweep.csv", "../case.yaml"]')
    write_files(tmp_path / "out", "sweep", {"sweep.csv": b"new"})
    assert (tmp_path / "case.yaml").exists()


def test_a_full_disk_leaves_the_earlier_files(tmp_path, contents, monkeypatch):
    write_files(tmp_path, "sweep", {"sweep.csv": b"old", "sweep.png": b"old"})
    before, room = contents(tmp_path), iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        write_files(tmp_path, "sweep", {"sweep.csv": b"new", "sweep.png": b"new"})
    assert contents(tmp_path) == before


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
