"""Slips between `site`, `sites` and a contract's terms get one fault, which names the right place."""

import pytest

import heatpact
from tests.heatpact.cases.sellers import MILL, SELLERS, sellers

FLAT = "import_price: 100"
SERVERS = SELLERS[SELLERS.index("  servers:") : SELLERS.index("utility:")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def only_fault(call, *arguments):
    with pytest.raises(heatpact.CaseError) as caught:
        call(*arguments)
    (problem,) = caught.value.problems
    return str(problem)


def in_the_entry(text):
    return {FLAT: f"{FLAT}, sites: {{mill: {{{text}}}}}"}


def in_the_site(text):
    return {"  mill:\n": f"  mill:\n    {text}\n"}


@pytest.mark.parametrize(
    ("replacements", "cure"),
    [
        (in_the_entry("price: 3"), "key. Did you mean 'export_price' or 'import_price' or"),
        ({"export_price: 30": "price: 30"}, "key. Did you mean 'export_price' or"),
        (in_the_entry("station: {}"), "key. Did you mean 'stations'?"),
        (in_the_entry("rationing: price"), "cannot differ by site, and belongs under contracts.flat."),
        (in_the_entry("interest: 0.1"), "belongs under sites.mill."),
        (in_the_site("export_price: 3"), "belongs under contracts.NAME.sites.mill."),
        (in_the_site("price: 3"), "belongs under contracts.NAME.sites.mill."),
        (in_the_site("term: 1"), "belongs under contracts.NAME.sites.mill."),
        (in_the_site("model: cooperative"), "belongs under contracts.NAME."),
        (in_the_site("co2_prize: 3"), "key. Did you mean 'co2_price'?"),
        ({"utility:\n": "utility:\n  import_price: 3\n"}, "belongs under contracts.NAME."),
        ({"sites:": "site:"}, ":5: site holds sites by name: 'mill', 'servers'. Write 'sites'"),
        ({"  mill:\n": "", SERVERS: ""}, ":5: sites holds a site's keys, but no name."),
        ({MILL: MILL.replace("    station", "  station")}, ":9: sites.station is a key of a site"),
    ],
)
def test_a_slip_in_the_file(replacements, cure):
    assert cure in only_fault(sellers, replacements)


def test_a_site_may_still_have_the_name_of_a_key():
    fault = only_fault(sellers, {"  mill:": "  station:", "cost: 10": "costs: 10"})
    assert "pump.costs is not a known key" in fault


@pytest.mark.parametrize(
    ("path", "meant"),
    [
        ("site.components.pump.cost", "sites.servers.components.pump.cost"),
        ("site.components.dryer", "sites.mill.components.dryer"),
        ("site.interest", "sites.mill.interest"),
        ("station.export_limit", "sites.mill.station.export_limit"),
    ],
)
def test_a_path_into_the_only_site_is_told_to_name_one(path, meant):
    case, cure = sellers(), f"{path} is not in the case, which has sites. Name one of them, as in {meant}."
    assert only_fault(case.with_values, {path: 1}) == cure
    assert only_fault(heatpact.sweep, case, {path: [1]}) == cure
    scenario = f"scenarios: {{a: {{changes: {{{path}: 1}}}}}}"
    assert only_fault(sellers, None, scenario) == f"case.yaml:25: scenarios.a.changes.{cure}"


def test_a_path_into_sites_is_told_of_the_only_one():
    case = sellers({"sites:\n  mill:": "site:", SERVERS: "", "    station:": "station:"})
    assert only_fault(case.with_values, {"sites.mill.interest": 0}).endswith("write site.interest.")
    assert only_fault(case.with_values, {"sites.mill.station.invest": 0}).endswith("write station.invest.")


def test_a_path_gets_the_cure_of_a_key_in_the_file():
    assert "Did you mean 'export_price'" in only_fault(sellers().with_values, {"contracts.flat.sites.mill.price": 1})
    assert "contracts.NAME.sites.mill" in only_fault(sellers().with_values, {"sites.mill.export_price": 1})


@pytest.mark.parametrize(
    ("twin", "shown"),
    [("Mu\u0308hle 1", r"'Mu\u0308hle 1'"), ("Mühle\xa01", r"'M\xfchle\xa01'"), ("Mühle 1\u200b", r"1\u200b'")],
)
def test_names_that_look_the_same_are_spelt_out(twin, shown):
    named, cure = {"  mill:": "  Mühle 1:"}, rf"{shown} in place of 'M\xfchle 1'"
    assert cure in only_fault(sellers, named | {FLAT: f"{FLAT}, sites: {{{twin}: {{term: 1}}}}"})
    assert cure in only_fault(sellers(named).with_values, {f"sites.{twin}.interest": 0})
    assert cure in only_fault(sellers(named).with_sites, twin)
