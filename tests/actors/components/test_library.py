"""What has to hold for every registered component type."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import get_args

import pytest

import heatpact
from actors.assembly.model import compile_actor
from actors.components import AnyComponent
from actors.components.storage.base import Store
from actors.system import PARTIES
from benchmarks.random_cases.trial import LONG_EVERY, draw

TYPES = {kind.model_fields["type"].default: kind for kind in get_args(get_args(AnyComponent)[0])}


@pytest.mark.parametrize("name", TYPES)
def test_every_type_has_a_file_of_tests_that_use_it_and_assert_something(name):
    (file,) = Path(__file__).parent.rglob(f"test_{name}.py")
    source = file.read_text(encoding="utf-8")
    tests = [node for node in ast.parse(source).body if getattr(node, "name", "").startswith("test_")]
    assert any(isinstance(node, ast.Assert) for test in tests for node in ast.walk(test))
    assert re.search(rf"type: {name}\b", source)


@cache
def drawn_components():
    """Each component of the random cases, with the flows that it declares."""
    found = []
    for seed in range(LONG_EVERY - 1):
        system = heatpact.Case(**draw(seed)).system
        for party in PARTIES:
            series = compile_actor(system, party).declared.series
            for name, part in system.actor(party).components.items():
                found.append((part, {label.quantity for label in series if label.component == name}))
    return found


def test_the_types_that_carry_a_level_are_those_that_say_they_are_stores():
    assert {part.type for part, _ in drawn_components()} == set(TYPES)
    with_a_level = {part.type for part, flows in drawn_components() if "level" in flows}
    assert with_a_level == {name for name, kind in TYPES.items() if issubclass(kind, Store)}
    assert all({"charge", "discharge"} <= flows for part, flows in drawn_components() if isinstance(part, Store))


def test_the_types_that_have_a_load_say_so():
    for part, _ in drawn_components():
        assert part.given_load is getattr(part, "load", None)
