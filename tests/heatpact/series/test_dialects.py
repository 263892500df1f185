import io
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heatpact

ZONE = "Europe/Berlin"
GERMAN = ["", "Januar", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "September", "Oktober", "November"]
FULL = "%d.%m.%Y %H:%M"
# The names of the time columns, and their cells for a step from a to b.
TIMES = [
    (["time"], lambda a, b: [a.isoformat()]),
    (["time (UTC)"], lambda a, b: [f"{a.tz_convert('UTC'):%Y-%m-%d %H:%M:%S}"]),
    (["Zeit"], lambda a, b: [f"{a:{FULL}}"]),
    (["Zeit"], lambda a, b: [f"{a.day}. {GERMAN[a.month]} {a:%Y, %H.%M} Uhr"]),
    (["Start date"], lambda a, b: [f"{a:%b} {a.day}, {a:%Y %I:%M %p}"]),
    (["when"], lambda a, b: [f"{a.month}/{a.day}/{a:%Y} {a.hour}:{a:%M}"]),
    (["when"], lambda a, b: [f"{a:%d/%m/%Y %H:%M:%S} ({a:%Z})"]),
    (["Datum", "Uhrzeit"], lambda a, b: [f"{a:%d.%m.%y}", f"{a:%H:%M}"]),
    (["Datum", "von", "bis"], lambda a, b: [f"{a:%d.%m.%Y}", f"{a:%H:%M}", f"{b:%H:%M}"]),
    (["Datum von", "Datum bis"], lambda a, b: [f"{a:{FULL}}", f"{b:{FULL}}"]),
    (["MTU"], lambda a, b: [f"{a:{FULL}} - {b:{FULL}}"]),
    (["Ende"], lambda a, b: [f"{b:{FULL}}"]),
    (["timestamp"], lambda a, b: [f"{a.timestamp():.0f}"]),
    (["MESS_DATUM"], lambda a, b: [f"{a:%Y%m%d%H%M}"]),
    (["year", "month", "day", "hour", "minute"], lambda a, b: list(map(str, a.timetuple()[:5]))),
]
NUMBERS = [",.", ".,", " ,", "'.", "_.", "_,"]  # the thousands mark, or none, and the decimal mark


@st.composite
def files(draw):
    """A series, and its file in a random dialect. Some of the spans hold a change of the clock."""
    start = draw(st.sampled_from(["2023-03-26", "2023-10-29", "2024-02-29", "2023-06-15"]))
    step = pd.Timedelta(minutes=draw(st.sampled_from([15, 30, 60])))
    index = pd.date_range(start, periods=draw(st.integers(14, 30)), freq=step, tz=ZONE)
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    series = pd.Series((rng.uniform(-0.4, 1, len(index)) * 10 ** rng.integers(0, 7, len(index))).round(2), index)
    series.iloc[draw(st.lists(st.integers(0, len(index) - 1), max_size=2))] = np.nan
    (names, stamp), marks = draw(st.sampled_from(TIMES)), draw(st.sampled_from(NUMBERS))
    hole, spelling = draw(st.sampled_from(["", "-", "n/a", "NaN", "#NV"])), str.maketrans(",.", marks)
    cells = [hole if np.isnan(value) else f"{value:,.2f}".translate(spelling).replace("_", "") for value in series]
    rows = [[*stamp(a, a + step), cell, "gültig"] for a, cell in zip(index, cells, strict=True)]
    rows = rows[:: draw(st.sampled_from([1, -1]))]
    rows.insert(draw(st.integers(1, len(rows))), [])
    name, blanks = draw(st.sampled_from(["Heat load", "HEAT LOAD", " heat_load "])), [""] * len(names)
    head = draw(
        st.sampled_from([[[*names, f"{name} [kW]", "Status"]], [[*names, name, "Status"], [*blanks, "kW", ""]]])
    )
    titles = draw(st.sampled_from([[], [["Werk Süd"], []], [["Zähler", "4711"], ["Stand:", "04.08.2026 13:47"]]]))
    footer = draw(st.sampled_from([[], [["Summe", *blanks[1:], "12", ""]], [[], ["Quelle: Netz, 2024"]]]))
    mark, quotes_all = draw(st.sampled_from(",;\t|")), draw(st.booleans())
    lines = [
        mark.join(f'"{c}"' if quotes_all or mark in c else c for c in row) for row in titles + head + rows + footer
    ]
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    return series, text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / "file.csv"

    def read(content, *column, **keys):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return heatpact.read_series(path, *column, **keys)

    return read


@settings(max_examples=200)
@given(files())
def test_a_series_reads_back_from_any_dialect(read, drawn):
    series, content = drawn
    back = read(content, "heat load", timezone=ZONE)
    assert back.index.tolist() == series.index.tolist()
    np.testing.assert_array_equal(back, series)
    assert back.attrs["unit"] == "kW"


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Load K W", "kW"),
        ("Energiemenge in KWH", "kWh"),
        ("spot_EUR_per_MWh", "EUR/MWh"),
        ("Gesamt[MWh]", "MWh"),
        ("Preis (€/MWh) netto", "EUR/MWh"),
        ("Preis [ct./kWh]", "ct/kWh"),
        ("Menge in Kilowattstunden", "kWh"),
        ("Menge [1.000 kWh]", None),
        ("output_per_kW", None),
        ("G(h)", None),
        ("line_t", None),
    ],
)
def test_the_unit_is_found_in_the_name(read, name, unit):
    series = read(f"{name};b\n1;2\n  \n3;4\n", name)
    assert (series.attrs["unit"], series.tolist()) == (unit, [1, 3])


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


DAY = [["Tag", "Zeit", "load"], *([datetime(2024, 2, 1), time(hour), 1.234 + hour] for hour in range(3))]


@settings(max_examples=250)
@given(files().map(lambda drawn: drawn[1]) | st.just(workbook(a=DAY)), st.randoms())
def test_a_damaged_file_is_read_or_refused_in_words(read, content, random):
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(content) + 1)
        patch = random.choice([b"", b'"', b"\n", b";", b",", b"9", b"99999", b"-", b"\xff", b"\0", b"e", b" ", b"\x1e"])
        content = content[:at] + patch + content[at + random.choice([0, 1, 1, 7, 60, 9999]) :]
    try:
        assert len(read(content, random.choice(["heat load", "load", None]), timezone=random.choice([ZONE, None])))
    except heatpact.SeriesError as error:
        assert "file.csv" in str(error)


@settings(max_examples=60)
@given(st.lists(st.floats(-400, 1e12), min_size=1, max_size=20))
def test_numbers_are_read_to_the_last_bit(read, numbers):
    texts = [*map(repr, numbers), *(f"{number:.3f}" for number in numbers)]
    assert read("x\n" + "\n".join(texts), "x").tolist() == list(map(float, texts))


def test_a_workbook_is_searched_for_the_column(read):
    assert read(workbook(cover=[["Report", 2024]], data=DAY), "load").to_dict() == {
        pd.Timestamp(2024, 2, 1, hour): 1.234 + hour for hour in range(3)
    }
    with pytest.raises(heatpact.SeriesError, match="`sheet: north`"):
        read(workbook(north=DAY, south=DAY[:3]), "load")
    assert len(read(workbook(north=DAY, south=DAY[:3]), "load", sheet="South")) == 2


@pytest.mark.parametrize(
    ("text", "message", "keys", "first", "values"),
    [
        (
            "t;x\n01/02/2024 00:00;1\n01/02/2024 01:00;2",
            "row 2. That may be 2024-02-01 or 2024-01-02. Give `date_order",
            {"date_order": "mdy"},
            "2024-01-02",
            [1, 2],
        ),
        (
            "t;x\n2024-01-01;7\n2024-01-02;1.234",
            "'1.234' in row 3.*`decimal: comma`",
            {"decimal": "comma"},
            "2024-01-01",
            [7, 1234],
        ),
        (
            "t;x\n2024-01-01;1,234\n2024-01-02;7",
            "'1,234' in row 2.*`decimal: point`",
            {"decimal": "point"},
            "2024-01-01",
            [1234, 7],
        ),
        (
            "t,area,x\n2024-01-01,DK1,1\n2024-01-01,DK2,2",
            "`where: {area: DK1}`",
            {"where": {"area": "DK2"}},
            "2024-01-01",
            [2],
        ),
        (
            "t,x\n2024-01-01,ERR\n2024-01-02,3",
            "'ERR' in row 2.*`missing",
            {"missing": ["ERR"]},
            "2024-01-01",
            [np.nan, 3],
        ),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(read, text, message, keys, first, values):
    with pytest.raises(heatpact.SeriesError, match=message):
        read(text, "x")
    series = read(text, "x", **keys)
    assert series.index[0] == pd.Timestamp(first)
    np.testing.assert_array_equal(series, values)


@pytest.mark.parametrize(
    ("text", "first", "minutes"),
    [
        ("t;x\n01/02/2024 23:00;1\n02/02/2024 00:00;2", "2024-02-01T23:00", 60),  # the other order jumps a month
        ("Datum;x\n45323,25;1\n45323,260417;2", "2024-02-01T06:00", 15),  # 45,292 is 1 January 2024
        ("Datum;Zeit;x\n01.02.2024;23:45;1\n01.02.2024;24:00;2", "2024-02-01T23:30", 15),
        ("Datum;Zeit;x\n01.02.2024;06:00;1\n;07:00;2", "2024-02-01T06:00", 60),
        ("Datum;Hours;x\n13-02-2024;05 - 06;1\n13-02-2024;06 - 07;2", "2024-02-13T05:00", 60),
        ("t;x\n2024-02-01 06:00-06:15;1\n2024-02-01 06:15-06:30;2", "2024-02-01T06:00", 15),
        ("t,x\n2024-02-01T06:00-05:00,1\n2024-02-01T07:00-05:00,2", "2024-02-01T11:00Z", 60),
        ("t;x [kWh]\n01.02.2024 00:15;1\n01.02.2024 00:30;2", "2024-02-01T00:00", 15),
        ("Zeit x\n01.02.2024 06:00 1,0\n01.02.2024 07:00 2,0", "2024-02-01T06:00", 60),
        ("01.02.2024 06:00;1\n01.02.2024 07:00;2", "2024-02-01T06:00", 60),
        (
            "t;x\n01.02.2024 06:00 - 01.02.2024 07:00 (UTC);1\n01.02.2024 07:00 - 01.02.2024 08:00 (UTC);2",
            "2024-02-01T06:00Z",
            60,
        ),
        ("t;x\n27/10/2024 01:00 - 02:00 (CEST);1\n27/10/2024 02:00 (CEST) - 02:00 (CET);2", "2024-10-26T23:00Z", 60),
        ("t;x\nJan 2024;1\nFeb 2024;2", "2024-01-01", 31 * 1440),
        ("Datum;von;Zeitzone;x\n29.10.2023;02:00;CEST;1\n29.10.2023;02:00;CET;2", "2023-10-29T00:00Z", 60),
        ("t;x;t;x\n01.02.2024 06:00;3;01.02.2024 06:00;1\n;;01.02.2024 07:00;2", "2024-02-01T06:00", 60),
        ("t,x\n2024-02-01,1\n2024-02-02,2\n\nt,y\n2024-02-01,5", "2024-02-01", 1440),
        ("t;x\n01.02.2024;1\n02.02.2024;2\n;3", "2024-02-01", 1440),  # a total without a label
    ],
)
def test_habits_of_portals_and_meters(read, text, first, minutes):
    series = read(text)
    assert series.tolist() == [1, 2]
    assert series.index.tolist() == [pd.Timestamp(first), pd.Timestamp(first) + pd.Timedelta(minutes=minutes)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t;x\n01.02.2024;1\n02.02.2024;2\n;7", "neither a step nor a total"),
        ("t;x\n01.02.2024;1\n02.02.2024;2\n03.02.2", "'03.02.2' in row 4"),
        ("t;x\n0l.02.2024;1\n02.02.2024;2\n03.02.2024;2", "'0l.02.2024' in row 2"),
        ("t;x\n28.02.2023;1\n29.02.2023;2", "'29.02.2023' in row 3"),
        ("t;x\n01.02.2024;1,5\n02.02.2024;2.5\n03.02.2024;2,5", "'2.5' in row 3"),
        ("t;x;y\n01.02.2024;1;2\n02.02.2024;12\n03.02.2024;1;2", "2 cells in row 3"),
        ("t;x\n01.02.2024;1 kW\n02.02.2024;2 MW", "rows above are in kW"),
        ("t;x\n26.03.2023 01:00;1\n26.03.2023 02:00;2", "row 3 .* skips"),
    ],
)
def test_damage_is_not_read_past(read, text, message):
    with pytest.raises(heatpact.SeriesError, match=message):
        read(text, "x", timezone=ZONE)


def test_a_total_without_a_label_below_counted_rows_is_no_step(read):
    assert read("Nr;Last\n1;1,5\n2;2,5\n3;3\n;7\n", "Last").tolist() == [1.5, 2.5, 3]
    with pytest.raises(heatpact.SeriesError, match="in row 5, which is neither a step nor a total"):
        read("Nr;Last\n1;1,5\n2;2,5\n3;3\n;9\n", "Last")


def test_text_in_the_first_step_of_a_file_without_times_is_named(read):
    with pytest.raises(heatpact.SeriesError, match="Row 1 has it, but row 2 holds only text"):
        read("load\nerror\n2\n3\n", "load")
