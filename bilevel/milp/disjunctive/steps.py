"""Cut a program into steps: what belongs to each group of columns once the design and the coupling rows are out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from bilevel.arrays import Indices, Mask
from bilevel.milp.blocks import graph_of
from bilevel.milp.linking import LINKING_ROWS, Design
from bilevel.milp.program import Program

NO_STEP = -1


@dataclass(frozen=True, eq=False)
class StepPartition:
    """Steps 0 to n_groups − 1 hold one group each. The later ones are blocks without a group."""

    count: int
    n_groups: int
    of_row: Indices  # NO_STEP for the design and the coupling rows
    of_column: Indices  # NO_STEP for the design
    coupling_rows: Mask  # the rows that span several steps, such as a storage's


def find_steps(program: Program, design: Design, columns: Indices, groups: Indices) -> StepPartition:
    """`columns` are those of the disjunctions, and `groups` says which of them each belongs to."""
    n_groups = int(groups.max()) + 1
    inner = program.matrix.multiply(~design.columns).tocsr()
    inner.eliminate_zeros()
    order = np.argsort(groups, kind="stable")
    neighbours = np.column_stack([columns[order][:-1], columns[order][1:]])[np.diff(groups[order]) == 0]

    def graph(rows: Mask) -> object:
        matrix = inner.multiply(rows[:, None]).tocsr()
        matrix.eliminate_zeros()
        return graph_of(replace(program, matrix=matrix), neighbours)

    # Every column goes to the nearest group. Long rows would be a short cut from anywhere to anywhere.
    short = np.diff(inner.indptr) < LINKING_ROWS
    sources = dijkstra(graph(short), directed=False, indices=columns, min_only=True, return_predecessors=True)[2]
    group_of = np.full(program.n_columns + 1, NO_STEP)
    group_of[columns] = groups
    nearest = group_of[np.maximum(sources[: program.n_columns], -1)]

    # A row couples the steps if it is long, or if its columns have gone to different groups.
    entries = inner.tocoo()
    some_group = np.full(program.n_rows, NO_STEP)
    some_group[entries.row] = nearest[entries.col]
    coupling_rows = ~short
    coupling_rows[entries.row[nearest[entries.col] != some_group[entries.row]]] = True

    # Without those rows the program falls into blocks, and each block with a group is that group's step.
    count, block = connected_components(graph(~coupling_rows), directed=False)
    absent = np.concatenate([design.columns, design.rows | coupling_rows])
    step = np.full(count, NO_STEP)
    step[block[columns]] = groups
    loose = np.unique(block[~absent & (step[block] == NO_STEP)])
    step[loose] = n_groups + np.arange(len(loose))
    labels = np.where(absent, NO_STEP, step[block])
    return StepPartition(
        n_groups + len(loose), n_groups, labels[program.n_columns :], labels[: program.n_columns], coupling_rows
    )
