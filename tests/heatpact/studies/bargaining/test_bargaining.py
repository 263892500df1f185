"""The bargaining range and the tariff designer, mostly on the town of tests/contracts/towns.py."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from tests.contracts.towns import IMPORTING, town

FLAT = "{model: contractual, export_price: 30, import_price: 100}"
# 4 MW at 10 EUR/MWh, and 3 more at 40. The first displace the peak plant at 80, the others the base plant at 20.
TWO_SOURCES = """
furnace: {load: 0}
cheap: {type: source, grid: flue, capacity: 4, cost: 10}
dear: {type: source, grid: flue, capacity: 3, cost: 40}
"""
# The utility's heat costs 5 in the first period, where the site could sell 7 MW, and 80 in the second, for 1 MW.
SEASONS = {
    "site": "furnace: {load: 0}\nengine: {type: source, grid: flue, capacity: [7, 1], cost: 20}",
    "utility": "base: {capacity: [20, 0], cost: 5}",
    "rest": "time: {periods: [{steps: 1, weight: 100}, {steps: 1, weight: 100}]}\nstation: {import_limit: 0}",
}


def prices_of(result):
    return [result[figure] for figure in result.figures.index]


def test_the_figures_follow_the_jumps_of_the_sites_answer():
    """From 10 to 40 the gains are 4 (p − 10) and 320 − 4 p. From 40 on they are 7 p − 160 and 380 − 7 p.

    Their product rises until 40, to 19,200. Beyond the jump it is at most 12,000.
    """
    result = heatpact.bargaining_range(town(FLAT, site=TWO_SOURCES))
    assert prices_of(result) == [10, 54.28, 40, 10]
    assert result.figures["lost_npv"].tolist() == approx([0, 60, 0, 0])
    assert result.figures["lost_share"]["utility_ceiling"] == approx(60 / 280)
    assert result.proven
    assert result.zones == ((10, 54.28),)  # at 54.29 the utility loses 3 cents


def test_the_zone_may_have_a_hole():
    """A third source, at 70, reaches a second town that pays 400. The utility loses from 54.29, until 70."""
    site = TWO_SOURCES.replace("4, cost", "[4, 0], cost").replace("3, cost", "[3, 0], cost")
    site += "late: {type: source, grid: flue, capacity: [0, 1], cost: 70}"
    result = heatpact.bargaining_range(town(FLAT, site=site, utility="peak: {cost: [80, 400]}", steps=2))
    assert result.zones == ((10, 54.28), (70, 97.5))  # 780 / 8
    assert result["utility_ceiling"] == 97.5


def test_the_import_price_has_a_range_too():
    """The site's own heat costs 60. With a town of 1 MW, the utility's costs 20."""
    case = town(FLAT.replace("30", "0"), site=IMPORTING, utility="town: {load: 1}")
    result = heatpact.bargaining_range(case, price="import")
    assert dict(zip(result.figures.index, prices_of(result), strict=True)) == {
        "site_ceiling": 60,
        "utility_floor": 20,
        "nash_price": 40,
        "utility_best_price": 60,
    }
    assert result.curve["price"].is_monotonic_increasing


def test_each_party_counts_with_its_own_rate_and_only_within_the_term():
    """The outlet costs 70, and earns 7 p in year 1, worth half to the site. At 20 it may be built or not."""
    outlet = "outlet: {capacity: null, invest: {max: 7, fixed: 70}}"
    rest = "economics: {years: 3, interest: 1}\nutility: {interest: 0}"
    result = heatpact.bargaining_range(town(FLAT.replace("}", ", term: 1}"), site=outlet, rest=rest))
    assert prices_of(result) == approx([20.01, 54.28, (20 + 380 / 7) / 2, 20.01], abs=0.005)


def test_no_deal_names_the_payment_and_the_family_that_would_help():
    """From 20 on the site sells 8 MW that cost it 160 and save the utility 115. No payment can mend that."""
    result = heatpact.bargaining_range(town(FLAT, **SEASONS))
    assert prices_of(result) == [20, None, None, None]
    assert result.payment is None
    assert "no deal at any export price" in result.answer
    assert [tariff.family for tariff in result.alternatives] == ["seasonal"]
    assert result.held_fixed == {"import_price": 100}


def test_the_smallest_payment_is_at_the_lowest_price_allowed():
    """At 60 the utility loses 420 − 380 a year."""
    result = heatpact.bargaining_range(town(FLAT, rest="economics: {years: 5, interest: 0.1}"), low=60)
    assert result.payment == {"eur_per_year": 40, "payer": "site", "price": 60}


def test_a_site_that_never_exports():
    result = heatpact.bargaining_range(town(FLAT, site="furnace: {load: 0}"))
    assert prices_of(result) == [None] * 4
    assert "does not export at any" in result.answer
    assert result.plot().axes


@settings(max_examples=4)
@given(st.lists(st.integers(0, 90), min_size=8, max_size=8), st.integers(0, 300), st.sampled_from([0, 0.3]))
def test_the_curve_is_what_separate_runs_give(costs, fixed, min_load):
    site = f"""
    furnace: {{load: 0}}
    outlet: {{capacity: null, invest: {{max: 9, fixed: {fixed}, per_unit: 15}}}}
    a: {{type: source, grid: flue, capacity: 4, min_load: {min_load}, cost: {costs[:4]}}}
    b: {{type: source, grid: flue, capacity: [1, 5, 3, 2], cost: {costs[4:]}}}
    """
    case = town(FLAT, site=site, utility="town: {load: [3, 8, 10, 14]}", steps=4)
    result = heatpact.bargaining_range(case, high=120)
    for price in np.arange(3.137, 120, 13):
        run = heatpact.run(case.with_values({"contracts.deal.export_price": price}), gap=1e-9)["deal"]
        for party, npv in (("site", run.site_npv), ("utility", run.utility_npv)):
            assert np.interp(price, result.curve["price"], result.curve[f"{party}_npv"]) == approx(npv, abs=1e-2)
        assert any(a <= price <= b for a, b in result.zones) == (run.export_mwh > 0 and run.utility_npv >= 0)


def test_a_short_search_says_so_and_still_gets_each_figure_to_a_cent():
    costs = np.linspace(1, 60, 40).round(3).tolist()
    site = f"furnace: {{load: 0}}\nengine: {{type: source, grid: flue, capacity: 1, cost: {costs}}}"
    short, whole = (heatpact.bargaining_range(town(FLAT, site=site, steps=40), max_solves=n) for n in (6, 200))
    assert (short.proven, whole.proven) == (False, True)
    assert prices_of(short)[:2] == prices_of(whole)[:2] == [1, 80]
    assert short.figures["utility_npv"].max() >= 0.98 * whole.figures["utility_npv"].max()


def test_rough_values_give_bands_and_the_question_to_ask():
    """The ceiling is (4 × peak + 3 × base) / 7, and the floor is the engine's cost."""
    site = "furnace: {load: 0}\nengine: {type: source, grid: flue, capacity: 7, cost: {low: 5, likely: 10, high: 12}}"
    utility = "peak: {cost: {low: 55, likely: 80, high: 90}}\nbase: {cost: {low: 20, likely: 20, high: 27}}"
    result = heatpact.bargaining_range(town(FLAT, site=site, utility=utility))
    bands = result.bands
    assert (bands["site_floor"], bands["utility_ceiling"], bands["safe_zones"]) == ((5, 12), (40, 63), [(12, 40)])
    assert list(bands["swings"].values()) == approx([20, 7, 3], abs=0.011)
    assert bands["most_worth_asking"] == "utility.components.peak.cost"
    assert len(result.cases) == bands["cases"] == 1 + 6 + 8
    assert result.plot().axes


def test_with_many_rough_values_the_worst_corner_is_still_tried():
    rough = "{low: %g, likely: %g, high: %g}"
    plants = [f"p{k}: {{type: source, grid: network, capacity: 1, cost: {rough % (30, 40, 50)}}}" for k in range(5)]
    case = town(FLAT, site="furnace: {load: 5}", utility="\n".join([*plants, "base: {capacity: 5}"]))
    assert heatpact.bargaining_range(case).bands["utility_ceiling"] == (30, 50)


def test_the_map_shows_both_prices():
    """The site sells 7 MW that save 380 in step 1. In step 2 it buys 5 MW at up to 60, which cost the utility 100."""
    site = IMPORTING.replace(
        "furnace: {load: 0}, heating: {load: 5}", "furnace: {load: [7, 0]}, heating: {load: [0, 5]}"
    )
    result = heatpact.bargaining_range(town(FLAT, site=site, utility="town: {load: [10, 1]}", steps=2), with_map=True)
    grid = result.map.query("export_price > 0 and import_price != 60")
    bought = 5 * (grid["import_price"] < 60)
    expected = 380 - 7 * grid["export_price"] + bought * (grid["import_price"] - 20)
    assert grid["utility_npv"].tolist() == approx(expected.tolist(), abs=1e-2)
    assert result.map_proven
    assert result.plot_map().axes


def test_a_proven_map_is_right_where_the_utility_loses_too():
    """The site sells 1 MW more at each of its costs, and both together gain at most 70 + 50."""
    costs = [10, 30, 81, 86, 91, 96, 101, 150]
    site = "\n".join(f"s{c}: {{type: source, grid: flue, capacity: 1, cost: {c}}}" for c in costs)
    result = heatpact.bargaining_range(town(FLAT, site=f"furnace: {{load: 0}}\n{site}"), with_map=True)
    margins = result.map["export_price"].to_numpy()[:, None] - costs
    assert result.map_proven
    assert result.map["site_npv"].tolist() == approx(margins.clip(0).sum(axis=1).tolist(), abs=1e-2)


@pytest.mark.parametrize(
    ("family", "total", "proof"), [("flat", None, "exhaustive"), ("seasonal", 6000, "cooperative")]
)
def test_the_designer_finds_the_family_that_works(family, total, proof):
    """Only the 1 MW of the second period is worth its cost: 60 × 100 h."""
    case = town(FLAT, **SEASONS)
    tariff = heatpact.design_tariff(case, family)
    assert (tariff.total_npv, tariff.proof) == (approx(total), proof)
    if total:
        run = heatpact.run(case.with_values({"contracts.deal": tariff.terms}))["deal"]
        assert (run.site_npv, run.utility_npv) == approx((3000, 3000), abs=1)


def test_the_designer_proves_a_loss_that_no_flat_price_avoids():
    """With 2 MW in the first period, any price from 20 on also buys those, at a joint loss of 15 each."""
    case = town(FLAT, **SEASONS).with_values({"site.components.engine.capacity": [2, 1]})
    tariff = heatpact.design_tariff(case, "flat", min_share=0.4)
    assert (tariff.total_npv, tariff.lost_share, tariff.proof) == (approx(3000), approx(0.5), "exhaustive")
    assert tariff.prices["price"].tolist() == [25]


def test_the_commands_write_what_a_run_can_read(write_case, command):
    write_case()
    assert command("range case.yaml --out out").exit_code == 0
    summary = json.loads(Path("out/range.json").read_bytes())
    assert [summary[key] for key in ("site_floor", "utility_ceiling", "nash_price")] == [0, 37.14, 18.57]  # 260 / 7
    assert Path("out/range.png").stat().st_size > 10_000
    assert command("tariff case.yaml --family flat --out out").exit_code == 0
    run = heatpact.run(heatpact.load("out/tariff.yaml"))["flat"]
    assert (
        run.site_npv == approx(json.loads(Path("out/tariff.json").read_bytes())["site_npv"]) == approx(130_000, abs=50)
    )


def test_a_designed_case_is_replaced_only_until_it_is_edited(write_case, command):
    write_case()
    line, designed = "tariff case.yaml --family flat --out out --no-report", Path("out/tariff.yaml")
    assert [command(line).exit_code for _ in range(2)] == [0, 0]
    designed.write_bytes(edited := designed.read_bytes() + b"# agreed on Monday\n")
    outcome = command(line)
    assert (outcome.exit_code, "has been edited" in outcome.stderr) == (2, True)
    with pytest.raises(FileExistsError, match="has been edited"):
        heatpact.design_tariff(heatpact.load("case.yaml"), "flat").save("out")
    assert designed.read_bytes() == edited
    designed.rename("agreed.yaml")
    assert command(line).exit_code == 0


@pytest.mark.parametrize(
    ("line", "changes", "status", "message"),
    [
        ("range --contract pool", {}, 2, "case.yaml:24: contracts.pool is cooperative, so it has no price to vary"),
        ("range --contract flt", {}, 2, "Did you mean 'flat'?"),
        ("range --low 50 --high 20", {}, 2, "the lower first"),
        ("range --map", {}, 2, "shut in one direction"),
        ("range --station east", {}, 2, "has none called 'east'"),
        ("range", {"capacity: 10": "capacity: 1"}, 3, "lacks 3 MW in step 1"),
        ("tariff --family seasonal", {}, 2, "allows no seasonal tariff"),
        ("tariff --family seasonal --season winter", {}, 2, "no list of months"),
        ("tariff --family flat --min-share 20", {}, 2, "0.2 for 20 %"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(write_case, command, line, changes, status, message):
    write_case(changes)
    outcome = command(f"{line} case.yaml --out out")
    assert (outcome.exit_code, message in outcome.stderr) == (status, True), outcome.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["withholding", "firm-delivery", "utility-store", "two-way"])
def test_the_acceptance_ranges(shared, name):
    expected = json.loads((shared / "acceptance/expected.json").read_bytes())[f"{name}.yaml"]["range"]["flat"]
    result = heatpact.bargaining_range(heatpact.load(shared / f"acceptance/{name}.yaml"), "flat")
    assert {figure: result[figure] for figure in expected} == approx(expected, abs=0.011)
    assert result.proven
    assert ("seasonal" in [tariff.family for tariff in result.alternatives]) == (name == "two-way")
