"""The site's closure as a table, and what it means in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from contracts.appraisal.closure import EXPECTED, WHOLE_FEE, chances, exit_fee_of, secured_by
from contracts.deal import Closure, Plan
from contracts.terms import Terms
from heatpact.output.numbers import exact, money_within, number
from heatpact.studies.run.appraisal.caveats import CLOSURE, EURO, TRACE

CLOSURE_TYPES = {"party": str, "scenario": str, "year": np.int64, "after_closure": str}


def closure_figures(closure: Closure) -> dict[str, float]:
    figures = {
        "site_npv": closure.npvs["site"],
        "utility_npv": closure.npvs.get("utility", np.nan),
        "exit_fee": closure.fee,
        "exit_fee_paid": closure.fee_paid,
        "payment_needed": closure.fee_needed,
        **{f"replacement.{name}": size for name, size in closure.replacements.items()},
    }
    return {key: round(float(value), 6) + 0.0 for key, value in figures.items()}


def closure_table(plan: Plan, closures: Sequence[Closure]) -> pd.DataFrame:
    rows = [
        {"scenario": plan.system.scenario, "year": closure.year, "chance": chance, "after_closure": _outcome(closure)}
        | closure_figures(closure)
        for closure, chance in zip(closures, chances(plan.system), strict=True)
    ]
    table = pd.DataFrame(rows).astype({key: kind for key, kind in CLOSURE_TYPES.items() if key != "party"})
    table = table.fillna(dict.fromkeys(table.filter(like="replacement."), 0.0))
    return table.assign(chance=np.nan) if plan.system.economics.closure_hazard is None else table


def _outcome(closure: Closure) -> str:
    if not closure.is_known:
        return "unknown"
    return "infeasible" if np.isnan(closure.npvs.get("utility", 0.0)) else "feasible"


def closure_warnings(plan: Plan, terms: Terms, closures: Sequence[Closure]) -> Iterator[str]:
    """One caveat with all that the risk means, and a warning for a fee that nobody would pay."""
    if not closures or max(plan.exchange.offer_mw.max(), plan.exchange.import_mw.max()) <= TRACE:
        return
    system, fee = plan.system, exit_fee_of(terms, plan.system)
    yield " ".join((f"{CLOSURE}.", *_expectation(plan), *_worst_case(plan, terms, closures)))
    if fee is not None and (secured := secured_by(terms, system)) < fee.amount:
        counted = f"at most {money_within(secured, system.currency)}" if secured else "nothing"
        yield f"A closed firm may pay only what a guarantee clause secures, so {counted} of the exit fee is counted."


def _expectation(plan: Plan) -> Iterator[str]:
    hazard, expected = plan.system.economics.closure_hazard, plan.figures.get(EXPECTED)
    if hazard is None:
        return
    chance = f"At a chance of {exact(100 * hazard)}\u00a0% a year"
    assert isinstance(expected, dict)
    currency = plan.system.currency
    npvs = " and ".join(f"{money_within(npv, currency)} for the {party}" for party, npv in expected.items())
    yield f"{chance}, the expected NPV is {npvs}."


def _worst_case(plan: Plan, terms: Terms, closures: Sequence[Closure]) -> Iterator[str]:
    if "utility" not in plan.operations:
        return
    if open_ := next((closure for closure in closures if _outcome(closure) != "feasible"), None):
        why = "The utility has no feasible plan" if open_.is_known else "The time ran out in the search for a plan"
        yield f"{why} after a closure in year {open_.year}."
        return
    currency, needed = plan.system.currency, plan.figures[WHOLE_FEE]
    worst = min(closures, key=lambda closure: round(closure.npvs["utility"], 2))
    if (npv := worst.npvs["utility"]) >= -EURO:
        yield "The utility loses nothing, whenever that happens."
        return
    if npv >= plan.npv("utility") - EURO:
        yield "The utility loses anyway, and no closure makes that worse."
        return
    yield f"The utility's worst case is a closure in year {worst.year}, with a loss of {money_within(-npv, currency)}."
    assert isinstance(needed, float)
    fee = exit_fee_of(terms, plan.system)
    if plan.npv("utility") < -EURO or not needed:
        return  # it loses anyway, or only after the term, and no fee mends that
    if np.isinf(needed):
        yield "The exit fee runs out before the utility has its money back."
        return
    over = f"{fee.years} years" if fee is not None and fee.years else "the term"
    amount = f"{number(np.ceil(round(needed, 2)))} {currency}"
    until = " until the term ends" * (worst.year > plan.system.term)
    yield f"A guaranteed exit fee of {amount} that falls to 0 over {over} would make it whole{until}."
