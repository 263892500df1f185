"""Each study either takes a case with `sites`, or refuses it by name."""

from pathlib import Path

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
