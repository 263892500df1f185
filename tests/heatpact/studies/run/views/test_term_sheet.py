"""The heads of terms, as a page and as a docx file."""

import io
import re
import shutil
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from markupsafe import Markup

import heatpact
from heatpact.studies.frame.window_words import window_words

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
NAME = "<b>Müller</b> & [Sons] {x}"
DAYS = pd.date_range("2025-01-01", periods=365, freq="D")


def case_with(**changes):
    """The site has 2 MW all year, and the town needs 10."""
    case = heatpact.Case(
        series=pd.DataFrame({"air": (DAYS.month - 1.0).to_numpy()}, index=DAYS),
        economics={"years": 6, "interest": 0, "start_year": 2028},
        site={"name": NAME, "components": {"furnace": {"type": "waste_heat", "load": 2, "heat": "station"}}},
        utility={
            "grids": {"network": {"carrier": "heat", "supply": 80, "return": 50}},
            "components": {
                "town": {"type": "demand", "grid": "network", "load": 10},
                "gas": {"type": "source", "grid": "network", "capacity": 20, "cost": 57.31},
            },
        },
        station={"network": "network", "import_limit": 0, "invest": {"max": 5, "per_unit": 43_210}},
        contracts={"c": {"model": "contractual", "export_price": 30, "import_price": 90, "term": 4}},
    )
    return case.with_values({f"contracts.c.{key}": value for key, value in changes.items()})


def words_of(html):
    body = html[html.index("<main>") : html.index("</main>")]
    return Markup(re.sub("</(td|th|p|h2)>", " | ", body)).striptags()


def sheet_of(case, **options):
    return words_of(heatpact.term_sheet(case, heatpact.run(case)["c"], **options))


def lacking(sheet, *phrases):
    return [phrase for phrase in phrases if phrase not in sheet]


def paragraphs_of(docx):
    with zipfile.ZipFile(io.BytesIO(docx)) as file:
        parts = {name: ElementTree.fromstring(file.read(name)) for name in file.namelist()}
    return ["".join(own.text or "" for own in p.iter(f"{WORD}t")) for p in parts["word/document.xml"].iter(f"{WORD}p")]


@pytest.fixture(scope="module")
def signed():
    clauses = {
        "pipe": {"type": "investment_split", "utility_pays": {"station": 0.75}},
        "firm": {"type": "firm_capacity", "price": 9000, "penalty": 150, "during": {"months": [12, 1, 2]}},
        "exit": {"type": "exit_fee", "amount": 100_000},
        "bank": {"type": "guarantee", "amount": 60_000, "guarantor": "Town Bank"},
    }
    index = {"index": 100, "base": 100, "weight": 0.4, "name": "Wood chips", "mean_months": 12, "lag_months": 3}
    seasons = {"by_time": [{"months": [11, 12, 1, 2, 3], "price": 40}], "otherwise": 25}
    case = case_with(clauses=clauses, export_price={"base_price": seasons, "indices": [index], "floor": 20})
    return case, heatpact.run(case)["c"]


def test_it_has_parties_dates_plant_volumes_prices_and_exit(signed):
    """2 MW are 1,488 MWh in January and 17,520 in a year. The fee falls over the term of 4 years, and not over 6."""
    assert not lacking(
        words_of(heatpact.term_sheet(*signed)),
        f"{NAME}, [registered number and address] (the “Company”)",
        "[name of the Utility]",
        "begins on 1 January 2028 and runs for 4 years, until 31 December 2031",
        "Connection “station” | 2 MW | Company | Company 25 %, Utility 75 % | 2028",
        "From the Company | 2028 to 2031 | 17,520 | 2 | 8,760",
        "January | 1,488 | 2 | February | 1,344 | 2",
        "Energy price | Utility to Company | From November to March | 40.00 EUR/MWh, indexed",
        "At all other times | 25.00 EUR/MWh, indexed",
        "The energy price is at least 20.00 EUR/MWh, after indexation.",
        "(0.6 + 0.4 × A / 100)",
        "the fixed part of a formula above included, is therefore adjusted",  # as the accounts assume
        "A | Wood chips | 40 % | 100 | 12 months | 3 months before the adjustment",
        "Firm capacity | The Company delivers at least 2 MW from December to February.",
        "the Utility pays the Company 9,000 EUR per MW a year",
        "2028 | 100,000 | 60,000 | 2029 | 75,000 | 60,000 | 2030 | 50,000 | 50,000 | 2031 | 25,000 | 25,000",
        "a guarantee from Town Bank",
    )


def test_the_docx_says_the_same_and_only_blanks_are_marked(signed):
    html, docx = heatpact.term_sheet(*signed), heatpact.term_sheet_docx(*signed)
    on_the_page = [part.strip() for part in words_of(html).split("|") if part.strip()]
    in_the_file = [" ".join(part.split()) for part in paragraphs_of(docx) if part][2:]
    assert sorted(in_the_file) == sorted(on_the_page)
    assert "<b>Müller" not in html and "<mark>[Sons]" not in html and "<mark>[name of the Utility]</mark>" in html
    xml = zipfile.ZipFile(io.BytesIO(docx)).read("word/document.xml").decode()
    assert xml.count("<w:highlight") == html.count("<mark>")
    assert not re.search(r"57\.31|43,?210|86,?420", xml + html)


def test_a_control_character_does_not_break_the_docx(signed):
    case, result = signed
    docx = heatpact.term_sheet_docx(case.with_values({"utility.name": "A\x00B\x1bC"}), result)
    assert "For A B C" in paragraphs_of(docx)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_word_processor_opens_and_numbers_it(signed, tmp_path):
    (tmp_path / "sheet.docx").write_bytes(heatpact.term_sheet_docx(*signed))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "txt:Text (encoded):UTF8", "sheet.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    if not (tmp_path / "sheet.txt").exists():
        pytest.skip("needs LibreOffice Writer")
    assert re.search(r"2\.1\s+Supply begins on 1 January 2028", (tmp_path / "sheet.txt").read_text(encoding="utf-8"))


def test_a_run_replaces_its_own_docx_but_not_an_edited_one(write_case, command):
    line, file = f"run {write_case()} --contract flat --no-plots --out out", Path("out/flat/term-sheet.docx")
    assert command(line).exit_code == command(line).exit_code == 0
    with zipfile.ZipFile(file, "a") as edited:
        edited.comment = b""
    before, refused = file.read_bytes(), command(line)
    assert refused.exit_code != 0 and "in the way" in " ".join(refused.output.split())
    assert command(line.replace("flat", "pool")).exit_code == 0 and file.read_bytes() == before


@pytest.mark.parametrize(
    ("clause", "words"),
    [
        (
            {"type": "curtailment", "during": {"seasons": ["summer"]}, "below": 25, "fee": 500},
            "Right to curtail | The Utility may refuse the Company's heat in summer (June to August), as far as that "
            "heat would save it less than 25.00 EUR/MWh. For this right it pays the Company 500 EUR a year.",
        ),
        (
            {"type": "take_or_pay", "minimum": 900, "rate": 5},
            "Take-or-pay | The Utility takes at least 900 MWh a year. On any shortfall it pays the Company 5.00",
        ),
        (
            {"type": "take_or_pay", "minimum": 900, "rate": 5, "direction": "import"},
            "The Company takes at least 900 MWh a year. On any shortfall it pays the Utility 5.00 EUR/MWh. |",
        ),
        (
            {"type": "deliver_or_pay", "minimum": {"by_year": {1: 900, 3: 950}}, "rate": 5},
            "at least 900 MWh a year from 2028; 950 MWh a year from 2030. On any shortfall it pays the Utility",
        ),
        (
            {"type": "tiers", "tiers": [{"above": 900, "extra": -4}]},
            "The Utility pays the Company 4.00 EUR/MWh less than the price on the heat beyond 900 MWh a year",
        ),
        (
            {"type": "temperature_bonus", "rate": 0.2, "neutral": 75},
            "the Utility pays the Company 0.20 EUR/MWh for each kelvin by which the supply temperature is above 75 °C",
        ),
        ({"type": "avoided_cost", "share": 0.2}, "The Utility pays the Company 20 % of what"),
        ({"type": "firm_capacity", "price": 1, "during": {"where": "air", "at_most": 5}}, "“air” means [quantity"),
    ],
)
def test_each_clause_says_who_pays_whom(clause, words):
    assert words in sheet_of(case_with(clauses={"x": clause}))


def test_heat_on_call_is_paid_on_the_offer():
    """At 60 EUR/MWh the utility calls nothing, but the 2 MW are held ready."""
    firm = {"firm": {"type": "firm_capacity", "price": 20_000, "penalty": 150}}
    assert not lacking(
        sheet_of(case_with(dispatch="utility", export_price=60, firm_price=500, clauses=firm)),
        "The Company must deliver what is called, and the Utility pays the energy price on that.",
        "The capacity price is paid on the lowest MW that the Company offers in the year.",
        "The Company keeps at least 2 MW ready for the Utility's call at all times.",
        "whether or not the heat is called",
        "The Company expects to offer up to 2 MW.",
    )


def test_neither_the_end_of_the_term_nor_a_lack_of_calls_is_a_closure():
    assert "within the term stops trading heat for good" in sheet_of(case_with())
    assert "within the term stops offering heat for good" in sheet_of(case_with(dispatch="utility"))


def test_prices_by_temperature_and_year_are_rows():
    stairs = {"outdoor": "air", "by_temperature": [{"up_to": -5, "price": 50}, {"up_to": 4, "price": 30}]}
    price = {"by_year": {1: stairs | {"otherwise": 11}, 3: 20}, "escalation": 0.02}
    assert not lacking(
        sheet_of(case_with(export_price=price)),
        "From 2028, at −5 °C outdoors or colder | 50.00 EUR/MWh",
        "From 2028, above −5 °C, up to 4 °C | 30.00 EUR/MWh",
        "From 2028, above 4 °C | 11.00 EUR/MWh",
        "From 2030 | 20.00 EUR/MWh",
        "The energy price rises by 2 % in each year after 2030.",
    )


def test_a_sample_has_no_months_and_a_case_without_a_year_no_dates():
    weeks = [{"start": "2025-01-06", "steps": 7, "weight": 26}, {"start": "2025-07-07", "steps": 7, "weight": 26}]
    sheet = sheet_of(case_with().with_values({"time.periods": weeks, "economics.start_year": None}))
    assert not lacking(sheet, "[start date]", "By month: [volumes]", "1: [dates] | 8,736", "sample of 336 hours")


def test_a_shared_gain_is_a_blank_until_it_is_disclosed():
    """The utility saves 17,520 × 57.31 a year, and pays half of that and half of the station's 86,420 over 4 years."""
    case = case_with().with_values({"contracts.c": {"model": "cooperative", "term": 4}})
    assert "[amount] EUR a year" in sheet_of(case)
    paid = (17_520 * 57.31 + 86_420 / 4) / 2
    assert f"The Utility pays the Company {paid:,.0f} EUR a year." in sheet_of(case, disclose=True)


def test_an_averaged_index_cannot_change_within_a_month():
    def indexed(index):
        return {"base_price": 30, "indices": [{"index": index, "base": 1, "mean_months": 6}]}

    assert "“air” | 100 % | 1 | 6 months | [months] before" in sheet_of(case_with(export_price=indexed("air")))
    with pytest.raises(heatpact.CaseError, match="changes within a month"):
        case_with(export_price=indexed(list(range(365))))


@pytest.mark.parametrize(
    ("window", "words"),
    [
        ({"months": [7, 11, 12, 1]}, "in July and November to January"),
        ({"months": list(range(1, 13))}, "from January to December"),
        ({"weekdays": ["sat", "sun"], "from_hour": 22, "to_hour": 6.5}, "on Saturdays and Sundays from 22:00 to 06:30"),
        ({"dates": ["12-24", "07-15 to 07-28"]}, "on 24 December and from 15 July to 28 July"),
    ],
)
def test_windows_in_words(window, words):
    assert window_words(heatpact.Window(**window), str) == words
