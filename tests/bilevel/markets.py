"""A producer that trades with a market with storage, built as matrices: the engine's largest test problem."""

import numpy as np
from scipy import sparse

from bilevel.game import Game
from bilevel.milp.program import Program, rows_of


def storage_market(steps: int, seed: int = 0, weight: float = 5000.0, store: float = 30.0) -> Game:
    """Five plants (two on a fuel balance) and a store meet the load. The leader builds a plant and a link, and is
    paid the price of the balance for what it sells."""
    random = np.random.default_rng(seed)
    hours = np.arange(steps)
    load = 32 + 14 * np.sin(hours * 2 * np.pi / 24) + random.uniform(-5, 5, steps)
    program = Program.empty()
    costs = []

    def columns(count, upper, cost=0.0, own=0.0, integer=False):
        nonlocal program
        program = program.with_columns(count, upper=upper, cost=cost, integer=integer)
        costs.append(np.broadcast_to(own, count) * weight)
        return program.n_columns - count + np.arange(count)

    def rows(lower, upper, *terms):
        nonlocal program
        program = program.with_rows(rows_of(program.n_columns, *terms), lower, upper)

    base, gas, peak = columns(steps, 15, own=8.0), columns(steps, 14, own=2.0), columns(steps, 40, own=3.0)
    electric, wood = columns(steps, 8, own=random.uniform(10, 90, steps)), columns(steps, 9, own=27.0)
    fuel = columns(steps, np.inf, own=35.0)
    charge, discharge, level = columns(steps, store / 5, own=0.1), columns(steps, store / 5), columns(steps, store)
    n_follower = program.n_columns
    sold, bought = columns(steps, 12), columns(steps, 12)
    made, backup = columns(steps, 20, cost=weight * random.uniform(5, 30, steps)), columns(steps, 9, cost=weight * 45)
    size, built = columns(2, 20, cost=weight * steps * 3.0), columns(2, 1, cost=weight * steps * 8.0, integer=True)

    supply = [(plant, 1.0) for plant in (base, gas, peak, electric, wood, discharge, sold)]
    rows(load, load, *supply, (charge, -1.0), (bought, -1.0))
    rows(0, 0, (fuel, 1.0), (gas, -1 / 0.95), (peak, -1 / 0.6))
    rows(0, 0, (level, 1.0), (np.roll(level, 1), -0.995), (charge, -1.0), (discharge, 1.0))
    n_follower_rows = program.n_rows
    own_load = random.uniform(0, 5, steps)
    rows(own_load, own_load, (made, 1.0), (backup, 1.0), (bought, 0.98), (sold, -1.02))
    rows(-np.inf, 0, (made, 1.0), (np.full(steps, size[0]), -1.0))
    rows(-np.inf, 0, (sold, 1.0), (bought, 1.0), (np.full(steps, size[1]), -1.0))
    rows(-np.inf, 0, (size, 1.0), (built, -20.0))

    parts = (
        np.arange(program.n_columns) < n_follower,
        np.arange(program.n_rows) < n_follower_rows,
        np.concatenate(costs),
    )
    unpaid = Game(program, *parts, sparse.csr_array(program.matrix.shape), np.zeros(program.n_rows))
    return Game(program, *parts, -unpaid.coupling, np.zeros(program.n_rows))
