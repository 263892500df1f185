"""From plain questions to a case."""

import random

import numpy as np
import pytest

import heatpact
from heatpact.studies.run.answer import answer_of
from heatpact.workbench.projects.estimate.answers import answers_of
from heatpact.workbench.projects.estimate.outcome import beside_an_estimate
from heatpact.workbench.projects.estimate.questions import QUESTIONS

NEEDED = {"waste_heat": "8760", "warmth": "120", "sold": "100 GWh"}
ANNUITY, LAST_YEAR = (1 - 1.05**-15) / 0.05, 1.05**-15


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        ("waste_heat", ["12000", "12 000", "12'000", "12 GWh", "12gwh/a", "12,0 GWh a year", "12.000.000 kWh"], 12_000),
        ("waste_heat", ["12,000.0", "12.000,0 MWh", "12\N{NO-BREAK SPACE}000", "43200 GJ", " 12000 MWh p.a. "], 12_000),
        (
            "price",
            ["32,5", "32.5", "32,50 €/MWh", "3,25 ct/kWh", "0,0325 EUR/kWh", "32.5 €", "3.25 cent per kWh"],
            32.5,
        ),
        ("power_price", ["0.125 EUR/kWh", "125"], 125),
        ("warmth", ["60", "60°C", "60 C", "60°", "140 °F", "60 degrees"], 60),
        ("distance", ["1500", "1,5 km", "1.5km"], 1500),
        ("distance", ["0"], 0),
        ("interest", ["4,5", "4.5 %", "4.5% p.a."], 4.5),
        ("years", ["20", "20 years", "20 a"], 20),
        ("base_size", ["800 kW", ".8"], 0.8),
    ],
)
def test_an_answer_is_read_as_it_is_meant(key, texts, value):
    for text in texts:
        answers = answers_of(NEEDED | {key: text})
        assert (answers.faults, answers.values.get(key)) == ({}, pytest.approx(value)), text


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("waste_heat", "12.000", "Write 12000 or 12."),
        ("waste_heat", "12,345 GWh", "Write 12345 or 12.3450."),
        ("waste_heat", "12", "12 GWh or 12 MWh"),
        ("waste_heat", "0", "between 10 and"),
        ("waste_heat", "2 MW", "does not fit"),
        ("waste_heat", "", "needs an answer"),
        ("sold", "much", "one number"),
        ("sold", "1.2.3", "no number"),
        ("sold", "9" * 400, "between"),
        ("warmth", "40-60", "does not fit"),
        ("back", "85", "colder than the supply"),
        ("supply", "45", "colder than the supply"),
        ("power_price", "18", "18 ct/kWh or"),
        ("power_price", "0,18", "0,18 EUR/kWh or"),
        ("price", "300 DKK/MWh", "does not fit"),
        ("price", "-5", "between 0"),
        ("interest", "0.05", "5 % or 0.05 %"),
        ("years", "7,5", "whole years"),
        ("base_size", "1500", "1500 kW"),
        ("hours", "1", "from the list"),
        ("name", "a/b", "cannot be a file's name"),
    ],
)
def test_a_bad_answer_gets_a_plain_message_at_its_question(ask, project, key, text, words):
    faults = ask("estimate", NEEDED | {key: text}).json["faults"]
    assert list(faults) == [key] and words in faults[key] and "_" not in faults[key]
    assert list(project.parent.iterdir()) == [project]


def written(ask, project, **typed):
    return heatpact.load(project.parent / ask("estimate", NEEDED | typed).json["project"] / "case.yaml")


def cost_of(plant, connection):
    """Upkeep is 2 %. After 15 years, a quarter of the plant's life is left, and half of the connection's."""
    return (plant + connection) * (1 + 0.02 * ANNUITY) - (plant / 4 + connection / 2) * LAST_YEAR


@pytest.mark.parametrize(
    ("warmth", "cop", "per_kw"), [("120", np.inf, 100), ("50", 0.5 * (85 + 273.15) / (85 - 45), 800)]
)
def test_the_answer_is_that_of_a_hand_calculation(ask, project, warmth, cop, per_kw):
    """1 MW all year, to which a heat pump adds its power. The network takes it all, in place of heat at 70 EUR."""
    case = written(ask, project, warmth=warmth, hours="8760", sold="400 GWh", base_size="0", price="55")
    mw = 1 / (1 - 1 / cop)
    site = (55 - 140 / cop) * mw * 8760 * ANNUITY - cost_of(1000 * per_kw * mw, 100_000 + 700 * 500 + 30_000 * mw)
    found = heatpact.run(case, "your price")["your price"]
    assert (found.site_npv, found.utility_npv) == pytest.approx((site, 15 * mw * 8760 * ANNUITY), rel=1e-4)
    timeline = case.system.timeline
    assert timeline.series["town demand"] @ timeline.hours == pytest.approx(400_000)


def test_no_size_holds_back_more_waste_heat_than_was_answered(ask, project):
    case = written(ask, project, hours="8760", sold="400 GWh", base_size="0", price="55")
    measured = case.with_values({"site.components.works.load": 4})  # in place of 1 MW
    assert heatpact.run(measured, "your price")["your price"].utility_npv == pytest.approx(15 * 4 * 8760 * ANNUITY)


def test_where_nothing_pays_the_answer_says_so(ask, project):
    case = written(ask, project, distance="40 km")
    answer = answer_of(heatpact.run(case), case)
    assert answer.headline.startswith("No deal") and "No exchange of heat pays" in answer.remarks
    assert "typical profiles and round costs" in case.name


def test_a_price_that_fails_is_named_beside_the_terms_that_pay(ask, project):
    case = written(ask, project, price="1")
    beside = beside_an_estimate(case, run := heatpact.run(case))
    assert beside["at_the_price"] == "No deal: no heat is traded under “your price”."
    assert beside_an_estimate(case.with_values({"name": "Measured"}), run) is None


def test_any_answers_that_are_taken_give_a_sound_case(ask, project):
    chance, made = random.Random(3), 0
    while made < 8:
        ends = {key: (own.least, own.most, own.default or own.most / 10) for key, own in QUESTIONS.items()}
        typed = {key: f"{chance.choice(ends[key]):.0f} {own.unit}" for key, own in QUESTIONS.items() if not own.options}
        if not (answers := answers_of(typed)).faults:
            timeline = written(ask, project, **typed, name="#1 {it's}").system.timeline
            assert timeline.series["waste heat"].sum() == pytest.approx(answers.values["waste_heat"], rel=1e-5)
            made += 1
