"""Prices and clauses that go by the calendar keep their hours."""

import pandas as pd
import pytest
from pytest import approx

import heatpact

PRICE = "contracts.flat.export_price"


@pytest.fixture(scope="module")
def fortnight(case):
    """Two weeks from Monday 24 February, in half days. The site always sells 2 MW, so 48 MWh a day."""
    stamps = pd.date_range("2025-02-24", periods=28, freq="12h")
    series = {"town_load": pd.Series(8.0, stamps), "flag": [0] * 26 + [1] * 2}
    time = {"periods": [{"steps": 8}, {"steps": 20}]}
    return case.with_values({"series": series, "time": time, "site.components.furnace.load": 2})


@pytest.mark.parametrize(
    ("window", "days"),
    [
        ({"seasons": ["winter"]}, 5),
        ({"weekdays": ["sat", "sun"], "from_hour": 12}, 2),
        ({"dates": ["03-04"]}, 1),
        ({"periods": [2]}, 10),
        ({"where": "flag"}, 1),
    ],
)
def test_a_window_keeps_its_hours(fortnight, window, days):
    case = fortnight.with_values({PRICE: {"by_time": [{**window, "price": 50}], "otherwise": 10}})
    reduced = heatpact.typical_periods(case, 2, series="town_load", check=False).case
    assert reduced.system.timeline.n_steps <= 6
    assert heatpact.run(reduced, "flat")["flat"].site_npv == approx(48 * (50 * days + 10 * (14 - days)))


def test_too_few_periods_for_the_calendar_are_refused(fortnight):
    rates = [{"seasons": ["winter"], "price": 50}, {"weekdays": ["sun"], "price": 20}]
    with pytest.raises(heatpact.CaseError, match="Ask for at least 3"):
        heatpact.typical_periods(fortnight.with_values({PRICE: {"by_time": rates, "otherwise": 10}}), 2)
