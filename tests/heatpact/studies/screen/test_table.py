import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatpact import SeriesError
from heatpact.cases.formulas import FormulaError, evaluate
from heatpact.studies.screen.table import RowError, read_table

FRAME = pd.DataFrame({"Town": ["Süd, Ost", "007"], "Heat [GWh/a]": [1.25, 1234.5], "Area (km²)": [2, 0.5]})


def numbers(table):
    return [(own.key, own.value("heat"), own.value("area")) for own in table.records]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", ","), (",", ",")])
def test_every_dialect_gives_the_same_rows(tmp_path, encoding, separator, decimal):
    text = FRAME.to_csv(sep=separator, decimal=decimal, index=False, lineterminator="\r\n")
    (tmp_path / "t.csv").write_bytes(f"Our towns\r\n\r\n{text}".encode(encoding))
    table = read_table(tmp_path / "t.csv")
    assert (numbers(table), table.records[1].line) == ([("Süd, Ost", 1250, 2e6), ("007", 1_234_500, 5e5)], 5)


def test_a_workbook_gives_them_too(tmp_path):
    FRAME.to_excel(tmp_path / "t.xlsx", index=False)
    assert numbers(read_table(tmp_path / "t.xlsx")) == [("Süd, Ost", 1250, 2e6), ("007", 1_234_500, 5e5)]


def test_a_thousands_mark_is_never_guessed(tmp_path):
    (tmp_path / "open.csv").write_text("town;heat\nA;1.234\n", encoding="utf-8")
    (tmp_path / "settled.csv").write_text("town;heat;share\nA;1.234;0,5\n", encoding="utf-8")
    assert read_table(tmp_path / "settled.csv").records[0].value("heat") == 1234
    with pytest.raises(RowError, match=r"1\.234 or 1234"):
        read_table(tmp_path / "open.csv").records[0].value("heat")


@settings(max_examples=150)
@given(st.text(',;"\n\r\t 01.e-ab[]()%\x00²', max_size=60))
def test_a_damaged_table_gives_a_message(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    try:
        values = [own.value(column) for own in read_table(tmp_path / "t.csv").records for column in own.cells]
    except (SeriesError, RowError) as error:
        assert str(error).endswith((".", "?"))
    else:
        assert all(isinstance(own, float | str) for own in values)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("=2 + 3 * a ** 2", 14),
        ("min(a, 5) if 1 < a <= 2 else 0", 2),
        ("not a == 2 or b.c > 1", True),
        ("value('x y')", 7),
    ],
)
def test_formulas_by_hand(formula, value):
    assert evaluate(formula, {"a": 2.0, "b.c": 3.0, "x y": 7.0}.__getitem__) == value


@pytest.mark.parametrize(
    "formula", ["1 / 0", "9 ** 9 ** 9", "2 ^ 3", "'a' * 9", "[1][0]", "open('x')", "(-1) ** 0.5", "(" * 300]
)
def test_a_formula_is_never_code(formula):
    with pytest.raises(FormulaError):
        evaluate(formula, {}.__getitem__)
