"""The single-level model as a file that any mixed-integer solver can take."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bilevel.budget import Budget
from bilevel.errors import ModelError
from bilevel.files.names import plain_names
from bilevel.kkt import BoundSources, bounded_single_level
from bilevel.milp.solvers.highs_files import NamedProgram, write_program
from bilevel.milp.sos1 import with_switches
from bilevel.modelling.options import check_options
from bilevel.modelling.reading import read_game


def write_single_level(
    model: Any,
    follower: Any,
    path: str | Path,
    *,
    solver: str = "highs",
    time_limit: float | None = 60.0,
    big_m: float | None = None,
) -> BoundSources:
    """Write the leader's problem with the follower's optimality conditions, as MPS or LP by the suffix of `path`.

    Its optimum is the game's. A complementarity pair with derived bounds gets a binary. Any other becomes an SOS1
    set, and is counted under `branching` in what is returned. `time_limit` caps the seconds spent on the bounds.
    For a solver without SOS1 sets, `big_m` stands in for the missing bounds. It may cut off the optimum.
    """
    check_options(time_limit, big_m)
    path = Path(path)
    if path.suffix not in (".mps", ".lp"):
        raise ModelError(f"{path}: the name must end in .mps or .lp.")
    named = read_game(model, follower)
    single, has_bounds, sources = bounded_single_level(named.game, Budget(solver=solver).within(time_limit))
    program = single.program
    if big_m is not None:
        members = program.sos1_pairs[~has_bounds].ravel()
        program = program.with_bounds(members, 0.0, big_m)
        has_bounds, sources = np.ones_like(has_bounds), replace(sources, user=sources.branching, branching=0)
    is_open = program.upper[program.sos1_pairs].min(axis=1) > 0
    program = with_switches(replace(program, sos1_pairs=program.sos1_pairs[is_open]), has_bounds[is_open])

    owners = [item.name for item in (*named.constraints, *named.variables)]
    sides = [
        f"{owners[owner]}_{'lower' if sign > 0 else 'upper'}"
        for owner, sign in zip(single.owner, single.sign, strict=True)
    ]
    switches = [sides[side] for side in np.flatnonzero(has_bounds & is_open)]
    columns = [
        *(variable.name for variable in named.variables),
        *(f"dual_{owners[row]}" for row in single.equations),
        *(f"{kind}_{side}" for kind in ("multiplier", "slack") for side in sides),
        *(f"binds_{side}" for side in switches),
    ]
    base = named.game.program
    chosen = np.flatnonzero(named.game.follower_columns & (base.lower != base.upper))
    rows = [
        *(constraint.name for constraint in named.constraints),
        *(f"stationarity_{named.variables[column].name}" for column in chosen),
        *(f"distance_{side}" for side in sides),
        *(f"{kind}_{side}" for kind in ("cap_multiplier", "cap_slack") for side in switches),
    ]
    if program.offset:  # readers disagree about a constant in the objective
        program = replace(program.with_columns(1, lower=1.0, upper=1.0, cost=program.offset), offset=0.0)
        columns.append("objective_constant")
    write_program(NamedProgram(program, plain_names(columns), plain_names(rows), named.leader_sign), path)
    return sources
