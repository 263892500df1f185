"""One site's two-party negotiation, beside what the other sites trade."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actors.assembly.model import ActorModel
from actors.modelling.expression import Expression
from actors.modelling.ledger import running_costs
from actors.modelling.operation import Operation
from actors.rivals import REFUSED, Lane, Trade
from actors.system import System
from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise_closely
from bilevel.milp.program import ZERO, Program, rows_of
from bilevel.milp.solution import Ending
from bilevel.milp.split import solve_split
from contracts.billing.outlook import NUDGE, Outlook
from contracts.deal import NoPlanError, unfinished
from contracts.negotiation import Negotiation
from contracts.parties import NO_TRADE, Held, Parties
from contracts.references import References

WAYS = ("export", "import")
OPPOSITE = {"export": "import", "import": "export"}
# Even after the time limit or Ctrl-C, the utility gets so many seconds, or so many times those of its reference.
GRACE_SECONDS, GRACE_SOLVES = 10.0, 3.0


class Leeway(NamedTuple):
    """Columns of the utility's that change the rivals' trade in one lane: they add what is optional, or refuse some."""

    lane: Lane
    sign: float  # 1 adds to their trade, and -1 refuses some of it
    most: Floats
    price: Floats | float  # what a MWh of that costs the utility


def trade_of(system: System, site: Operation) -> Trade:
    """Without the lanes that carry nothing."""
    return summed({(own.network, way): site.of(name, way)} for name, own in system.stations.items() for way in WAYS)


def summed(trades: Iterable[Trade]) -> Trade:
    total: dict[Lane, Floats] = {}
    for trade in trades:
        total |= {lane: total.get(lane, 0.0) + mw for lane, mw in trade.items()}
    return {lane: mw for lane, mw in total.items() if mw.max() > NO_TRADE}


def is_same(first: Trade, second: Trade) -> bool:
    return all(np.abs(first.get(lane, 0.0) - second.get(lane, 0.0)).max() <= NO_TRADE for lane in {*first, *second})


def with_trade(system: System, trade: Trade) -> System:
    assert system.rivals is not None
    return replace(system, rivals=replace(system.rivals, trade=trade))


def beside(
    pair: Negotiation,
    held: Trade,
    budget: Budget,
    optional: Trade | None = None,
    outlook: Outlook | None = None,
    sizes: Held | None = None,
) -> Negotiation:
    """With its references solved. The utility's is its plan with the `held` trade, and without this site.

    The site may count on any part of the `optional` trade. It is never forced to trade: where the utility could not
    follow the rivals without it, as when it imports their export, they are refused so much at the marginal cost.
    With an `outlook`, the limits that the utility has posted are those of an earlier view.
    `sizes` may differ from the pair's in those of the utility's reference.
    """
    if not (held or optional or outlook):
        return pair
    system, budget, sizes = with_trade(pair.parties.system, held), with_grace(pair, budget), sizes or pair.parties.held

    def view_with(leeways: Sequence[Leeway]) -> Negotiation:
        view = Negotiation(system, sizes)
        view.parties = _moved(pair.parties, system, sizes, leeways)
        unheld = view.parties.unheld
        unheld.outlook = outlook or Outlook(unheld, posting=pair.parties.outlook)
        view.references = References(view.parties)
        view.references.adopt(pair.references, ["site"])
        view.references.find("utility", budget)
        return view

    added = [Leeway(lane, 1.0, mw, _last_resort(pair.parties)) for lane, mw in (optional or {}).items()]
    try:
        return view_with(added)
    except NoPlanError as error:
        if error.deal.status != "infeasible":
            raise
    reference = _moved(pair.parties, system, sizes, added).alone.utility
    return view_with([*added, *_at_marginal_cost(reference, system, budget)])


def refusing_nothing(view: Negotiation, refusals: Indices) -> Negotiation:
    """The same view, in which the site has to trade so that the utility can follow all that is held."""
    model, strict = view.parties.utility, Negotiation(view.parties.system)
    strict.parties = parties = Parties(view.parties.system, replace(view.parties.held, is_utility_changed=True))
    parties.site, parties.utility = view.parties.site, replace(model, program=model.program.fixing(refusals, 0.0))
    parties.alone, parties.unheld = view.parties.alone, view.parties.unheld
    strict.references = view.references.within(parties)
    return strict


def with_grace(pair: Negotiation, budget: Budget) -> Budget:
    """For a solve of the utility without which the plans found so far would be lost."""
    least = max(GRACE_SECONDS, GRACE_SOLVES * pair.references.seconds["utility"])
    if not budget.spent and budget.seconds_left >= least:
        return budget.silent()
    return replace(budget.unlimited(), soft_deadline=0.0).within(least)


def least_refused(model: ActorModel, system: System, budget: Budget, is_alike: bool = False) -> list[Leeway]:
    """The least of the rivals' trade that the utility has to refuse, at whatever cost it follows the rest.

    With `is_alike`, networks between which heat can flow are cut by the same share.
    """
    assert system.rivals is not None
    leeways = [Leeway(lane, -1.0, mw, 0.0) for lane, mw in system.rivals.trade.items()]
    program, hours = with_leeway(model, system, leeways).program, system.timeline.hours
    weights = np.maximum(hours / hours.max(), NUDGE)  # a step without weight has to balance too
    cost = np.concatenate([np.zeros(model.program.n_columns), np.tile(weights, len(leeways))])
    program, columns = replace(program, cost=cost, offset=0.0), np.arange(model.program.n_columns, len(cost))

    def solved(program: Program) -> Floats:
        found = minimise_closely(program, budget)
        if found.values is None:
            raise NoPlanError("infeasible" if found.ending is Ending.INFEASIBLE else unfinished(budget))
        return found.values[columns].clip(min=0.0)

    if is_alike and len(system.rivals.networks) > 1 and leeways:
        # First one share for all networks. Then each gets back what it can take without another being cut more.
        shares = program.n_columns + np.concatenate(
            [WAYS.index(each.lane[1]) * len(hours) + np.arange(len(hours)) for each in leeways]
        )
        alike = program.with_columns(len(WAYS) * len(hours), upper=1.0)
        alike = alike.with_rows(rows_of(alike.n_columns, (columns, 1.0), (shares, -program.upper[columns])), 0.0, 0.0)
        with suppress(NoPlanError):  # a utility that needs some of the heat may have no such share
            program = program.with_bounds(columns, 0.0, solved(alike))
    refused = solved(program).reshape(len(leeways), len(hours))
    return [leeway._replace(most=mw) for leeway, mw in zip(leeways, refused, strict=True) if mw.max() > NO_TRADE]


def with_leeway(model: ActorModel, system: System, leeways: Sequence[Leeway]) -> ActorModel:
    """The utility with further columns, after all its others."""
    program, timeline, costs = model.program, system.timeline, list(model.declared.costs)
    for leeway in leeways:
        fed = leeway.sign * _fed(system, leeway.lane)
        entries = [(model.balances[leeway.lane[0]], fed)]
        if (limit_rows := model.declared.limit_rows.get(leeway.lane)) is not None:
            entries.append((limit_rows, leeway.sign * np.abs(fed)))
        amount = Expression.of_columns(program.n_columns + np.arange(timeline.n_steps))
        costs += running_costs(
            REFUSED, "other", amount * (leeway.price * timeline.hours), timeline, system.economics.years
        )
        program = program.with_columns(
            timeline.n_steps,
            upper=leeway.most,
            cost=leeway.price * system.present_hours(model.economics),
            entries=rows_of(program.n_rows, *entries).T,
        )
    return replace(model, program=program, declared=replace(model.declared, costs=costs))


def _fed(system: System, lane: Lane) -> Floats:
    """What 1 MW in this lane adds to its network's balance."""
    network, way = lane
    arriving = 1 - system.timeline.per_step(system.utility.grids[network].loss)
    return arriving if way == "export" else -np.ones_like(arriving)


def _last_resort(parties: Parties) -> float:
    """A price above the utility's own, so that optional trade is counted on only where nothing else will do."""
    utility = parties.utility
    running = np.delete(utility.program.cost, utility.size_columns)
    return 1 + 2 * float(np.abs(running).max(initial=0.0) / parties.system.present_hours(utility.economics).max())


def _at_marginal_cost(model: ActorModel, system: System, budget: Budget) -> list[Leeway]:
    """What has to be refused, each MWh at the cost of the last one that the utility can still follow."""
    assert system.rivals is not None
    leeways, trade = least_refused(model, system, budget), system.rivals.trade
    further = [
        each._replace(most=np.minimum(each.most + NUDGE * (each.most > ZERO), trade[each.lane])) for each in leeways
    ]
    nudged = with_leeway(model, system, further).program.relaxed()
    added = np.arange(model.program.n_columns, nudged.n_columns)
    if (duals := solve_split(nudged.fixing(added, nudged.upper[added]), budget).duals) is None:
        return leeways  # no plant is at the margin there, and the heat is worth nothing
    hours = system.present_hours(model.economics)
    return [
        each._replace(price=-_fed(system, each.lane) * duals[model.balances[each.lane[0]]] / hours) for each in leeways
    ]


def _moved(parties: Parties, system: System, sizes: Held, leeways: Sequence[Leeway]) -> Parties:
    """The site stays compiled. As `capped` does, this sets what `Parties` would otherwise make on first use."""
    moved = Parties(system, sizes)
    moved.site, moved.utility = parties.site, with_leeway(moved.utility, system, leeways)
    if moved.alone is not moved:
        moved.alone = _moved(parties.alone, system, moved.alone.held, leeways)
    if moved.unheld is not moved:
        moved.unheld = _moved(parties.unheld, system, moved.unheld.held, leeways)
    return moved
