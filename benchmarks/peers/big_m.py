"""The coordinated game as it is usually solved: KKT conditions with one guessed big-M, in one call of HiGHS."""

from __future__ import annotations

import argparse
import json
from dataclasses import replace

import numpy as np

import heatpact
from bilevel.budget import Budget
from bilevel.game import Game
from bilevel.kkt.conditions import single_level
from bilevel.milp.program import no_pairs
from bilevel.milp.solvers import solve_once
from bilevel.milp.sos1 import with_switches
from contracts.models.coordinated import build_game
from contracts.negotiation import Negotiation

# Above every price and flow of the benchmark cases, and a tenth of PAO's default, which is in the peers' favour.
BIG_M = 1e4


def textbook(game: Game, gap: float) -> float | None:
    model = single_level(game)
    program = model.program.with_bounds(np.concatenate([model.multipliers, model.slacks]), 0.0, BIG_M)
    program = replace(with_switches(program, np.ones(len(program.sos1_pairs), dtype=bool)), sos1_pairs=no_pairs())
    found = solve_once(program, Budget(gap=gap))
    return None if found.values is None else -found.objective


def pao(game: Game, gap: float) -> float | None:
    from benchmarks.peers.pao_model import solve_with_pao

    objective = solve_with_pao(game, BIG_M, gap=gap).objective
    return None if objective is None else -objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=("textbook", "pao"))
    parser.add_argument("case")
    parser.add_argument("--gap", type=float, required=True)
    arguments = parser.parse_args()
    negotiation = Negotiation(heatpact.load(arguments.case).system)
    for party in negotiation.parties.present:
        negotiation.reference(party, Budget())
    solve = textbook if arguments.method == "textbook" else pao
    print(json.dumps({"objective": solve(build_game(negotiation.references), arguments.gap), "gap": arguments.gap}))


if __name__ == "__main__":
    main()
