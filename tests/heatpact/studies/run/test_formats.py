"""A stored folder of format 1 has to load for good.

Its case has two steps of 1,000 h. Alone, the utility pays 6 × 20 + 4 × 50 and 5 × 20 EUR an hour: 420,000.
  flat:     5 and 2 MW at 30 earn 210,000, less 5,000 for the exchanger. The utility saves 260,000 and keeps 50,000.
  relaxed:  4 MW at 50 and 2 MW at 20 earn 240,000, less 4,000. At 20 throughout they would earn 120,000.
  60/40:    260,000 − 5,000 are split.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact
from heatpact.studies.run.answer import answer_of

STORED = Path(__file__).parent / "format_1"
EXCHANGER = "-Kühler, 1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "result", tmp_path / "result")


def test_its_summary_loads(folder):
    result = heatpact.load_result(folder)
    assert (result.name, list(result)) == ("Works", ["flat", "exact", "relaxed", "60/40"])
    npvs = result.summary.dropna()[["site_npv", "utility_npv"]]
    assert npvs.to_numpy().ravel().tolist() == approx([205_000, 50_000, 236_000, 0, 153_000, 102_000], abs=0.1)
    assert result["relaxed"].figures["site_npv_at_worst_prices"] == approx(116_000)
    assert result["flat"].certificate["passed"] is True
    assert (result["exact"].status, result["exact"].has_plan) == ("refused", False)
    assert "peak.min_load" in result["exact"].problems[0]


def test_its_tables_load_and_plot(folder):
    flat = heatpact.load_result(folder)["flat"]
    assert flat.exchange.loc["base", 1, 2][["time", "export_mw"]].tolist() == ["2025-01-01T01:00+01:00", 2]
    assert flat.dispatch["site", EXCHANGER, "heat"].tolist() == [5, 2]
    assert flat.flows.query("component == 'town'")["mwh"].tolist() == [15_000]
    assert flat.sizes[["component", "size", "reference_size"]].to_numpy().tolist() == [[EXCHANGER, 5, 0]]
    assert flat.books.groupby("party")["npv"].sum().to_dict() == approx({"site": 205_000, "utility": 50_000})
    assert flat.plot_exchange().axes and flat.plot_duration().axes and flat.plot_dispatch("site").axes


def test_its_case_keeps_its_fingerprint(folder):
    assert heatpact.load(STORED / "case.yaml").fingerprint == heatpact.load_result(folder).fingerprint


def test_a_run_today_replaces_it_and_writes_all_its_keys_and_columns(folder):
    def names():
        summary = json.loads((folder / "summary.json").read_bytes())
        keys = {(name, key) for name, entry in summary["contracts"].items() for key in entry}
        columns = {(file, column) for file in summary["files"] for column in pd.read_csv(folder / file)}
        return {*summary, *keys, *columns}

    stored = names()
    heatpact.run(heatpact.load(STORED / "case.yaml")).save(folder)
    assert names() >= stored


def test_columns_that_a_later_version_adds_do_no_harm(folder):
    for file in folder.glob("flat/*.csv"):
        pd.read_csv(file, dtype=str).assign(note="new", number=1.5).to_csv(file, index=False)
    assert heatpact.load_result(folder)["flat"].exchange["export_mw"].tolist() == [5, 2]


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": 2}')
    with pytest.raises(ValueError, match=r"of format 2, but .* reads format 1\. Install a newer heatpact"):
        heatpact.load_result(tmp_path)


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("summary.json", "{", r"summary\.json is not as heatpact wrote it"),
        ("summary.json", '{"format": 1}', "'contracts' is missing"),
        ("flat/exchange.csv", "step,export_mw\n1,much\n", r"'export_mw' of .*exchange\.csv holds text"),
    ],
)
def test_a_damaged_folder_is_refused(folder, file, content, cause):
    (folder / file).write_text(content)
    with pytest.raises(ValueError, match=cause):
        heatpact.load_result(folder)


@pytest.mark.parametrize("path", ["nowhere", "flat", "summary.json"])
def test_a_path_that_is_no_result_folder_is_named(folder, path):
    with pytest.raises(FileNotFoundError, match="Give the --out of a run"):
        heatpact.load_result(folder / path)


def test_it_has_an_answer_with_its_case_and_without(folder):
    result = heatpact.load_result(folder)
    for case in (None, heatpact.load(STORED / "case.yaml")):
        answer = answer_of(result, case)
        assert (answer.headline, answer.cards[0].figure) == (
            "There is a deal: under “flat”, both sides gain.",
            "205,000 EUR",
        )
        assert "“relaxed”: The site's gain hangs on a tie" in answer.warnings[0]
