"""Single-level linear and mixed-integer programs, as sparse matrices."""
