import ast
from pathlib import Path

import pytest

import heatpact
from actors.components import AnyComponent
from actors.rules import AnyRule
from contracts.clauses import AnyClause
from tests.heatpact.test_docs import models_within


@pytest.mark.parametrize(("registered", "nested"), [(AnyComponent, "Outlet"), (AnyRule, "Slice"), (AnyClause, "Tier")])
def test_every_type_is_exported_with_the_classes_of_its_keys(registered, nested):
    classes = models_within(registered, set())
    assert getattr(heatpact, nested) in classes
    assert not {own.__name__ for own in classes if getattr(heatpact, own.__name__, None) is not own}


def test_type_checkers_see_the_names_that_are_exported():
    tree = ast.parse(Path(heatpact.__file__).read_text(encoding="utf-8"))
    imports = next(node for node in tree.body if isinstance(node, ast.If)).body
    assert {alias.asname: node.module for node in imports for alias in node.names} == heatpact._HOMES
    assert list(heatpact._EXPORTS) == sorted(heatpact._EXPORTS)


def test_a_case_is_built_from_rule_classes():
    utility = heatpact.Actor(
        grids={"network": heatpact.Grid(carrier="heat", supply=80)},
        components={
            "town": heatpact.Demand(grid="network", load=[10]),
            "gas": heatpact.Source(grid="network", cost=40, capacity=10),
            "wood": heatpact.Source(grid="network", cost=60, capacity=10),
        },
        rules={"green": heatpact.Quota(grid="network", of="wood", min=0.3)},
    )
    case = heatpact.Case(economics=heatpact.Economics(years=1, interest=0), utility=utility)
    assert heatpact.plan(case).yearly_cost == pytest.approx(7 * 40 + 3 * 60)
