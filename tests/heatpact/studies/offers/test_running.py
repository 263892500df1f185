"""The command, bad input, resuming, workers, and studies that are cut short."""

import threading
from pathlib import Path

import pandas as pd
import pytest

import heatpact
from heatpact.studies.offers import questions
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.studies.offers.sellers import two_sellers


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.yaml").write_text(SELLERS, encoding="utf-8")


@pytest.fixture(scope="module")
def whole():
    return heatpact.offers(two_sellers(), ["flat", "pool"])


def assert_same(result, whole):
    for table in ("best", "table", "sites", "tariffs"):
        pd.testing.assert_frame_equal(getattr(result, table), getattr(whole, table))


def test_the_command_answers_saves_and_resumes(in_a_folder, command):
    done = command("offers sites.yaml --contract flat --out out")
    assert done.exit_code == 0, done.output
    assert "the best for the utility is to take mill and servers: the utility gains 180,000 EUR" in done.stdout
    assert "Both would sign from 0.00 to 40.00 EUR/MWh" in Path("out/report.html").read_text(encoding="utf-8")
    assert {file.name for file in Path("out").glob("*.png")} == {"offers.png", "offers_tariff.png"}
    assert "came from an earlier study" in command("offers sites.yaml --contract flat --out out --no-plots").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--contract flta", "Did you mean 'flat'?"),
        ("--low 50 --high 20", "the lower first"),
        ("--low 0.001 --high 0.009", "a cent apart"),
        ("--max-combinations 0", "at least 1"),
        ("--max-solves 1", "at least 2"),
    ],
)
def test_bad_options_are_refused(in_a_folder, command, options, message):
    done = command(f"offers sites.yaml --out out {options}")
    assert (done.exit_code, Path("out").exists()) == (2, False)
    assert message in done.output


def test_a_case_with_site_is_sent_to_the_range(write_case, command):
    done = command(f"offers {write_case()} --out out")
    assert done.exit_code == 2
    assert "'heatpact range'" in done.output


def test_a_refused_contract_leaves_the_others_their_answer(in_a_folder, command):
    Path("sites.yaml").write_text(SELLERS.replace("export_price", "dispatch: utility, export_price"), "utf-8")
    done = command("offers sites.yaml --out out --no-plots")
    assert done.exit_code == 2
    assert "one site only" in done.stdout
    assert list(heatpact.load_result("out").summary["status"]) == ["refused", "optimal", "optimal"]


def test_a_site_without_a_plan_is_left_out_and_named():
    hungry = {"type": "demand", "grid": "station", "load": 9}
    result = heatpact.offers(two_sellers().with_values({"sites.servers.components.halls": hungry}), ["flat", "pool"])
    assert set(result.best["sites"]) == {"mill"}
    assert sum("no plan for 2 of the combinations" in text and "servers" in text for text in result.warnings) == 2
    assert "<h2" in result._repr_html_()


@pytest.mark.parametrize("solves", [0, 2, 5, 11])
def test_after_ctrl_c_it_says_so_and_goes_on_from_there(solves, whole, tmp_path, monkeypatch):
    interrupt = threading.Event()

    def progress(news):
        if news.done >= solves:
            interrupt.set()

    cut = heatpact.offers(two_sellers(), ["flat", "pool"], resume=tmp_path, progress=progress, interrupt=interrupt)
    assert cut.summary["status"]["flat"] == "interrupted"
    assert "interrupted" in repr(cut)
    assert "Both would sign" not in cut.answer
    cut.save(tmp_path, plots=solves == 2)
    assert repr(heatpact.load_result(tmp_path)) == repr(cut)

    resumed = heatpact.offers(two_sellers(), ["flat", "pool"], resume=tmp_path)
    assert_same(resumed, whole)
    assert resumed._reused == solves
    monkeypatch.delattr(questions.OfferSolver, "_answer")
    assert_same(heatpact.offers(two_sellers(), ["flat", "pool"], resume=tmp_path), whole)


def test_workers_give_the_same_answer(whole):
    pytest.importorskip("distributed")
    assert_same(heatpact.offers(two_sellers(), ["flat", "pool"], workers=1), whole)


def test_without_time_nothing_is_called_best():
    result = heatpact.offers(two_sellers(), time_limit=0)
    assert set(result.summary["status"]) == {"time_limit"}
    assert "the best for" not in result.answer


def test_a_gap_that_leaves_the_best_open_is_said(monkeypatch):
    """Either site alone is 30,000 behind both for the utility, and 90,000 or more for all together."""
    read = questions.outcome_of_a_deal
    monkeypatch.setattr(questions, "outcome_of_a_deal", lambda *given: questions.replace(read(*given), doubt=20e3))
    warnings = "\n".join(heatpact.offers(two_sellers(), "flat").warnings)
    assert "whether mill would be better for the utility: it is only 30,000 EUR behind" in warnings
    assert "better for all together" not in warnings
    assert "highest price for mill and servers by about 13.3 EUR/MWh" in warnings


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [
        ({"status": "unproven", "is_equilibrium": False}, "but no equilibrium was found for it."),
        ({"status": "time_limit"}, "but a plan is not proven within the gap. More time may tell."),
    ],
)
def test_a_smaller_gap_is_not_advised_where_it_is_no_cure(monkeypatch, flaw, cause):
    def read(*given, read=questions.outcome_of_a_deal):
        outcome = read(*given)
        return questions.replace(outcome, doubt=40e3, **flaw) if list(outcome.npvs) == ["mill"] else outcome

    monkeypatch.setattr(questions, "outcome_of_a_deal", read)
    warnings = "\n".join(heatpact.offers(two_sellers(), "flat", max_solves=2).warnings)
    assert f"whether mill would be better for the utility. It is 30,000 EUR behind, {cause}" in warnings
    assert "smaller gap" not in warnings


def test_a_reference_as_it_is_is_refused(in_a_folder, command):
    Path("sites.yaml").write_text(SELLERS.replace("export_price", "reference: as_is, export_price"), "utf-8")
    done = command("offers sites.yaml --out out")
    assert (done.exit_code, Path("out").exists()) == (2, False)
    assert "contracts.flat.reference is as_is" in done.output
    assert command("offers sites.yaml --contract pool --out out --no-plots").exit_code == 0


def test_a_warning_of_several_sites_is_given_once(monkeypatch):
    lines = "At “mill”: 1,000 EUR are in doubt.\nAt “servers”: 20 EUR are in doubt."
    monkeypatch.setattr(questions, "joint_row", lambda *_: {"warnings": lines})
    said = [text for text in heatpact.offers(two_sellers(), "hourly").warnings if "in doubt" in text]
    assert said == ["Under “hourly”, in the best for the utility, among others: At “mill”: 1,000 EUR are in doubt."]
