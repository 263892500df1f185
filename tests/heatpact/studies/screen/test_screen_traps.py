"""Tables and templates that invite a silently wrong number. The towns' costs are worked out in test_screen.py."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact
from tests.heatpact.studies.screen.test_screen import COSTS, TEMPLATE, TOWNS, region, screen, sources, write  # noqa: F401

FIGURE = "figures: {per_head: yearly_cost / people}"


@pytest.mark.parametrize(
    ("column", "old", "new", "words"),
    [
        ("reason", FIGURE, "show: [reason]", "which the result has already"),
        ("people", "per_head:", "yearly_cost:", "which the result has already"),
        ("heat_mwh", "/ people", "/ heat_mwh", "both a result and a column"),
        ("people", "yearly_cost /", "sizes.wod /", "Did you mean 'wood'"),
        ("gas [ct/kWh Hs]", "/ people", "", "unit is not known"),
        ("people", "time:", "scenarios: {a: {changes: {screen.show: [kind]}}}\ntime:", "same for all scenarios"),
        ("Oil", "{gas: 60", "{Oil: 1, gas: 60", "Call the value 'oil'"),
        ("Utility.components.gas.cost", "/ people", "", "Call it 'utility.components.gas.cost'"),
    ],
)
def test_a_name_that_would_be_mistaken_is_refused(column, old, new, words):
    write(TOWNS.replace("people", column), TEMPLATE.replace(old, new))
    with pytest.raises(heatpact.CaseError, match=words):
        screen()


def test_sources_need_a_utility():
    write(template=TEMPLATE.replace("utility:", "site:"))
    with pytest.raises(heatpact.CaseError, match="networks of a utility"):
        screen(sources=sources(("Hot", 54, 10, 120, 3, 8760)))


def test_the_cost_of_heat_counts_the_heat_of_all_years():
    """Celle burns gas at 60 EUR/MWh in each year. At 100 % interest, year 1 counts twice as much as year 2."""
    shrinking = TEMPLATE.replace("load: load}", "load: {by_year: {1: load, 2: {series: load, scale: 0.5}}}}")
    write(template=shrinking.replace("years: 1, interest: 0", "years: 2, interest: 1"))
    found = screen(only="Celle")
    for table in (found.towns, found.totals):
        assert table[["heat_mwh", "levelised_heat_mwh", "heat_cost"]].iloc[0].tolist() == approx([3000, 2500, 60])
    assert "cost 60.0 EUR/MWh" in found.answer


def test_peak_sees_what_a_scenario_does_to_a_series():
    """The peak of 1 MW halves the gas price: 1,500 MWh at 30 EUR."""
    scenario = "scenarios: {mild: {changes: {series.load.values: [1, 0.5]}}}"
    write(template=TEMPLATE.replace("=gas,", "=30 * peak(load),") + scenario)
    assert screen(only="Celle").towns["yearly_cost"].tolist() == approx([180e3, 45e3])


def test_a_change_of_an_entry_that_is_left_out_costs_no_town_its_plan():
    """Berg's 2,000 MWh of wood get 10 EUR cheaper by its column, and free in the scenario."""
    towns = TOWNS.replace("people", "utility.components.wood.cost").replace(",300,", ",10,")
    write(towns, TEMPLATE.replace("/ people", "") + "scenarios: {free: {changes: {utility.components.wood.cost: 0}}}")
    assert screen(only=["Berg", "Celle"]).towns["yearly_cost"].tolist() == approx([850e3, 180e3, 830e3, 180e3])


def test_long_codes_are_groups_of_their_own_and_ratios_are_not_summed():
    towns = TOWNS.replace("small", "01057001").replace("large", "11057002").replace("01057001,50", "11057003,50")
    write(towns, TEMPLATE.replace("per_head", "yearly_cost_per_head"))
    found = screen()
    by_group = found.totals.set_index("group")["yearly_cost"].to_dict()
    assert by_group == approx({"": sum(COSTS), "01057001": 300e3, "11057002": 870e3, "11057003": 180e3})
    assert "yearly_cost_per_head" not in found.totals
    assert {own["properties"]["kind"] for own in found.geojson["features"]} == {"town"}


def test_an_empty_cell_that_no_plan_needs_leaves_only_its_figure_empty():
    write(TOWNS.replace("small,50", ","), TEMPLATE.replace("people}", "people, more: cop.wood + 1}"))
    found = screen()
    assert found.towns["per_head"].fillna(-1).tolist() == approx([3000, 2900, -1])
    assert found.towns["more"].isna().all()
    assert found.totals.set_index("group")["yearly_cost"]["(empty)"] == approx(180e3)


def test_an_id_can_be_compared_as_it_is_written():
    write(template=TEMPLATE.replace("=gas,", "\"=30 if id == '003' else gas\","))
    assert screen().towns["yearly_cost"].tolist() == approx([300e3, 870e3, 90e3])


def test_totals_and_cells_in_another_kind_of_unit_are_no_towns():
    write(TOWNS.replace("lat,lon", "lat [°],lon (deg)") + "Total,,,,,450,16000,10\n004,Dorf,54,9,x,1,4 MWh,0\n")
    found = screen()
    assert (found.totals["yearly_cost"][0], found.towns["latitude"][0]) == approx((sum(COSTS), 54))
    assert "row of totals" in found.problems[0] and "its column is in kW" in found.problems[1]


def test_nodes_are_told_apart_by_their_ids():
    """The pumps draw 1 % of the heat."""
    nodes = pd.DataFrame({"id": [7, 8, 9], "name": ["Mill", "Mill", "Quay"], "lat": 54, "lon": [10.4, 10.7, 12]})
    towns = "place,lat,lon,kind,people,peak load,forest,node\nA,54,10,x,1,4,0,\nB,54,11,x,1,10,0,\n"
    write(towns + "C,54,10,x,1,2,0,9\nD,54,10,x,1,2,0,Quay\nE,54,10,x,1,2,0,Qay\n")
    found = screen(nodes=nodes)
    net = found.nodes.set_index("node")["net_mwh"].to_dict()
    assert net == approx({"region": -270, "Mill (7)": -60, "Mill (8)": -150, "Quay": -60})
    assert len(found.problems) == 1 and "Did you mean 'Quay'" in found.problems[0]


def test_without_costs_none_is_reported_and_the_span_is_named(command):
    write(template=TEMPLATE.replace(FIGURE, "costs: false"))
    ending = command("screen towns.csv --template template.yaml --out out")
    assert (ending.exit_code, "Warning" in ending.stderr, "EUR" in ending.stdout) == (0, False, False)
    assert "For 24,000 MWh of heat in 2,000 h, they draw 240 MWh" in ending.stdout
    assert "Heat, MWh in 2,000 h" in Path("out/report.html").read_text(encoding="utf-8")
    assert not [name for name in pd.read_csv("out/screen.csv").columns if "cost" in name]


def test_a_town_that_cannot_be_paired_hides_no_town_behind_it():
    """Celle has no cost of laying. In Aue, 3 MW save 240,000 EUR, as in test_screen.py."""
    write(TOWNS.replace("small,50", "small,"), TEMPLATE.replace("laying_cost: 10", "laying_cost: =people / 10"))
    found = screen(sources=sources(("Hot", 54.02, 10, 120, 3, 8760)))
    assert found.pairs.query("chosen")["total_npv"].tolist() == approx([240e3 - 10 * 2223.9 - 3], rel=1e-6)
    assert found.problems == ("table:2 with towns.csv:4: people has no value.",)


@pytest.mark.parametrize(
    ("reach", "pairs"),
    [
        ("=30 * people", ["Big Aue", "Small Aue"]),
        ("=500 * power", ["Big Celle"]),
        ("=10 * power * value('people')", ["Big Aue", "Big Celle"]),
    ],
)
def test_a_scenarios_reach_may_depend_on_the_town_the_source_or_both(reach, pairs):
    """Both sources are 2,780 m from Aue and 556 m from Celle. Celle has only 18 or 19 people here."""
    towns = TOWNS.replace("small,50", "small,18" if "30" in reach else "small,19")
    write(towns, f'{TEMPLATE}scenarios: {{near: {{changes: {{screen.match.reach: "{reach}"}}}}}}')
    found = screen(
        scenarios="near", sources=sources(("Big", 54.025, 10, 120, 3, 8760), ("Small", 54.025, 10, 120, 1, 8760))
    )
    assert sorted(found.pairs["source"] + " " + found.pairs["town_name"]) == pairs


def test_a_second_source_gets_what_is_left_in_each_year():
    """Aue has no wood here, and half its load in year 2. Big covers all but 1 MW for 1,000 h of year 1."""
    shrinking = TEMPLATE.replace("load: load}", "load: {by_year: {1: load, 2: {series: load, scale: 0.5}}}}")
    write(TOWNS.replace("4000,9", "4000,0"), shrinking.replace("years: 1", "years: 2"))
    found = screen(only="Aue", sources=sources(("Big", 54, 10, 120, 3, 8760), ("Small", 54, 10, 120, 2, 8760)))
    assert found.pairs["total_npv"].tolist() == approx([8000 * 60 - 3, 1000 * 60 - 1], rel=1e-6)


def test_towns_on_different_steps_are_added_up_only_over_the_year():
    """1.5 × (4 × 100 + 10 × 300 + 2 × 50) MWh of heat, and 1 % of that for the pumps."""
    write(template=TEMPLATE.replace("weight: 1000", "weight: =people"))
    found = screen(nodes=pd.DataFrame({"name": ["Mill"], "lat": 54, "lon": 10}))
    assert (found.nodes["net_mwh"].tolist(), found.net_power.empty) == (approx([-52.5, -52.5]), True)
    assert "different steps" in found.problems[0]
