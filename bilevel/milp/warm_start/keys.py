"""The key under which a warm start is cached."""

from __future__ import annotations

import hashlib

import numpy as np

from bilevel.milp.program import Program


def key_of(program: Program, purpose: str) -> bytes:
    matrix = program.matrix
    digest = hashlib.sha256(f"{purpose} {matrix.shape}".encode())
    for part in (matrix.indptr, matrix.indices, matrix.data):
        digest.update(np.ascontiguousarray(part).data)
    return digest.digest()
