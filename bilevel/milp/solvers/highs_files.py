"""MPS and LP files, read and written by HiGHS."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from bilevel.errors import ModelError
from bilevel.milp.program import Program
from bilevel.milp.solvers.highs import SMALLEST_ENTRY

Kind = highspy.HighsVarType
# Beside "ignored 0 duplicate values", HiGHS only counts integer bounds such as 1e30, which it does read.
SKIPPED = r"ignored(?! 0 duplicate values and \d+ fractional)"


@dataclass(frozen=True, eq=False)
class NamedProgram:
    program: Program
    column_names: list[str]
    row_names: list[str]
    sign: float  # −1 if the file maximises the negative of the program's cost


def read_program(text: str, suffix: str, path: Path) -> NamedProgram:
    """`suffix`, .mps or .lp, says how to read the text. `path` names it in messages."""
    highs, complaints = _listening()
    with TemporaryDirectory() as folder:
        copy = Path(folder, f"model{suffix}")
        copy.write_text(text, encoding="utf-8")
        status = highs.readModel(str(copy))
    complaints = [line.replace(str(copy), path.name) for line in complaints]
    # HiGHS skips what it does not understand, such as an entry in an unknown row, with only a warning.
    skipped = [line for line in complaints if re.search(SKIPPED, line, re.IGNORECASE)]
    if status == highspy.HighsStatus.kError or skipped:
        raise ModelError(f"{path} cannot be read as an MPS or LP file: {' '.join(skipped or complaints)}")
    lp = highs.getLp()
    kinds = list(lp.integrality_) or [Kind.kContinuous] * lp.num_col_
    if highs.getHessianNumNz() or any(kind not in (Kind.kContinuous, Kind.kInteger) for kind in kinds):
        raise ModelError(f"{path} has a quadratic objective or semi-continuous columns, which are not supported.")
    if len(set(lp.col_names_)) < lp.num_col_ or len(set(lp.row_names_)) < lp.num_row_:
        raise ModelError(f"{path} gives two columns or two rows the same name.")
    for name, cost, lower, upper in zip(lp.col_names_, lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True):
        if not np.isfinite(cost):
            raise ModelError(f"{path}: the cost of {name} is not finite.")
        if upper < 0 == lower:  # some solvers then drop the lower bound, and others find no solution
            raise ModelError(f"{path}: {name} has the upper bound {upper:g}, and the lower bound 0. Add a lower bound.")
    sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    entries = (np.array(lp.a_matrix_.value_, dtype=float), lp.a_matrix_.index_, lp.a_matrix_.start_)
    program = Program(
        sign * np.array(lp.col_cost_),
        sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)).tocsr(),
        np.array(lp.row_lower_),
        np.array(lp.row_upper_),
        np.array(lp.col_lower_),
        np.array(lp.col_upper_),
        np.array([kind == Kind.kInteger for kind in kinds], dtype=bool),
        sign * lp.offset_,
    )
    return NamedProgram(program, list(lp.col_names_), list(lp.row_names_), sign)


def write_program(named: NamedProgram, path: Path) -> None:
    """The suffix, .mps or .lp, sets the format. SOS1 pairs become SOS1 sets, which HiGHS itself cannot read."""
    program, matrix = named.program, named.program.matrix.tocsc()
    lp = highspy.HighsLp()
    lp.model_name_ = "_".join(path.stem.split())
    lp.num_col_, lp.num_row_ = program.n_columns, program.n_rows
    lp.sense_ = highspy.ObjSense.kMaximize if named.sign < 0 else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = named.sign * program.cost, named.sign * program.offset
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    lp.integrality_ = [Kind.kInteger if integer else Kind.kContinuous for integer in program.integer]
    lp.col_names_, lp.row_names_ = named.column_names, named.row_names
    highs, complaints = _listening()
    refused = highs.passModel(lp) == highspy.HighsStatus.kError
    if refused or any(re.search(SKIPPED, line) for line in complaints):  # it would leave out a tiny coefficient
        raise ModelError(f"{path} cannot be written: {' '.join(complaints)}. Write the model in other units.")
    path.write_text("")  # so that a missing folder raises the usual error
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise ModelError(f"{path} cannot be written: {' '.join(complaints)}")
    if len(program.sos1_pairs):
        _append_sets(path, [(named.column_names[a], named.column_names[b]) for a, b in program.sos1_pairs])


def _listening() -> tuple[Any, list[str]]:
    """A quiet HiGHS, and the list that collects its warnings and errors."""
    highs, complaints = highspy.Highs(), []

    def listen(event: Any) -> None:
        if event.message.startswith(("WARNING", "ERROR")):
            complaints.append(" ".join(event.message.split()[1:]))

    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", SMALLEST_ENTRY)
    highs.setOptionValue("large_matrix_value", 1e20)
    highs.cbLogging.subscribe(listen)
    return highs, complaints


def _append_sets(path: Path, pairs: list[tuple[str, str]]) -> None:
    *lines, end = path.read_text().splitlines()
    form = " S1 pair{0}\n    {1} 1\n    {2} 2" if path.suffix == ".mps" else " pair{0}: S1 :: {1}:1 {2}:2"
    path.write_text("\n".join([*lines, "SOS", *(form.format(k, *pair) for k, pair in enumerate(pairs)), end, ""]))
