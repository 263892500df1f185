"""Statistical tables, meter logs and weather years, made up in the forms that real ones have."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx
from typer.testing import CliRunner

import heatpact
from heatpact import SeriesError, read_series
from heatpact.cases.series_notes import sources_of
from heatpact.cli.app import app

GERMAN = ["Januar", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "September", "Oktober"]
GERMAN += ["November", "Dezember"]
TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (path := tmp_path / "file.csv").write_bytes(text.encode(encoding))
        return path

    return saved


@pytest.fixture
def with_load(case):
    def with_load(series, **time):
        changes = {"site.components.furnace.load": 1, "utility.components.base.cost": 20}
        return case.with_values({"series": {"town_load": series}, "time": time, **changes})

    return with_load


def log(readings, name="Energy [kWh]", minutes=None):
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(minutes or [60 * n for n in range(len(readings))], "min")
    return f"time,{name}\n" + "".join(
        f"{t:%Y-%m-%dT%H:%M}Z,{value}\n" for t, value in zip(times, readings, strict=True)
    )


@pytest.mark.parametrize("freq", ["MS", "ME"])
def test_any_run_of_months_is_read(saved, freq):
    for first in range(1, 13):
        for count in (3, 4, 12):
            stamps = pd.date_range(f"2023-{first}-01", periods=count, freq=freq)
            read = read_series(saved("date,price\n" + "".join(f"{day:%Y-%m-%d},{day.month}\n" for day in stamps)))
            assert list(read.index) == list(pd.date_range(f"2023-{first}-01", periods=count, freq="MS"))
            assert read.tolist() == list(stamps.month)


GENESIS = """Tabelle: 61111-0002
Verbraucherpreisindex: Deutschland, Monate;;;;
Deutschland;;;;
;;Verbraucherpreisindex;Veränderung zum Vorjahresmonat;Veränderung zum Vormonat
;;2020=100;in (%);in (%)
2023;November;1,5;+3,2;-0,4
{};Dezember;2,5;+3,7;+0,1
2024;Januar;3,5;+2,9;-
{};Februar;4,5;+2,5;+0,4
__________
© Statistisches Bundesamt (Destatis), 2024
Stand: 05.03.2024 / 10:00:00
"""
MONTH_TABLES = {
    "genesis": (GENESIS.format(2023, 2024), "Verbraucherpreisindex"),
    "year on its first row": (GENESIS.format("", ""), "Verbraucherpreisindex"),
    "danish": ("År;Måned;Indeks\n2023;november;1,5\n;december;2,5\n;januar;3,5\n;februar;4,5\n", None),
    "numbers": ("year,month,index\n2023,11,1.5\n2023,12,2.5\n2024,1,3.5\n2024,2,4.5\n", None),
    "yearly rows": ("Year,Month,Gas\n2023,Nov,1.5\n,Dec,2.5\n2023,Year,2\n2024,Jan,3.5\n,Feb,4.5\n,Average,4\n", None),
    "year in its own row": ("Monat;Gas\n2023;\nNov;1,5\nDez;2,5\n2024;\nJan;3,5\nFeb;4,5\n", None),
    "year in the first cell": ("Zeit;Gas\n2023 Nov.;1,5\nDez.;2,5\n2024 Jan.;3,5\nFeb.;4,5\n", None),
    "one number": ("time,gas\n202311,1.5\n202312,2.5\n202401,3.5\n202402,4.5\n", None),
    "with a point": ("Monat;Gas\n11.2023;1,5\n12.2023;2,5\n01.2024;3,5\n02.2024;4,5\n", None),
    "genesis flat": (
        "Statistik_Code;Zeit;2_Auspraegung_Code;2_Auspraegung_Label;Index__2020=100\n61111;2023;MONAT11;November;1,5\n"
        "61111;2024;MONAT01;Januar;3,5\n61111;2023;MONAT12;Dezember;2,5\n61111;2024;MONAT02;Februar;4,5\n",
        "Index__2020=100",
    ),
    "statbank": ("TID;INDHOLD\n2023M11;1,5\n2023M12;2,5\n2024M01;3,5\n2024M02;4,5\n", None),
    "statbank wide": ('"Prisindeks"\n\n" ";"2023M11";"2023M12";"2024M01";"2024M02"\n"Gas";1.5;2.5;3.5;4.5\n', "Gas"),
    "genesis wide": (
        ";2023;;2024;\n;November;Dezember;Januar;Februar\nErdgas;1,5;2,5;3,5;4,5\nStrom;7;8;9;8\n",
        "Erdgas",
    ),
    "eurostat": (
        "freq,geo\\TIME_PERIOD\t2023-11 \t2023-12 \t2024-01 \t2024-02 \n"
        "M,DE\t1.5 \t2.5 \t3.5 e\t4.5 p\nM,DK\t7.1 \t: \t7.2 \t7.0 \n",
        "M,DE",
    ),
}


@pytest.mark.parametrize("form", MONTH_TABLES)
def test_the_tables_of_statistical_offices_give_their_months(saved, form):
    text, column = MONTH_TABLES[form]
    read = read_series(saved(text), column)
    assert read.tolist() == [1.5, 2.5, 3.5, 4.5]
    assert list(read.index.strftime("%Y-%m")) == ["2023-11", "2023-12", "2024-01", "2024-02"]


def test_a_row_for_each_year_is_one_series(saved):
    rows = [";".join(["Jahr", *GERMAN, "Mittel"]), "2023;" + "1;" * 12 + "1", "2024;" + "2;" * 12 + "2"]
    read = read_series(saved("\n".join(rows)))
    assert (read.tolist(), str(read.index[-1].date())) == ([1] * 12 + [2] * 12, "2024-12-01")


def test_several_series_of_months_in_one_column_need_a_choice(saved):
    path = saved("year,month,fuel,price\n2024,Jan,gas,1\n2024,Jan,oil,2\n2024,Feb,gas,3\n2024,Feb,oil,4\n")
    with pytest.raises(SeriesError, match="where"):
        read_series(path, "price")
    assert read_series(path, "price", where={"fuel": "oil"}).tolist() == [2, 4]


@pytest.mark.parametrize("labels", [GERMAN, range(1, 13)])
def test_twelve_months_are_a_year_unless_the_case_weighs_them(saved, with_load, labels):
    """January's 31 days at 2 MW and the other 334 at 1 MW make 9,504 MWh."""
    rows = "".join(f"{label},{1 + (n == 0)}\n" for n, label in enumerate(labels))
    series = {"file": saved(f"Monat,load\n{rows}"), "column": "load"}
    timeline = with_load(series).system.timeline
    assert (timeline.hours.sum(), timeline.series["town_load"] @ timeline.hours) == (8760, 9504)
    assert with_load(series, step_hours=730).system.timeline.series["town_load"].tolist() == [2] + [1] * 11


def test_twelve_rows_that_become_hours_draw_a_warning(saved, with_load):
    series = {"file": saved("load\n" + "2\n" * 12), "column": "load"}
    assert "taken as 12 hours" in sources_of(with_load(series))["town_load"].warnings[0]


def test_months_in_titles_leave_the_hours_below_them_alone(saved):
    read = read_series(saved("From,Jan\nTo,Dec\n" + log([5, 3, 4, 2, 6, 1, 7, 2])))
    assert (str(read.index[0]), read.sum()) == ("2025-01-01 00:00:00+00:00", 30)


def test_a_month_beside_an_hour_stays_a_label(saved):
    assert read_series(saved("month,hour,load\n1,0,5\n1,12,6\n7,0,2\n7,12,3\n"), "load").tolist() == [5, 6, 2, 3]


@pytest.mark.parametrize("name", ["Energy [kWh]", "Zählerstand"])
@pytest.mark.parametrize("start", [0, 5000])
def test_a_running_total_is_refused_with_its_key(saved, name, start):
    path = saved(log(start + np.cumsum([0] + [3, 4, 0, 6] * 6), name))
    with pytest.raises(SeriesError, match="running_total: true"):
        read_series(path)
    assert read_series(path, running_total=True).tolist() == [3, 4, 0, 6] * 6
    assert len(read_series(path, running_total=False)) == 25


@pytest.mark.parametrize("readings", [[100 + n * n for n in range(12)], [700 + n // 30 for n in range(80)]])
def test_few_readings_and_coarse_ones_are_recognised_too(saved, readings):
    with pytest.raises(SeriesError, match="running total"):
        read_series(saved(log(readings)))
    assert read_series(saved(log(readings, "Price [EUR/MWh]"))).tolist() == readings


@pytest.mark.parametrize(
    ("readings", "used"),
    [
        ([99_990, 99_994, 99_998, 3, 7], [4, 4, 5, 4]),  # rolls over
        ([500, 504, 0, 512, 516], [4, 4, 4, 4]),  # the logger wrote 0
        ([500, 504, 9999, 512, 516], [4, 4, 4, 4]),
        ([500, 504, "", 510, 516], [4, 3, 3, 6]),
        (["", 504, 508, 511, ""], [np.nan, 4, 3, np.nan]),
        ([5000, 5004, 1, 6, 9], [4, np.nan, 5, 3]),  # a new meter
        ([50, 54, 58, 61, 70_000, 70_005], [4, 4, 3, np.nan, 5]),  # a used one
    ],
)
def test_readings_become_what_was_used(saved, readings, used):
    assert read_series(saved(log(readings)), running_total=True).tolist() == approx(used, nan_ok=True)


def test_readings_at_uneven_times_keep_the_energy(saved):
    """1 kWh a minute until 01:30, then 2."""
    read = read_series(saved(log([0, 50, 90, 190, 270], minutes=[0, 50, 90, 140, 180])), running_total=True)
    assert read.tolist() == approx([60, 90, 120])
    rng = np.random.default_rng(1)
    for _ in range(10):
        minutes = [0, *sorted(rng.choice(np.arange(1, 1440), rng.integers(5, 200), replace=False).tolist()), 1440]
        readings = 7000 + np.cumsum([0, *np.diff(minutes) * rng.integers(1, 5, len(minutes) - 1)])
        read = read_series(saved(log(readings, minutes=minutes)), running_total=True)
        assert read.sum() == approx(readings[-1] - 7000)


def test_a_case_says_what_a_change_of_the_meter_hides(saved, with_load):
    path = saved(log([5000, 5500, 100, 850, 1600], minutes=[0, 15, 30, 45, 60]))
    series = {"file": path, "column": "Energy", "running_total": True}
    with pytest.raises(heatpact.CaseError, match=r"from 5,500 to 100 in row 4.*cannot be known.*fill"):
        with_load(series)
    filled = with_load(series | {"fill": "linear"})
    assert filled.system.timeline.series["town_load"] == approx([2, 2.5, 3, 3])
    assert "cannot be known" in sources_of(filled)["town_load"].warnings[0]


def test_a_typical_year_is_one_year_that_begins_at_midnight(with_load):
    raw, read = pd.read_csv(TMY3, skiprows=1), read_series(TMY3, "temp_air")
    assert read.tolist() == raw["Dry-bulb (C)"].tolist()
    assert list(read.index) == list(pd.date_range("2001-01-01", periods=8760, freq="h"))
    assert read.attrs["unit"] == "degC"
    series = {"file": TMY3, "column": "Wspd", "unit": "none", "move_to": 2025}
    laid = with_load(series, timezone="UTC").system.timeline
    assert (laid.timestamps[0], laid.series["town_load"][0]) == ("2025-01-01T05:00:00+00:00", 6.2)


def test_the_code_for_a_missing_value_in_tmy3_is_no_value(saved):
    text = "".join(TMY3.read_text().splitlines(keepends=True)[:6]).replace(",10.0,A,7,6.1,", ",-9900,A,7,6.1,", 1)
    assert read_series(saved(text), "Dry-bulb (C)").isna().tolist() == [True, False, False, False]


def test_epw_has_hours_that_end_at_their_stamp_and_codes_for_missing_values(saved):
    head = (
        "LOCATION,Århus,-,DNK,x,1,56.2,10.2,1.0,20\n" + "COMMENTS,0\n" * 6 + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    )
    hours = [("1995,1,31,23", 1.5), ("1995,1,31,24", 99.9), ("1988,2,1,1", -2.5)]
    path = saved(head + "".join(f"{time},60,?,{air}" + ",0" * 28 + "\n" for time, air in hours), "cp1252")
    read = read_series(path, "Dry bulb")
    assert read.tolist() == approx([1.5, np.nan, -2.5], nan_ok=True)
    assert list(read.index) == list(pd.date_range("2001-01-31 22:00", periods=3, freq="h"))
    with pytest.raises(SeriesError, match="begins as EPW"):
        read_series(saved(head + "1995,13,1,1\n"))


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Elspot Prices in DKK/MWh", "DKK/MWh"),
        ("Priser i øre pr. kWh", "øre/kWh"),
        ("Lastgang 2025 (kW)", "kW"),
        ("Lastgang 2025 kW", "kW"),
        ("Kessel 2 mit 500 kW", None),
        ("Lastgang KW 12", None),
        ("Heat in MW and prices in EUR/MWh", None),
    ],
)
def test_a_unit_in_a_title_counts(saved, title, unit):
    read = read_series(saved(f"{title};\ntime;DK2\n2025-01-01 00:00;5\n2025-01-01 01:00;4\n"))
    assert (read.attrs["unit"], "warnings" in read.attrs) == (unit, " and " in title)


@pytest.mark.parametrize(
    "text",
    [
        "Woche;Last\nKW 1;5\nKW 2;7\nZwischensumme;12\nKW 3;6\nKW 4;2\nKW 5;1\nMax;7\nMinimum;1\n",
        "Dato;Tid;Last\n01.01.2025;22:00;5\n01.01.2025;23:00;7\n01.01.2025;I alt;12\n"
        "02.01.2025;00:00;6\n02.01.2025;01:00;2\n02.01.2025;02:00;1\n",
    ],
)
def test_totals_means_and_extremes_are_no_steps(saved, text):
    assert read_series(saved(text), "Last").tolist() == [5, 7, 6, 2, 1]


def test_twins_go_by_their_place_and_an_empty_one_needs_no_choice(saved):
    path = saved("time,kW,kW\n2025-01-01 00:00,1,3\n2025-01-01 01:00,2,4\n")
    with pytest.raises(SeriesError, match="`column: 2` or `column: 3`"):
        read_series(path, "kW")
    assert read_series(path, "3").tolist() == [3, 4]
    assert read_series(saved("time,kW,kW\n2025-01-01 00:00,,3\n2025-01-01 01:00,,4\n"), "kW").tolist() == [3, 4]
    beside = saved("time,kW,time,kW\n2025-01-01 00:00,,2025-02-01 00:00,3\n2025-01-01 01:00,,2025-02-01 01:00,4\n")
    assert read_series(beside, "kW").to_dict() == {pd.Timestamp("2025-02-01"): 3, pd.Timestamp("2025-02-01 01:00"): 4}


def test_a_case_names_a_column_by_its_place_and_a_code_page(saved, with_load):
    path = saved("czas;Ciepło [MW]\n2025-01-01 00:00;3,5\n2025-01-01 01:00;2\n", "cp1250")
    for keys in ({"column": 2}, {"column": "Ciepło", "encoding": "cp1250"}):
        assert with_load({"file": path, **keys}).system.timeline.series["town_load"].tolist() == [3.5, 2]
    with pytest.raises(heatpact.CaseError, match="encoding: cp1250"):
        with_load({"file": path, "column": "Ciepło"})
    with pytest.raises(heatpact.CaseError, match="no code page"):
        with_load({"file": path, "column": "Ciepło", "encoding": "hex"})


def test_averaging_a_year_into_one_step_says_what_is_lost(with_load):
    load = pd.Series([1.0, 3.0] * 4380, pd.date_range("2025-01-01", periods=8760, freq="h"))
    (warning,) = sources_of(with_load(load, step_hours=8760))["town_load"].warnings
    assert "8,760 values are averaged into 1 step of 8760 h: 1 to 3 becomes 2." in warning
    assert not sources_of(with_load(load, step_hours=4))["town_load"].warnings


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("monthly.csv", [], {"n_values": 12, "sum": 438}),
        ("counter.csv", ["--running-total"], {"n_values": 48, "sum": 216}),
        ("weather.epw", [], {"n_values": 48, "sum": 236.02, "first_timestamp_utc": "2017-12-31T23:00:00Z"}),
        ("currency-in-title.csv", [], {"unit": "DKK/MWh"}),
        ("summary-rows.csv", [], {"n_values": 12, "sum": 81}),
        ("twin-columns.csv", ["--column", "2"], {"sum": 516}),
        ("twin-columns.csv", ["--column", "4"], {"sum": 552}),
        ("twin-columns.csv", ["--column", "Meter 2"], {"sum": 552}),
        ("cp1250.csv", ["--encoding", "cp1250"], {"column": "Ciepło Łódź [MW]"}),
    ],
)
def test_the_command_reads_the_files_that_were_once_misread(shared, file, options, expected):
    result = CliRunner().invoke(app, ["series", str(shared / "faults" / "files" / file), "--json", *options])
    assert expected.items() <= json.loads(result.stdout).items()


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Lastgang GJ 2024/25", None),
        ("Lastgang kW 12", None),
        ("Anschlussleistung [kW]: 500", None),
        ("Jahresverbrauch in MWh: 4500", None),
        ("Verbrauch in GJ 2024", "GJ"),
        ("Last in kW: 15 min", "kW"),
    ],
)
def test_a_unit_that_may_mean_something_else_in_a_title_is_left_open(saved, title, unit):
    read = read_series(saved(f"{title};\ntime;Wert\n2025-01-01 00:00;5\n2025-01-01 01:00;4\n"))
    assert (read.attrs["unit"], "warnings" in read.attrs) == (unit, unit is None)


def test_zeros_at_the_ends_of_a_log_are_a_silent_meter(saved):
    read = read_series(saved(log([0, 0, *range(200, 270, 10), 0, 0])), running_total=True)
    assert read.tolist() == approx([np.nan] * 2 + [10] * 6 + [np.nan] * 2, nan_ok=True)
    assert "from 0 to 200" in read.attrs["warnings"][0]
    new = read_series(saved(log([0, 0, *range(10, 70, 10)])), running_total=True)
    assert new.tolist() == [0] + [10] * 6


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("time", ["", " 23:59", " 23:59:59", " 24:00"])
@pytest.mark.parametrize("first", ["31.12.2023{}", "01.01.2024{}"])
def test_readings_at_the_ends_of_months_give_those_months(saved, first, time, zone):
    stamps = [first.format(time if first.startswith("31") else time and " 00:00" + ":00" * (len(time) > 6))]
    stamps += [f"{day:%d.%m.%Y}{time}" for day in pd.date_range("2024-01-31", periods=12, freq="ME")]
    rows = "".join(f"{stamp};{1000 + 50 * n}\n" for n, stamp in enumerate(stamps))
    read = read_series(saved(f"Datum;Zählerstand [MWh]\n{rows}"), running_total=True, timezone=zone)
    assert read.tolist() == [50] * 12
    assert list(read.index) == list(pd.date_range("2024-01-01", periods=12, freq="MS", tz=zone))


def test_a_daily_reading_at_23_59_closes_its_day(saved):
    read = read_series(saved(log([10, 14, 20, 21], minutes=[-1, 1439, 2879, 4319])), running_total=True)
    assert (read.tolist(), str(read.index[0].date())) == ([4, 6, 1], "2025-01-01")


@pytest.mark.parametrize("hours", [4, 29, 100])
def test_what_a_stuck_register_catches_up_is_spread_with_a_warning(saved, hours):
    used = [9, 11, 10] + [0] * hours + [10 * (hours + 1), 11, 9]
    read = read_series(saved(log(np.cumsum([5000, *used]))), running_total=True)
    assert read.tolist() == approx([9, 11, 10] + [10] * (hours + 1) + [11, 9])
    (warning,) = read.attrs["warnings"]
    assert f"catches up in row {hours + 6}" in warning


@pytest.mark.parametrize("used", [[9, 11] + [0] * 29 + [20, 10, 9], [0, 0, 1, 0, 0, 0, 1, 1, 0, 1]])
def test_a_true_standstill_and_a_coarse_register_stay(saved, used):
    read = read_series(saved(log(np.cumsum([5000, *used]))), running_total=True)
    assert (read.tolist(), "warnings" in read.attrs) == (used, False)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("new", [0, 7, 90_000])
@pytest.mark.parametrize("pair", [1, -1])
def test_both_readings_at_a_change_of_the_meter_lose_nothing(saved, way, new, pair):
    readings, minutes = [500, 504, *[509, new][::pair], new + 3, new + 9], [0, 60, 120, 120, 180, 240]
    read = read_series(saved(log(readings[::way], minutes=minutes[::way])), running_total=True)
    assert (read.tolist(), "warnings" in read.attrs) == ([4, 5, 3, 6], False)


@pytest.mark.parametrize("second", [0, 509, 512])
def test_a_repeated_time_in_one_meter_is_still_refused(saved, second):
    with pytest.raises(SeriesError, match="the same as in row 4"):
        read_series(
            saved(log([500, 504, 509, second, 515, 519], minutes=[0, 60, 120, 120, 180, 240])), running_total=True
        )


@pytest.mark.parametrize(
    ("title", "names", "unit", "is_doubted"),
    [
        ("Export from MW Energie AG", "Wert", None, False),
        ("Export from MW Energie AG, in kW", "Wert", "kW", False),
        ("MW Energie AG", "Wert", None, True),
        ("Export (MW Energie AG)", "Wert", None, True),
        ("Last in kW Stadtwerke Ulm", "Wert", "kW", False),
        ("Prices in DKK/MWh", "Load;Price", None, True),
        ("Prices in DKK/MWh", "Price;Load", "DKK/MWh", False),
        ("Prices in DKK/MWh", "DK1;DK2;SYS", "DKK/MWh", False),
        ("Prices in DKK/MWh", "Spot;Load [MW]", "DKK/MWh", False),
        ("Prices in DKK/MWh", "CO2 price;Power price", "DKK/MWh", True),
        ("Load in kW", "Outside;Load", "kW", True),
        ("Alle Werte in kW", "Nord;Süd", "kW", False),
        ("Alle Werte in kW", "Temperatur;Süd", None, True),
        *((f"Beträge in {money}", "Wert", None, True) for money in ("TEUR", "T€", "Tsd. EUR", "Mio. €", "kEUR/MWh")),
    ],
)
def test_a_title_gives_its_unit_in_silence_only_where_it_is_clear(saved, title, names, unit, is_doubted):
    name, *others = names.split(";")
    rows = "".join(f"2025-01-01 0{hour}:00" + f";{5 - hour}" * (1 + len(others)) + "\n" for hour in range(3))
    read = read_series(saved(f"{title}\ntime;{names}\n{rows}"), name)
    assert (read.attrs["unit"], "`unit`" in str(read.attrs.get("warnings"))) == (unit, is_doubted)
