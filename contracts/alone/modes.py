"""The ways in which a party may run its plants."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module

from bilevel.budget import Budget
from contracts.alone.planning import OwnPlan, Planner

Mode = Callable[[Planner, Mapping[str, float], Budget], OwnPlan]


def mode_named(name: str) -> Mode:
    return Planner.plan if name == "foresight" else import_module(f"contracts.alone.{name}").plan
