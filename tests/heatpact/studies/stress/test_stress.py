import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import heatpact
from heatpact.studies.stress.years import years_of

# An outlet costs 35,000 a MW. Each of the first 2 MW earns 60,000 and each further one 30,000, so the site builds 2.
#   as planned: the site has 120,000 − 70,000. The utility saves 2 GWh at 50 and 2 at 20, and keeps 20,000.
#   mild:       the town needs 5 MW twice, so the utility saves 4 GWh at 20, and loses 40,000.
#   slump:      only 1 MW twice: 60,000 − 70,000 for the site, and 70,000 − 60,000 for the utility.
#   boom:       5 MW twice, but the outlet is held at 2 MW, so nothing changes.
DEAL = {
    "sink: station, capacity: 7": "sink: station, invest: {max: 7, per_unit: 35000}",
    "contracts:": """\
scenarios:
  mild: {changes: {series.town_load.values: [5, 5]}, probability: 0.3}
  slump: {changes: {site.components.furnace.load: 1}, probability: 0.1}
  boom: {changes: {site.components.furnace.load: 5}}
contracts:""",
}


def test_each_years_npvs_and_the_spread(write_case):
    """The site's mean is 0.9 × 50 − 0.1 × 10 = 44 thousand, and its variance 0.9 × 6² + 0.1 × 54² = 18²."""
    test = heatpact.stress(heatpact.load(write_case(DEAL)), "flat")
    table = test.table.set_index("scenario")
    assert table["weight"].to_dict() == approx({"as planned": 0.3, "mild": 0.3, "slump": 0.1, "boom": 0.3})
    assert table["site_npv"].tolist() == approx([50e3, 50e3, -10e3, 50e3])
    assert table["utility_npv"].tolist() == approx([20e3, -40e3, 10e3, 20e3])
    assert table["sizes.outlet"].tolist() == approx([2] * 4)
    assert test.summary.loc["flat", "site"].tolist() == approx([50e3, 44e3, 18e3, -10e3, 50e3, 0.1, 0])
    assert test.summary.loc[("flat", "utility"), ["mean", "chance_of_loss"]].tolist() == approx([1e3, 0.3])
    assert [bar.get_width() for bar in test.plot().axes[1].patches] == approx([20, -40, 10, 20])
    assert "44,000" in test._repr_html_()


@pytest.mark.parametrize(("penalty", "site", "utility"), [(", penalty: 100", -190e3, 190e3), ("", np.nan, np.nan)])
def test_the_firm_capacity_that_was_signed_is_held(write_case, penalty, site, utility):
    """The site vouches for its 2 MW, at 10,000 each. The slump lacks 2 GWh, which cost it 200,000 in penalties.

    A site that could vouch for only 1 MW in that year would have 0.
    """
    clause = f"import_price: 100, clauses: {{firm: {{type: firm_capacity, price: 10000{penalty}}}}}"
    test = heatpact.stress(heatpact.load(write_case(DEAL | {"import_price: 100": clause})), "flat", scenarios="slump")
    assert test.table["site_npv"].tolist() == approx([70e3, site], nan_ok=True)
    assert test.table["utility_npv"].tolist() == approx([0, utility], nan_ok=True, abs=1e-3)


def test_a_joint_loss_is_shared(write_case):
    """Together they build 4 MW for 140,000, each of which saves 50,000 at least. In the slump 70,000 are saved."""
    table = heatpact.stress(heatpact.load(write_case(DEAL)), "pool", scenarios="slump").table
    assert table["total_npv"].tolist() == approx([100e3, -70e3])
    assert table["site_npv"].tolist() == approx([25e3, -17.5e3])


def test_a_year_without_a_plan_is_counted_apart(case):
    test = heatpact.stress(case, "flat", years={"arctic": {"town_load": [99, 5]}})
    assert test.table["status"].tolist() == ["optimal", "infeasible"]
    assert test.summary.loc[("flat", "site"), ["mean", "chance_of_loss", "chance_of_no_plan"]].tolist() == approx(
        [210e3, 0, 0.5]
    )


def test_a_scenario_that_changes_nothing_is_the_planned_year(case):
    scenarios = {"dry": {"changes": {"site.components.furnace.load": 1}}, "usual": {"probability": 0.8}}
    years = years_of(case.with_values({"scenarios": scenarios}), {}, None)
    assert [(year.name, year.weight) for year in years] == [("usual", 0.8), ("dry", approx(0.2))]


def daily(year, stamped=True, zone=None):
    """The value tells the date: 301 is 1 March."""
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31", tz=zone)
    loads = pd.Series(100.0 * days.month + days.day, days)
    return loads if stamped else loads.to_numpy()


@pytest.fixture
def year_of(case):
    changes = {"time": {"step_hours": 24}, "site.components.furnace.load": 1}
    return lambda loads: case.with_values({"series.town_load": loads, **changes})


@pytest.mark.parametrize("stamped", [True, False])
def test_leap_days_are_dropped_or_filled(year_of, stamped):
    def laid(own, other):
        year = years_of(year_of(0 * daily(own, stamped)), {"other": {"town_load": daily(other, stamped)}}, None)[1]
        return year.case.system.timeline.series["town_load"].tolist()

    assert laid(2019, 2020) == daily(2019).tolist()
    assert laid(2020, 2023) == daily(2020).replace(229, 228).tolist()


def test_other_years_are_matched_by_date_across_clock_changes(case):
    """Both years have the same hours in standard time, though the clocks change on 31 and on 26 March."""
    own = pd.Series(0.0, pd.date_range("2019-03-27", periods=144, freq="h", tz="Europe/Berlin"))
    other = pd.Series(np.arange(480.0), pd.date_range("2023-03-20", periods=480, freq="h", tz="Europe/Berlin"))
    spring = case.with_values({"series.town_load": own, "time": {}, "site.components.furnace.load": 1})
    year = years_of(spring, {"2023": other.to_frame("town_load")}, None)[1]
    assert year.case.system.timeline.series["town_load"].tolist() == list(range(7 * 24, 13 * 24))


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (daily(2023)[:-1], "no step at the date and time of the case's 2019-12-31"),
        (pd.concat([daily(2022), daily(2023)]), "Cut it to one year"),
        (daily(2023).drop(pd.Timestamp("2023-05-02")), "2023-05-02T00:00 to 2023-05-03T00:00"),
        (daily(2023, stamped=False)[:300], "has 300 values"),
        (daily(2023).replace(301, np.nan), "needs a finite number"),
        (-daily(2023), "must be at least 0"),
    ],
)
def test_a_year_that_does_not_fit_is_refused(year_of, loads, message):
    with pytest.raises(heatpact.CaseError, match=message):
        heatpact.stress(year_of(daily(2019)), years={"other": {"town_load": loads}})


def test_the_command_takes_files_and_the_sizes_of_a_run(write_case, command):
    """At a price of 40 the site builds 5 MW. Held at the price of 30, they leave 210,000 − 175,000."""
    write_case(DEAL | {"export_price: 30": "export_price: 40"})
    command("run case.yaml --contract flat --no-plots --out out")
    write_case(DEAL)
    Path("warm.csv").write_text("town_load,other\n5,1\n5,1\n")
    done = command("stress case.yaml --contract flat --scenario slump --year 2020=warm.csv --sizes-from out --out out")
    assert done.exit_code == 0
    assert "2020 replaces: town_load" in done.stdout
    assert pd.read_csv("out/stress.csv")["site_npv"].tolist() == approx([35e3, -115e3, 35e3])
    summary = json.loads(Path("out/stress.json").read_bytes())
    assert summary["weights"] == approx({"as planned": 0.45, "slump": 0.1, "2020": 0.45})
    assert summary["contracts"]["flat"]["utility"]["chance_of_loss"] == approx(0.45)
    assert Path("out/stress.png").exists()
    assert heatpact.load_result("out")["flat"].has_plan
    assert "has no plan in the run" in command("stress case.yaml --sizes-from out --out out").stderr


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, "", "no other year to try"),
        ({}, "--year missing.csv", "does not exist"),
        ({}, "--year other.csv", "no column for a series of the case. Those are: town_load"),
        (DEAL, "--scenario mold", "Did you mean 'mild'?"),
        (DEAL, "--sizes-from nowhere", "is no folder with a summary.json"),
        (DEAL | {"probability: 0.3": "probability: 0.95"}, "", "add up to 1.05"),
    ],
)
def test_bad_input_is_refused(write_case, command, changes, options, message):
    write_case(changes)
    Path("other.csv").write_text("load\n5\n5\n")
    done = command(f"stress case.yaml {options} --out out")
    assert done.exit_code == 2
    assert message in done.stderr
    assert not Path("out").exists()
