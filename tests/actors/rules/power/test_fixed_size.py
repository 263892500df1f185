import pytest
from pytest import approx

import heatpact
from tests.actors.rules.centres import flow, sizes
from tests.actors.rules.power.engines import planned, works

BY_SIZE = """capacity: null, electric_efficiency: null, thermal_efficiency: null,
  electric_by_size: {1: 0.3, 3: 0.5}, thermal_by_size: {1: 0.6, 3: 0.4}, invest: {max: 8, per_unit: 100}"""
INVESTED = "capacity: null, invest: {max: 8, per_unit: 100}"


def fixed(keys, of="engine"):
    return f"{of}_size: {{type: fixed_size, of: {of}, {keys}}}\n"


def test_a_fixed_size_is_paid_for_even_if_it_never_runs():
    plan = planned(price=0, engine=INVESTED, rules=fixed("size: 2500 kW"))
    assert (sizes(plan), plan.yearly_cost) == (approx({"engine": 2.5}), approx(250 + 20))


@pytest.mark.parametrize(("modules", "power"), [(1, 0.4 / 0.5), (2, 0.3 / 0.6)])
def test_the_efficiencies_are_those_of_the_modules_size(modules, power):
    plan = planned(price=200, engine=f"{BY_SIZE}, modules: {modules}", rules=fixed("size: 2"))
    assert flow(plan, "engine", "power") == approx([power])


def test_galatis_rules_of_thumb_go_by_the_peak_with_the_networks_loss():
    """A peak of 4 MW needs 4.6 with 15 % on top. The engine gets a quarter of that, and the boiler all."""
    boiler = "boiler: {type: boiler, fuel: gas, heat: network, efficiency: 1, invest: {max: 9}}"
    case = works(
        [4, 1], engine=INVESTED, components=boiler, rules=fixed("peak_share: 0.25") + fixed("peak_share: 1", "boiler")
    )
    plan = heatpact.plan(case.with_values({"utility.grids.network.loss": 1 - 1 / 1.15}))
    assert sizes(plan) == approx({"engine": 1.15, "boiler": 4.6})


def test_galatis_investment_has_a_fixed_part_a_surcharge_and_a_grant():
    """Plant for 200 with 15 % on top, and a building for 1,000. The grant is 30 % of the plant and the building."""
    rules = fixed("size: 2") + "building: {type: asset, fixed: 1000, ancillary: 0}"
    plan = planned(
        engine=INVESTED, rules=rules, rest="economics: {years: 1, interest: 0, ancillary: 0.15, subsidy: 0.3}"
    )
    assert plan.yearly_cost == approx(0.7 * (230 + 1000))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (fixed("size: 9"), "asks for 9, but 'engine' can be built from 0 to 8 MW"),
        (fixed("size: 1, peak_share: 1"), "needs either a size or a peak_share"),
        (fixed("size: 1", "boiler"), "'boiler', which is no component with invest"),
        (fixed("size: 1 MWh"), "engine_size.size"),
        (fixed("size: 1") + "again: {type: fixed_size, of: engine, size: 2}", "another rule fixes already"),
    ],
)
def test_a_size_that_cannot_be_fixed_is_refused(rules, message):
    with pytest.raises(heatpact.CaseError, match=message):
        works(engine=INVESTED, rules=rules)
