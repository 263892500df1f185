"""Renaming, and turning one site into several, change names and nothing else."""

import random
import re
import shutil

import pytest

import heatpact
from benchmarks.random_cases.drawing.cases import short_case
from heatpact.cases.sites import refusals_of
from heatpact.cases.writing import content_of
from heatpact.workbench.editing.changes import with_changes
from heatpact.workbench.editing.places import Place
from heatpact.workbench.editing.references import renaming, thing_at
from heatpact.workbench.editing.yaml_text import content_in, reworded
from heatpact.workbench.projects.folders import Workspace
from tests.heatpact.conftest import CASE

# Every kind of reference. Names that end in _ occur nowhere else, so plain search and replace gives what is expected.
TANGLED = """\
# About the whole
series:
  load_: {values: [10, 5]}  # measured
  air_: [0, 10]
  sum_: {generate: {type: sum, of: {load_: 0.1}}}
time: {start: 2025-01-01, periods: [{steps: 2, weight: 1000}]}
economics: {years: 3, interest: 0}
# The works
site:  # ours
  grids:
    flue_: {carrier: heat, supply: 120, return: 90}
    warm_: {carrier: heat, supply: {series: air_, curve: {0: 60, 10: 55}}, return: 30}
    gas_: {carrier: gas}
  components:
    # the big one
    furnace_: {type: waste_heat, load: sum_, heat: flue_, further_heat: [warm_]}
    supplier_: {type: market, grid: gas_, buy_price: {by_year: {1: {series: air_, offset: 30}, 2: load_}}}
    boiler_: &boiler {type: boiler, fuel: gas_, heat: flue_, efficiency: 0.9, invest: {max: 3, per_unit: 1}}
    twin_: {<<: *boiler, efficiency: 0.8}
    cell_: {type: converter, inputs: {gas_: 1}, outputs: {warm_: 0.9}, sized_by: gas_, capacity: 1}
    outlet_: {type: heat_exchanger, source: flue_, sink: low_, capacity: 7}
  rules:
    most_: {type: limit, of: {boiler_.fuel: 1, cell_.from_gas_: 2, furnace_.used in warm_: 1}, by: power, max: 9}
    shed_: {type: asset, of: [boiler_, twin_], fixed: 5}
    dearer_: {type: price_change, of: [shed_, supplier_, low_], capital: 0.01}
utility:
  grids:
    net_: {carrier: heat, supply: 80, return: 50}
  components:
    town_: {type: demand, grid: net_, load: load_}
    peak_: {type: source, grid: net_, cost: 50, invest: {max: 20, per_unit: 1}}
# The way out
station:
  network: net_
  export_limit: 8
  import_limit: 0
  variants: {export_from: [flue_], exchanger: {invest: {max: 2, per_unit: 1}}, pipe: {capacity: 5}, lengths: {flue_: 9}}
stations:
  low_: {network: net_, import_limit: 0, flow_cost: 1, invest: {max: 1, per_unit: 1}}
contracts:
  flat_:
    model: contractual
    export_price: {by_time: [{where: air_, price: load_}], otherwise: 30}
    import_price: 100
    stations: {low_: {export_price: 20}}  # cheaper
    clauses:
      split_: {type: investment_split, utility_pays: {boiler_: 1, low_ flow: 1, flue_ to station exchanger: 0.5}}
      back_: {type: investment_split, site_pays: {peak_: 0.1}}
  pool_: {model: cooperative, site_share: 0.25}
scenarios:
  cold_:
    changes:
      series.load_.values: [12, 6]
      utility.components.town_.load: {series: load_, scale: 1.1}
      site.components.cell_.inputs.gas_: 1.1
      site.components.twin_.heat: warm_
      stations.low_.invest.max: 2
      contracts.flat_.stations.low_.export_price: 21
      contracts.flat_.clauses.split_.utility_pays.boiler_: 0.5
      contracts.pool_.site_share: 0.3
    add:
      site.components.spare: {type: source, grid: warm_, capacity: air_}
    remove: [site.components.outlet_]
"""


@pytest.fixture
def edited(project):
    def edit(text, *changes, case="case.yaml"):
        (project / case).write_text(text, encoding="utf-8")
        return with_changes(Workspace(project.parent).project("p"), case, text, changes)

    return edit


def loaded(project, text):
    (project / "loaded.yaml").write_text(text, encoding="utf-8")
    return heatpact.load(project / "loaded.yaml")


def renameable(text):
    places = [place for place in Place.of_case(content_in(text)).walk() if place.path]
    return [p.path for p in places if thing_at(p) or p.path[:-1] in (("contracts",), ("scenarios",))]


def test_every_reference_follows_and_no_other_letter_changes(edited, project):
    loaded(project, TANGLED)
    paths = renameable(TANGLED)
    assert len(paths) == 24
    for path in paths:
        expected = re.sub(rf"{path[-1]}(?![a-z])", "new", TANGLED).replace('"', "")
        assert edited(TANGLED, {"path": path, "name": "new"}).replace('"', "") == expected, path


def test_a_grid_and_a_series_of_one_name_stay_apart_and_so_do_the_parties(edited):
    text = CASE.replace("town_load", "flue").replace("network: {", "flue: {").replace(": network", ": flue")
    for path, count in ((("series", "flue"), 2), (("site", "grids", "flue"), 3), (("utility", "grids", "flue"), 5)):
        assert edited(text, {"path": path, "name": "other"}).count("other") == count


@pytest.mark.parametrize("seed", range(3))
def test_odd_names_leave_the_answer_as_it_was(edited, project, seed):
    """Renamed, made one of several sites, and renamed again."""
    chance, text = random.Random(seed), TANGLED.replace("      back_:", "      # back_:")
    before = heatpact.run(loaded(project, text).scenario("cold_"), "pool_")["pool_"].site_npv
    names = chance.sample(["2030", "no", "1.50", "a: b", "x, y", "#1", "Süd", "null", "[a]", "*b", "it's", "true"], 9)
    for name in names[1:]:
        path = chance.choice(renameable(text))
        fitting = f"s{name}" if path[0] == "series" else name.replace(".", "") if "grids" in path else name
        text = edited(text, {"path": path, "name": fitting})  # no series is called as a number, and no flow has a dot
        if name == names[4]:
            text = edited(text, {"path": ["site"], "first_site": names[0]})
    case = loaded(project, text)
    (scenario,), (_, pool) = case.scenarios, case.contracts
    assert heatpact.run(case.scenario(scenario), pool)[pool].site_npv == pytest.approx(before)


@pytest.mark.parametrize("example", ["dairy", "data-centre", "two-sellers"])
def test_an_example_is_the_same_under_other_names(edited, project, checkout, example):
    shutil.copytree(checkout / "examples" / example, project, dirs_exist_ok=True, ignore=shutil.ignore_patterns("of*"))
    text = original = (project / "case.yaml").read_text(encoding="utf-8")
    for number in random.Random(example).sample(range(len(renameable(text))), 5):
        path = renameable(text)[number]
        text = edited(text, {"path": path, "name": f"{path[-1]}ZZ"})
    assert re.sub('ZZ|"', "", text) == original.replace('"', "")
    assert repr(content_of(loaded(project, text))).replace("ZZ", "") == repr(content_of(loaded(project, original)))


@pytest.mark.parametrize("seed", range(12))
def test_a_random_case_is_the_same_with_everything_renamed(seed):
    before = heatpact.Case(**short_case(seed))
    content = content_of(before)
    paths = [place.path for place in Place.of_case(content).walk() if place.path and thing_at(place)]
    for path in sorted(paths, key=len, reverse=True):
        content = reworded(content, renaming(content, Place.of_case(content).at(path), f"{path[-1]}ZZ"))
    after = heatpact.Case(**content)
    assert repr(content_of(after)).replace("ZZ", "") == repr(content_of(before))
    assert [len(refusals_of(after, name)) for name in after.contracts] == [
        len(refusals_of(before, name)) for name in before.contracts
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_site_moves_up_with_its_comments(edited, newline):
    mill, farm = "  # old\n  mill:\n    grids: {} # none\n", "  # new\n  farm: {name: F} # small\n"
    for before, after in (
        (f"sites:\n{mill}\n{farm}name: x\n", f"sites:\n{farm}\n{mill}name: x\n"),
        ("sites: {a: {}, mill: {name: M}, farm: {}}", "sites: {a: {}, farm: {}, mill: {name: M}}"),
    ):
        moved = edited(before.replace("\n", newline), {"path": ["sites", "farm"], "earlier": True})
        assert moved == after.replace("\n", newline)
    with pytest.raises(ValueError, match="on the page Text"):  # the alias would come before its anchor
        edited("sites:\n  mill: &m {name: M}\n  farm: *m\n", {"path": ["sites", "farm"], "earlier": True})


def test_one_site_becomes_one_of_several_with_its_comments(edited, project):
    text = edited(TANGLED, {"path": ["site"], "first_site": "mill"})
    assert set(re.findall("#.*", text)) == set(re.findall("#.*", TANGLED))
    assert "sites:\n  mill:\n    # The works\n    # ours\n    grids:\n      flue_:" in text
    case = loaded(project, text)
    assert case.contracts["pool_"].sites["mill"].site_share == 0.25
    cold = case.scenario("cold_")
    assert (cold.contracts["pool_"].sites["mill"].site_share, cold.sites["mill"].stations["low_"].invest.max) == (
        0.3,
        2,
    )
    assert {"spare", "outlet_"} & set(cold.sites["mill"].components) == {"spare"}

    second = {"station": {"network": "net_", "export_limit": 1, "import_limit": 0}}
    text = edited(text, {"path": ["sites", "farm"], "value": second}, {"path": ["sites", "mill"]})
    assert "mill" not in text and list(loaded(project, text).scenario("cold_").sites) == ["farm"]


def test_a_name_that_cannot_be_is_refused_with_the_reason(edited, project):
    for path, name, reason in (
        (("site", "grids", "flue_"), "low_", "a station called 'low_'"),
        (("site", "grids", "flue_"), "station", "a station called"),
        (("site", "components", "twin_"), "spare", "a component called 'spare'"),
        (("series", "air_"), "2 MW", "reads as a value"),
        (("series", "air_"), "2030", "reads as a value"),
        (("contracts", "flat_"), "pool_", "one called 'pool_'"),
    ):
        with pytest.raises(ValueError, match=reason):
            edited(TANGLED, {"path": path, "name": name})
    text = edited(TANGLED, {"path": ["site"], "first_site": "mill"})
    text = edited(text, {"path": ["sites", "farm", "components", "boiler_"], "value": {"type": "boiler"}})
    with pytest.raises(ValueError, match="utility_pays holds for every site, and farm has"):
        edited(text, {"path": ["sites", "mill", "components", "boiler_"], "name": "other"})
    with pytest.raises(ValueError, match="results use for the utility"):
        edited(text, {"path": ["sites", "mill"], "name": "utility"})


def test_a_reference_in_another_file_stops_a_renaming(edited, project):
    utility = CASE[CASE.index("utility:") : CASE.index("station: {")]
    (project / "town.yaml").write_text(utility, encoding="utf-8")
    text = CASE.replace(utility, "include: {utility: town.yaml}\n")
    with pytest.raises(ValueError, match=r"town\.load refers to it, and utility comes from town\.yaml"):
        edited(text, {"path": ["series", "town_load"], "name": "other"})
    (project / "town.yaml").write_text(CASE, encoding="utf-8")
    with pytest.raises(ValueError, match=r"case\.yaml includes it, and refers to it at station\.network"):
        edited(CASE, {"path": ["utility", "grids", "network"], "name": "other"}, case="town.yaml")
    assert "other" in edited(CASE, {"path": ["utility", "components", "peak"], "name": "other"}, case="town.yaml")
