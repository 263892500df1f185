"""New projects: from an example, and from an export."""

import io
import random
import shutil
import unicodedata
import zipfile

import pytest

from heatpact.workbench.projects import archives
from heatpact.workbench.projects.starts import STARTS
from tests.heatpact.conftest import CASE


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def imported(ask, content):
    return ask("projects", content, project="new", name="Export.ZIP").json


def test_an_export_is_imported_whole(ask, project, checkout, contents):
    shutil.copytree(checkout / "tests/stored/format_1/project", project, dirs_exist_ok=True)
    (project / "results/run/.heatpact-inputs").mkdir()
    for name in ("results/run/.heatpact-inputs/load.csv", "results/run/.heatpact-note", "Wärme.csv"):
        (project / name).write_text(name, encoding="utf-8")
    whole = contents(project)
    for name in (".heatpact-lock", ".secret", "gone.csv"):
        (project / name).write_text("x")
    ask("delete", {}, file="gone.csv")
    assert imported(ask, ask("file").data) == {"case": "case.yaml"}
    assert contents(project.parent / "new") == whole
    old, new = (ask("project", project=name).json["results"] for name in ("p", "new"))
    assert [(job["name"], job["status"]) for job in new] == [(job["name"], job["status"]) for job in old]


def test_a_project_that_was_zipped_again_on_a_mac_is_imported(ask, project, contents):
    apart = unicodedata.normalize("NFD", "Wä").encode()
    files = {"a/": "", "a/b/case.yaml": CASE, "a/b/WWWW.csv": "1", "a/.DS_Store": "", "__MACOSX/a/._case.yaml": ""}
    assert imported(ask, zipped(files).replace(b"WWWW", apart)) == {"case": "case.yaml"}
    assert contents(project.parent / "new") == {"case.yaml": CASE.encode(), "Wä.csv": b"1"}


def a_link():
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    return link


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no zip file"),
        (zipped({"case.yaml": CASE})[:-30], "damaged"),
        (zipped({"case.yaml": CASE}, zipfile.ZIP_STORED).replace(b"Works", b"Worms"), "damaged"),
        (zipped({"a/case.yaml": CASE, "b/case.yaml": CASE}), "no case file"),
        (zipped({"case.yaml": CASE, "a": "", "a/b": ""}), "two entries"),
        (zipped({"case.yaml": CASE, "big.csv": "0" * 10**5}), "Unzip it by hand"),
        (zipped({"case.yaml": CASE}, zipfile.ZIP_BZIP2), "unusual way"),
        *((zipped({"case.yaml": CASE, name: ""}), "leads out") for name in ("../x", "a\\..\\..\\x", "C:/x", a_link())),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_zip_file_is_explained_and_leaves_nothing(ask, tmp_path, monkeypatch, content, words):
    monkeypatch.setattr(archives, "MOST_UNPACKED", 10**4)
    before = sorted(tmp_path.rglob("*"))
    assert words in imported(ask, content)["error"]
    assert sorted(tmp_path.rglob("*")) == before


def test_any_damage_gives_a_message_or_a_project(ask, project):
    sound, chance = zipped({"case.yaml": CASE, "data/ä.csv": "a\n1\n"}), random.Random(1)
    for _ in range(300):
        content = bytearray(sound)
        content[chance.randrange(len(content))] = chance.randrange(256)
        if error := imported(ask, bytes(content)).get("error"):
            assert "zip file" in error
        else:
            shutil.rmtree(project.parent / "new")
        assert list(project.parent.iterdir()) == [project]


def test_a_creation_that_fails_leaves_no_half_project(ask, project, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    assert "exists already" in ask("projects", {}, project="P", start="dairy").json["error"]
    monkeypatch.setattr("os.fsync", full)
    assert "No space left" in ask("projects", {}, project="new", start="dairy").json["error"]
    assert list(project.parent.iterdir()) == [project]


@pytest.mark.parametrize("start", STARTS)
def test_every_start_is_a_case_without_faults(ask, start):
    assert ask("projects", {}, project="new", start=start).json == {"case": "case.yaml"}
    assert ask("case", project="new").json["problems"] == []
