import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heatpact
from heatpact.series.generators.sun import declination, sun_after_din, sun_after_nrel, time_equation
from heatpact.series.generators.weather import reference_year
from tests.actors.cases import parsed

AIR = "air: {generate: {type: weather, region: 3}}\n"
LIGHT = "light: {generate: {type: weather, region: 3, quantity: horizontal}}\n"


def load(keys=""):
    return f"load: {{generate: {{type: heat_load, yearly: 12 GWh, temperature: air, {keys}}}}}\n"


def plane(keys=""):
    return f"plane: {{generate: {{type: irradiance, horizontal: light, latitude: 53.63, longitude: 10, {keys}}}}}\n"


def case_of(text, time="{}", **series):
    return heatpact.Case(
        series=series | parsed(text), time=parsed(time), economics={"years": 1, "interest": 0}, site={}
    )


def series_of(text, time="{}", **series):
    timeline = case_of(text, time, **series).system.timeline
    return pd.DataFrame(dict(timeline.series), index=timeline.timestamps)


def test_the_weather_is_the_reference_year():
    air = series_of(AIR)["air"]
    assert (len(air), air.index[0]) == (8760, "2025-01-01T00:00:00+01:00")
    assert list(air[:3]) == [-0.6, -1.1, -1.6]  # the first rows of Hamburg's file


def test_its_sunlight_is_centred_on_solar_noon():
    light = series_of("light: {generate: {type: weather, region: 5, quantity: horizontal}}")["light"]
    centre = np.average(np.arange(8760) % 24 + 0.5, weights=light)
    assert centre == pytest.approx(12 + (15 - 6.97) / 15, abs=0.1)  # Essen lies at 6.97° east
    assert light.sum() == pytest.approx(reference_year(5)[0][:, 13:15].sum(), rel=1e-3)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "UTC", None])
@pytest.mark.parametrize("year", [2023, 2024])
def test_a_load_takes_the_year_and_clock_of_a_price(year, zone):
    hours = pd.date_range(f"{year}", f"{year + 1}", freq="h", tz=zone, inclusive="left")
    table = series_of(AIR + load(), spot=pd.Series(1.0, hours))
    assert list(pd.to_datetime(table.index, utc=bool(zone))) == list(hours)
    assert table["load"].sum() == pytest.approx(12_000)


def test_the_load_is_the_one_that_demandlib_gives():
    from demandlib.bdew import HeatBuilding

    table, hours = series_of(AIR + load("profile: GKO")), pd.date_range("2025", periods=8760, freq="h")
    theirs = HeatBuilding(hours, temperature=table["air"], shlp_type="GKO", wind_class=0, annual_heat_demand=12_000)
    assert table["load"].to_numpy() == pytest.approx(theirs.get_bdew_profile().to_numpy(), rel=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_typical_days_are_those_that_demandlib_gives():
    from demandlib import vdi

    house = {"name": "a", "house_type": "MFH", "N_Pers": 3, "N_WE": 12, "Q_Heiz_a": 9600, "Q_TWW_a": 2400, "W_a": 1}
    house |= {"summer_temperature_limit": 15, "winter_temperature_limit": 5}
    region = vdi.Region(2025, vdi.Climate().from_try_data(3), houses=[house], resample_rule="1h")
    theirs = region.get_load_curve_houses()["a"]["MFH"][["Q_Heiz_TT", "Q_TWW_TT"]].sum(axis=1)
    sky = "sky: {generate: {type: weather, region: 3, quantity: cloud}}\n"
    ours = series_of(AIR + sky + load("vdi_4655: {region: 3}, cloud: sky"))["load"]
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-6)


def test_siglinde_adds_the_higher_line():
    air = pd.Series(np.repeat([0.0, 20.0], [200 * 24, 165 * 24]), pd.date_range("2025", periods=8760, freq="h"))
    own = "sigmoid: {a: 2, b: -40, c: 1, d: 0.1, heating_line: [-0.05, 0.9], water_line: [-0.002, 0.14]}"
    days = series_of(load(own), air=air)["load"].to_numpy().reshape(-1, 24).sum(axis=1)
    assert days[100] / days[300] == pytest.approx((2 / 2 + 0.1 + 0.9) / (2 / 3 + 0.1 + 0.1), rel=1e-3)


@settings(max_examples=5)
@given(st.sampled_from(["EFH", "MFH", "GHD", "GBA"]), st.integers(1, 15))
def test_space_heat_and_hot_water_add_up(profile, region):
    parts = "".join(
        load(f"profile: {profile}, part: {p}").replace("load:", f"{p}:", 1) for p in ("space_heat", "hot_water")
    )
    table = series_of(AIR.replace("3", str(region)) + load(f"profile: {profile}") + parts)
    assert (table["space_heat"] + table["hot_water"]).to_numpy() == pytest.approx(table["load"].to_numpy())
    days = table[["load", "hot_water"]].to_numpy().reshape(365, 24, 2).sum(axis=1)
    assert days[:, 1].max() == pytest.approx(days[:, 0].min())
    assert table["space_heat"].min() >= 0


def test_two_weeks_get_their_part_of_the_year():
    whole = series_of(AIR + load())["load"]
    part = series_of(AIR + load(), "{start: 2025-01-17, end: 2025-02-01}")["load"]
    assert len(part) == 15 * 24
    assert part.to_numpy() == pytest.approx(whole[part.index].to_numpy(), rel=0.02, abs=0.5)
    assert part.sum() == pytest.approx(whole[part.index].sum(), rel=0.02)


@pytest.mark.parametrize("step", [0.25, 24])
def test_other_steps_keep_the_energy(step):
    assert series_of(AIR + load(), f"{{step_hours: {step}}}")["load"].sum() * step == pytest.approx(12_000)


def test_a_temperature_without_times_is_paired_by_row():
    dated = series_of(AIR + load())
    assert list(series_of(load(), air=dated["air"].to_numpy())["load"]) == pytest.approx(list(dated["load"]))


def test_a_changed_figure_is_generated_anew():
    case = case_of(AIR + load()).with_values({"series.load.generate.yearly": "6 GWh"})
    assert case.system.timeline.series["load"].sum() == pytest.approx(6000)


def test_the_sun_stands_where_engels_has_it():
    noon = np.array([np.datetime64("2015-06-21T12:00", "s").astype(np.int64)])
    assert (declination(noon)[0], time_equation(noon)[0]) == pytest.approx((23.443, -1.607), abs=1e-3)
    assert np.ravel(sun_after_din(noon, 54.183748, 9.820471)) == pytest.approx([58.46, 196.68], abs=0.01)
    assert np.ravel(sun_after_nrel(noon, 54.183748, 9.820471)) == pytest.approx([58.46, 196.68], abs=0.1)


def test_a_tilted_plane_by_hand():
    """At the sun's position above: 600 W/m² direct, 200 diffuse, 45° south."""
    hours = pd.date_range("2015-06-21T11:30", periods=2, freq="h", tz="UTC")
    keys = "horizontal: light, diffuse: 200, latitude: 54.183748, longitude: 9.820471, tilt: 45, sun: din_5034"
    got = series_of(f"plane: {{generate: {{type: irradiance, {keys}}}}}", light=pd.Series(800.0, hours))["plane"].iloc[
        0
    ]
    height, off_south, tilt = np.radians([58.46, 16.68, 45])
    facing = np.sin(height) * np.cos(tilt) + np.cos(height) * np.sin(tilt) * np.cos(off_south)
    clear = 1 - (200 / 800) ** 2
    sky = (
        200
        * (1 + np.cos(tilt))
        / 2
        * (1 + clear * np.sin(tilt / 2) ** 3)
        * (1 + clear * facing**2 * np.cos(height) ** 3)
    )
    assert got == pytest.approx(600 * facing / np.sin(height) + sky + 800 * 0.2 * (1 - np.cos(tilt)) / 2, rel=1e-3)


@pytest.mark.parametrize("sky", ["klucher", "perez", "isotropic"])
def test_a_south_roof_gets_more_than_the_ground_and_a_north_roof_less(sky):
    north = plane(f"sky: {sky}, azimuth: 0").replace("plane:", "north:")
    sums = series_of(LIGHT + plane(f"sky: {sky}") + north).sum()
    assert 0.5 < sums["north"] / sums["light"] < 0.85
    assert 1.05 < sums["plane"] / sums["light"] < 1.25


def test_brine_follows_engels_cosine():
    brine = series_of("brine: {generate: {type: seasonal, lowest: 4, highest: 13}}")["brine"].to_numpy()
    assert brine == pytest.approx(8.5 - 4.5 * np.cos(2 * np.pi * np.arange(8760) / 8760))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("type: mean, over: quarter", [20, 20, 60, 60]),
        ("type: mean, over: year", [40, 40, 40, 40]),
        ("type: spread, factor: 1.5", [5, 35, 30, 90]),
        ("type: spread, factor: 1.5, scales: peaks", [10, 45, 40, 120]),
    ],
)
def test_prices_are_reshaped(keys, expected):
    spot = pd.Series([10.0, 30, 40, 80], pd.date_range("2025-03-31", periods=4, freq="12h"))
    assert list(series_of(f"own: {{generate: {{of: spot, {keys}}}}}", spot=spot)["own"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (AIR + load().replace(": air", ": aire"), "series.load.generate.temperature is 'aire'.*Did you mean 'air'"),
        ("air: [1, 2, 3]\n" + load(), "has only 3 hours"),
        (AIR + load("profile: GHD, vdi_4655: {region: 3}"), "only for EFH and MFH"),
        (AIR + load().replace("GWh", "MW"), "series.load.generate.yearly"),
        (LIGHT + load().replace(": air", ": light"), "needs °C"),
        (LIGHT + plane().replace("longitude: 10", "longitude: -100"), "of its light at night"),
        (AIR.replace("3", "16"), "series.air.generate.region"),
        ("a: {generate: {type: mean, of: a, over: day}}", "circle: a uses a"),
        ("a: {generate: {type: mean, of: b, over: day}}\nb: {generate: {type: mean, of: a, over: day}}", "circle"),
        (AIR + "a: {generate: {type: mean, of: {by_year: {1: air}}, over: day}}", "cannot go by_year"),
    ],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(heatpact.CaseError, match=words):
        case_of(text)
