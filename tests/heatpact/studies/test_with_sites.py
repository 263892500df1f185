"""Each study either takes a case with `sites`, or refuses it by name."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import heatpact
from tests.heatpact.cases.sellers import sellers

FUTURES = """\
scenarios:
  cheap: {changes: {sites.mill.components.dryer.cost: 0}}
  dear: {changes: {sites.mill.components.dryer.cost: 10}}
"""
OF_ONE_SITE = {
    "range": "--out out",
    "tariff": "--family flat --out out",
    "regret": "--contract flat --out out",
    "plan": "--party site --out out",
    "pareto": "--party site --points 2 --out out",
    "export": "--contract flat --out out/flat.lp",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("study", OF_ONE_SITE)
def test_a_study_of_one_site_refuses_several_and_takes_one(command, study):
    case = sellers({"cost: 0}": "cost: 0, co2: 10}"}, FUTURES)
    line = f"{study} case.yaml {OF_ONE_SITE[study]}" + " --no-plots" * (study != "export")
    refused = command(line)
    assert refused.exit_code == 2 and not Path("out").exists()
    assert f"case.yaml:5: sites has 2 entries, but {study} works with one site only" in refused.stderr
    case.with_sites("mill").save("one.yaml")
    assert command(line.replace("case.yaml", "one.yaml")).exit_code == 0


def test_with_one_entry_the_range_is_from_its_cost_to_what_it_displaces():
    found = heatpact.bargaining_range(sellers().with_sites("servers"))
    assert (found["site_floor"], found["utility_ceiling"]) == approx((10, 80), abs=0.011)


def test_a_scenario_with_a_rival_is_not_passed_over():
    more = "scenarios: {b: {add: {sites.dairy: {station: {network: network, export_limit: 1, import_limit: 0}}}}}"
    with pytest.raises(heatpact.CaseError, match=r"scenarios\.b adds or removes a site, but regret"):
        heatpact.regret(sellers(more=more).with_sites("mill"))


def test_the_utility_alone_needs_no_site():
    case = sellers()
    assert heatpact.plan(case, "utility").yearly_cost == approx(440_000)
    assert heatpact.reference(case, "utility").yearly_cost == approx(440_000)
    swept = heatpact.sweep(case, {"utility.components.peak.cost": [50]}, party="utility")
    assert swept.table["yearly_cost"].tolist() == approx([320_000])
    with pytest.raises(heatpact.CaseError, match="name it as the party"):
        heatpact.plan(case)
    with pytest.raises(heatpact.CaseError, match="reference works with one site only"):
        heatpact.reference(case, "site")


def test_variants_are_told_for_each_site(command):
    grids = "    grids: {{flue: {{carrier: heat, supply: {}, return: 30}}}}\n"
    case = sellers({"  mill:\n": "  mill:\n" + grids.format(120), "  servers:\n": "  servers:\n" + grids.format(40)})
    rows = heatpact.variants(case).query("converter == 'exchanger'")
    assert rows.set_index("site")["possible"].to_dict() == {"mill": True, "servers": False}
    assert "\nservers: " in command("variants case.yaml").stdout


PRICE = "contracts.flat.sites.servers.export_price"
PROMISE = {"type": "firm_capacity", "price": 0, "capacity": 3, "penalty": 100}
NPVS = ["sites.mill.npv", "sites.servers.npv", "utility_npv"]


def test_a_sweep_varies_one_sites_cost_and_anothers_price(command):
    """Each sells 3 GWh, which save the utility 360,000 EUR together."""
    sellers()
    values = f"--set sites.mill.components.dryer.cost=0,20 --set {PRICE}=20,40"
    done = command(f"sweep case.yaml --contract flat {values} --out out")
    assert done.exit_code == 0 and "servers" in done.stdout
    swept = heatpact.load_result("out")
    expected = [[90, 30, 210], [90, 90, 150], [30, 30, 210], [30, 90, 150]]
    assert swept.table[NPVS].to_numpy() == approx(1000 * np.array(expected))
    assert [text.get_text() for text in swept.plot().axes[0].get_legend().texts][:3] == ["mill", "servers", "utility"]
    assert swept.plot_line(PRICE).axes[0].get_xlabel().lower() == "servers: export price (eur/mwh)"


def test_many_sites_get_a_line_and_a_panel_each(command):
    """In their order they sell 3, 3, 3 and 1 MW at 30 EUR/MWh."""
    case = sellers()
    case.with_values({"sites": dict.fromkeys("abcd", case.sites["mill"])}).save("many.yaml")
    printed = command("sweep many.yaml --contract flat --set contracts.flat.export_price=30 --out out").stdout
    assert re.findall(r" ([a-d]) +([\d,]+)\n", printed) == [*zip("abcd", ["90,000"] * 3 + ["30,000"], strict=True)]
    titles = [panel.get_title("left") for panel in heatpact.load_result("out").plot_tornado().axes if panel.axison]
    assert titles == [f"flat: {party}" for party in (*"abcd", "utility")]


def test_a_row_is_no_deal_if_one_site_loses_while_the_sum_gains():
    """The servers have promised 3 MW, which cost them 10 EUR/MWh and earn 5."""
    case = sellers().with_values({"contracts.flat.sites.servers.clauses.promise": PROMISE})
    swept = heatpact.sweep(case, {PRICE: [5]}, "flat")
    assert swept.table[["site_npv", *NPVS[:2]]].iloc[0].tolist() == approx([75_000, 90_000, -15_000])
    assert "No deal in any of 1 case tried." in heatpact.report(case, swept)


def outlined(panel):
    """The area within a map's outline, in cells: each level edge adds or takes the cells below it."""
    levels = {}
    for (x, y), (to_x, _) in panel.collections[-1].get_segments():
        if to_x != x:
            levels.setdefault(x, []).append(y)
    return sum(sum(sorted(ys)[1::2]) - sum(sorted(ys)[::2]) for ys in levels.values())


def test_the_answer_and_the_map_count_the_same_deals_and_tell_who_stays_out():
    """The servers' heat costs 30 or 35 EUR/MWh, and their 3 GWh save the utility 120,000 EUR beside the mill's 240,000.

    At a price of 5 they stay out, at 50 all gain, and at 200 the utility loses. With them the parties gain 270,000
    together or 255,000. At a cost of 45 that is 225,000, and less than without them.
    """
    case, cost = sellers(), "sites.servers.components.pump.cost"
    swept = heatpact.sweep(case, {PRICE: [5, 50, 200], cost: [30, 35]}, "flat")
    page = heatpact.report(case, swept)
    assert "There is a deal in 4 of 6 cases tried. “servers” trades no heat in 2 of these deals." in page
    assert "every site trades" not in page
    panels = [panel for panel in swept.plot_map().axes if panel.images]
    assert [outlined(panel) for panel in panels] == [4, 4, 4]
    assert [[cell.get_xy() for cell in panel.patches] for panel in panels] == [[], [(-0.5, -0.5), (-0.5, 0.5)], []]
    page = heatpact.report(case, heatpact.sweep(case, {PRICE: [5, 50], cost: [45]}, "flat"))
    assert f"{PRICE} = 5, under “flat” gains most. There “servers” trades no heat." in page
    assert f"in which every site trades, {PRICE} = 50, under “flat” gains most." in page


def test_the_map_outlines_a_deal_that_leaves_the_utility_nothing():
    """The mill alone is paid the 80 EUR/MWh that it displaces. At a cost of 90 it sells nothing."""
    case = sellers().with_sites("mill")
    values = {"sites.mill.components.dryer.cost": [0, 90], "utility.components.base.cost": [20, 30]}
    swept = heatpact.sweep(case, values, "hourly")
    assert "There is a deal in 2 of 4 cases tried.<" in heatpact.report(case, swept)
    assert outlined(swept.plot_map().axes[0]) == 2


def test_a_stress_test_warns_when_its_planned_year_is_another_equilibrium():
    """4 MW in all keep the price at 80 EUR/MWh, and who moves first sells 3 of them. The utility gains nothing."""
    case = sellers(more=FUTURES)
    signed = heatpact.run(case.with_sites(["servers", "mill"]), "hourly", gap=1e-9)
    test = heatpact.stress(case, "hourly", sizes_from=signed, gap=1e-9)
    changes = "“mill” has 240,000 EUR in place of 80,000 EUR", "“servers” has 70,000 EUR in place of 210,000 EUR"
    assert all(change in test.warnings[0] for change in changes) and "the utility" not in test.warnings[0]
    assert changes[0] in heatpact.report(case, test)
    assert not any("that was signed" in warning for warning in heatpact.stress(case).warnings)


def test_a_stress_test_holds_each_sites_size_and_the_signed_shares(command):
    """The servers build 1 MW for 20,000 EUR: a second would save only 10,000. That makes 290,000 with the mill.

    Alone they gain 150,000, and the mill 240,000. The Shapley value is 86,667, 41,667 and 161,667.
    Where base heat costs 70 EUR/MWh, more would pay, but the 4 MW still displace only the peak plant.
    Where the mill's heat costs 79, it gains 3,000 and the servers 50,000.
    """
    more = "scenarios:\n  base: {changes: {utility.components.base.cost: 70}}\n"
    more += "  mill: {changes: {sites.mill.components.dryer.cost: 79}}\n"
    case = sellers({"capacity: 3, cost: 10": "invest: {max: 3, per_unit: 20000}, cost: 10"}, more)
    heatpact.run(case, "pool", gap=1e-9).save("run")
    assert command("stress case.yaml --contract pool --sizes-from run --out out --gap 1e-9").exit_code == 0
    test, shapley = heatpact.load_result("out"), np.array([260, 125, 485]) * 1000 / 3
    assert test.table[NPVS].to_numpy() == approx(np.array([shapley, shapley, shapley * 53 / 290]))
    assert test.summary.loc["pool", "planned"].to_dict() == approx(
        dict(zip(("mill", "servers", "utility"), shapley, strict=True))
    )
    stored = json.loads(Path("out/stress.json").read_bytes())["contracts"]["pool"]
    assert (stored["site"]["planned"], stored["sites"]["mill"]["planned"]) == approx((shapley[:2].sum(), shapley[0]))


def test_a_stress_test_tells_of_one_site_that_loses():
    case = sellers(more="scenarios: {dear: {changes: {sites.servers.components.pump.cost: 35}}}")
    case = case.with_values({"contracts.flat.sites.servers.clauses.promise": PROMISE})
    test = heatpact.stress(case, "flat")
    assert test.summary["chance_of_loss"].tolist() == [0, 0.5, 0]
    assert "a party loses" in heatpact.report(case, test)


def test_only_a_single_site_can_close():
    """In the first of two years the mill earns 90,000 EUR."""
    case = sellers({"years: 1": "years: 2"}, "scenarios: {gone: {site_closes: 2}}")
    with pytest.raises(heatpact.CaseError, match=r"scenarios\.gone\.site_closes is for one site"):
        heatpact.stress(case, "flat")
    table = heatpact.stress(case.with_sites("mill"), "flat").table
    assert table["site_npv"].tolist() == table["sites.mill.npv"].tolist() == approx([180_000, 90_000])


def test_typical_periods_keep_each_sites_series_and_hold_its_size(command):
    """Four days, on which the servers' heat costs 10, 10, 10 and 50. Their mean of 20 hides that they can rest."""
    pytest.importorskip("tsam")
    days = {"periods: [{steps: 1, weight: 1000}]": "step_hours: 24", "cost: 10}": "cost: [10, 10, 10, 50]}"}
    sellers(days, "scenarios: {dear: {changes: {sites.mill.components.dryer.cost: 5}}}")
    assert command("typical case.yaml --periods 1 --contract flat --out out --no-plots").exit_code == 0
    reduced = heatpact.load_result("out")
    check = reduced.check.iloc[0]
    assert (check["typical_sites.servers.npv"], check["sites.servers.npv"]) == approx((72 * 40, 72 * 60))
    assert reduced.case.scenario("dear").sites["mill"].components["dryer"].cost == 5
