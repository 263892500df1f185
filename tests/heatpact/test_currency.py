"""No output of a case in DKK says EUR. A study that is registered and missing here fails the first test."""

import ast
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from matplotlib.text import Text

import heatpact
from heatpact.studies import STUDIES
from tests.heatpact.cases.sellers import SELLERS

INPUTS = Path(__file__).parents[1] / "stored/format_1"
ROUGH = "cost: {low: 40, likely: 50, high: 60}"
FINANCE = "interest: 0, closure_hazard: 0.05}\nsite:\n  finance: {tax: 0.2, loan_share: 0.5, loan_interest: 0.05}"
CLAUSES = """\
  firm:
    model: contractual
    export_price: {by_time: [{periods: [1], price: 25}], otherwise: 20}
    import_price: {marginal_cost: 1, plus: 5}
    clauses:
      capacity: {type: firm_capacity, price: 9000, penalty: 80}
      minimum: {type: deliver_or_pay, minimum: 100, rate: 8}
      exit: {type: exit_fee, amount: 5000}
      bond: {type: guarantee, amount: 4000}
  called: {model: contractual, dispatch: utility, export_price: 30, import_price: 100, firm_price: 9000}
  hourly: {model: coordinated}
"""
LINES = {
    "run": "run clauses.yaml --workbook --verbose",
    "range": "range rough.yaml --map",
    "range without a deal": "range case.yaml --high 10",
    "tariff": "tariff case.yaml --family firm",
    "offers": "offers sites.yaml",
    "sweep": "sweep case.yaml --contract flat --set contracts.flat.export_price=20,40",
    "sweep of plans": "sweep case.yaml --party utility --set utility.components.peak.cost=40,60",
    "stress": "stress case.yaml --contract flat",
    "regret": "regret case.yaml --contract flat",
    "plan": "plan case.yaml --party utility --verbose",
    "pareto": "pareto case.yaml --party utility --points 3",
    "typical": "typical days.yaml --periods 2 --hours 24 --check",
    "screen": "screen towns.csv --template template.yaml --sources sources.csv --range",
}
EURO = re.compile(r".{0,40}(\bEUR\b|€|\beuros?\b).{0,40}", re.IGNORECASE)


@pytest.fixture
def in_dkk(tmp_path, monkeypatch):
    """A working folder with the stored cases, as if their numbers were crowns."""
    monkeypatch.chdir(tmp_path)
    for file in (*INPUTS.glob("project/*.*"), *INPUTS.glob("region/*")):
        shutil.copy(file, tmp_path)
    Path("sites.yaml").write_text(SELLERS, "utf-8")
    for file in tmp_path.glob("*.yaml"):
        text = file.read_text("utf-8").replace("exchanger_cost: 0,", "exchanger_cost: 0, heat_pump_cost: 1,")
        file.write_text(f"currency: DKK\n{text}", "utf-8")
    text = Path("case.yaml").read_text("utf-8")
    Path("clauses.yaml").write_text(text.replace("interest: 0}\nsite:", FINANCE) + CLAUSES, "utf-8")
    Path("rough.yaml").write_text(
        text.replace("cost: 50", ROUGH).replace("import_limit: 0", "import_limit: 1"), "utf-8"
    )


@pytest.fixture
def drawn(monkeypatch):
    """Every text that is put into a plot."""
    texts, set_text = [], Text.set_text
    monkeypatch.setattr(Text, "set_text", lambda self, text: (texts.append(str(text)), set_text(self, text))[1])
    return texts


def texts_in(folder):
    for file in sorted(Path(folder).rglob("*.*")):
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                yield from (archive.read(name).decode(errors="ignore") for name in archive.namelist())
        elif file.is_file() and file.suffix != ".png":
            yield re.sub(r"base64,[\w+/=]+", "", file.read_bytes().decode(errors="ignore"))


def assert_in_dkk(*texts):
    assert [match[0] for text in texts if "eur" in text.lower() or "€" in text for match in EURO.finditer(text)] == []
    assert any("DKK" in text for text in texts)


def test_every_study_is_run():
    assert {name.split()[0] for name in LINES} == set(STUDIES)


@pytest.mark.parametrize("name", LINES)
def test_a_study_shows_only_the_cases_currency(name, in_dkk, command, drawn):
    done = command(f"{LINES[name]} --out out")
    assert done.exit_code == 0, done.output
    assert_in_dkk(done.output, *texts_in("out"), *drawn)
    loaded = heatpact.load_result("out")
    assert loaded.currency == "DKK"
    loaded.plot()
    assert_in_dkk(repr(loaded), loaded._repr_html_(), *drawn)


def test_python_and_the_export_show_only_the_cases_currency(in_dkk, command):
    case = heatpact.load("clauses.yaml")
    contract, reference = heatpact.run(case, "firm")["firm"], heatpact.reference(case, "utility")
    for shown in (case, contract, reference):
        assert_in_dkk(shown._repr_html_() + repr(shown) + " DKK" * (shown is case))
    assert_in_dkk(heatpact.term_sheet(case, contract, disclose=True))
    assert_in_dkk(heatpact.to_pyomo(case, "flat").npv.doc)
    assert_in_dkk(command("export case.yaml --contract flat --out model.lp").output)


@pytest.mark.parametrize("party", ["site", "utility"])
def test_a_briefing_shows_only_the_cases_currency(party, in_dkk, command):
    done = command(f"briefing clauses.yaml --party {party} --contract firm --out out")
    assert done.exit_code == 0, done.output
    assert_in_dkk(done.output, *texts_in("out"))


def test_a_recorded_rate_is_in_the_cases_currency(checkout):
    case = heatpact.load(checkout / "examples/flexible-chp/case.yaml")
    case = case.with_values({"currency": "DKK", "exchange_rates": {"EUR": 7.46}})
    assert_in_dkk(*(table.to_csv() for table in heatpact.plan(case, "utility", gap=0.5)._tables().values()))


def test_a_users_own_words_stay(in_dkk):
    case = heatpact.load("case.yaml")
    name = "30 EUR offer"
    case = case.with_values({"name": "EUR works", "contracts": {name: case.contracts["flat"]}})
    page = heatpact.report(case, heatpact.run(case))
    assert "EUR works" in page
    assert f"“{name}”" in page
    assert "30.00 DKK/MWh" in page


def test_no_sentence_or_template_in_the_source_names_eur(checkout):
    """Most messages need a rare case to appear."""
    found = []
    for package in ("actors", "contracts", "heatpact"):
        for file in (checkout / package).rglob("*.py"):
            nodes = (node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.JoinedStr))
            parts = (part.value for node in nodes for part in node.values if isinstance(part, ast.Constant))
            found += (f"{file.name}: {part}" for part in parts if re.search(r"^ EUR\b|\bEUR$|[(\n]EUR\b", part))
        found += (file.name for file in (checkout / package).rglob("*.html") if "EUR" in file.read_text("utf-8"))
    assert found == []
