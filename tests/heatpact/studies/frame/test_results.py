"""What every study's result can do. A study that is registered and missing here fails the first test."""

import inspect
import json
import re
from dataclasses import fields
from functools import cache, partial
from pathlib import Path

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import heatpact
from heatpact.studies import STUDIES
from tests.heatpact.studies.offers.sellers import two_sellers

INPUTS = Path(__file__).parents[3] / "stored/format_1"
NAME = "<b>2030</b>"
PRICE = "contracts.2030.export_price"


def works():
    """With names that a CSV file does not tell from numbers, and one that is markup."""
    case = heatpact.load(INPUTS / "project/case.yaml")
    scenarios = dict(zip(("1", "2"), case.scenarios.values(), strict=True))
    contracts = {"2030": case.contracts["flat"], NAME: case.contracts["pool"]}
    return case.with_values({"name": NAME, "contracts": contracts, "scenarios": scenarios})


def screening():
    region = INPUTS / "region"
    return heatpact.screen(region / "towns.csv", region / "template.yaml", sources=region / "sources.csv")


def rough_range():
    cost = {"low": 40, "likely": 50, "high": 60}
    case = works().with_values({"utility.components.peak.cost": cost, "station.import_limit": 1, "scenarios": {}})
    return heatpact.bargaining_range(case, with_map=True)


EXAMPLES = {
    "run": lambda: heatpact.run(works()),
    "range": rough_range,
    "range without a deal": lambda: heatpact.bargaining_range(works(), high=10),
    "tariff": lambda: heatpact.design_tariff(works(), "firm"),
    "offers": lambda: heatpact.offers(two_sellers({"mill": "007", "servers": NAME}, "2030"), max_solves=5),
    "sweep": lambda: heatpact.sweep(works(), {PRICE: [20, "-spot", 40.5], "station.export_limit": [8, 1]}),
    "sweep of plans": lambda: heatpact.sweep(works(), {"utility.components.peak.cost": [40, 60]}, party="utility"),
    "stress": lambda: heatpact.stress(works(), years={"cold": {"town_load": [11, 6]}}),
    "regret": lambda: heatpact.regret(works(), "2030"),
    "plan": lambda: heatpact.plan(works(), "utility"),
    "pareto": lambda: heatpact.pareto(works(), party="utility", points=3),
    "typical": lambda: heatpact.typical_periods(heatpact.load(INPUTS / "project/days.yaml"), 2),
    "screen": screening,
}


@cache
def example(name):
    return EXAMPLES[name]()


def assert_same(loaded, original):
    """A loaded table may have another type for a column that is empty, and JSON has lists in place of tuples."""
    if isinstance(original, pd.DataFrame):
        if len(original):
            blank = original.columns[(original.isna() | (original == "")).all()]
            assert list(loaded.columns) == list(original.columns)
            pd.testing.assert_frame_equal(loaded.drop(columns=blank), original.drop(columns=blank), check_exact=True)
        assert len(loaded) == len(original)
    elif isinstance(original, dict):
        assert loaded.keys() == original.keys()
        for key, value in original.items():
            assert_same(loaded[key], value)
    elif isinstance(original, list | tuple):
        for pair in zip(loaded, original, strict=True):
            assert_same(*pair)
    elif isinstance(original, heatpact.Tariff):
        assert_same(public(loaded), public(original))
    else:
        assert loaded == original


def public(result):
    names = {field.name for field in fields(result)} | {"table", "summary", "answer", "prices"}
    return {name: getattr(result, name) for name in names if name[0] != "_" and hasattr(result, name)}


def test_every_study_has_an_example():
    assert {name.split()[0] for name in EXAMPLES} == set(STUDIES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_result_is_loaded_as_it_was_saved(name, tmp_path, contents):
    original = example(name)
    original.save(tmp_path / "first")
    loaded = heatpact.load_result(tmp_path / "first")
    assert type(loaded) is getattr(heatpact, STUDIES[name.split()[0]])
    assert_same(public(loaded), public(original))
    assert (repr(loaded), loaded._repr_html_()) == (repr(original), original._repr_html_())
    loaded.save(tmp_path / "again")
    assert contents(tmp_path / "again") == contents(tmp_path / "first")


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_result_plots_and_shows_names_as_text(name):
    result = example(name)
    assert any(axes.has_data() for axes in result.plot().axes)
    assert "<h2" in result._repr_html_()
    assert NAME not in result._repr_html_()


@pytest.mark.parametrize("study", STUDIES)
def test_a_later_format_is_refused(study, tmp_path):
    example(study).save(tmp_path)
    (file,) = tmp_path.glob("*.json")
    summary = json.loads(file.read_bytes())
    assert summary["format"] == 1
    file.write_text(json.dumps(summary | {"format": 2}))
    with pytest.raises(ValueError, match=r"format 2.*Install a newer heatpact"):
        heatpact.load_result(tmp_path)


def test_of_several_studies_in_a_folder_one_is_named(tmp_path):
    for study in ("stress", "pareto"):
        example(study).save(tmp_path)
    with pytest.raises(ValueError, match="Name the study: stress, pareto"):
        heatpact.load_result(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"no folder with a sweep\.json"):
        heatpact.load_result(tmp_path, "sweep")
    example("run").save(tmp_path)
    assert isinstance(heatpact.load_result(tmp_path), heatpact.Result)
    assert isinstance(heatpact.load_result(tmp_path, "pareto"), heatpact.Pareto)


def test_a_missing_table_is_named(tmp_path):
    example("regret").save(tmp_path)
    (tmp_path / "regret_designs.csv").unlink()
    with pytest.raises(ValueError, match=r"not as heatpact wrote it.*regret_designs\.csv"):
        heatpact.load_result(tmp_path)


def test_saving_spares_a_file_that_the_case_reads(tmp_path):
    example("tariff").save(tmp_path)
    again = heatpact.design_tariff(heatpact.load(tmp_path / "tariff.yaml"), "flat")
    with pytest.raises(FileExistsError, match="it is an input"):
        again.save(tmp_path)


@pytest.mark.parametrize("study", ["run", "range", "tariff", "sweep", "stress", "regret", "plan", "pareto", "screen"])
def test_a_result_names_the_method_of_its_solves(study):
    """Two steps are far too few for any decomposition."""
    result = example(study)
    holder = result["2030"] if study == "run" else getattr(result, "towns", getattr(result, "table", result))
    methods = holder["method"].dropna() if isinstance(holder, pd.DataFrame) else [holder.method]
    named = {method for text in methods for method in text.split(", ")}
    assert named and named <= {"linear programming", "branch and bound"}


def test_a_loaded_tariff_keeps_its_case_when_the_folder_gets_another(tmp_path):
    example("tariff").save(tmp_path / "out")
    loaded = heatpact.load_result(tmp_path / "out")
    heatpact.design_tariff(works(), "flat").save(tmp_path / "out")
    loaded.save(tmp_path / "backup")
    assert heatpact.load(tmp_path / "backup/tariff.yaml").contracts == {"firm": loaded.terms}


def test_a_loaded_screening_keeps_its_cases_when_the_folder_is_renamed(tmp_path):
    region = INPUTS / "region"
    mill = pd.read_csv(region / "sources.csv").assign(name="Mill A/S")
    heatpact.screen(region / "towns.csv", region / "template.yaml", sources=mill).save(tmp_path / "old", all_cases=True)
    loaded, names = heatpact.load_result(tmp_path / "old"), {file.name for file in tmp_path.glob("old/cases/*.yaml")}
    (tmp_path / "old").rename(tmp_path / "new")
    loaded.save(tmp_path / "new")
    assert {file.name for file in tmp_path.glob("new/cases/*.yaml")} == names > {"001.yaml"}
    assert loaded.case("Celle", "Mill A/S").name == "Mill A/S to Celle"


def test_a_users_table_is_not_taken_for_a_study(tmp_path):
    example("plan").save(tmp_path)
    (tmp_path / "sweep.csv").write_text("mine")
    assert isinstance(heatpact.load_result(tmp_path), heatpact.SupplyPlan)


def test_a_sweep_without_any_plan_does_not_say_that_there_is_no_deal():
    shown = heatpact.sweep(works(), {PRICE: ["nonsense"]}, "2030")._repr_html_()
    assert "No answer: none of 1 case tried has a plan." in shown


def plots_of(result):
    """Each public way to a figure, with the arguments that it needs."""
    further = {"plot_dispatch": [("site",)] if isinstance(result, heatpact.ContractResult) else [()]}
    if isinstance(result, heatpact.SupplyPlan):
        further["plot"] = [(), ("annuities",), ("feeds",)]
    if isinstance(result, heatpact.Screening):
        further["plot"] = [("map",), ("ranking",), ("pairs",)]
    names = [name for name in dir(result) if name.startswith("plot")]
    return [partial(getattr(result, name), *given) for name in names for given in further.get(name, [()])]


def test_every_public_plot_takes_ax():
    classes = [value for name in heatpact.__all__ if isinstance(value := getattr(heatpact, name), type)]
    methods = [getattr(kind, name) for kind in classes for name in dir(kind) if name.startswith("plot")]
    assert len(methods) >= 20
    assert [method for method in methods if "ax" not in inspect.signature(method).parameters] == []


@pytest.mark.parametrize("name", [*(name for name in EXAMPLES if name != "range without a deal"), "contract"])
def test_a_plot_keeps_to_the_given_axes_and_speaks_in_words(name):
    result = example("run")["2030"] if name == "contract" else example(name)
    for plot in plots_of(result):
        if name == "sweep of plans" and plot.func.__name__ == "plot_map":
            continue  # it has one path
        with mpl.rc_context({"font.family": "monospace"}):
            figure, settings = Figure(), dict(mpl.rcParams)
            ax, other = figure.subplots(1, 2)
            place, beside = ax.get_position().padded(1e-9), other.get_position().bounds
            assert plot(ax=ax) is figure
            assert dict(mpl.rcParams) == settings
        assert (ax.has_data(), other.has_data(), other.get_position().bounds) == (True, False, beside)
        assert (figure.texts, figure.legends, figure.get_layout_engine(), figure.gca()) == ([], [], None, other)
        ours = [axes for axes in figure.axes if axes is not other]
        assert all(place.contains(*corner) for axes in ours for corner in axes.get_position().corners())
        texts = [text for axes in ours for text in axes.findobj(Text) if text.get_text()]
        assert {text.get_fontfamily()[0] for text in texts} == {"monospace"}
        assert [text.get_text() for text in texts if re.search(r"[a-z][._][a-z]", text.get_text())] == []
