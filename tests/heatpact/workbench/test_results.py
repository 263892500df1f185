"""What a result knows of its case, and what follows from it. The figures are worked out beside the case."""

import base64
import io
import json
import shutil
import zipfile
from contextlib import chdir

import openpyxl
import pytest
from pytest import approx

import heatpact
from heatpact.workbench.projects.folders import Project
from heatpact.workbench.results import sources
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.solving import asking, rewrite, solved

FLAT = {"--contract": ["flat"]}
TARIFF = "{by_time: [{periods: [1], price: 30}], otherwise: 12}"


@pytest.fixture
def file(project):
    """The case, with the town's load in a data file."""
    (project / "load.csv").write_text("load,spare\n10000,1\n5000,1\n", encoding="utf-8")
    rewrite(file := project / "case.yaml", "{values: [10, 5]}", "{file: load.csv, column: load}  # metered")
    rewrite(file, "load: town_load", "load: {series: town_load, scale: 1 kW}")
    return file


def paper(ask, result, plan, **wanted):
    found = ask("paper", wanted, result=result, plan=plan).json
    return found["name"], base64.b64decode(found["content"])


def test_a_run_keeps_its_case_and_says_what_has_moved_on(ask, project, file):
    result, typed = solved(ask, "run", FLAT), file.read_bytes()
    assert (project / result / "as-solved/case.yaml").read_bytes() == typed
    assert heatpact.load_result(project / result).warnings == tuple(map(str, warnings_of(project)))
    before = ask("plan", result=result, plan="flat").json

    def standing():
        return ask("result", result=result).json["standing"]

    rewrite(project / "load.csv", ",1\n", ",2\n")  # a column that nothing reads
    assert standing()["state"] == "current"
    file.rename(project / "other.yaml")
    assert "other.yaml and its data are as they were" in standing()["words"]
    (project / "other.yaml").rename(file)
    rewrite(file, "export_price: 30", "export_price: 35")
    rewrite(project / "load.csv", "5000", "4000")
    price, data = standing()["changes"]
    assert price == ["contracts.flat.export_price", "30", "35"]
    assert "load.csv" in data[0] and "mean 7,500" in data[1] and "mean 7,000" in data[2]
    (project / "load.csv").unlink()
    assert "has faults" in standing()["words"]
    file.unlink()
    assert "no longer in the project" in standing()["words"]
    assert ask("plan", result=result, plan="flat").json == before
    assert "30.00 EUR/MWh" in before["answer"] and before["schematics"]
    assert [ask("project").json[key] for key in ("cases", "data")] == [[], []]


def warnings_of(project):
    with chdir(project):
        return heatpact.load("case.yaml").warnings


def test_included_files_and_absolute_paths_are_frozen_for_each_result(ask, client, project, file):
    contracts = CASE[CASE.index("contracts:") :]
    (project / "parts").mkdir()
    (project / "parts/terms.yaml").write_text(contracts, encoding="utf-8")
    rewrite(file, contracts, "include: {contracts: parts/terms.yaml}\n")
    rewrite(file, "load.csv", f"'{(project / 'load.csv').as_posix()}'")
    found = solved(ask, "range")
    (project / "load.csv").unlink()
    shutil.rmtree(project / "parts")
    at_20 = solved(ask, route="solve-at", body={"price": "20"}, result=found)
    assert heatpact.load_result(project / at_20)["flat"].site_npv == approx(140_000)
    rewrite(project / found / "as-solved/load.csv", "5000", "1")
    assert ask("result", result=at_20).json["has_case"]

    sent = {"query_string": {"project": "again", "name": "p.zip"}, "headers": {"X-Heatpact": "1"}}
    assert "error" not in client.post("/api/projects", data=ask("file").data, **sent).json
    assert "20.00 EUR/MWh" in ask("result", project="again", result=at_20).json["answer"]


def test_a_range_from_an_old_run_is_of_that_runs_case(ask, project, file):
    """7 GWh save the utility 260,000 EUR, which is 37.14 EUR/MWh."""
    run = solved(ask, "run", FLAT)
    rewrite(file, "cost: 50", "cost: 90")
    rewrite(file, "export_price: 30", f"export_price: {TARIFF}")
    found = solved(ask, "range", {"--contract": "flat"}, body={"from": run})
    assert heatpact.load_result(project / found)["utility_ceiling"] == approx(37.14)
    adoption = ask("adoption", result=found, price="20.5").json
    assert (adoption["path"], adoption["value"]) == (["contracts", "flat", "export_price"], 20.5)
    assert adoption["replaced"] == TARIFF and len(adoption["doubts"]) == 2


@pytest.mark.parametrize(("name", "old", "new"), [("case.yaml", "cost: 50", "cost: 90"), ("load.csv", "5000", "400")])
def test_a_save_while_the_case_is_read_is_not_missed(project, file, monkeypatch, name, old, new):
    def overtaken(*given):
        monkeypatch.undo()
        case = sources.loaded(*given)
        rewrite(project / name, old, new)
        return case

    monkeypatch.setattr(sources, "loaded", overtaken)
    before, after, again = (sources.case_at(Project(project), file) for _ in range(3))
    assert before != after == heatpact.load(file) and again is after


def test_files_that_the_settings_name_are_compared_too(ask, project):
    (project / "cold.csv").write_text("town_load\n12\n6\n", encoding="utf-8")
    signed = solved(ask, "run", FLAT)
    stress = solved(ask, "stress", FLAT | {"--year": ["cold.csv"], "--sizes-from": signed})
    assert ask("result", result=stress).json["standing"]["state"] == "current"
    rewrite(project / "cold.csv", "12", "13")
    ask("discard", {}, result=signed)
    standing = ask("result", result=stress).json["standing"]
    year, sizes = standing["changes"]
    assert standing["state"] == "moved" and "cold.csv" in year[0] and signed in sizes[0] and sizes[2] == "–"


def test_what_a_study_does_not_read_leaves_it_current(ask, project):
    file = project / "case.yaml"
    rewrite(file, "contracts:", "scenarios: {dear: {changes: {utility.components.peak.cost: 90}}}\ncontracts:")
    results = [solved(ask, "run", FLAT), solved(ask, "run"), solved(ask, "stress", FLAT)]

    def states():
        return [ask("result", result=name).json["standing"]["state"] for name in results]

    rewrite(file, "cost: 90", "cost: 95")
    assert states() == ["current", "current", "moved"]
    rewrite(file, "pool:", "shared:")
    assert states() == ["current", "moved", "moved"]


def test_a_folder_that_the_command_line_has_overwritten_is_no_longer_the_jobs(ask, project, command):
    result = solved(ask, "run", FLAT | {"--gap": "1 %"})
    rewrite(file := project / "case.yaml", "export_price: 30", "export_price: 35")
    assert command(f"run {file} --out {project / result} --contract flat --no-plots --no-workbook").exit_code == 0
    assert ask("job", result=result).json["settings"] == []
    rewrite(file, "export_price: 35", "export_price: 36")
    found = ask("result", result=result).json
    assert found["standing"]["changes"] == [] and not found["has_case"]


def test_a_range_beside_a_run_of_another_version_keeps_to_its_own_case(ask, project, command):
    """With the peak boiler at 90, the 7 GWh save the utility 420,000 EUR."""
    file, quick = project / "case.yaml", f"--out {project / 'both'} --contract flat --no-plots"
    shutil.copy(file, project / "old.yaml")
    assert command(f"run {file} {quick} --no-workbook").exit_code == 0
    rewrite(file, "cost: 50", "cost: 90")
    assert command(f"range {file} {quick}").exit_code == 0
    at_30 = solved(ask, route="solve-at", body={"price": "30"}, result="both")
    assert heatpact.load_result(project / at_30)["flat"].utility_npv == approx(420_000 - 7000 * 30)
    rewrite(file, "cost: 90", "cost: 70")
    assert "no longer known" in ask("solve-at", {"price": "30"}, result="both").json["error"]


def test_the_cards_do_not_pass_over_heat_that_flows_the_other_way(ask, project):
    """Nothing is imported at any price, while the export at 30 goes on."""
    found = solved(ask, "range", {"--contract": "flat", "--price": "import"})
    cards = ask("outcome", result=found, price="50").json["cards"]
    assert "Heat imported" in cards and "Heat exported" in cards


def test_a_plan_names_its_scenario_and_a_sweep_its_ties(project, command):
    """At 30 and at 35 the same heat flows, so the price only moves money."""
    file = project / "case.yaml"
    rewrite(file, "contracts:", "scenarios: {dear: {changes: {utility.components.peak.cost: 90}}}\ncontracts:")
    printed = command(f"plan {file} --out {project / 'dear'} --party utility --scenario dear --no-plots").output
    for text in (printed, (project / "dear/report.html").read_text(encoding="utf-8")):
        assert "in the scenario “dear” takes 580,000" in text
    case = heatpact.load(file)
    page = heatpact.report(case, heatpact.sweep(case, {"contracts.flat.export_price": [30, 35]}, "flat"))
    assert "several tie for the largest total gain" in page and "gains most" not in page


def test_compare_names_the_entry_the_data_and_the_settings(ask, project, file):
    rewrite(file, "export_price: 30", f"export_price: {TARIFF}")
    first = solved(ask, "run", FLAT)
    rewrite(file, "price: 30", "price: 31")
    rewrite(project / "load.csv", "10000", "11000")
    both = {"results": [first, solved(ask, "run", FLAT | {"--gap": "1 %"})]}
    found = ask("comparison", both).json
    entry, data, gap = found["differences"]
    assert entry == ["contracts.flat.export_price.by_time[1].price", "30", "31"]
    assert "load.csv" in data[0] and gap == ["Setting: Gap", "0.001", "0.01"] and found["doubts"] == []
    assert [run["standing"]["state"] for run in found["runs"]] == ["moved", "current"]
    assert ask("figures", both).json["rows"][0]["changes"] == [None, approx(7000)]


def test_results_of_the_command_line_claim_no_more_than_is_known(ask, project, command):
    for out in ("old", "new"):
        rewrite(project / "case.yaml", "export_price: 3", "export_price: 1" if out == "new" else "export_price: 3")
        line = f"run {project / 'case.yaml'} --out {project / out} --contract flat --no-plots --no-report"
        assert command(line).exit_code == 0
    old, new = (ask("result", result=name).json for name in ("old", "new"))
    assert "what differs is unknown" in old["standing"]["words"] and "There is a deal" in old["answer"]
    assert (new["standing"]["state"], new["has_case"], old["has_case"]) == ("current", True, False)
    found = ask("comparison", {"results": ["old", "new"]}).json
    ((label, *fingerprints),) = found["differences"]
    assert "Fingerprint" in label and len(set(fingerprints)) == 2 and len(found["doubts"]) == 2
    assert "no longer known" in ask("jobs", {"from": "old", "command": "range", "options": {}}).json["error"]


def test_only_a_plan_is_of_a_scenario_and_it_says_so(ask, project, command):
    """The old price lives on in a scenario. Alone, the utility burns 11 GWh at 20 and 4 GWh at 50, or else at 90."""
    file, quick = project / "case.yaml", "--no-plots"
    assert command(f"run {file} --out {project / 'typed'} --contract flat {quick}").exit_code == 0
    run = solved(ask, "run", FLAT)
    rewrite(file, "export_price: 30", "export_price: 35")
    changes = {"old": "contracts.flat.export_price: 30", "dear": "utility.components.peak.cost: 90"}
    scenarios = "".join(f"  {name}: {{changes: {{{change}}}}}\n" for name, change in changes.items())
    rewrite(file, "contracts:", f"scenarios:\n{scenarios}contracts:")
    for found in (ask("result", result=name).json for name in ("typed", run)):
        assert found["standing"]["state"] == "moved" and "35.00" not in found["answer"]

    assert command(f"plan {file} --out {project / 'dear'} --party utility --scenario dear {quick}").exit_code == 0
    plans = [solved(ask, "plan", {"--party": "utility"} | more) for more in ({}, {"--scenario": "dear"})] + ["dear"]
    shown = [ask("result", result=name).json for name in plans]
    assert [found["scenario"] for found in shown] == [None, "dear", "dear"]
    assert {found["standing"]["state"] for found in shown} == {"current"}
    assert ask("comparison", {"results": plans}).json["differences"] == [["Scenario", "–", "dear", "dear"]]
    (cost,) = (row for row in ask("figures", {"results": plans}).json["rows"] if row["formula"] == "yearly_cost")
    assert cost["changes"] == [None, approx(160_000), approx(160_000)]


def test_a_range_is_offered_first_for_the_price_that_is_paid(ask, project):
    """Heat flows only through the second station. It saves the utility 37.14 EUR/MWh, as through the first."""
    file = project / "case.yaml"
    rewrite(file, "sink: station", "sink: east")
    rewrite(file, "contracts:", "stations: {east: {network: network, export_limit: 8, import_limit: 1}}\ncontracts:")
    run = solved(ask, "run", FLAT)
    paid, *others = ask("plan", result=run, plan="flat").json["prices"]
    assert [price["label"] for price in others] == ["export price at “station”", "import price at “east”"]
    found = solved(ask, "range", paid["settings"], body={"from": run})
    shown = ask("result", result=found).json["range"]
    assert shown["station"] == "east" and "to 37.14 EUR/MWh through 'east'" in shown["answer"]
    cards = ask("outcome", result=found, price="40").json["cards"]
    assert "The utility loses" in cards and "20,000 EUR" in cards


def test_a_job_of_the_first_release_knows_its_entries_but_not_its_data(checkout, tmp_path):
    project = shutil.copytree(checkout / "tests/stored/format_1/project", tmp_path / "project")
    ask, result = asking(project), "results/001-range"
    assert ask("result", result=result).json["standing"]["state"] == "current"
    rewrite(project / "case.yaml", "export_price: 30", "export_price: 33")
    assert ask("result", result=result).json["standing"]["changes"] == [["contracts.flat.export_price", "30", "33"]]
    at_36 = solved(ask, route="solve-at", body={"price": "36"}, result=result)
    assert heatpact.load_result(project / at_36)["flat"].site_npv == approx(7000 * 36 - 175_000)
    rewrite(project / "load.csv", "10", "11")
    found = ask("result", result=result).json
    assert "not all that differs is known" in found["standing"]["words"] and not found["has_case"]


def test_typical_periods_are_laid_on_todays_case(ask, project):
    pytest.importorskip("tsam")
    file = project / "case.yaml"
    for old, new in {"[10, 5]": "[10, 5, 9, 5, 8, 5, 7, 4]", "[5, 2]": "3", "steps: 2": "steps: 8"}.items():
        rewrite(file, old, new)
    result = solved(ask, "typical", {"--periods": "2", "--hours": "2", "--check": False})
    rewrite(file, "export_price: 30", "export_price: 35")
    laid = heatpact.load(project / ask("periods", {}, result=result).json["case"])
    assert laid == heatpact.typical_periods(heatpact.load(file), 2, hours=2, check=False).case
    rewrite(file, "[10, 5, 9", "[10, 5, 6")
    assert "series have changed" in ask("periods", {}, result=result).json["obstacle"]
    then = heatpact.load(project / ask("periods", {"as_reduced": True}, result=result).json["case"])
    assert then.contracts["flat"].export_price == 30


def test_no_sheet_to_hand_over_has_the_gains(ask):
    result = solved(ask, "run", FLAT | {"--disclose": True})
    (sheet,) = ask("result", result=result).json["term_sheets"]
    assert sheet["formats"] == sheet["disclosed"] == ["html", "docx"]
    name, content = paper(ask, result, "flat", kind="html")
    assert name == "flat term sheet.html" and b"Net present value" not in content
    document = zipfile.ZipFile(io.BytesIO(paper(ask, result, "flat", kind="docx")[1])).read("word/document.xml")
    assert b"Net present value" not in document and b"30.00" in document
    name, content = paper(ask, result, "flat", kind="html", with_gains=True)
    assert name == "flat term sheet with gains.html" and b"210,000" in content


def test_a_run_with_sites_has_each_ones_figures_views_and_papers(ask, project):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    result = solved(ask, "run", FLAT)
    plan = ask("plan", result=result, plan="flat").json
    assert plan["sites"] == list(plan["schematics"]) == ["mill", "servers"] and "all parties gain" in plan["answer"]
    assert plan["steps"]["servers.export_mw"] == [3]
    of_sites = {row["name"]: row["values"] for row in ask("figures", {"results": [result]}).json["of_sites"]}
    assert (of_sites["mill: NPV, EUR"], of_sites["servers: NPV, EUR"]) == ([approx(90_000)], [approx(60_000)])
    assert b"servers" not in paper(ask, result, "flat", kind="html", site="mill")[1]
    name, content = paper(ask, result, "flat", kind="briefing", party="mill", headroom="20 %")
    case, contract = heatpact.load(project / "case.yaml"), heatpact.load_result(project / result)["flat"]
    assert name == "flat briefing for mill only.html"
    assert content.decode() == heatpact.briefing(case, contract, "mill", headroom=0.2)
    assert openpyxl.load_workbook(
        io.BytesIO(paper(ask, result, "flat", kind="accounts", party="utility")[1])
    ).sheetnames
    assert "180,000" in ask("accounts", result=result, plan="flat", party="utility").json["html"]


def test_two_tabs_keep_each_others_key_figures(ask, project, result):
    result.save(project / "out")

    def store(before, after, at=0):
        return ask("figures", {"results": ["out"], "change": {"before": before, "after": after, "at": at}}).json

    peak, slip = {"name": "a", "formula": "mwh.utility.peak.output"}, {"name": "b", "formula": "site_nvp"}
    proposed = len(store(None, peak)["rows"]) - 1
    second, first, *_ = store(None, slip)["rows"]
    assert first["values"] == [0, 0, 0] and "Did you mean 'site_npv'" in second["fault"]
    assert [len(store(peak, None, 1)["rows"]) for _ in range(2)] == [proposed + 1] * 2
    assert "changed or removed elsewhere" in store(peak, peak | {"formula": "1"})["error"]


def test_a_stored_figure_says_that_its_investment_is_net(ask, project, result):
    result.save(project / "out")
    figure = {"name": "Site's investment, EUR", "formula": "key_figures.site.investment"}
    (project / "key-figures.json").write_text(json.dumps({"format": 1, "figures": [figure]}), encoding="utf-8")
    assert "less residual value" in ask("figures", {"results": ["out"]}).json["rows"][0]["name"]


def test_heat_on_call_and_closure_are_shown(ask, project):
    """At 30 EUR/MWh the utility calls only the 4 GWh that displace heat at 50."""
    file = project / "case.yaml"
    rewrite(file, "export_price: 30", "dispatch: utility, export_price: 30")
    rewrite(file, "years: 1,", "years: 2, closure_hazard: 0.1,")
    rewrite(file, "contracts:", "scenarios: {shut: {site_closes: 2}}\ncontracts:")
    run, stress = solved(ask, "run", FLAT), solved(ask, "stress", FLAT)
    plan = ask("plan", result=run, plan="flat").json
    assert "Heat on call" in plan["answer"] and plan["steps"]["export_mw"] == approx([4, 0])
    assert "If the site closes at the start of a year" in ask("details", result=run, plan="flat").json["html"]
    assert "from 120,000 EUR to 240,000 EUR" in ask("result", result=stress).json["sections"][0]["html"]
