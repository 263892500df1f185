from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatpact.studies.sweep.spelling import read_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10:30:10", [10, 20, 30]),
        ("0:0.4:0.1", [0.0, 0.1, 0.2, 0.3, 0.4]),
        ("10:60:20", [10, 30, 50, 60]),
        ("5:-5:-5", [5, 0, -5]),
        ("7:7:1", [7]),
        ("3e5, 4e5", [3e5, 4e5]),
        ("0,10:20:10", [0, 10, 20]),
        ("spot,baker's load,null", ["spot", "baker's load", None]),
        ("'06:00',\"a,b\",'12'", ["06:00", "a,b", "12"]),
        ("[1,2],[3, 4]", [[1, 2], [3, 4]]),
        ("{series: 'a]', scale: 2e0},5", [{"series": "a]", "scale": 2.0}, 5]),
    ],
)
def test_values_are_read_as_written(text, values):
    assert repr(read_values(text)) == repr(values)


def test_a_name_keeps_its_spelling():
    assert read_values("1.50,2019", are_names=True) == ["1.50", "2019"]


@pytest.mark.parametrize(
    "text", ["", "1,,2", "1,", "10:60", "1:2:3:4", "a:b:c", "10:60:0", "60:10:5", "0:1e999:1", "0:1:1e-9", "[1,2", "'a"]
)
def test_malformed_values_are_refused(text):
    with pytest.raises(ValueError, match=r"^has "):
        read_values(text)


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(0, 60), st.integers(1, 4))
def test_a_range_does_not_drift(first, step, steps, digits):
    """Each value is the float that its own decimal spelling gives."""
    spelt = [Decimal(number).scaleb(-digits) for number in (first, first + steps * step, step)]
    expected = [float(f"{first + index * step}e-{digits}") for index in range(steps + 1)]
    assert read_values(":".join(map(str, spelt))) == expected
