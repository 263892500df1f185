"""Either party can use each rule and each key of an investment, and the coordinated model takes all that is linear."""

import pytest
from pytest import approx

import heatpact
from tests.actors.cases import parsed
from tests.actors.rules.centres import planned
from tests.contracts.towns import town

PLANTS = """
fuel: {type: market, grid: gas, buy_price: 40, buy_limit: 50}
sale: {type: market, grid: power, sell_price: 60}
engine:
  {type: chp, fuel: gas, heat: network, power: power, electric_efficiency: 0.3, thermal_efficiency: 0.5,
   invest: {max: 10, per_unit: 3000, ENGINE}}
boiler: {type: boiler, fuel: gas, heat: network, efficiency: 1, invest: {max: 20, per_unit: 1000, BOILER}}
"""
CHP_HEAT = "{type: quota, grid: network, of: engine, min: 30 %}"
# A rule, further keys of the boiler's investment, and the key that the coordinated model has to name.
CASES = [
    (CHP_HEAT, "", None),
    ("{type: limit, of: boiler.fuel, by: energy, max: 4000}", "", None),
    ("{type: limit, of: boiler, by: size, max: 3}", "", None),
    ("{type: limit, of: boiler, by: power, max: 3}", "", None),
    ("{type: limit, of: boiler, by: full_load_hours, max: 500}", "", None),
    ("{type: backup, grid: network, n_minus_1: true}", "", None),
    ("{type: asset, of: boiler.fuel, per_unit: 500, fixed: 900, yearly: 10}", "", None),
    ("{type: fee, of: fuel, by: peak, zones: {0: 100, 3: 900}}", "", None),
    ("{type: upkeep, of: boiler, price: 2}", "", None),
    ("{type: operating_aid, of: boiler, market: fuel, share: 0.5, max: 5}", "", None),
    ("{type: price_change, of: fuel, energy: 0.1}", "", None),
    ("", "curve: {2: 100, 20: 9000}", None),
    ("", "parts: {flue: {per_unit: 300, lifetime: 1, subsidy: 0.2}}", None),
    ("", "curve: {2: 3000, 20: 9000}", "boiler.invest.curve"),
    ("", "power_law: {cost: 900, exponent: 0.5, breakpoints: [4, 20]}", "boiler.invest.power_law"),
    ("", "steps: {4: 100, 20: 900}", "boiler.invest.steps"),
    ("", "labour: 10, wage: 40", "boiler.invest.labour"),
    ("", "parts: {flue: {fixed: 300}}", "boiler.invest.parts.flue.fixed"),
    ("{type: asset, of: boiler.fuel, steps: {4: 100, 20: 900}}", "", "rule.steps"),
    ("{type: fee, of: fuel, by: energy, zones: {0: 3, 2000: 1}}", "", "rule.zones"),
    ("{type: limit, of: boiler, by: running_hours, max: 1000}", "", "rule.by"),
    ("{type: never_together, of: [engine, boiler]}\nchp: " + CHP_HEAT, "", "rule.of"),
    ("{type: built_together, of: [engine, boiler]}", "min: 1", "rule.of"),
]
YEARS = "economics: {years: 2, interest: 0.05}"


def texts(rule, keys):
    plants = PLANTS.replace("BOILER", keys).replace("ENGINE", "min: 1" if keys == "min: 1" else "")
    return plants, rule and f"rule: {rule}"


@pytest.mark.parametrize(("rule", "keys", "refused"), CASES)
def test_it_costs_the_site_what_it_costs_the_utility(rule, keys, refused):
    site, utility = (planned(*texts(rule, keys), [4, 8], YEARS, party=party) for party in ("site", "utility"))
    assert site.yearly_cost == approx(utility.yearly_cost)
    without = planned(*texts("", ""), [4, 8], YEARS).yearly_cost
    if "operating_aid" in rule:
        assert site.yearly_cost < without - 1
    else:
        assert site.yearly_cost > without + 1


@pytest.mark.parametrize(("rule", "keys", "refused"), CASES)
def test_the_coordinated_model_takes_it_or_names_the_decision(rule, keys, refused):
    plants, rules = texts(rule, keys)
    case = town("model: coordinated", "furnace: {load: 1}", rest=YEARS, steps=2, weight=1000)
    utility = {
        "grids": {**case.utility.grids, "gas": {"carrier": "gas"}, "power": {"carrier": "electricity"}},
        "components": parsed(plants) | {"town": {"type": "demand", "grid": "network", "load": [4, 8]}},
        "rules": parsed(rules),
    }
    result = heatpact.run(case.with_values({"utility": utility}))["deal"]
    if refused:
        assert result.status == "refused" and any(refused in problem for problem in result.problems)
    else:
        assert result.status == "optimal" and "prices" in result.certificate["checks"]
        assert result.export_mwh > 0 and result.utility_npv >= -1e-3  # marginal prices never cost it anything
