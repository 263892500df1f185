"""Starting, following and ending solves. The figures are worked out beside the case."""

import json

import pytest

import heatpact
from heatpact.workbench.projects import trash
from heatpact.workbench.projects.folders import Project
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.workbench.asking import change, ended, wait_until
from tests.heatpact.workbench.solving import asking, solved

PRICE = "contracts.flat.export_price"
LONG = {"command": "sweep", "options": {"--set": [f"{PRICE}=1:36:0.02"], "--contract": ["flat"]}}


def test_a_solve_cannot_read_outside_the_project(ask, project, tmp_path):
    (project / "own.csv").write_text("load\n10\n5\n", encoding="utf-8")
    (project / "other.csv").write_text("load\n9\n5\n", encoding="utf-8")
    change(ask, ["series", "town_load"], {"file": "own.csv", "column": "load"})
    options = {"--set": [f"series.town_load.file={tmp_path / 'secret.csv'},other.csv"], "--contract": ["flat"]}
    log = ended(ask, ask("jobs", {"command": "sweep", "options": options}).json["result"])["log"]
    assert "outside the project" in log and "1 optimal" in log
    assert "no option" in ask("jobs", {"command": "run", "options": {"--out": str(tmp_path)}}).json["error"]


def test_a_job_outlives_its_workbench_and_a_cancelled_sweep_goes_on(ask, project):
    result = ask("jobs", LONG).json["result"]
    later = asking(project)  # which has not started it
    assert [asks("jobs", LONG).json["result"] for asks in (ask, later)] == [result, result]
    assert later("job", result=result).json["status"] == "running"
    assert "Cancel it first" in later("discard", {}, result=result).json["error"]
    wait_until((project / result / ".heatpact-sweep/rows.jsonl").exists)
    later("cancel", {}, result=result)
    assert ended(later, result)["status"] == ended(ask, result)["status"] == "cancelled"
    done = int((heatpact.load_result(project / result).table["status"] == "optimal").sum())
    shown = ask("result", result=result).json
    assert f"a deal in {done} of {done} case" in shown["sections"][0]["html"] and "goes on" in shown["caution"]

    same = {"command": "sweep", "options": ask("job", result=result).json["typed"]}
    again = project / ask("jobs", same).json["result"]
    assert (again / ".heatpact-sweep/rows.jsonl").read_bytes().count(b'"key"') >= done > 0
    later("cancel", {"at_once": True}, result=f"results/{again.name}")
    assert [ended(asks, f"results/{again.name}")["status"] for asks in (ask, later)] == ["cancelled"] * 2

    (project / result / "job.json").unlink()  # as if the command line had written it
    assert ask("job", result=result).json["status"] == "cancelled"


def test_the_same_sweep_again_solves_nothing(ask):
    options = {"--set": [f"{PRICE}=10,20"], "--contract": ["flat"]}
    logs = [ask("job", result=solved(ask, "sweep", options)).json["log"] for _ in range(2)]
    assert ["2 of them came from an earlier sweep" in log for log in logs] == [False, True]


def test_a_job_that_died_unseen_is_not_running(ask, project):
    (folder := project / "results/001-run").mkdir(parents=True)
    (folder / "log.txt").touch()
    (folder / "job.json").write_text(json.dumps({"format": 1, "command": "run", "started": 1.0}), encoding="utf-8")
    assert ask("job", result="results/001-run").json["status"] == "unfinished"


@pytest.mark.parametrize(
    ("command", "options", "option", "words"),
    [
        ("run", {"--gap": "0,01"}, "--gap", "decimal point"),
        ("run", {"--gap": "5"}, "--gap", "That is 500 %"),
        ("run", {"--time-limit": "soon"}, "--time-limit", "90 or 5 min"),
        ("run", {"--time-limit": "-1"}, "--time-limit", "at least 0"),
        ("run", {"--solver": "x"}, "--solver", "Choose from"),
        ("run", {"--contract": ["old"]}, "--contract", "no “old”"),
        ("range", {"--contract": "pool"}, "--contract", "no “pool”"),
        ("range", {"--low": "50", "--high": "40"}, "--low", "below the highest"),
        ("range", {"--max-solves": "2.5"}, "--max-solves", "whole number"),
        ("tariff", {}, "--family", "needs the setting Family"),
        ("plan", {}, "--party", "Choose the one to plan"),
        ("stress", {}, "--year", "no other year"),
        ("stress", {"--year": ["a=../../secret.csv"]}, "--year", "no file"),
        ("sweep", {"--set": [PRICE]}, "--set", "has no values"),
        ("sweep", {"--set": ["contracts.flat.export_prize=1,2"]}, "--set", "export_price"),
    ],
)
def test_a_bad_setting_is_named_before_anything_starts(ask, project, command, options, option, words):
    faults = ask("jobs", {"command": command, "options": options}).json["faults"]
    assert list(faults) == [option] and words in faults[option] and "--" not in faults[option]
    assert not (project / "results").exists()


def test_settings_take_units_and_the_projects_files(ask, project):
    (project / "cold.csv").write_text("town_load\n12\n6\n", encoding="utf-8")
    signed = solved(ask, "run", {"--contract": ["flat"]})
    options = {"--year": ["cold.csv"], "--gap": "1 %", "--time-limit": "2 min", "--contract": ["flat"]}
    job = ask("job", result=solved(ask, "stress", options | {"--sizes-from": signed})).json
    assert {"--gap=0.01", "--time-limit=120"} <= set(job["options"])
    assert job["status"] == "done" and "cold replaces: town_load" in job["log"]


def test_a_question_that_does_not_fit_the_case_says_so(ask, project):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    shut = {name for name, question in ask("questions").json.items() if question["obstacle"]}
    assert shut == {"range", "tariff", "regret"}
    assert "for one site, and the case has 2" in ask("jobs", {"command": "range", "options": {}}).json["error"]
    assert not (project / "results").exists()


def test_the_number_of_an_erased_result_is_not_given_again(ask, project):
    (project / "results/007-run").mkdir(parents=True)
    (project / "results/007-run/job.json").write_text("{}", encoding="utf-8")
    trash.erase(Project(project), [ask("discard", {}, result="results/007-run").json["token"]])
    assert solved(ask, "plan", {"--party": "utility"}) == "results/008-plan"


def test_a_deleted_result_comes_back_and_its_number_is_not_given_again(ask):
    first = solved(ask, "plan", {"--party": "utility"})
    token = ask("discard", {}, result=first).json["token"]
    assert "There is no result" in ask("result", result=first).json["error"]
    assert solved(ask, "plan", {"--party": "utility"}) == "results/002-plan"
    assert ask("restore", {}, token=token).json["name"] == first
    assert "420,000 EUR" in ask("result", result=first).json["sections"][0]["html"]
    row = [own["component"] for own in ask("plan", result=first, plan="").json["flows"]].index("peak")
    assert ask("series", [row], result=first, plan="").json["series"] == [[4, 0]]
