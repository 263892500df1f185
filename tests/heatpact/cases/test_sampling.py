"""Warnings about windows, on one Tuesday of February and one of August that stand for half a year each."""

import pandas as pd
import pytest

import heatpact
from tests.contracts.towns import town

FLAT = "{model: contractual, export_price: %s, import_price: 100, clauses: {%s}}"
TWO_DAYS = """
series: {x: {values: [1, 1], timestamps: ["2019-02-05T00:00+01:00", "2019-08-06T00:00+02:00"]}}
time: {step_hours: 24, periods: [{steps: 1, weight: 182.5}, {steps: 1, weight: 182.5}]}
"""


def warnings(site="", price="30", clauses="", rest=""):
    return [str(own) for own in town(FLAT % (price, clauses), site=site, rest=TWO_DAYS + rest).warnings]


def test_each_outage_outside_the_sample_is_named_with_its_hours():
    """14 days, and 11 over the new year."""
    first, second = warnings("outlet: {outages: [07-15 to 07-28, 12-23 to 01-02]}")
    assert "outlet.outages.0 (dates 07-15 to 07-28) covers none of the case's steps, so its 336 h" in first
    assert "outlet.outages.1 (dates 12-23 to 01-02) covers none of the case's steps, so its 264 h" in second


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"rest": "station: {outages: [{months: [5]}]}"}, "station.outages.0 (months 5) covers none"),
        # 2019 has 52 Sundays.
        ({"price": "{by_time: [{weekdays: [sun], price: 5}], otherwise: 30}"}, "so its 1,248 h a year are left out"),
        ({"clauses": "firm: {type: firm_capacity, price: 9000, excused: {months: [7]}}"}, "firm.excused (months 7)"),
        ({"site": "outlet: {outages: [{where: x, at_most: 0}]}"}, "(at_most 0; where x) covers none"),
        ({"site": "outlet: {outages: [08-01 to 08-07]}"}, "counts for 4,380 h a year, but lasts 168 h"),
        ({"site": "outlet: {outages: [03-01 to 12-31]}"}, "counts for 4,380 h a year, but lasts 7,344 h"),
        ({"site": "outlet: {outages: [{dates: [04-01 to 08-31, 12-24]}]}"}, "covers no step on 12-24."),
        # Winter has 31 + 31 + 28 days, and summer 30 + 31 + 31.
        ({"price": "{by_time: [{seasons: [winter], price: 45}], otherwise: 10}"}, "4,380 h a year, but lasts 2,160 h"),
        ({"clauses": "c: {type: curtailment, during: {months: [6, 7, 8]}}"}, "4,380 h a year, but lasts 2,208 h"),
    ],
)
def test_a_window_that_is_missed_or_badly_weighted_is_named(part, words):
    (warning,) = warnings(**part)
    assert words in warning


def test_a_day_may_stand_for_a_season_of_about_its_weight():
    """November to March have 3,624 h, and April to September 4,392."""
    assert warnings(price="{by_time: [{months: [11, 12, 1, 2, 3], price: 50}], otherwise: 30}") == []
    assert warnings("outlet: {outages: [04-01 to 09-30]}") == []


def test_a_whole_year_and_its_typical_days_keep_their_outages():
    days = pd.date_range("2019-01-01", periods=365, tz="UTC")
    series = {"x": {"values": [1.0 + day.month for day in days], "timestamps": [day.isoformat() for day in days]}}
    outlet = "outlet: {outages: [{dates: [07-15 to 07-28, 12-24]}, {weekdays: [tue], months: [3]}]}"
    case = town(FLAT % (30, ""), site=outlet + "\nfurnace: {load: x}", rest=TWO_DAYS)
    year = case.with_values({"series": series, "time": {"step_hours": 24}})
    assert year.warnings == ()
    assert heatpact.typical_periods(year, 4).case.warnings == ()
