from pathlib import Path

import pytest

import heatpact
from heatpact.cases.writing import case_text
from tests.actors.cases import case_of
from tests.heatpact.studies.run.test_answer import STATION, words, works

# The site builds 2 MW, where any price from the base plant's to 60 is valid. Each MW earns 4,000 h of it, and costs
# 100,000. At the worst, that is −120,000 with a base plant at 10, and −160,000 with one at 5.
SCENARIOS = {"scenarios": {"usual": {}, "cheap": {"changes": {"utility.components.base.cost": 5}}}}
BASE = "utility.components.base.cost"
STUDIES = {
    f"sweep --set {BASE}=10,5": lambda case: heatpact.sweep(case, {BASE: [10, 5]}, "hourly"),
    "stress": lambda case: heatpact.stress(case, "hourly"),
    "regret": lambda case: heatpact.regret(case, "hourly"),
}
# The tank is too dear for the cheapest plan. In the other two, what it holds at the start replaces gas.
TANK = """
economics: {years: 10, interest: 0}
time: {step_hours: 12, periods: [{steps: 2, weight: 365}]}
site:
  grids: {hot: {carrier: heat, supply: 80, return: 50}}
  components:
    need: {type: demand, grid: hot, load: 2}
    gas: {type: source, grid: hot, capacity: 5, cost: 40, co2: 250}
    tank: {type: storage, grid: hot, rate: 10, start_level: 0.5, invest: {max: 200, per_unit: 300000}}
"""


def shown_everywhere(command, line, case, result):
    Path("case.yaml").write_text(case_text(case, "."), encoding="utf-8")
    printed = command(f"{line} case.yaml --out out --no-plots").stdout
    report = Path("out/report.html").read_text(encoding="utf-8")
    return " ".join(printed.split()), words(report), words(result._repr_html_()), repr(result)


@pytest.mark.parametrize("line", STUDIES)
def test_a_study_says_the_worst_tie_and_the_sample_once(command, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    case = works(STATION | SCENARIOS)
    for shown in shown_everywhere(command, f"{line} --contract hourly", case, STUDIES[line](case)):
        assert shown.count("The site's gain hangs on a tie") == shown.count("would be −160,000 EUR") == 1
        assert shown.count("sample in place of a year: 1 h, counting as 1,000 h") == 1
        assert "No party loses" not in shown and "2 cases tried." not in shown


def test_a_trade_off_warns_as_its_plans_do(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = case_of(TANK)
    for shown in shown_everywhere(command, "pareto --points 3", case, heatpact.pareto(case, points=3)):
        assert shown.count("The site's 'tank'") == 1 and "In 2 of 3 plans" in shown
        assert "sample in place of a year: 24 h, counting as 8,760 h" in shown


def test_a_year_without_warnings_has_none():
    case = works({"time": {"step_hours": 24, "periods": [{"steps": 365}]}})
    assert heatpact.sweep(case, {BASE: [10]}, "flat").warnings == ()
