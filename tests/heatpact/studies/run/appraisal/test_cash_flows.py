import json
import shutil
from math import nan
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from tests.contracts.clauses.signing import THREE_YEARS, terms
from tests.contracts.random_cases import random_case
from tests.contracts.towns import IMPORTING, settled, town

OUTLET = "outlet: {capacity: null, invest: {max: 7, per_unit: 20}}"


def of(result, party, column):
    return result.cash_flows.query("party == @party")[column].tolist()


def test_cash_flows_and_returns():
    """The site invests 140 and gets 210 a year, worth 105, 52.5 and 26.25. The heat is worth 7 × 0.875 MWh."""
    result = settled(terms(), OUTLET, rest=THREE_YEARS)
    assert of(result, "site", "cash_flow") == approx([-140, 210, 210, 210])
    assert of(result, "total", "cumulative_npv") == approx([-140, 50, 145, 192.5])
    site, utility = (result.key_figures.loc[party] for party in ("site", "utility"))
    assert 210 * sum((1 + site["irr"]) ** -year for year in (1, 2, 3)) == approx(140, rel=1e-5)
    assert (site["payback_years"], site["annuity"]) == approx((1 + 35 / 52.5, 50))
    assert (site["cost_per_mwh"], site["paid_per_mwh"]) == approx((20 / 0.875, -30))
    assert (utility["cost_per_mwh"], utility["irr"]) == approx((-380 / 7, nan), nan_ok=True)
    assert (site["waste_heat_used_share"], site["reference_waste_heat_used_share"]) == (1, 0)


def test_an_exit_loses_the_years_that_are_left_of_the_term():
    result = settled(terms(more="term: 2"), OUTLET, rest=THREE_YEARS)
    assert of(result, "site", "exit_loss") == approx([nan, 157.5, 52.5, nan], nan_ok=True)
    assert of(result, "site", "npv_after_exit") == approx([nan, -140, -35, nan], nan_ok=True)
    assert of(result, "utility", "exit_loss") == approx([nan, 127.5, 42.5, nan], nan_ok=True)


def test_a_party_that_spared_a_plant_falls_back_on_a_dear_one():
    """Alone it would build 5 MW at 10 and run them at 20. It imports at 15, and is left with the boiler's 60."""
    site = IMPORTING.replace("}}", "}, wood: {type: source, grid: halls, cost: 20, invest: {max: 9, per_unit: 10}}}")
    result = settled(terms(import_=15), site, rest=THREE_YEARS)
    assert of(result, "site", "exit_loss")[1:] == approx([225 * 0.875, 225 * 0.375, 225 * 0.125])


def test_an_exit_without_a_feasible_plan_is_said_to_have_none():
    """The utility builds no peak plant, which it needs until the town's load falls in year 3."""
    utility = "{peak: {capacity: null, invest: {max: 9, per_unit: 5}}, town: {load: {by_year: {1: 10, 3: 5}}}}"
    result = settled(terms(), utility=utility, rest=THREE_YEARS)
    assert of(result, "utility", "after_exit") == ["", "infeasible", "infeasible", "feasible"]
    assert of(result, "utility", "exit_loss") == approx([nan, nan, nan, 5 * (20 - 30) * 0.125], nan_ok=True)
    assert "utility has no feasible plan if the other side leaves before year 3" in result.warnings[0]
    assert "no feasible plan" in result.plot_cash_flows().axes[1].get_legend().get_texts()[-1].get_text()


def test_the_plot_draws_the_cash_flows_and_their_sum():
    flows, sums = settled(terms(), OUTLET, rest=THREE_YEARS).plot_cash_flows().axes
    assert [column.vertices[1, 1] for column in flows.collections[0].get_paths()] == approx([-140, 210, 210, 210])
    assert sums.lines[0].get_ydata().tolist() == approx([-140, -35, 17.5, 43.75])


@pytest.mark.parametrize("seed", range(6))
def test_every_model_adds_up_and_an_exit_at_once_gains_nothing(seed):
    """The reference is the cheapest plan without trade, so no other design can beat it."""
    for result in heatpact.run(random_case(seed, steps=3), gap=1e-6).values():
        npvs = result.cash_flows.groupby("party")["present_cash_flow"].sum()
        assert npvs.tolist() == approx([result.site_npv, result.total_npv, result.utility_npv], abs=0.01)
        assert not (result.cash_flows.query("year == 1")["npv_after_exit"] > 0.1).any()


def test_the_figures_are_stored(tmp_path):
    result = heatpact.run(town(terms(), OUTLET, rest=THREE_YEARS))
    result.save(tmp_path)
    entry = json.loads((tmp_path / "summary.json").read_bytes())["contracts"]["deal"]
    assert (entry["key_figures"]["site"]["investment"], entry["key_figures"]["utility"]["irr"]) == (140, None)
    assert heatpact.load_result(tmp_path) == result


def test_an_earlier_folder_says_what_it_lacks_and_can_be_saved_again(tmp_path):
    earlier = heatpact.load_result(shutil.copytree(Path(__file__).parents[1] / "format_1/result", tmp_path / "old"))
    with pytest.raises(heatpact.NoPlanError, match="Run the case again"):
        earlier["flat"].plot_cash_flows()
    earlier.save(tmp_path / "new")
    assert heatpact.load_result(tmp_path / "new") == earlier


def test_every_column_is_documented():
    result, page = (
        settled(terms()),
        (Path(__file__).parents[5] / "docs/reference/key-figures.md").read_text(encoding="utf-8"),
    )
    columns = {*result.cash_flows, *result.key_figures, *result.yearly_figures} - {"scenario", "year"}
    assert not {column for column in columns if f"`{column}`" not in page}
