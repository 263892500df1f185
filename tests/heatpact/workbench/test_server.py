import json
import socket
import time
import urllib.request

import psutil
import pytest

import heatpact
from heatpact.workbench.editing.forms import models
from heatpact.workbench.projects.starts import STARTS
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.asking import OWN, change, ended


@pytest.mark.parametrize(
    "headers",
    [
        {**OWN, "Host": "elsewhere.test"},
        {**OWN, "Origin": "http://elsewhere.test"},
        {**OWN, "Origin": "null"},
        {**OWN, "Sec-Fetch-Site": "same-site"},
        {},
    ],
)
def test_strangers_are_refused(client, project, headers):
    assert client.post("/api/projects?project=new&start=starter", headers=headers).status_code == 403
    assert client.get("/api/projects", headers=headers).status_code == (403 if headers else 200)
    assert not (project.parent / "new").exists()


@pytest.mark.parametrize("name", ["../../secret.csv", "{}/secret.csv", "link.csv", "..\\..\\secret.csv"])
def test_nothing_outside_the_project_is_read(ask, project, tmp_path, name):
    (project / "link.csv").symlink_to(tmp_path / "secret.csv")
    name = name.format(tmp_path)
    assert ask("file", name=name).status_code == 404
    assert "error" in ask("reading", {}, file=name).json and "error" in ask("copy", {"of": name, "name": "x"}).json
    problems = change(ask, ["series", "town_load"], {"file": name, "column": "load"})["problems"]
    assert len(problems) == 1 and ("outside the project" in problems[0]["message"] or "\\" in name)
    assert (ask("project").json["data"], b"secret" in ask("file").data, b"link.csv" in ask("file").data) == (
        [],
        False,
        False,
    )


def test_a_solve_cannot_read_outside_either(ask, tmp_path):
    (tmp_path / "served/p/own.csv").write_text("load\n10\n5\n", encoding="utf-8")
    change(ask, ["series", "town_load"], {"file": "own.csv", "column": "load"})
    options = {"--set": [f"series.town_load.file={tmp_path / 'secret.csv'},../../own.csv"], "--contract": ["flat"]}
    log = ended(ask, ask("jobs", {"command": "sweep", "options": options}).json["result"])["log"]
    assert "outside the project" in log and "1 optimal" in log
    assert "no option" in ask("jobs", {"command": "run", "options": {"--out": str(tmp_path)}}).json["error"]


@pytest.mark.parametrize("name", ["../x.csv", "a/b.csv", ".hidden.csv", "x.py", "case.yaml"])
def test_nothing_outside_the_project_is_written(ask, tmp_path, contents, name):
    before = contents(tmp_path)
    assert "error" in ask("upload", b"load\n1\n", name=name).json
    assert "error" in ask("projects", {}, project="../new", start="starter").json
    assert contents(tmp_path) == before


def test_an_upload_is_limited_and_replaces_nothing(ask):
    assert ask("upload", bytes(50 * 10**6 + 1), name="big.csv").status_code == 413
    assert [ask("upload", b"load\n1\n2\n", name="a.csv").json["file"] for _ in range(2)] == ["a.csv", "a-2.csv"]


def test_a_change_made_elsewhere_is_not_overwritten(ask, project):
    version = ask("case").json["version"]
    (project / "case.yaml").write_text(f"{CASE}# mine\n", encoding="utf-8")
    assert "changed elsewhere" in ask("case", {"version": version, "text": "name: x"}).json["error"]
    assert (project / "case.yaml").read_text(encoding="utf-8").endswith("# mine\n")


def test_a_save_that_fails_leaves_the_file_whole(ask, project, monkeypatch, contents):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "No space left" in change(ask, ["name"], "other")["error"]
    assert contents(project) == {"case.yaml": CASE.encode()}


def test_results_of_the_command_line_are_shown(ask, project, command):
    assert command(f"run {project / 'case.yaml'} --out {project / 'out'} --no-plots").exit_code == 0
    assert [own["name"] for own in ask("project").json["results"]] == ["out"]
    assert "There is a deal" in ask("result", result="out").json["answer"]
    formulas = [{"name": "a", "formula": "mwh.utility.peak.output"}, {"name": "b", "formula": "site_nvp"}]
    rows = ask("figures", {"results": ["out"], "formulas": formulas}).json["rows"]
    assert rows[0]["values"] == [0, 0, 0] and "Did you mean 'site_npv'" in rows[1]["fault"]
    assert "sandbox" in ask("file", name="out/report.html", show=1).headers["Content-Security-Policy"]
    assert "error" in ask("discard", {}, result="out").json


def test_a_plan_of_one_party_is_shown(ask):
    result = ask("jobs", {"command": "plan", "options": {"--party": "utility"}}).json["result"]
    assert ended(ask, result)["status"] == "done"
    assert "420,000 EUR" in ask("result", result=result).json["answer"]
    row = [own["component"] for own in ask("plan", result=result, plan="").json["flows"]].index("peak")
    assert ask("series", [row], result=result, plan="").json["series"] == [[4, 0]]


@pytest.mark.parametrize("start", STARTS)
def test_every_start_is_a_case_without_faults(ask, start):
    assert ask("projects", {}, project="new", start=start).json == {"case": "case.yaml"}
    assert ask("case", project="new").json["problems"] == []


def test_every_component_has_a_form_with_its_units():
    kinds = models()["Actor"]["fields"]["components"]["of"]["models"]
    assert set(models()[kinds["boiler"]]["fields"]) == set(heatpact.Boiler.model_fields) - {"type"}
    assert models()[kinds["market"]]["fields"]["buy_price"]["unit"] == "EUR/MWh"


def test_the_server_is_local_and_a_kill_loses_no_saved_work(serving, project):
    def call(address, route, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            f"{address}/api/{route}?project=p&case=case.yaml", data, OWN | {"Content-Type": "application/json"}
        )
        return json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request))

    with serving(project.parent) as (address, process):
        sockets = psutil.Process(process.pid).net_connections()
        assert {own.laddr.ip for own in sockets if own.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        call(
            address,
            "case",
            {"version": call(address, "case")["version"], "changes": [{"path": ["name"], "typed": "Kept"}]},
        )
        call(address, "jobs", {"command": "run", "options": {}})
        solves = psutil.Process(process.pid).children()
        process.kill()
    while any(own.is_running() and own.status() != psutil.STATUS_ZOMBIE for own in solves):
        time.sleep(0.1)
    with serving(project.parent) as (address, _):
        assert call(address, "case")["content"]["name"] == "Kept"
        assert [own["status"] for own in call(address, "project")["results"]] == ["done"]


def test_a_port_in_use_is_explained(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ending = command(f"serve {tmp_path} --port {taken.getsockname()[1]}")
    assert (ending.exit_code, "Choose another --port" in ending.stderr) == (2, True)


def test_a_missing_setting_is_named_before_anything_starts(ask, project):
    assert "needs the setting Family" in ask("jobs", {"command": "tariff", "options": {}}).json["error"]
    assert not (project / "results").exists()


def test_a_setting_names_a_file_as_the_project_has_it(ask, project):
    (project / "cold.csv").write_text("town_load\n12\n6\n", encoding="utf-8")
    job = ended(ask, ask("jobs", {"command": "stress", "options": {"--year": ["cold.csv"]}}).json["result"])
    assert job["status"] == "done" and "cold replaces: town_load" in job["log"]
    assert "error" in ask("jobs", {"command": "stress", "options": {"--year": ["a=../../secret.csv"]}}).json


def with_an_included_utility(project, file):
    utility = CASE[CASE.index("utility:") : CASE.index("station: {")]
    series = CASE[CASE.index("series:") : CASE.index("time:")]
    (project / file).write_text(series + utility, encoding="utf-8")
    (project / "case.yaml").write_text(CASE.replace(utility, "").replace(series, f"include: {{utility: {file}}}\n"))


def test_an_included_section_is_shown_and_changed_only_in_its_own_file(ask, project, contents):
    with_an_included_utility(project, "town.yaml")
    state, before = ask("case").json, contents(project)
    assert (state["problems"], state["content"]["utility"]["components"]["peak"]["cost"]) == ([], 50)
    assert change(ask, ["utility", "components", "peak", "cost"], 9)["error"].startswith("utility comes from town.yaml")
    assert change(ask, ["series", "town_load"], None)["error"].startswith("series.town_load comes from town.yaml")
    assert contents(project) == before
    assert change(ask, ["series", "spare"], [1, 2])["problems"] == []
    assert "include: {utility: town.yaml}" in (project / "case.yaml").read_text()
    (project / "town.yaml").write_text((project / "town.yaml").read_text().replace("cost: 50", "costs: 50"))
    (problem,) = ask("case").json["problems"]
    assert problem["line"] is None
    assert problem["message"].endswith("(town.yaml, line 9)")


def test_no_section_is_included_from_outside_the_project(ask, project):
    with_an_included_utility(project, "../town.yaml")
    state = ask("case").json
    assert "lies outside the project's folder" in state["problems"][0]["message"]
    assert state["content"] is None
    assert "lies outside" in ask("jobs", {"command": "run", "options": {}}).json["error"]


def test_a_case_with_sites_opens_and_the_forms_of_one_site_leave_it_alone(ask, project):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    assert (ask("case").json["problems"], "2 sites" in ask("case").json["about"]) == ([], True)
    assert "Change them on the page Text" in change(ask, ["station"], {"network": "network"})["error"]
    assert (project / "case.yaml").read_text(encoding="utf-8") == SELLERS


def test_a_case_with_sites_is_run_and_has_its_report_and_each_sites_papers(ask, project):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    result = ask("jobs", {"command": "run", "options": {}}).json["result"]
    assert ended(ask, result)["status"] == "done"
    assert {"report.html", "flat/mill/term-sheet.html"} <= set(ask("result", result=result).json["files"])
    assert "90,000 EUR" in ask("file", name=f"{result}/report.html", show=1).text
