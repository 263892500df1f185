import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from heatpact.cases.writing import case_text
from heatpact.studies.typical import solve as reducing
from heatpact.studies.typical.clustering import clusterings, elbow

FURNACE = "site.components.furnace.load"


@pytest.fixture(scope="module")
def days(case):
    """A case whose days have two steps, from Monday 6 January 2025. Each day counts 10 times."""

    def build(town, furnace=2, **changes):
        stamps = pd.date_range("2025-01-06", periods=len(town), freq="12h")
        time = {"periods": [{"steps": len(town), "weight": 10}]}
        return case.with_values(
            {"series.town_load": pd.Series(town, stamps), "time": time, FURNACE: furnace, **changes}
        )

    return build


def test_days_become_their_means_and_the_peak_day_stays(days):
    """Three mild days with the mean 3, 4, two cold ones with the mean 10, 11, and the peak."""
    town = [2, 3, 9, 10, 3, 4, 15, 8, 11, 12, 4, 5]
    typical = heatpact.typical_periods(days(town), 2, check=False)
    timeline = typical.case.system.timeline
    assert timeline.series["town_load"].tolist() == [10, 11, 3, 4, 15, 8]
    assert [period.weight for period in timeline.periods] == [20, 30, 10]
    assert timeline.timestamps[2:4] == ("2025-01-08T00:00:00", "2025-01-08T12:00:00")
    assert typical.periods["kind"].tolist() == ["typical", "typical", "peak of town"]
    assert typical.periods["members"].tolist() == ["3 9", "1 5 11", "7"]
    # Eight of the twelve steps are off by 1.
    assert typical.errors.query("chosen")["error"].item() == approx(np.sqrt(8 / 12) / np.std(town))
    assert typical.errors["error"].iloc[-1] == approx(0)
    assert "peak of town" in typical._repr_html_()


def test_the_check_holds_the_sizes_through_the_full_year(days):
    """The furnace has 0 and 4 MW on two days, and so 2 on the typical one. A MW earns 7,200 a day and costs 5,000.

    So the site builds 2 MW and expects 28,800 − 10,000. In truth they run on one day, for 14,400 − 10,000.
    """
    outlet = {"type": "heat_exchanger", "source": "flue", "sink": "station", "invest": {"max": 7, "per_unit": 5000}}
    case = days([8] * 4, [0, 0, 4, 4], **{"site.components.outlet": outlet})
    row = heatpact.typical_periods(case, 1, contracts="flat").check.iloc[0]
    assert row[["sizes.outlet", "typical_site_npv", "site_npv", "site_npv_error"]].tolist() == approx(
        [2, 18_800, 4_400, 14_400]
    )


@settings(max_examples=15)
@given(
    loads=st.lists(st.tuples(st.floats(0, 16), st.floats(0, 7)), min_size=8, max_size=15),
    periods=st.integers(1, 4),
    hours=st.sampled_from([12, 24, 48]),
)
def test_sums_peaks_and_hours_are_kept(days, loads, periods, hours):
    town, furnace = np.round(loads, 3).T
    case = days(town, furnace)
    reduced = heatpact.typical_periods(case, periods, hours=hours, check=False).case
    full, short = case.system.timeline, reduced.system.timeline
    assert short.hours.sum() == approx(full.hours.sum())
    assert short.series["town_load"] @ short.hours == approx(town @ full.hours, rel=1e-6)
    assert np.array(reduced.site.components["furnace"].load) @ short.hours == approx(furnace @ full.hours, rel=1e-6)
    assert short.series["town_load"].max() == town.max()


def test_the_series_to_cluster_by_and_the_extremes_can_be_chosen(days):
    case = days([5, 5, 5, 5, 9, 9, 9, 9, 12, 12], [1, 1, 6, 6, 1, 1, 6, 6, 0, 0])

    def members(**options):
        return sorted(heatpact.typical_periods(case, 2, check=False, **options).periods["members"])

    assert members(series="town_load") == ["1 3", "5 7", "9"]
    assert members(series=FURNACE) == ["1 5", "3 7", "9"]
    assert members(series="town_load", lows="town_load", peaks=[FURNACE]) == ["1", "3", "5 7", "9"]


def test_years_and_scenarios_are_reduced_too(days, tmp_path):
    """The first two days share a period. The third is the peak of the case, and the fourth that of a scenario."""
    scenarios = {
        "cold": {"changes": {"series.town_load.values": [5, 5, 7, 7, 8, 8, 14, 14]}, "probability": 0.2},
        "other": {
            "add": {"series.extra": [1, 1, 3, 3, 0, 0, 0, 0]},
            "changes": {FURNACE: "extra", "economics.years": 3},
            "remove": ["site.components.outlet"],
        },
    }
    furnace = {"by_year": {1: 2, 2: [0, 2, 4, 6, 1, 1, 1, 1]}}
    case = days([4, 4, 6, 6, 9, 9, 8, 8], furnace, scenarios=scenarios, **{"economics.years": 2})
    typical = heatpact.typical_periods(case, 1, check=False)
    typical.save(tmp_path)
    reduced = heatpact.load(tmp_path / "typical.yaml")
    assert reduced == typical.case
    assert reduced.site.components["furnace"].load.by_year == {1: 2, 2: (2, 4, 1, 1, 1, 1)}
    assert reduced.scenario("cold").system.timeline.series["town_load"].tolist() == [6, 6, 8, 8, 14, 14]
    assert reduced.scenarios["cold"].probability == 0.2
    other = reduced.scenario("other")
    assert other.system.timeline.series["extra"].tolist() == [2, 2, 0, 0, 0, 0]
    assert (list(other.site.components), other.economics.years) == (["furnace"], 3)


def test_k_means_finds_what_trying_every_split_finds_and_is_repeatable():
    rows, ones = np.random.default_rng(1).normal(size=(8, 3)), np.ones(8)

    def distance(mask):
        return sum(((rows[side] - rows[side].mean(axis=0)) ** 2).sum() for side in (mask, ~mask))

    splits = [np.array(bits) for bits in itertools.product([True, False], repeat=8) if len(set(bits)) == 2]
    np.random.seed(5)
    first, second = (list(clusterings(rows, ones, [np.arange(8)])) for _ in range(2))
    assert first[1].distance == approx(min(map(distance, splits)))
    assert [[list(c) for c in own.clusters] for own in first] == [[list(c) for c in own.clusters] for own in second]
    assert np.random.random() == np.random.RandomState(5).random()


def test_the_elbow_is_where_the_error_stops_falling_fast():
    assert elbow([1.0, 0.6, 0.2, 0.18, 0.16, 0.14]) == 2


@pytest.mark.parametrize(("size", "rate", "is_refused"), [(48, 2, False), (49, 2, True), (5000, 1000, True)])
def test_a_store_that_shifts_heat_between_periods_is_refused(days, size, rate, is_refused):
    case = days([5, 6, 7, 8, 9, 10])
    pit = {"type": "storage", "grid": "network", "capacity": size, "rate": rate}
    case = case.with_values({"utility.components": {**case.utility.components, "pit": pit}})
    if is_refused:
        with pytest.raises(heatpact.CaseError, match=r"pit\.capacity is .* shifts energy between periods of 24 h"):
            heatpact.typical_periods(case, 1, check=False)
    else:
        assert "pit" in heatpact.typical_periods(case, 1, check=False).case.utility.components


def test_a_store_that_may_be_built_too_large_is_refused(days):
    case = days([5, 6, 7, 8])
    pit = {"type": "storage", "grid": "flue", "invest": {"max": 900, "per_unit": 10}, "rate": 3}
    with pytest.raises(heatpact.CaseError, match=r"pit\.invest\.max is 900 MWh, which takes 300 h"):
        heatpact.typical_periods(case.with_values({"site.components": {**case.site.components, "pit": pit}}))


def test_a_price_that_is_settled_per_period_is_noted(days):
    typical = heatpact.typical_periods(days([5, 6, 7, 8], **{"contracts.flat.firm_price": 1000}), 1, check=False)
    assert typical.notes[0].startswith("contracts.flat.firm_price is settled for each period")


@pytest.fixture
def written(days, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.yaml").write_text(case_text(days([4, 4, 9, 9, 4, 4, 9, 9, 12, 12, 4, 4]), tmp_path))


def test_the_command_writes_a_case_that_runs(written, command):
    """The year has only three kinds of day, so nothing is lost: 2 MW for 1,440 h at 30 EUR/MWh."""
    done = command("typical case.yaml --out out")
    assert done.exit_code == 0
    assert "With 2 typical periods the series are off by 0.00" in done.stdout
    assert pd.read_csv("out/typical_check.csv")["site_npv_error"].tolist() == approx([0] * 3, abs=100)
    assert Path("out/typical_errors.png").exists()
    assert command("run out/typical.yaml --contract flat --no-plots --out out").exit_code == 0
    assert heatpact.load_result("out")["flat"].site_npv == approx(86_400)
    assert "it is an input" in command("typical out/typical.yaml --out out").stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--periods 0", "at least 1"),
        ("--hours 0", "Give 24 for days"),
        ("--hours 18", "do not add up to 18 h"),
        ("--hours 168", "nothing to reduce"),
        ("--series town", "Did you mean 'town_load'?"),
        ("--contract flta", "Did you mean 'flat'?"),
    ],
)
def test_bad_input_is_refused(written, command, options, message):
    done = command(f"typical case.yaml {options} --out out")
    assert done.exit_code == 2
    assert message in done.stderr
    assert not Path("out").exists()


def test_without_tsam_the_extra_is_named(written, command, monkeypatch):
    monkeypatch.setattr(reducing, "find_spec", lambda name: None)
    assert "heatpact[typical]" in command("typical case.yaml --out out").stderr
