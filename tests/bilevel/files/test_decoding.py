"""Text that Python's own codecs have encoded comes back as it was."""

import codecs
import random

import pytest

from bilevel.files.decoding import decode

WORDS = ["Zeit", "Wärme", "°C", "€/MWh", "m³/h", "Größe", "±", "µ", "–", "„a“", "12,5", "-3.25", "01.02.2024 00:15", ""]
SAVED_AS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (b"", "utf-16-le"),
    (b"", "utf-16-be"),
    (b"", "cp1252"),
    (codecs.BOM_UTF8, "cp1252"),
]


def table(dice):
    separator, end, width = dice.choice(";,\t|"), dice.choice(["\n", "\r\n"]), dice.randint(1, 5)
    rows = [separator.join(dice.choices(WORDS, k=width)) for _ in range(dice.choice([1, 2, 30, 300]))]
    return dice.choice(["t", "°C", "Öl", "1"]) + end.join(rows)


@pytest.mark.parametrize(("mark", "encoding"), SAVED_AS)
def test_random_tables_come_back_as_they_were(mark, encoding):
    dice = random.Random(0)
    for _ in range(100):
        text = table(dice)
        assert decode(mark + text.encode(encoding)).text == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le"])
def test_one_odd_letter_at_the_end_of_a_long_file(encoding):
    """From 10 MB on, the library takes another path."""
    text = "2024-01-01 00:00;1\n" * 530_000 + "€"
    is_same = decode(text.encode(encoding)).text == text
    assert is_same


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"", ""),
        (codecs.BOM_UTF8, ""),
        (b"\xe4", "ä"),
        (b"\x80/MWh;R\x81cklauf", "€/MWh;R\ufffdcklauf"),
        (b"# coding: cp1251\n\xe4", "# coding: cp1251\nä"),
        (b"+/v8;1", "+/v8;1"),  # the mark of UTF-7
    ],
)
def test_tiny_and_misleading_files(data, text):
    assert decode(data).text == text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["€/MWh\r\n1\r\n", "Тепло;1\n2;3"])
def test_utf_16_without_a_mark_may_begin_with_any_letter(text, encoding):
    assert decode(text.encode(encoding)).text == text


def test_latin_1_keeps_all_bytes_apart():
    assert decode(b"x\x81 x\x8d", code_page="latin_1").text == "x\x81 x\x8d"
