"""The utility's books with several sites, read by the two-party rules for each one's payments."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from actors.system import System
from contracts.appraisal.accounts import Assumptions, npv_after_tax
from contracts.deal import Plan
from contracts.terms import Contract, Cooperative, term_years
from heatpact.studies.run.appraisal.sources import own_residual_gain, residual_passed_on
from heatpact.studies.run.finance.books import Line, assumptions_of, changes_of, lines_of
from heatpact.studies.run.tables import books_table


def utility_lines(systems: Mapping[str, System], terms: Contract, books: pd.DataFrame) -> list[Line]:
    """From the joint books. A share in an investment is known by its clause, and its upkeep by its owner's books."""
    is_paid = (books["party"] == "utility") & (books["kind"] == "transfer")
    own = books[(books["party"] == "utility") & ~is_paid]
    lines = lines_of(next(iter(systems.values())), Cooperative(), own, "utility")  # which has no clauses
    for name, system in systems.items():
        paid = books[is_paid & books["item"].str.startswith(f"{name}.")]
        paid = paid.assign(item=paid["item"].str.removeprefix(f"{name}."))
        pair = pd.concat([books[books["party"] == name].assign(party="site"), own, paid])
        found = lines_of(system, terms.for_site(name), pair, "utility")
        lines += [line._replace(item=f"{name}.{line.item}") for line in found if line.kind == "transfer"]
    return lines


def utility_assumptions(systems: Mapping[str, System], terms: Contract) -> Assumptions:
    """Over the longest of the sites' terms."""
    name = max(systems, key=lambda name: term_years(systems[name], terms.for_site(name)))
    return assumptions_of(systems[name], terms.for_site(name), "utility")


def npv_after_tax_of(network: Plan, plans: Mapping[str, Plan], terms: Contract) -> float | None:
    """None unless the utility has a `finance`."""
    if "utility" not in (system := network.system).financed:
        return None
    systems = {name: plan.system for name, plan in plans.items()}
    books = [books_table(system, network.operations, network.references)]
    for name, plan in plans.items():
        books.append(books_table(system, {"site": plan.operations["site"]}, plan.references).assign(party=name))
    changes = changes_of(utility_lines(systems, terms, pd.concat(books)), np.zeros(system.economics.years + 1))
    return npv_after_tax(changes, utility_assumptions(systems, terms))


def residual_gain_of(network: Plan, plans: Mapping[str, Plan], terms: Contract) -> float:
    received = sum(residual_passed_on(plan, terms.for_site(name), "utility") for name, plan in plans.items())
    return own_residual_gain(network, "utility") + received
