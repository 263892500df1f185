"""A small utility to try rules on. Unless a test says otherwise: one year, no interest, and steps of 1,000 h."""

import pytest

import heatpact
from tests.actors.cases import parsed

GRIDS = """
network: {carrier: heat, supply: 80, return: 50}
gas: {carrier: gas}
power: {carrier: electricity}
"""


def centre(components, rules="", load=10, rest="", grids="", party="utility"):
    steps = len(load) if isinstance(load, list) else 1
    actor = {
        "grids": parsed(GRIDS) | parsed(grids),
        "components": {"town": {"type": "demand", "grid": "network", "load": load}} | parsed(components),
        "rules": parsed(rules),
    }
    usual = {"economics": {"years": 1, "interest": 0}, "time": {"periods": [{"steps": steps, "weight": 1000}]}}
    return heatpact.Case(**usual | parsed(rest) | {party: actor})


def planned(*arguments, **keys):
    found = heatpact.plan(centre(*arguments, **keys), gap=1e-9)
    assert found.status == "optimal"
    return found


def sizes(plan):
    return dict(zip(plan.sizes["component"], plan.sizes["size"], strict=True))


def flow(plan, component, quantity="output"):
    return plan.dispatch[plan.party, component, quantity].tolist()


def refusal(*arguments, **keys):
    with pytest.raises(heatpact.CaseError) as caught:
        centre(*arguments, **keys)
    return str(caught.value)
