"""The workbench opens a released project whole."""

import pytest
from pytest import approx

from heatpact.cli import app

create_app = pytest.importorskip("heatpact.workbench.server").create_app

RESULTS = {
    "001-range",
    "run",
    "tariff",
    "sweep",
    "plan_sweep",
    "stress",
    "regret",
    "plan",
    "pareto",
    "typical",
    "screen",
}


@pytest.fixture
def ask(project):
    client = create_app(project.parent, app).test_client()

    def send(route, body=None, **query):
        query |= {"project": "project", "case": "case.yaml"}
        method = "GET" if body is None else "POST"
        answer = client.open(f"/api/{route}", method=method, query_string=query, headers={"X-Heatpact": "1"}, json=body)
        assert "error" not in answer.json
        return answer.json

    return send


def test_its_cases_data_and_results_are_listed(ask):
    found = ask("project")
    assert (found["cases"], found["data"]) == (["case.yaml", "days.yaml"], ["load.csv"])
    assert {job["name"]: job["status"] for job in found["results"]} == {f"results/{name}": "done" for name in RESULTS}
    assert ask("job", result="results/001-range")["command"] == "range"


@pytest.mark.parametrize("name", sorted(RESULTS))
def test_each_result_offers_its_files(ask, project, name):
    stored = {file.name for file in (project / "results" / name).glob("*.*") if file.is_file()}
    assert stored - {"job.json"} <= set(ask("result", result=f"results/{name}")["files"])


def test_its_own_key_figure_is_worked_out(ask):
    """Pooled, 4 MW are worth building: 240,000 are saved for 140,000."""
    (row,) = ask("figures", {"results": ["results/run"]})["rows"]
    assert (row["name"], row["values"]) == ("Both", approx([70_000, 100_000]))
