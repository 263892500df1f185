"""The independent blocks of a program, found from its matrix."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bilevel.arrays import Indices
from bilevel.milp.program import Program


@dataclass(frozen=True, eq=False)
class Blocks:
    count: int
    of_row: Indices
    of_column: Indices


@dataclass(frozen=True, eq=False)
class ProgramPiece:
    rows: Indices
    columns: Indices
    program: Program


def graph_of(program: Program, links: Indices) -> sparse.csr_array:
    """A node for each column and then each row, joined where the matrix has an entry and along links of columns."""
    entries = program.matrix.tocoo()
    tails = np.concatenate([entries.col, links[:, 0]])
    heads = np.concatenate([entries.row + program.n_columns, links[:, 1]])
    size = program.n_columns + program.n_rows
    return sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))


def find_blocks(program: Program) -> Blocks:
    count, labels = connected_components(graph_of(program, program.sos1_pairs), directed=False)
    labels = labels.astype(np.int64)
    return Blocks(count, labels[program.n_columns :], labels[: program.n_columns])


def cut_into_pieces(program: Program, blocks: Blocks, size: int) -> list[ProgramPiece]:
    """Pack whole blocks into programs of about `size` rows and columns, without the offset."""
    weight = np.bincount(np.concatenate([blocks.of_row, blocks.of_column]), minlength=blocks.count)
    ends = np.cumsum(weight)
    opens = np.diff((ends - weight) // size, prepend=-1) > 0
    piece_of_block = np.cumsum(opens | (weight >= size)) - 1
    count = int(piece_of_block.max(initial=0)) + 1
    rows, row_ends = _sorted_by(piece_of_block[blocks.of_row], count)
    columns, column_ends = _sorted_by(piece_of_block[blocks.of_column], count)
    ordered = program.part(rows, columns)
    pairs = ordered.sos1_pairs[np.argsort(ordered.sos1_pairs[:, 0])]
    pair_ends = np.searchsorted(pairs[:, 0], column_ends)
    pieces = []
    for k in range(count):
        down, across = slice(*row_ends[k : k + 2]), slice(*column_ends[k : k + 2])
        piece = replace(
            ordered,
            matrix=ordered.matrix[down, across],
            sos1_pairs=pairs[slice(*pair_ends[k : k + 2])] - column_ends[k],
            **{name: getattr(ordered, name)[down] for name in ("row_lower", "row_upper")},
            **{name: getattr(ordered, name)[across] for name in ("cost", "lower", "upper", "integer")},
        )
        pieces.append(ProgramPiece(rows[down], columns[across], piece))
    return pieces


def _sorted_by(piece: Indices, count: int) -> tuple[Indices, Indices]:
    return np.argsort(piece, kind="stable"), np.concatenate([[0], np.cumsum(np.bincount(piece, minlength=count))])
