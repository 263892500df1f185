"""The checks that every plan has to pass. They start from the plan as it is reported, not from the search."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from actors.actor import Actor, Party
from actors.components.base import Surroundings
from actors.modelling.ledger import payments_by_year, present_cost
from actors.modelling.operation import Operation
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.certificate import dual_error, regret
from bilevel.checks import TOLERANCE, Certificate, Check
from bilevel.milp.linear import is_long
from bilevel.milp.linking import find_design
from bilevel.milp.program import ZERO, Program
from bilevel.milp.split import solve_split
from contracts.billing.scope import heat_price
from contracts.billing.statement import Statement, owed_for_heat, statements
from contracts.clauses.base import Clause
from contracts.clauses.firm_capacity import FirmCapacity
from contracts.deal import Plan
from contracts.draft import Draft
from contracts.footprint.caps import excesses
from contracts.models.cooperative import term_value
from contracts.parties import Parties
from contracts.terms import Contractual, Cooperative, Terms

# An error in the books counts against the gain, or against this share of all the money if the gain is smaller.
LEAST_SCALE = 1e-3


def certify(parties: Parties, terms: Terms, draft: Draft, plan: Plan, budget: Budget) -> Certificate:
    programs = {"site": parties.site.program}
    if "utility" in parties.present:
        programs["utility"] = parties.utility_facing(draft.values["site"])
    breaches = [programs[party].violation(draft.values[party]) for party in parties.present]
    breaches += [both_ways(plan.system.actor(party), plan.operations[party]) for party in parties.present]
    checks = [
        Check("balances", _worst(imbalance_of(party, plan) for party in parties.present)),
        Check("limits", _worst([*breaches, _misreport(parties, draft, plan)])),
        Check("books", _books_error(parties, terms, draft, plan, budget)),
    ]
    if clauses := statements(parties, terms, plan, budget):
        checks.append(Check("clauses", _worst(_clause_error(*pair) for pair in clauses)))
    if above := list(excesses(terms, plan)):
        checks.append(Check("footprint", _worst(above)))
    if "utility" in parties.present:
        # A bound vouches for the utility's sizes and on/off decisions, so they are held here.
        program, values = programs["utility"], draft.values["utility"]
        held = program.integer | find_design(program).columns
        if draft.agreed is not None:
            held[draft.agreed] = True
        flows = program.part(np.arange(program.n_rows), ~held, held=values)
        is_finite = np.isfinite(breaches).all()  # a solver would refuse anything else
        prices_this_program = (
            draft.pricing is not None and program.is_linear and np.array_equal(draft.pricing.cost, program.cost)
        )
        duals = draft.pricing.duals if draft.pricing is not None and prices_this_program else None
        proof = draft.dispatch_duals if duals is None else duals
        error = _dispatch_error(flows, values[~held], budget, duals, proof) if is_finite else np.inf
        checks.append(Check("least-cost dispatch", error))
    if draft.pricing is not None:
        duals, hours = draft.pricing.duals.copy(), parties.at_every_link(draft.pricing.hours)
        duals[parties.network_rows] = plan.exchange.import_price * hours
        relaxed = replace(programs["utility"].relaxed(), cost=draft.pricing.cost, upper=draft.pricing.upper)
        values = draft.pricing.values
        mismatch = np.abs(plan.exchange.export_price - parties.export_duals(duals) / hours).max()
        errors = dual_error(relaxed, values, duals), relaxed.violation(values), mismatch
        checks.append(Check("prices", _worst(errors)))
    return Certificate(tuple(checks))


def both_ways(actor: Actor, operation: Operation) -> float:
    """The most MW that a storage charges and discharges in one step, or that a market buys and sells."""
    common = [
        np.minimum(*(operation.of(name, quantity) for quantity in part.opposite_flows)).max()
        for name, part in actor.components.items()
        if part.opposite_flows is not None
    ]
    return _worst([0.0, *common])


def _dispatch_error(
    program: Program, flows: Floats, budget: Budget, duals: Floats | None, proof: Floats | None
) -> float:
    """Where only running a storage or a market both ways would be cheaper, a bound vouches for their directions.

    Duals that meet complementary slackness are a `proof`, wherever they come from. A long program then needs no solve.
    """
    if proof is not None and is_long(program) and (error := dual_error(program, flows, proof)) <= TOLERANCE:
        return error
    error = regret(program.relaxed(), flows, budget, duals)
    if error <= TOLERANCE or program.is_linear:
        return error
    cheapest = solve_split(program.relaxed(), budget).values
    if cheapest is not None and not program.violated_pairs(cheapest).any():
        return error
    idle = program.sos1_pairs[flows[program.sos1_pairs] <= ZERO]
    return regret(program.fixing(idle, flows[idle]).relaxed(), flows, budget)


def _worst(errors: Iterable[float]) -> float:
    """Python's own max can pass over a NaN."""
    return float(np.max(np.abs(list(errors))))


def _misreport(parties: Parties, draft: Draft, plan: Plan) -> float:
    """How far the reported flows and sizes are from the values that the other checks see."""
    site, exchange = plan.operations["site"], plan.exchange
    pairs = [
        (getattr(exchange, f"{way}_mw"), np.concatenate([site.of(link.name, way) for link in parties.links]))
        for way in ("export", "import")
    ]
    for party in parties.present:
        reported, checked = plan.operations[party], parties.model(party).operation(draft.values[party])
        pairs += [(reported.series[label], flow) for label, flow in checked.series.items()]
        pairs += [(np.array(reported.sizes[name]), np.array(size)) for name, size in checked.sizes.items()]
    return _worst(np.abs(first - second).max() for first, second in pairs)


def imbalance_of(party: Party, plan: Plan) -> float:
    around, operation = plan.system.surroundings(party), plan.operations[party]
    traded = []
    for index, station in enumerate(plan.system.stations.values() if party == "utility" else ()):
        exchange = plan.exchange.of_station(index, around.timeline.n_steps)
        traded += [(station.network, True, exchange.export_mw), (station.network, False, exchange.import_mw)]
    if party == "utility" and (rivals := plan.system.rivals) is not None:
        traded += [(network, way == "export", mw) for (network, way), mw in rivals.trade.items()]
    return imbalance(around, operation, traded)


def imbalance(around: Surroundings, operation: Operation, traded: Iterable[tuple[str, bool, Floats]] = ()) -> float:
    """The worst imbalance of any grid in any step, relative to what flows there."""
    every, worst = [*((label.grid, label.feeds, flow) for label, flow in operation.series.items()), *traded], 0.0
    for name, grid in around.grids.items():
        flows = [(feeds, flow) for on_grid, feeds, flow in every if on_grid == name]
        kept, nothing = 1 - around.per_step(grid.loss), np.zeros(around.timeline.n_steps)
        residual = sum((flow * (kept if feeds else -1.0) for feeds, flow in flows), nothing)
        turnover = sum((np.abs(flow) for _, flow in flows), nothing)
        worst = float(np.max(np.abs(residual) / np.maximum(turnover, 1.0), initial=worst))
    return worst


def _clause_error(clause: Clause, statement: Statement) -> float:
    """The clause's lines in the site's books against its wording, and any heat that it forbids."""
    site, owed = statement.plan.operations["site"], clause.owed(statement)
    items = (statement.item, f"{statement.item} shortfall") if isinstance(clause, FirmCapacity) else (statement.item,)
    entries = [entry for entry in site.entries if entry.kind == "transfer" and entry.item in items]
    turnover = sum(np.abs(entry.by_year(site.economics)).max() for entry in entries)
    error = _worst(payments_by_year(entries, site.economics) - owed) / max(turnover, 1.0)
    return _worst([error, clause.breach(statement) / max(statement.heat("export").max(), 1.0)])


def _books_error(parties: Parties, terms: Terms, draft: Draft, plan: Plan, budget: Budget) -> float:
    """The books, summed year by year, against the objectives; and the transfers against flows and prices."""
    gain = sum(map(plan.npv, parties.present)) if isinstance(terms, Cooperative) else plan.npv("site")
    errors, timeline = [gain - draft.gain], parties.system.timeline
    horizon = parties.system.economics.years
    if isinstance(terms, Cooperative):
        site, utility = (plan.npv(party) / term_value(parties, party) for party in parties.present)
        if parties.system.rivals is None:  # the shares of several sites are checked together
            errors.append(site - terms.site_share * (site + utility))
        owed = payments_by_year(draft.transfers, parties.system.economics)
    else:
        owed = np.zeros(horizon + 1)
        for index, link in enumerate(parties.links):
            exchange = plan.exchange.of_station(index, timeline.n_steps)
            owed += owed_for_heat(terms, link.name, exchange, timeline) @ timeline.stage_years(horizon)
            if isinstance(terms, Contractual):
                wrong = np.abs(exchange.export_price - heat_price(parties, terms, link, "export", budget))
                wrong += np.abs(exchange.import_price - heat_price(parties, terms, link, "import", budget))
                errors.append(float(wrong @ timeline.hours))
        owed += sum(clause.owed(statement) for clause, statement in statements(parties, terms, plan, budget))
    for party, sign in zip(parties.present, (1.0, -1.0), strict=False):
        model, entries = parties.model(party), plan.operations[party].entries
        own_cost = present_cost((entry for entry in entries if entry.kind != "transfer"), model.economics)
        errors.append(own_cost - model.program.objective(draft.values[party]) * model.economics.present_value)
        paid = payments_by_year((entry for entry in entries if entry.kind == "transfer"), model.economics)
        errors.extend(sign * paid - owed)
    turnover = sum(
        abs(present_cost([entry], operation.economics))
        for operation in (*plan.operations.values(), *plan.references.values())
        for entry in operation.entries
    )
    return _worst(errors) / max(abs(gain), LEAST_SCALE * turnover, 1.0)
