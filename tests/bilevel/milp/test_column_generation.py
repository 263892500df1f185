"""The restricted master, on two plants that share a load. Each proposes to be off, or to give 4 MW for 40 or 120."""

import numpy as np
from pytest import approx
from scipy import sparse

from bilevel.budget import Budget
from bilevel.milp.column_generation import RestrictedMaster
from bilevel.milp.program import Program


def master_for(load):
    base = Program.empty().with_rows(sparse.csr_array((1, 0)), load, load)
    master = RestrictedMaster(base, np.array([0]), n_blocks=2)
    for block, cost in enumerate((40.0, 120.0)):
        master.add(np.array([0.0, cost]), sparse.csr_array([[0.0, 4.0]]), np.array([block, block]))
    return master


def test_the_dearer_block_mixes_its_proposals_and_sets_the_multiplier():
    """At 30 a MW, the cheap plant's best proposal costs 40 − 4 × 30."""
    found = master_for(5).solve(Budget())
    assert (found.objective, found.is_feasible) == (approx(70), True)
    assert found.weights == approx([0, 1, 0.75, 0.25])
    assert (found.multipliers, found.block_prices) == (approx([30]), approx([-80, 0]))


def test_a_load_beyond_the_proposals_is_met_only_at_the_penalty():
    assert master_for(9).solve(Budget()) is None
    found = master_for(9).solve(Budget(), penalty=500)
    assert (found.objective, found.multipliers, found.is_feasible) == (approx(660), approx([500]), False)
