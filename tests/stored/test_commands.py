"""Today's commands still know the released folders for their own."""

import pytest

REGION = "../region"
LINES = {
    "run": "run case.yaml --no-plots",
    "001-range": "range case.yaml --no-plots",
    "tariff": "tariff case.yaml --family flat",
    "sweep": "sweep case.yaml --contract flat --set contracts.flat.export_price=20,40 --no-plots",
    "plan_sweep": "sweep case.yaml --party utility --set utility.components.peak.cost=40,60 --no-plots",
    "stress": "stress case.yaml --contract flat --no-plots",
    "regret": "regret case.yaml --contract flat --no-plots",
    "plan": "plan case.yaml --party utility --no-plots",
    "pareto": "pareto case.yaml --party utility --points 3 --no-plots",
    "typical": "typical days.yaml --periods 2 --hours 24 --check --no-plots",
    "screen": f"screen {REGION}/towns.csv --template {REGION}/template.yaml --sources {REGION}/sources.csv --no-plots",
}


@pytest.mark.parametrize("study", LINES)
def test_a_command_replaces_its_released_files_and_keeps_their_columns(project, command, study):
    folder = project / "results" / study
    columns = {file: set(file.read_text("utf-8").splitlines()[0].split(",")) for file in folder.rglob("*.csv")}
    (folder / "notes.txt").write_text("mine")
    report = (folder / "report.html").read_bytes()
    (folder / "report.html").write_bytes(report + b"<!--released-->")
    done = command(f"{LINES[study]} --out results/{study}")
    assert done.exit_code == 0, done.output
    assert (folder / "notes.txt").read_text() == "mine"
    assert b"<!--released-->" not in (folder / "report.html").read_bytes()
    for file, released in columns.items():
        assert released <= set(file.read_text("utf-8").splitlines()[0].split(","))


def test_a_released_report_keeps_its_answer_when_a_study_is_added(project, command):
    assert command(f"{LINES['plan']} --out results/001-range").exit_code == 0
    page = (project / "results/001-range/report.html").read_text("utf-8")
    assert "Both can sign at an export price of 17.50 to 37.14 EUR/MWh." in page
    assert "420,000 EUR" in page
