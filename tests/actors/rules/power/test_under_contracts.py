"""The rules for power, with either party and in each participation model."""

import pytest
from pytest import approx

import heatpact
from tests.actors.cases import parsed
from tests.actors.rules.power.engines import actor, planned
from tests.actors.rules.power.test_fixed_size import BY_SIZE
from tests.actors.rules.power.test_reserve import HEATER

DEAL = """
economics: {years: 1, interest: 0}
time: {periods: [{steps: 1}]}
site:
  grids: {flue: {carrier: heat, supply: 120}}
  components:
    furnace: {type: waste_heat, load: 0.25, heat: flue}
    outlet: {type: heat_exchanger, source: flue, sink: station, capacity: 1}
station: {network: network, export_limit: 1, import_limit: 0}
contracts:
  hourly: {model: coordinated}
  pool: {model: cooperative}
  flat: {model: contractual, export_price: 1, import_price: 0}
"""
# What a MWh of the engine's heat costs at a power price of 30. Without a rule it is 40 − 24 = 16.
RULES = {
    "bonus": ({"rules": "own: {type: bonus, of: engine, tiers: [{rate: 10}], total_hours: 5}"}, 16 - 8),
    "reserve": (
        {
            "components": HEATER,
            "rules": "own: {type: negative_reserve, of: engine, heater: heater, capacity_price: 5, block_hours: 1}",
        },
        16 - 9,
    ),
    "balancing": (  # a fifth of its power earns 50 in place of 30
        {"rules": "own: {type: balancing_group, of: engine, imbalance: -5, imbalance_price: 50, foresight: true}"},
        16 - 0.16 * 20,
    ),
    "fixed_size": (
        {
            "engine": BY_SIZE.replace("per_unit: 100", "fixed: 0, min: 1"),
            "rules": "own: {type: fixed_size, of: engine, size: 2}",
        },
        16,
    ),
}


def deal(**keys):
    return heatpact.Case(**parsed(DEAL), utility=actor(0.5, 30, **keys))


@pytest.mark.parametrize("name", RULES)
def test_a_rule_changes_what_waste_heat_is_worth_in_every_model(name):
    keys, cost = RULES[name]
    result = heatpact.run(deal(**keys), gap=1e-9)
    assert [result[own].total_npv for own in ("hourly", "pool", "flat")] == approx([0.25 * cost] * 3)
    assert result["hourly"].site_npv == approx(0.25 * cost)


@pytest.mark.parametrize("name", RULES)
def test_the_site_can_have_a_rule_too(name):
    keys, cost = RULES[name]
    assert planned(0.5, 30, party="site", **keys).yearly_cost == approx(0.5 * cost)


@pytest.mark.parametrize(
    ("engine", "key"),
    [("min_load: 0.5, min_run_time: 2", "min_load"), ("min_output: 0.1", "min_output"), (BY_SIZE, "electric_by_size")],
)
def test_the_coordinated_model_refuses_the_utilitys_yes_or_no_by_name(engine, key):
    result = heatpact.run(deal(engine=engine), "hourly")["hourly"]
    assert result.status == "refused"
    assert f"utility.components.engine.{key} is a yes-or-no decision" in " ".join(result.problems)
