import json
import threading
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact

# 1,000 h at the peak and 1,000 h at half of it. Wood costs 20 EUR/MWh and 50,000 EUR/MW, and gas 60 EUR/MWh.
# A MW of wood saves 80,000 EUR if it always runs, else 40,000. So it is half the peak, as far as the forest allows.
#   Aue:    2 MW of wood: 100,000 + 4,000 × 20 + 2,000 × 60 = 300,000 EUR for 6,000 MWh.
#   Berg:   1 MW of wood:  50,000 + 2,000 × 20 + 13,000 × 60 = 870,000 EUR for 15,000 MWh.
#   Celle:  no forest: 3,000 × 60 = 180,000 EUR.
TEMPLATE = """\
name: Three towns
screen:
  values: {gas: 60, top: =peak_load}
  group_by: [kind]
  figures: {per_head: yearly_cost / people}
  match: {reach: 3 km, detour: 1, laying_cost: 10, width_cost: 0, pipe_loss: 0, exchanger_cost: 0,
          station: {fixed: 0, per_unit: 1}}
economics: {years: 1, interest: 0}
time: {periods: [{steps: 2, weight: 1000}]}
series:
  load: {values: [=top, =top / 2]}
utility:
  grids: {network: {carrier: heat, supply: 80}, power: {carrier: electricity}}
  components:
    town: {type: demand, grid: network, load: load}
    gas: {type: source, grid: network, cost: =gas, capacity: =peak(load)}
    wood: {when: =forest > 0, type: source, grid: network, cost: 20, invest: {max: =forest, per_unit: 50000}}
    pumps: {type: demand, grid: power, load: {series: load, scale: 0.01}}
    mains: {type: market, grid: power, buy_price: 0}
"""
TOWNS = """\
id,name,lat,lon,kind,people,peak load [kW],forest
001,Aue,54,10,small,100,4000,9
002,Berg,54,11,large,300,10000,1
003,Celle,54.02,10,small,50,2000,0
"""
COSTS = [300_000, 870_000, 180_000]
KM = 1 / 111.19508  # degrees of latitude
SCREEN = "screen towns.csv --template template.yaml --out out --no-plots"


@pytest.fixture(autouse=True)
def region(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write()


def write(towns=TOWNS, template=TEMPLATE):
    Path("towns.csv").write_text(towns, encoding="utf-8")
    Path("template.yaml").write_text(template, encoding="utf-8")


def screen(**options):
    return heatpact.screen("towns.csv", "template.yaml", gap=1e-9, **options)


def sources(*rows):
    columns = ["name", "latitude", "longitude", "temperature", "power", "hours"]
    return pd.DataFrame(rows, columns=columns)


def test_each_town_and_the_totals_by_hand():
    found = screen()
    assert found.towns["yearly_cost"].tolist() == approx(COSTS)
    assert found.towns["sizes.wood"].fillna(-1).tolist() == approx([2, 1, -1])
    assert found.towns[["town", "heat_cost", "per_head"]].iloc[0].tolist() == ["001", approx(50), approx(3000)]
    totals = found.totals.set_index("group")
    assert totals["heat_mwh"].to_dict() == approx({"": 24_000, "large": 15_000, "small": 9000})
    assert totals["heat_cost"]["small"] == approx(480 / 9)
    small = found.statistics.query("group == 'small' and figure == 'heat_cost'").iloc[0]
    assert small[["min", "max", "median", "std", "variation"]].tolist() == approx([50, 60, 55, 50**0.5, 50**0.5 / 55])


def test_a_row_equals_the_plan_of_the_towns_own_case_file(command):
    assert command(f"{SCREEN} --all-cases").exit_code == 0
    for row in pd.read_csv("out/screen.csv", dtype={"town": str}).to_dict("records"):
        assert command(f"plan out/cases/{row['town']}.yaml --out own --no-plots --no-report").exit_code == 0
        plan = json.loads(Path("own/plan.json").read_bytes())
        assert (plan["yearly_cost"], plan["sizes"].get("wood", 0)) == approx(
            (row["yearly_cost"], row["sizes.wood"] if plan["sizes"] else 0)
        )


def test_a_template_may_include_sections_with_formulas():
    head, _, plants = TEMPLATE.partition("series:\n")
    Path("plants.yaml").write_text(f"series:\n{plants}")
    Path("template.yaml").write_text(f"{head}include: {{utility: plants.yaml}}\n")
    assert heatpact.screen("towns.csv", "template.yaml").towns["yearly_cost"].tolist() == approx(COSTS)


def test_nodes_get_the_nearest_towns():
    nodes = pd.DataFrame({"name": ["West", "East"], "lat": [54, 54], "lon": [10.4, 10.7]})
    found = screen(nodes=nodes)
    assert found.towns["node"].tolist() == ["West", "East", "West"]
    table = found.nodes.set_index("node")
    assert table["net_mwh"].to_dict() == approx({"region": -240, "West": -90, "East": -150})
    assert table.loc["West", ["highest_deficit_mw", "highest_deficit_at"]].tolist() == [approx(0.06), "step 1"]
    assert found.net_power["region"].tolist() == approx([-0.16, -0.08])


def test_a_column_beats_a_value_and_a_scenario_beats_both():
    scenarios = "scenarios:\n  dear: {changes: {screen.values.gas: 100}}\n  wet: {changes: {economics.years: 2}}\n"
    write("name,kind,people,peak load,forest,gas\nA,x,1,2,0,30\nB,x,1,2,0,\n", TEMPLATE + scenarios)
    assert screen().towns["present_cost"].tolist() == approx([90e3, 180e3, 300e3, 300e3, 180e3, 360e3])
    assert screen(scenarios="dear", only="B").towns["yearly_cost"].tolist() == approx([300e3])


def test_columns_named_by_paths_fill_an_ordinary_case(case):
    towns = pd.DataFrame({"town": ["A", "B"], "utility.components.town.load [kW]": [2000, 7000]})
    alone = case.with_values({"site": {}, "station": None, "contracts": {}})
    assert heatpact.screen(towns, alone).towns["yearly_cost"].tolist() == approx([2000 * 40, 2000 * 170])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("004,Dorf,54,9,small,1,,1", "peak load has no value"),
        ("004,Dorf,54,9,small,1,many,1", "needs a number, but top is 'many'"),
        ("004,Dorf,54,9,small,1,-5,1", "It must be at least 0"),
        ("004,Dorf,54,9,small,1,1,5,1", "more cells"),
        ("002,Dorf,54,9,small,1,1,1", "on line 3 already"),
    ],
)
def test_a_bad_row_is_reported_with_its_line_and_the_others_go_on(command, row, words):
    write(f"{TOWNS}\n{row}\n")
    ending = command(SCREEN)
    assert ending.exit_code == 0 and "towns.csv:6: " in ending.stderr and words in ending.stderr
    assert pd.read_csv("out/screen.csv")["yearly_cost"].dropna().tolist() == approx(COSTS)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("=forest,", "=forrest,", "template.yaml:17: utility.components.wood.invest.max uses 'forrest'"),
        ("=gas,", "=gas +,", "cannot be read as a formula"),
        ("=gas,", "\"=__import__('os')\",", "has no function"),
        ("top: =peak_load", "top: =peak(load)", "goes in a circle"),
        ("group_by", "groups", "screen.groups is not a known key"),
    ],
)
def test_a_bad_template_is_refused(command, old, new, words):
    write(template=TEMPLATE.replace(old, new))
    ending = command(SCREEN)
    assert (ending.exit_code, words in ending.stderr, Path("out/screen.csv").exists()) == (2, True, False)


def test_a_template_is_no_case(command):
    assert "makes this file a template" in command("plan template.yaml --out out").stderr


def test_a_screening_resumes_and_never_reuses_a_changed_row():
    stop = threading.Event()
    cut = screen(resume="out", interrupt=stop, progress=lambda own: own.done and stop.set())
    assert (cut.interrupted, cut.towns["status"].tolist()) == (True, ["optimal", "interrupted", "interrupted"])
    assert cut.answer.startswith("The screening was interrupted")
    assert screen(resume="out").reused == 1
    write(TOWNS.replace("2000,0", "4000,0"))
    again = screen(resume="out")
    assert (again.reused, again.towns["yearly_cost"][2], again.net_power["region"][0]) == approx((2, 360e3, -0.18))
    write(template=TEMPLATE.replace("{values: [=top, =top / 2]}", "{file: load.csv, column: load}"))
    for top in (2, 4):
        Path("load.csv").write_text(f"load\n{top}\n1\n", encoding="utf-8")
        assert screen(resume="out").towns["heat_mwh"][0] == approx(1000 * (top + 1))


def test_no_source_and_no_demand_counts_twice():
    """Hot is 1 km from Celle, and 1.22 from Aue. Alone in Aue, it would leave 1 MW of gas for 1,000 h."""
    near = 54.02 - KM
    found = screen(
        sources=sources(
            ("Hot", near, 10, 120, 3, 8760), ("Twin", 54 - KM, 10, 120, 3.5, 8760), ("Far", 55, 10, 120, 9, 8760)
        )
    )
    pairs = found.pairs.set_index(["source", "town_name"])
    assert pairs["npv_alone"]["Hot", "Aue"] == approx(240e3 - 10 * 1000 * (0.02 / KM - 1) - 3, rel=1e-6)
    # Twin to Aue leaves 0.5 MW of gas for 1,000 h, and Hot takes all of Celle.
    chosen = pairs[pairs["chosen"]]
    assert chosen["total_npv"].to_dict() == approx(
        {("Twin", "Aue"): 260e3 - 3.5, ("Hot", "Celle"): 170e3 - 2}, rel=1e-6
    )
    assert chosen.loc["Hot", "Celle"][["floor_price", "ceiling_price", "pipe_cost"]].tolist() == approx(
        [10_002 / 3000, 60, 10_002], rel=1e-5
    )
    assert (chosen["rank"].tolist(), "Far" in found.pairs["source"].tolist()) == ([1, 2], False)


def test_a_second_source_gets_what_the_first_has_left(command):
    """Berg takes 8 and 5 MW of the first, which leaves 2 MW of gas for 1,000 h: 120,000 of 870,000 EUR."""
    sources(("Big", 54 + KM, 11, 120, 8, 8760), ("=Small", 54 - KM, 11, 120, 4, 8760)).to_csv("s.csv", index=False)
    assert command(f"{SCREEN.removesuffix(' --no-plots')} --sources s.csv --gap 1e-9 --range").exit_code == 0
    pairs = pd.read_csv("out/screen_pairs.csv")
    assert pairs["total_npv"].tolist() == approx([740e3 - 8, 110e3 - 2], rel=1e-6)
    assert (pairs["export_mwh"].tolist(), pairs["after"][1], pairs["source"][1]) == (
        approx([13_000, 2000]),
        "Big",
        "'=Small",
    )
    assert pairs[["site_floor", "utility_ceiling"]].iloc[1].tolist() == approx([5, 60], abs=0.01)
    own = heatpact.run(heatpact.load("out/cases/=Small to 002.yaml"), "joint")["joint"]
    assert own.total_npv == approx(110e3 - 2, rel=1e-6)
    kinds = [own["geometry"]["type"] for own in json.loads(Path("out/screen.geojson").read_bytes())["features"]]
    assert (kinds.count("Point"), kinds.count("LineString")) == (5, 2)
    assert "should talk to a network" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_network_is_written_with_all_its_chosen_sources():
    """Together they spare Berg all 870,000 EUR, for two pipes of 10,000 EUR and 10 MW at 1 EUR."""
    screen(sources=sources(("Big", 54 + KM, 11, 120, 8, 8760), ("utility", 54 - KM, 11, 120, 4, 8760))).save("out")
    assert [file.name for file in Path("out/networks").glob("*.yaml")] == ["002.yaml"]
    heatpact.load_result("out").save("copy")
    case = heatpact.load("copy/networks/002.yaml")
    assert {name: site.name for name, site in case.sites.items()} == {"1 Big": "Big", "2 utility": "utility"}
    result = heatpact.run(case, gap=1e-9)
    assert (result["joint"].total_npv, result["joint"].export_mwh) == approx((850e3 - 10, 15_000), rel=1e-6)
    assert [result["flat"].of_site(name).export_mwh for name in case.sites] == approx([13_000, 2000])


def test_a_range_says_what_it_holds_wherever_it_is_shown(command):
    sources(("Big", 54 + KM, 11, 120, 8, 8760)).to_csv("sources.csv", index=False)
    done = command("screen towns.csv --template template.yaml --sources sources.csv --out out --no-plots")
    figure = heatpact.load_result("out").plot("pairs")
    drawn = " ".join(text.get_text() for panel in figure.axes for text in panel.texts)
    written = [Path("out", file).read_text(encoding="utf-8") for file in ("report.html", "networks/002.yaml")]
    for text in (done.stdout, drawn, *written):
        words = " ".join(text.replace("\n#", " ").split())
        assert "holds the volumes" in words and "chosen before it" in words and "heatpact offers" in words
    assert "holds the joint plan's volumes" in Path("out/cases/Big to 002.yaml").read_text(encoding="utf-8")


def test_a_template_with_several_sites_is_refused():
    write(template=TEMPLATE + "sites: {a: {}, b: {}}\n")
    with pytest.raises(heatpact.CaseError, match="sites has several entries, but screen"):
        screen()


def test_a_cool_source_gets_a_heat_pump():
    """COP = 0.5 × 353.15 / 50. All 3,000 MWh of Celle are lifted, with power at 100 EUR/MWh."""
    write(template=TEMPLATE.replace("exchanger_cost: 0", "heat_pump_cost: 1000, power_price: 100"))
    pair = screen(only="Celle", sources=sources(("Cool", 54.02, 10, 30, 5, 8760))).pairs.iloc[0]
    assert (pair["heat_pump_mw"], pair["total_npv"]) == approx((2, 180e3 - 300e3 / 3.5315 - 2002), rel=1e-6)


def test_a_bad_source_is_reported():
    found = screen(sources=sources(("Hot", 154, 10, 120, 3, 8760), ("Busy", 54, 10, 120, 3, 9999)))
    assert [own[:25] for own in found.problems] == ["table:2: latitude is 154.", "table:3: hours is 9999. I"]


def test_workers_give_the_same_rows():
    pytest.importorskip("distributed")
    found = screen(workers=2, sources=sources(("Hot", 54.02, 10, 120, 3, 8760)))
    assert (found.towns["yearly_cost"].tolist(), found.pairs["chosen"].sum()) == (approx(COSTS), 1)
