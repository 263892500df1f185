"""Arrays that cannot be changed in place.

A certificate checks a plan against the same matrices that it was solved with. If a slip changed them on the way,
a wrong answer would pass. Such slips are easy: which results share memory differs between versions of scipy.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse


class ReadOnlyArrays:
    """For a frozen dataclass. Its vectors and matrices become read-only copies, so the caller's stay the caller's.

    What is read-only already is shared, which keeps `dataclasses.replace` cheap.
    """

    def __post_init__(self) -> None:
        fields = vars(self)
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                fields[name] = _read_only_vector(value)
            elif sparse.issparse(value):
                fields[name] = read_only_matrix(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Arrays come out of a pickle or a deep copy writable."""
        vars(self).update(state)
        self.__post_init__()


def read_only_matrix(matrix: sparse.sparray) -> sparse.csr_array:
    """In canonical form, sorted and without duplicates: otherwise scipy would tidy it in place at some later time."""
    if isinstance(matrix, sparse.csr_array) and _is_locked(matrix) and matrix.has_canonical_format:
        return matrix
    own = sparse.csr_array(matrix, copy=True)
    own.sum_duplicates()
    for part in (own.data, own.indices, own.indptr):
        part.setflags(write=False)
    return own


def _is_locked(matrix: sparse.csr_array) -> bool:
    return not (matrix.data.flags.writeable or matrix.indices.flags.writeable or matrix.indptr.flags.writeable)


def _read_only_vector(vector: np.ndarray) -> np.ndarray:
    if vector.flags.writeable or not vector.flags.owndata:  # a view changes with the array behind it
        vector = vector.copy()
        vector.setflags(write=False)
    return vector
