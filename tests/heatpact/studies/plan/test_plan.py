"""One party's own plan, its objectives and its trade-off."""

import json
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from tests.actors.cases import parsed
from tests.contracts.towns import settled, town

# 10 MW for 1,000 h. A MWh from gas costs 40 and emits 0.25 t; from wood it costs 60, or 65 with its investment.
CENTRE = """\
economics: {years: 10, interest: 0}
time: {periods: [{steps: 1, weight: 1000}]}
utility:
  grids: {network: {carrier: heat, supply: 80}, gas: {carrier: gas}}
  components:
    town: {type: demand, grid: network, load: 10}
    supply: {type: market, grid: gas, buy_price: 32, co2: 200}
    boiler: {type: boiler, fuel: gas, heat: network, efficiency: 0.8, capacity: 10, pollutants: {nox: 0.1}}
    wood: {type: source, grid: network, cost: 60, invest: {max: 6, per_unit: 50000}, pollutants: {nox: 0.5}}
    sun: {type: source, grid: network, cost: 140, capacity: 4}
"""


def centre(**changes):
    return heatpact.Case(**parsed(CENTRE)).with_values({path.replace("_", "."): own for path, own in changes.items()})


def test_a_party_needs_no_other_and_no_station():
    found = heatpact.plan(centre())
    assert (found.party, found.status, found.yearly_cost, found.present_cost) == (
        "utility",
        "optimal",
        approx(4e5),
        approx(4e6),
    )
    assert found.burdens == approx({"co2": 2500, "primary_energy": 0, "nox": 1250})
    assert found.books["present_cost"].sum() == approx(4e6)


@pytest.mark.parametrize(
    ("objective", "cost", "co2"),
    [
        ({"cost": 1, "co2": 99}, 400_000, 2500),  # wood abates for (65 − 40) / 0.25 = 100 EUR/t, and the sun for 400
        ({"cost": 1, "co2": 101}, 550_000, 1000),
        ({"co2": 1}, 950_000, 0),
        ({"nox": 1}, 800_000, 1500),
    ],
)
def test_weights_choose_the_plan_and_are_not_booked(objective, cost, co2):
    found = heatpact.plan(centre(objective=objective), gap=0)
    assert (found.status, found.yearly_cost, found.burdens["co2"]) == ("optimal", approx(cost), approx(co2, abs=1e-3))


def test_a_cap_holds_in_each_year():
    """From year 6 on, 2 MW of wood have to replace gas: 100,000 once, and 40,000 in each of five years."""
    cap = {"type": "cap", "of": "co2", "max": {"by_year": {1: 9000, 6: 2000}}}
    found = heatpact.plan(centre(utility_rules={"limit": cap}))
    assert (found.present_cost, found.burdens["co2"]) == approx((4e6 + 3e5, 2250))


def test_a_cap_that_cannot_be_kept_is_named():
    rules = {"loose": {"type": "cap", "of": "co2", "max": 9000}, "tight": {"type": "cap", "of": "nox", "max": 100}}
    with pytest.raises(heatpact.NoPlanError, match=r"utility\.rules\.tight cannot be kept") as caught:
        heatpact.plan(centre(utility_rules=rules))
    assert "loose" not in str(caught.value)


def test_a_utilitys_cap_enters_the_price_that_the_site_gets():
    """The base plant may run only 2 MW, so the peak plant sets the price up to the site's last MW."""
    rest = "utility: {rules: {limit: {type: cap, of: dust, max: 2}}}"
    assert settled("{model: coordinated}", utility="base: {pollutants: {dust: 1}}", rest=rest).site_npv == approx(
        7 * 80
    )


def test_the_trade_off_and_its_abatement_costs():
    found = heatpact.pareto(centre(), points=6, gap=0)
    assert found.table["burden"].tolist() == approx([2500, 2000, 1500, 1000, 500, 0], abs=1e-3)
    assert found.table["marginal_abatement_cost"].tolist()[1:] == approx([100, 100, 100, 400, 400])
    assert found.table["abatement_cost"].iloc[-1] == approx(220)
    assert found.table["sizes.wood"].tolist() == approx([0, 2, 4, 6, 6, 6], abs=1e-5)


def test_the_trade_off_reaches_into_a_dent():
    """With 2 million fixed, wood beats the sun only from 2.67 MW on. No weight would choose 2 MW of sun alone."""
    table = heatpact.pareto(centre(utility_components_wood_invest_fixed=2e6), points=6, gap=0).table
    assert table["yearly_cost"].tolist() == approx([4e5, 6e5, 7e5, 7.5e5, 9.5e5, 11.5e5])


def test_the_commands(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.yaml").write_text(CENTRE)
    assert [command(f"{name} case.yaml").exit_code for name in ("check", "plan --out o", "pareto --out o")] == [0, 0, 0]
    assert json.loads(Path("o/plan.json").read_bytes())["yearly_cost"] == approx(4e5)
    assert {"plan.png", "plan_dispatch.csv", "pareto.csv", "pareto.png"} < {path.name for path in Path("o").iterdir()}
    assert "heatpact plan" in command("run case.yaml --out o").stderr
    assert "Did you mean 'nox'?" in command("pareto case.yaml --burden NOx --out o").stderr
    Path("case.yaml").write_text(CENTRE.replace("load: 10", "load: 21"))
    outcome = command("plan case.yaml --out o")
    assert (outcome.exit_code, "case.yaml:4: utility.grids.network lacks 1 MW in step 1." in outcome.stderr) == (
        3,
        True,
    )


def test_with_both_parties_one_has_to_be_named():
    case = town("{model: cooperative}")
    assert heatpact.plan(case, "utility").yearly_cost == approx(440)
    with pytest.raises(heatpact.CaseError, match="Name the party"):
        heatpact.plan(case)


def test_a_weight_on_what_nothing_emits_is_an_error():
    with pytest.raises(heatpact.CaseError, match=r"objective\.primary_energy has a weight, but no component"):
        centre(objective={"primary_energy": 1})
