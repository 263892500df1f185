"""The one Gurobi environment of a process. Each further one would check the licence again, and may take a seat."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy

from bilevel.milp.program import ZERO

SETTINGS = {"OutputFlag": 0, "Threads": 1, "FeasibilityTol": ZERO, "OptimalityTol": ZERO, "IntFeasTol": ZERO}


class _Environment:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.opened: Any = None
        self.discarded: list[Any] = []  # models that wait for a turn to be freed in


# By process: a forked child can use neither its parent's environment nor its lock, and must not close them.
_environments: dict[int, _Environment] = {}


def _environment() -> _Environment:
    return _environments.setdefault(os.getpid(), _Environment())


@contextmanager
def turn() -> Iterator[None]:
    """Only one thread at a time may use an environment or its models, so every call to Gurobi needs a turn."""
    environment = _environment()
    with environment.lock:
        while environment.discarded:
            environment.discarded.pop().dispose()
        yield


@turn()
def new_model(owner: object) -> Any:
    """It is freed in the first turn after its owner has gone, since Python may collect that in any thread."""
    environment = _environment()
    if environment.opened is None:
        environment.opened = gurobipy.Env(params=SETTINGS)
    model = gurobipy.Model(env=environment.opened)
    weakref.finalize(owner, environment.discarded.append, model)
    return model
