"""The ways in which a party may run its plants."""

from __future__ import annotations

from importlib import import_module

from contracts.standalone.planning import Mode, Planner


def mode_named(name: str) -> Mode:
    return Planner.plan if name == "foresight" else import_module(f"contracts.standalone.{name}").plan
