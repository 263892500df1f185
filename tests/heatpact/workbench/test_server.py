import json
import socket
import time
import urllib.request

import psutil
import pytest

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.asking import OWN, change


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


@pytest.mark.parametrize("name", ["../x.csv", "a/b.csv", ".hidden.csv", "x.py", "case.yaml"])
def test_nothing_outside_the_project_is_written(ask, tmp_path, contents, name):
    before = contents(tmp_path)
    assert "error" in ask("upload", b"load\n1\n", name=name).json
    assert "error" in ask("projects", {}, project="../new", start="starter").json
    assert contents(tmp_path) == before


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
