from pathlib import Path

import pandas as pd
import pytest

import heatpact

FROM_FILE = {"{values: [10, 5]}": "{file: town.csv, column: load}"}
NO_LISTS = {"time:\n  periods: [{steps: 2, weight: 1000}]\n": "", "[5, 2]": "1"}


@pytest.fixture
def timeline(write_case):
    def read(text, replacements=None):
        Path("town.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return heatpact.load(write_case(FROM_FILE | NO_LISTS | (replacements or {}))).system.timeline

    return read


def year_2023(zone, offsets=True):
    stamps = pd.date_range("2022-12-31T23:00Z", periods=8760, freq="h").tz_convert(zone)
    return "time,load\n" + "".join(f"{s.isoformat()},1\n" for s in (stamps if offsets else stamps.tz_localize(None)))


@pytest.mark.parametrize(
    "text",
    [
        "load\n1.5\n20\n",
        "\ufeffload\r\n1.5\r\n2e1",
        'note, load \n"a, b", "1.5"\nc, +20.\n\n\n',
        "load,time\n1.5,2025-01-01 00:00\n\n20,2025-01-01 01:00\n",
        "time,load\n0,1.5\n1,20\n",
        "time,load\n1,1.5\n2,20\n,\n  \n",
        "time,load\n,MW\n2025-01-01,1.5\n2025-01-02,20\n",
        "lat,lon,zone\n53,9,CET\n\ntime,load,air_2m\n2025-01-01,1.5,1\n2025-01-02,20,1\n",
        "load\n1,5\n20,0\n",
        "step;Load\n1;1,5\n;\n2;20\n",
        "Meter 7,\nstep,load\n1,1.5\n2,20\nTotal:,21.5\n",
        "load\n1.5\n20\n".encode("utf-16"),
        "date,hour,load\n2025-01-01,1,1.5\n2025-01-01,2,20\n",
        "time,load\n2025-01-02,20\n2025-01-01,1.5\n",
        "other,load\nx,1.5\n7,20\n",
        "2019,load\n7,1.5\n8,20\n",
        "level,load\nlow,1.5\nmax,20\n",
    ],
)
def test_a_file_is_read_in_any_dress(timeline, text):
    assert timeline(text).series["town_load"].tolist() == [1.5, 20]


@pytest.mark.parametrize("hole", ["", "NaN", "inf", "n/a", "1_000", "1e999", "abc", "-999"])
def test_a_hole_is_named_by_file_column_and_row(timeline, hole):
    with pytest.raises(heatpact.CaseError, match=r"case.yaml:3: .*town.csv, where column 'load' is .* in row 3"):
        timeline(f"step,load\n1,4\n2,{hole}\n3,6\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("load\n4\n\n6\n", "is empty in row 3"),
        ('load\n4\n6\n""\n', "is empty in row 4"),
        ("load\n4\n6\nabc\n", "is 'abc' in row 4"),
        ("load\nabc\n4\n6\n", "no column 'load'|is 'abc' in row 2"),
        ("load\n4\n---\n", "is '---' in row 3"),
        ("note,load\na,4\n,\nb,6\n", "is empty in row 3"),
        ("time,load\n0,4\n0.25,6\n", "`stamps: none` and time.step_hours"),
        ("time,load\n2025-01-01,4,5\n2025-01-02,6,5\n", "has 3 cells in row 2"),
        ("step,lode\n1,4\n", "Did you mean 'lode'"),
        ("load,load\n1,4\n", "more than one column"),
        ("load\n", "no rows"),
        ("time,load\n2025-01-01,4\n2025-01-02,6\n2025-01-03,6\n2025-01-05,6\n", "row 5.* 2025-01-04T00:00 to"),
    ],
)
def test_what_could_be_misread_is_refused(timeline, text, cause):
    with pytest.raises(heatpact.CaseError, match=cause):
        timeline(text)


def test_the_step_length_comes_from_the_timestamps(timeline):
    quarters = "time,load\n2025-01-01T00:00,4\n2025-01-01T00:15,6\n"
    assert timeline(quarters).step_hours == 0.25
    assert timeline(quarters, {"name: Works": "time: {periods: [{steps: 1}, {steps: 1}]}"}).step_hours == 0.25
    with pytest.raises(heatpact.CaseError, match="leaves 0 steps of 1 h"):
        timeline(quarters, {"name: Works": "time: {step_hours: 1}"})


def test_a_year_with_clock_changes_lines_up_with_one_in_utc(timeline):
    Path("utc.csv").write_text(year_2023("UTC"))
    read = timeline(year_2023("Europe/Berlin"), {"series:\n": "series:\n  other: {file: utc.csv, column: load}\n"})
    assert read.series["town_load"] @ read.hours == 8760


def test_a_clock_change_without_offsets_is_refused_with_its_row(timeline):
    """26 March is day 85, so the hour after 01:00 is step 84 × 24 + 3, below one header row."""
    with pytest.raises(heatpact.CaseError, match=r"row 2020 .*UTC offsets"):
        timeline(year_2023("Europe/Berlin", offsets=False))


def test_series_that_start_at_different_times_are_not_paired_by_row(timeline):
    Path("utc.csv").write_text("time,load\n2025-01-01T00:00Z,4\n2025-01-01T01:00Z,6\n")
    with pytest.raises(heatpact.CaseError, match="Export both for the same span"):
        timeline(
            "time,load\n2025-01-01T00:00+01:00,4\n2025-01-01T01:00+01:00,6\n",
            {"series:\n": "series:\n  other: {file: utc.csv, column: load}\n"},
        )


def test_the_path_is_relative_to_the_case_file(write_case, case, tmp_path, monkeypatch):
    Path("town.csv").write_text("load\n10\n5\n")
    write_case(FROM_FILE)
    monkeypatch.chdir(tmp_path.parent)
    assert heatpact.load(Path(tmp_path.name, "case.yaml")) == case


def test_a_missing_file_is_named(write_case):
    with pytest.raises(heatpact.CaseError, match=r"case\.yaml:3: .*town\.csv, which does not exist"):
        heatpact.load(write_case(FROM_FILE))


def test_a_typeset_minus_is_a_minus(timeline):
    unused = {"load: town_load": "load: 1"}
    assert timeline("load\n−1.5\n", unused).series["town_load"].tolist() == [-1.5]


JULY_THEN_JANUARY = "time,load\n2025-07-01T00:00,4\n2025-07-01T06:00,5\n2025-01-01T00:00,9\n2025-01-01T06:00,10\n"
TWO_PERIODS = {"name: Works": "time: {periods: [{steps: 2, weight: 300}, {steps: 2, weight: 430}]}"}


def test_times_may_jump_where_a_period_starts(timeline):
    """The town needs (4 + 5) × 6 h × 300 + (9 + 10) × 6 h × 430 = 65,220 MWh."""
    read = timeline(JULY_THEN_JANUARY, TWO_PERIODS)
    assert read.series["town_load"] @ read.hours == 65_220
    case = heatpact.load("case.yaml")
    assert heatpact.run(case, "flat")["flat"].plot_exchange().axes[-1].get_xlabel().startswith("Time (h)")
    with pytest.raises(heatpact.CaseError, match=r"2025-01-01T12:00 to 2025-07-01T00:00.* need time.periods"):
        case.with_values({"time.periods": [{"steps": 1}, {"steps": 3}]})


def test_series_have_to_jump_to_the_same_times(timeline):
    Path("other.csv").write_text(JULY_THEN_JANUARY.replace("2025-01", "2025-02"))
    with pytest.raises(heatpact.CaseError, match="does not cover the case's step 3, at 2025-02-01"):
        timeline(JULY_THEN_JANUARY, TWO_PERIODS | {"series:\n": "series:\n  other: {file: other.csv, column: load}\n"})
