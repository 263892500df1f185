"""Renaming and deleting."""

import json
from pathlib import Path

import pytest

import heatpact
from heatpact.workbench.jobs.processes import Jobs
from tests.heatpact.conftest import CASE

UTILITY = CASE[CASE.index("utility:") : CASE.index("station: {")]
SERIES = CASE[CASE.index("series:") : CASE.index("time:")]
FROM_A_FILE = "series:\n  town_load: {file: ./load.csv, column: load} # metered\n"
SCENARIOS = """\
scenarios:
  cold: {changes: {series.town_load.file: load.csv, series.town_load.column: cold}}
  more: {add: {series.extra: {file: "load.csv", column: cold}}}
"""


@pytest.fixture
def linked(project):
    """case.yaml includes town.yaml, which reads load.csv, as whole.yaml and its scenarios do."""
    (project / "load.csv").write_text("load,cold\n10,12\n5,6\n")
    (project / "town.yaml").write_text(FROM_A_FILE + UTILITY)
    (project / "case.yaml").write_text(CASE.replace(UTILITY, "").replace(SERIES, "include: {utility: town.yaml}\n"))
    (project / "whole.yaml").write_text(CASE.replace(SERIES, FROM_A_FILE) + SCENARIOS)
    (folder := project / "results/001-run").mkdir(parents=True)
    (folder / "job.json").write_text(json.dumps({"format": 1, "case": "case.yaml", "command": "run", "exit": 0}))
    (folder / "case.yaml").write_text(CASE.replace(SERIES, FROM_A_FILE.replace("./", "../../")))
    return project


def fingerprints(project):
    return [
        heatpact.load(project / name).fingerprint for name in ("case.yaml", "whole.yaml", "results/001-run/case.yaml")
    ]


@pytest.mark.parametrize("name", ["Wärme, 2024", "it's #1 {x}", "LOAD", "1.50"])
def test_all_that_names_a_data_file_follows_it(ask, linked, name):
    before = fingerprints(linked)
    done = ask("rename", {"name": name}, file="load.csv").json
    assert done == {"name": f"{name}.csv", "updated": ["town.yaml", "whole.yaml"], "unread": []}
    assert fingerprints(linked) == before
    ask("rename", {"name": "load.csv"}, file=done["name"])
    assert (linked / "town.yaml").read_text() == FROM_A_FILE.replace("./", "") + UTILITY


def test_an_included_file_is_followed_and_results_stay_with_their_case(ask, linked):
    assert ask("rename", {"name": "city"}, file="town.yaml").json["updated"] == ["case.yaml"]
    assert ask("rename", {"name": "base"}, file="case.yaml").json["name"] == "base.yaml"
    assert ask("case", case="base.yaml").json["problems"] == []
    assert [job["case"] for job in ask("project").json["results"]] == ["base.yaml"]


def test_a_rename_that_is_refused_or_fails_changes_nothing(ask, linked, contents, monkeypatch):
    (linked / "other.csv").write_text("a\n1\n")
    before = contents(linked)
    for name in ("other", "OTHER.csv", "../x", ".x", "", "con"):
        assert "error" in ask("rename", {"name": name}, file="load.csv").json
    assert "no case or data file" in ask("rename", {"name": "x"}, file="results/001-run/case.yaml").json["error"]

    def in_use(*_):
        raise PermissionError(13, "It is open in another program")

    monkeypatch.setattr(Path, "rename", in_use)
    assert "another program" in ask("rename", {"name": "x"}, file="load.csv").json["error"]
    assert "another program" in ask("delete", {}, file="load.csv").json["error"]
    assert contents(linked) == before


def test_a_case_that_cannot_be_read_is_named_as_left_behind(ask, linked):
    (linked / "draft.yaml").write_text("series: {a: {file: load.csv\n")
    assert ask("rename", {"name": "x"}, file="load.csv").json["unread"] == ["draft.yaml"]


def test_a_fragment_is_no_case_and_a_deleted_file_names_its_users(ask, linked):
    assert ask("project").json["cases"] == ask("projects").json["projects"][0]["cases"] == ["case.yaml", "whole.yaml"]
    listed = {file["name"]: (file["kind"], file["users"]) for file in ask("files").json["files"]}
    assert listed["town.yaml"] == ("part", ["case.yaml"])
    assert ask("delete", {}, file="load.csv").json["users"] == ["case.yaml", "town.yaml", "whole.yaml"]
    kept = ask("delete", {}, file="whole.yaml").json["token"]
    assert "last case" in ask("delete", {}, file="case.yaml").json["error"]
    deleted = ask("files").json["deleted"]
    assert {entry["name"] for entry in deleted} == {"whole.yaml", "load.csv"}
    ask("empty-trash", {"tokens": [entry["token"] for entry in deleted if entry["token"] != kept] + [".."]})
    assert [entry["token"] for entry in ask("files").json["deleted"]] == [kept]


def test_a_fragment_has_only_the_faults_that_its_cases_find_in_it(ask, linked):
    state = ask("case", case="town.yaml").json
    assert (state["problems"], state["part_of"]) == ([], ["case.yaml"])
    (problem,) = ask(
        "case", {"version": state["version"], "text": state["text"].replace("cost: 50", "costs: 50")}, case="town.yaml"
    ).json["problems"]
    assert (problem["path"][-1], problem["line"]) == ("costs", 9)


def test_a_project_is_renamed_deleted_and_restored(ask, linked, contents):
    (outer := linked.parent / "outer.yaml").write_text(CASE.replace(SERIES, FROM_A_FILE.replace("./", "p/")))
    before = contents(linked)
    assert ask("rename", {"name": "v1.2"}).json == {"name": "v1.2", "updated": ["outer.yaml"], "unread": []}
    assert "v1.2/load.csv" in outer.read_text()
    deleted = ask("delete", {}, project="v1.2").json
    assert (deleted["users"], [own["name"] for own in ask("projects").json["projects"]]) == (["outer.yaml"], ["."])
    ask("projects", {}, project="v1.2", start="empty")
    assert ask("restore", {}, project=".", token=deleted["token"]).json["name"] == "v1.2-2"
    assert contents(linked.parent / "v1.2-2") == before
    assert "folder that is served" in ask("delete", {}, project=".").json["error"]


def test_nothing_is_taken_from_under_a_running_solve(ask, linked, monkeypatch):
    monkeypatch.setattr(Jobs, "state", lambda *_: {"status": "running"})
    for route in ("rename", "delete"):
        for meant in ({}, {"file": "load.csv"}):
            assert "A solve is running" in ask(route, {"name": "x"}, **meant).json["error"]
