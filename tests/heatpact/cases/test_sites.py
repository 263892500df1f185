import json
import pickle
import random
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from heatpact.cases.case import estimates_of
from heatpact.cases.schema import schema_text
from heatpact.cases.sites import site_case, systems_of
from tests.heatpact.cases.sellers import MILL, sellers
from tests.heatpact.custom.kinds import made

FLAT, POOL = "import_price: 100", "model: cooperative"
FEE = "{type: exit_fee, amount: 5000}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def faults(replacements=None, more=""):
    with pytest.raises(heatpact.CaseError) as caught:
        sellers(replacements, more)
    return [str(problem).removeprefix("case.yaml:") for problem in caught.value.problems]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("utility:", "site: {name: x}\nutility:", "14: site stands beside sites"),
        ("utility:", "station: {network: network}\nutility:", "14: station stands beside sites"),
        ("utility:", "stations: {a: {network: network}}\nutility:", "14: stations stands beside sites"),
        (MILL.splitlines()[-1], "", "6: sites.mill.station is missing"),
        ("  mill:", "  total:", "6: sites.total has the name that results use"),
        ("  mill:", "  utility:", "6: sites.utility has the name that results use"),
        ("  mill:", "  site:", "6: sites.site has the name that results use"),
        ("  mill:", "  ' ':", "6: sites.  has an empty name"),
        ("  mill:", "  servers.b:", "6: sites.servers.b reads like a path into the site 'servers'"),
        ("cost: 10}", "cost: 10 MW}", "12: sites.servers.components.pump.cost "),
        ("capacity: 6", "capacity: -6", "19: utility.components.base.capacity is -6"),
        ("network, import_limit", "net, import_limit", "13: sites.servers.station.network is 'net'"),
        ("network, import_limit", "network, imprt_limit", "13: sites.servers.station.imprt_limit is not a known key"),
        (FLAT, FLAT + ", sites: {mil: {}}", "22: contracts.flat.sites.mil is no site of the case. Did you mean 'mill'"),
        (
            FLAT,
            FLAT + ", sites: {mill: {site_share: 1}}",
            "22: contracts.flat.sites.mill.site_share is no key of a",
        ),
        (FLAT, FLAT + ", sites: {mill: {term: 2}}", "22: contracts.flat.sites.mill.term is 2, but economics.years"),
        (FLAT, FLAT + ", term: 2, sites: {mill: {export_price: 2}}", "22: contracts.flat.term is 2, but"),
        (FLAT, FLAT + ", sites: {mill: {firm_price: -1}}", "22: contracts.flat.sites.mill.firm_price is -1"),
        (
            FLAT,
            FLAT + ", firm_price: -1, sites: {mill: {firm_price: 1}, servers: {firm_price: 1}}",
            "22: contracts.flat.firm_price is -1",
        ),
        (POOL, POOL + ", sites: {mill: {term: 1}}", "24: contracts.pool.sites.mill.term cannot differ"),
        (POOL, POOL + ", site_share: 0.5", "24: contracts.pool.site_share does not say which"),
        (
            POOL,
            POOL + ", sites: {mill: {site_share: 0.6}, servers: {site_share: 0.5}}",
            "24: contracts.pool.sites has site_shares that add up to 1.1",
        ),
        (
            POOL,
            POOL + ", sites: {mill: {clauses: {a: {type: investment_split, utility_pays: 0.5}}}}",
            "24: contracts.pool.sites.mill.clauses.a",
        ),
    ],
)
def test_a_fault_stands_once_at_its_line(old, new, fault):
    (found,) = faults({old: new})
    assert found.startswith(fault)


def test_all_faults_come_at_once_and_none_that_only_follows():
    found = faults(
        {"cost: 0}": "cost: 0, colour: red}", "  servers:\n": "  servers:\n    intrest: 0\n"}
        | {"capacity: 6": "capacity: -6", FLAT: FLAT + ", sites: {servers: {term: 3}}"}
    )
    assert [fault.split()[1] for fault in found] == [
        "sites.mill.components.dryer.colour",
        "sites.servers.intrest",
        "utility.components.base.capacity",
        "contracts.flat.sites.servers.term",
    ]


def test_terms_by_site_need_sites(case):
    with pytest.raises(heatpact.CaseError, match=r"contracts\.flat\.sites is for a case with sites"):
        case.with_values({"contracts.flat.sites": {"mill": {"export_price": 1}}})


def test_only_one_site_may_warm_a_return_line():
    one = sellers().with_values({"sites.mill.station.return_feed": 60})
    with pytest.raises(heatpact.CaseError, match=r"sites\.servers\.station\.return_feed .* as 'mill' does"):
        one.with_values({"sites.servers.station.return_feed": 60})


def test_units_currencies_series_and_warnings_reach_into_a_site():
    more = "exchange_rates: {DKK: 0.125}\nseries: {flue: {values: [2500], unit: kW}}\n"
    case = sellers({"capacity: 3, cost: 10": "capacity: flue, cost: 80 DKK/MWh", "cost: 0}": "cost: 0.04}"}, more)
    pump, timeline = systems_of(case)["servers"].site.components["pump"], case.system.timeline
    assert (timeline.per_step(pump.capacity), pump.cost) == (approx([2.5]), approx(10))
    assert [(w.line, w.path) for w in case.warnings] == [
        (2, ("time",)),
        (8, ("sites", "mill", "components", "dryer", "cost")),
    ]


def test_rough_values_variants_and_own_types_work_in_a_site():
    grids = {"flue": {"carrier": "heat", "supply": 120, "return": 90}, "power": {"carrier": "electricity"}}
    rough = {"low": 5, "likely": 10, "high": 20}
    changes = {"sites.mill.grids": grids, "sites.mill.station.variants": {"exchanger": {"capacity": 1}}}
    case = sellers().with_values(changes | {"sites.servers.components.pump.cost": rough})
    assert [len(system.site.components) for system in systems_of(case).values()] == [2, 1]
    assert list(estimates_of(case)) == [("sites", "servers", "components", "pump", "cost")]
    own = [made(lambda unit, n=n: unit.feed("flue", "heat", n * unit.output), capacity=1) for n in (1, 1, 2)]
    first, same, other = (case.with_values({"sites.mill.components.own": part}) for part in own)
    assert first == same != other
    with pytest.raises(heatpact.CaseError, match=r"sites\.mill\.components\.own"):
        first.save("saved.yaml")


def test_a_support_year_stays_for_all_if_one_site_needs_it():
    changes = {"economics.years": 9, "time.support_years": [3], "sites.mill.interest": 0.1}
    case = sellers().with_values(changes | {"sites.servers.components.pump.cost": {"by_year": {1: 10, 6: 20}}})
    assert [stage.first_year for stage in case.system.timeline.stages] == [1, 6]
    assert all(system.timeline is case.system.timeline for system in systems_of(case).values())


def test_values_sites_and_terms_are_added_and_removed():
    case = sellers()
    third = case.with_values({"sites.dairy": case.sites["mill"], "contracts.flat.sites.dairy.export_price": 40})
    assert [site_case(third, name).contracts["flat"].export_price for name in third.sites] == [30, 30, 40]
    assert third.with_values({"sites.dairy": None}) == case == third.with_sites(["mill", "servers"])
    assert case.with_sites(["servers", "mill"]) != case
    assert not case.with_values({"sites.mill.components.dryer": None}).sites["mill"].components
    with pytest.raises(TypeError):
        case.sites["mill"].stations["x"] = None
    with pytest.raises(heatpact.CaseError, match="Did you mean 'mill'"):
        case.with_sites("mil")


def test_fewer_sites_keep_the_steps_that_only_another_told():
    case = sellers({"time:\n  periods: [{steps: 1, weight: 1000}]\n": "", "cost: 10}": "cost: [10, 20]}"})
    assert case.with_sites("mill").system.timeline.n_steps == 2


SCENARIOS = """\
scenarios:
  dear:
    changes: {sites.mill.components.dryer.cost: 5, contracts.flat.sites.servers.export_price: 20}
    add: {sites.mill.components.spare: {type: source, grid: station, capacity: 1, cost: 7}}
    remove: [sites.servers.components.pump]
  lonely: {remove: [sites.servers]}
"""


def test_scenarios_change_a_site_and_its_own_case_has_only_those_changes():
    case = sellers(more=SCENARIOS)
    assert list(case.scenario("lonely").sites) == ["mill"]
    assert not case.scenario("dear").sites["servers"].components
    mill = site_case(case, "mill")
    mill.save("mill.yaml")
    assert "servers" not in Path("mill.yaml").read_text() and heatpact.load("mill.yaml") == mill
    assert {name: part.cost for name, part in mill.scenario("dear").site.components.items()} == {"dryer": 5, "spare": 7}
    assert list(site_case(case, "servers").scenarios) == ["dear"]
    assert case.with_sites("mill").scenario("dear").sites["mill"].components["dryer"].cost == 5


def test_any_names_survive_a_file_and_a_path():
    case, dice = sellers(), random.Random(19)
    for _ in range(15):
        names = [f"{number}{''.join(dice.choices('a.1 =:#/ü{', k=4))}" for number in dice.sample(range(9), 3)]
        named = case.with_values({"sites": dict.fromkeys(names, case.sites["mill"])})
        named = named.with_values({f"contracts.flat.sites.{names[1]}.export_price": 7})
        named.save("saved.yaml")
        loaded = heatpact.load("saved.yaml")
        assert loaded == named == pickle.loads(pickle.dumps(named)) and list(loaded.sites) == names
        assert loaded.contracts["flat"].for_site(names[1]).export_price == 7


OWN_FILE = """\
series: {flue: [3], unused: [1]}
site:
  components:
    dryer: {type: source, grid: station, capacity: flue, cost: 0}
station: {network: network, export_limit: 3, import_limit: 0}
"""
INCLUDING = {f"  mill:\n{MILL}": "", "name: Two sellers": "include: {sites: {mill: firm.yaml}}"}


def test_a_site_comes_from_its_own_file_with_its_series_and_its_faults():
    Path("firm.yaml").write_text(OWN_FILE)
    case = sellers(INCLUDING)
    assert (list(case.sites), list(case.series)) == (["mill", "servers"], ["flue"])
    assert list(sellers({f"  mill:\n{MILL}": ""}, "include: {sites: {mill: firm.yaml}}").sites) == ["servers", "mill"]
    Path("firm.yaml").write_text(OWN_FILE.replace("cost: 0", "cost: x").replace("limit: 3", "limit: -3"))
    assert [fault.split()[:2] for fault in faults(INCLUDING)] == [
        ["firm.yaml:4:", "sites.mill.components.dryer.cost"],
        ["firm.yaml:5:", "sites.mill.station.export_limit"],
    ]


def test_a_fault_is_found_in_a_file_that_the_sites_own_includes():
    plant, _, station = OWN_FILE.replace("cost: 0", "cost: x").replace("limit: 3", "limit: -3").partition("station: {")
    Path("plant.yaml").write_text(plant)
    Path("firm.yaml").write_text(f"include: {{site: plant.yaml}}\nstation: {{{station}")
    assert [fault.split()[0] for fault in faults(INCLUDING)] == ["firm.yaml:2:", "plant.yaml:4:"]


def test_a_site_comes_from_another_case_with_sites():
    sellers().save("firm.yaml")
    assert sellers(INCLUDING).sites == heatpact.load("firm.yaml").sites
    assert "stands here, and is included" in faults(more="include: {sites: {mill: firm.yaml}}")[0]
    assert "neither a site nor 'dairy'" in faults(more="include: {sites: {dairy: firm.yaml}}")[0]


def test_the_schema_the_check_and_the_display_know_sites(command):
    case = sellers({"model: coordinated": f"model: coordinated, sites: {{mill: {{clauses: {{fee: {FEE}}}}}}}"})
    assert json.loads(schema_text())["$defs"]["Site"]["required"] == ["station"]
    assert "2 sites, 3 contracts" in command("check case.yaml").stdout
    assert all(words in case._repr_html_() for words in ("dryer", "pump", "servers: station", "fee (mill)"))
    sellers({"capacity: 6": "capacity: 6, min_load: 0.5"})
    refused = command("check case.yaml")
    assert (refused.exit_code, refused.stderr.count("utility.components.base.min_load")) == (2, 1)


def test_too_many_sites_are_refused():
    case = sellers()
    with pytest.raises(heatpact.CaseError, match="has 501 entries"):
        case.with_values({"sites": dict.fromkeys(map(str, range(501)), case.sites["mill"])})
