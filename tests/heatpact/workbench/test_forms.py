"""The forms' description, their units, and what their changes write."""

import pytest

import heatpact
from heatpact.cases.errors import CaseError
from heatpact.cases.paths import replaced
from heatpact.workbench.editing.forms import models
from heatpact.workbench.editing.places import place_at
from heatpact.workbench.editing.units import unit_of
from heatpact.workbench.editing.yaml_text import content_in
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.asking import change

TYPES = models()["Actor"]["fields"]["components"]["of"]["models"]
# As the reference gives them. Every other type with a size has MW.
SIZES = {
    "power_store": "MWh",
    "solar_collector": "m²",
    "steam_turbine": "t/h",
    "storage": "MWh",
    "superconducting_store": "MWh",
    "tank": "m³",
}
# Texts that name no other part of a case.
FREE_TEXTS = {"name", "carrier", "as_of", "guarantor", "file", "column", "sheet", "encoding", "timezone", "unit"}


def unit_at(dotted, given):
    content = content_in(CASE)
    for path, value in given.items():
        content = replaced(content, tuple(path.split(".")), value)
    return unit_of(place_at(content, tuple(int(key) if key == "0" else key for key in dotted.split("."))))


def test_every_component_has_a_form_with_its_keys():
    assert set(models()[TYPES["boiler"]]["fields"]) == set(heatpact.Boiler.model_fields) - {"type"}
    assert models()[TYPES["market"]]["fields"]["buy_price"]["unit"] == "EUR/MWh"


def test_every_text_that_names_something_says_so():
    fields = {(name, key): field for name, model in models().items() for key, field in model["fields"].items()}
    texts = {place for place, field in fields.items() if field["kind"] == "text" and place[1] not in FREE_TEXTS}
    assert texts == {("Cap", "of"), ("Time", "start"), ("Time", "end")}


@pytest.mark.parametrize("kind", [kind for kind, name in TYPES.items() if "invest" in models()[name]["fields"]])
def test_every_size_has_the_unit_of_its_type(kind):
    size = SIZES.get(kind, "MW")
    price = "EUR/(t/h)" if size == "t/h" else f"EUR/{size}"
    for owner in ("utility.components.x", "sites.a.components.x"):
        given = {owner: {"type": kind, "invest": {"parts": {"p": {}}}}}
        for key in ("capacity", "invest.max", "invest.min", "invest.power_law.at", "invest.parts.p.max"):
            assert unit_at(f"{owner}.{key}", given) == size
        assert unit_at(f"{owner}.invest.per_unit", given) == price


@pytest.mark.parametrize(
    ("owner", "value", "key", "unit"),
    [
        ("station.variants", {"exchanger": {"k": 1}}, "exchanger.invest.per_unit", "EUR/m²"),
        ("station.variants", {"exchanger": {}}, "exchanger.invest.max", "MW"),
        ("sites.a.stations.b.variants", {"store": {}}, "store.invest.max", "MWh"),
        ("station.variants", {"store": {"sized_by": "volume"}}, "store.capacity", "m³"),
        ("station.variants", {"pipe": {"sized_by": "flow"}}, "pipe.invest.per_unit", "EUR/(m³/h)"),
        ("station.invest", {"parts": {"p": {"unit": "m"}}}, "parts.p.per_size", "m/MW"),
        ("station.invest", {"parts": {"p": {"unit": "count"}}}, "parts.p.per_unit", "EUR"),
        ("station.invest", {}, "embodied.co2", "t/MW"),
        ("station.invest", {}, "curve.5", "EUR"),
        ("site.rules.r", {"type": "limit", "of": "vat", "by": "size"}, "max", "m³"),
        ("site.rules.r", {"type": "limit", "of": ["vat", "outlet"], "by": "size"}, "max", None),
        ("site.rules.r", {"type": "limit", "of": "vat", "by": "energy"}, "min", "MWh/a"),
        ("site.rules.r", {"type": "asset", "of": {"vat": 2}}, "per_unit", "EUR/m³"),
        ("site.rules.r", {"type": "fixed_size", "of": "vat"}, "size", "m³"),
        ("site.rules.r", {"type": "cap", "of": "co2"}, "max", "t/a"),
        ("site.components.vat.capacity", {"by_year": {"1": {"low": 1}}}, "by_year.1.low", "m³"),
        ("contracts.flat.firm_price", {"by_time": [{}]}, "by_time.0.price", "EUR/MW·a"),
        ("contracts.flat.export_price", {"series": "a", "curve": {}}, "curve.5", "EUR/MWh"),
    ],
)
def test_a_unit_follows_what_the_value_belongs_to(owner, value, key, unit):
    assert unit_at(f"{owner}.{key}", {"site.components.vat": {"type": "tank"}, owner: value}) == unit


def test_an_empty_field_shows_the_default_that_another_place_gives_it(ask):
    change(ask, ["economics", "subsidy"], "20 %")
    state = change(ask, ["station", "invest"], {"max": 1, "lifetime": 9, "parts": {"p": {}}})
    defaults = {".".join(path): notes.get("default") for path, notes in state["places"] if "periods" not in path}
    part = "station.invest.parts.p"
    assert [defaults[path] for path in ("site.interest", f"{part}.subsidy", f"{part}.lifetime")] == [0, "20 %", 9]


def test_a_list_goes_with_its_last_entry_unless_it_is_needed(ask, project):
    for path, value, inner in (
        (["station", "outages"], [{"seasons": ["winter"]}], 0),
        (["station", "variants", "export_from"], ["flue"], 0),
        (["site", "components", "furnace", "pollutants"], {"nox": 1}, "nox"),
    ):
        change(ask, path, value)
        change(ask, [*path, inner], None)
        assert path[-1] not in (project / "case.yaml").read_text(encoding="utf-8")
    change(ask, path := ["scenarios", "s", "changes", "station.outages"], ["01-01"])
    assert change(ask, [*path, 0], None)["content"]["scenarios"]["s"]["changes"] == {"station.outages": []}
    change(ask, path := ["contracts", "flat", "export_price"], {"by_year": {"1": 3}})
    assert change(ask, [*path, "by_year", "1"], None)["content"]["contracts"]["flat"]["export_price"] == {"by_year": {}}


@pytest.mark.parametrize(
    ("scenario", "row"),
    [
        ("changes: {utility.components.peak.cost: 1, utility.components.peak.co2_priced: 7}", 1),
        ("changes: {site.components.outlet.min_load: 0.1, site.components.outlet.modules: 0}", 1),
        ("changes: {contracts.pool.site_share: 0.1, contracts.po.term: 1}", 1),
        ("changes: {utility.components.peak: {type: source, grid: network}, utility.components.peak.cost: x}", 1),
        ("changes: {site.components.outlet.capacity: 1}, remove: [site.components.out]", ("remove", 0)),
    ],
)
def test_a_scenarios_fault_stands_at_its_own_line(write_case, scenario, row):
    text = f"{CASE}scenarios:\n  odd: {{{scenario}}}\n"
    (file := write_case()).write_text(text, encoding="utf-8")
    with pytest.raises(CaseError) as error:
        heatpact.load(file)
    changes = list(content_in(text)["scenarios"]["odd"]["changes"])
    assert [problem.path[2:] for problem in error.value.problems] == [("changes", changes[1]) if row == 1 else row]


def test_a_sites_terms_are_on_offer_before_the_contract_has_any(ask, project):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    case, paths = heatpact.load(project / "case.yaml"), [value["path"] for value in ask("changeable").json["values"]]
    for site in case.sites:
        assert ["contracts", "flat", "sites", site, "import_price"] in paths
        assert ["contracts", "flat", "sites", site, "site_share"] not in paths


def test_every_value_on_offer_can_be_changed_by_a_scenario(ask, project):
    values = [value for value in ask("changeable").json["values"] if value["today"] not in (None, [], "")]
    stated = {".".join(map(str, value["path"])): value["today"] for value in values}
    assert (stated["utility.components.peak.cost"], stated["time.periods.0.weight"]) == (50, 1000)
    case = heatpact.load(project / "case.yaml")
    for value in values:
        case.with_values({"scenarios.s": {"changes": {".".join(map(str, value["path"])): value["today"]}}})


@pytest.mark.parametrize("odd", ["5", "x", "[1, {a: 2}]", "{a: [1]}", "{type: [a]}", "{of: {a: {b: 1}}, type: limit}"])
def test_a_case_of_any_shape_opens(ask, project, odd):
    for text in (
        "".join(f"{key}: {odd}\n" for key in ("site", "sites", "station", "stations", "contracts", "scenarios")),
        f"site: {{components: {{a: {odd}}}, rules: {{a: {odd}}}, grids: {odd}}}\ncontracts: {{a: {odd}}}\n",
        f"{CASE}scenarios: {{a: {odd}, b: {{changes: {odd}, add: {odd}, remove: {odd}}}}}\n",
        f"{CASE}scenarios: {{a: {{changes: {{time.periods.x.y: 1, site: {odd}, site.a: 1, name.b: 2, '': 1}}}}}}\n",
    ):
        (project / "case.yaml").write_text(text, encoding="utf-8")
        assert ask("case").json["problems"] and "values" in ask("changeable").json


def test_a_case_with_faults_is_drawn_with_its_open_directions_only(ask, project):
    state = change(ask, ["site", "components", "tank"], {"type": "storage"})
    ((_, drawing),) = state["drawings"]
    assert state["problems"] and ">export<" in drawing and ">import<" not in drawing
