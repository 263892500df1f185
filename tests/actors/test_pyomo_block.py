import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from actors.assembly.model import compile_actor
from actors.modelling.pyomo_block import as_block, as_model
from bilevel.modelling.rows import compile_block
from tests.actors.cases import site_case
from tests.contracts.random_cases import random_case


@pytest.mark.parametrize("party", ["site", "utility"])
@pytest.mark.parametrize("seed", range(4))
def test_pyomo_model_holds_the_same_program_as_the_matrices(seed, party):
    system = random_case(seed, site_switching=0.5, utility_switching=0.5, storages=1.0).system
    model = compile_actor(system, party)
    block, program = as_model(model, system.timeline), model.program
    pairs = [[variable.index() for variable in pair.get_variables()] for pair in block.one_way.values()]
    assert pairs == program.sos1_pairs.tolist()
    block.one_way.deactivate()
    read = compile_block(block, block.columns.values()).program
    assert read.matrix.toarray() == approx(program.matrix.toarray())
    for name in ("row_lower", "row_upper", "lower", "upper", "integer"):
        assert getattr(read, name).tolist() == getattr(program, name).tolist(), name

    point = np.random.default_rng(seed).uniform(size=program.n_columns)
    block.columns.set_values(dict(enumerate(point.tolist())), skip_validation=True)
    assert pyo.value(block.cost) == approx(program.objective(point))
    for label, series in model.operation(point).series.items():
        assert [pyo.value(block.flow[label.component, label.quantity][step]) for step in block.steps] == approx(series)


SITE = """
supplier: {type: market, grid: gas, buy_price: 30}
dryer: {type: demand, grid: hot, load: [4, 1]}
boiler: {type: boiler, fuel: gas, heat: hot, efficiency: 0.5, invest: {max: 9, fixed: 7, per_unit: 10}}
"""


def test_pyomos_own_solver_interface_finds_the_hand_solution():
    """10 MWh of gas at 30, and 7 + 4 × 10 for the boiler."""
    system = site_case(SITE).system
    block = as_model(compile_actor(system, "site"), system.timeline)
    block.del_component(block.one_way)
    pyo.SolverFactory("appsi_highs").solve(block)
    assert (pyo.value(block.cost), pyo.value(block.size["boiler"])) == approx((347, 4))


@pytest.mark.parametrize("step", [0, 3])
def test_steps_count_from_one(step):
    system = site_case(SITE).system
    with pytest.raises(KeyError, match="from 1 to 2"):
        as_block(compile_actor(system, "site"), system.timeline).flow["boiler", "heat"][step]
