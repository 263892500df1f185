"""The published problems beside the checkout, written as Pyomo models."""

import json
import operator

import pyomo.environ as pyo
from pytest import approx

NAMES = [
    "anandalingam-white-1990",
    "bard-1983",
    "bard-1984",
    "bard-1991-tie",
    "bard-1998-example-5-1-1",
    "bard-falk-1982-b",
    "candler-townsley-1982",
    "clark-westerberg-1990",
    "dempe-2002-section-3-2-integer",
    "mersha-dempe-2006-coupling",
    "mersha-dempe-2006-moved",
    "mitsos-barton-2007-infeasible",
    "mitsos-barton-2007-no-leader-variable",
    "pineda-morales-2019",
    "pineda-morales-2019-scaled",
    "wen-yang-1990-binary",
]
RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


def published(shared, name, submodel=None):
    """The model and what is expected of it. With PAO's `submodel` class, all variables are declared at the top."""
    data = json.loads((shared / "acceptance" / "bilevel" / f"{name}.json").read_text(encoding="utf-8"))
    model, block, variables = pyo.ConcreteModel(), pyo.Block(concrete=True), {}
    for key, entry in data["variables"].items():
        domain = pyo.Integers if entry["integer"] else pyo.Reals
        variables[key] = pyo.Var(domain=domain, bounds=(entry["lower"], entry["upper"]))
        (model if submodel or entry["owner"] == "leader" else block).add_component(key, variables[key])
    fixed = [variables[key] for key, entry in data["variables"].items() if entry["owner"] == "leader"]
    model.follower = submodel(fixed=fixed) if submodel else block

    def total(terms):
        return sum(coefficient * variables[key] for key, coefficient in terms.items())

    for owner, party in ((model, data["leader"]), (model.follower, data["follower"])):
        sense = pyo.minimize if party["sense"] == "min" else pyo.maximize
        owner.objective = pyo.Objective(expr=total(party["objective"]) + party["constant"], sense=sense)
        owner.rows = pyo.ConstraintList()
        for row in party["constraints"]:
            owner.rows.add(RELATIONS[row["op"]](total(row["terms"]), row["rhs"]))
    expected = data["expected"]
    if expected["objective"] is not None:
        expected["objective"] = approx(expected["objective"], rel=1e-6, abs=1e-6)
    return model, expected
