"""The utility's side of a deal with several sites: its one dispatch, and its books with all payments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from actors.actor import Actor, Party
from actors.modelling.operation import Operation
from actors.rivals import REFUSED, Trade
from actors.station import Station
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import TOLERANCE, Certificate, Check
from bilevel.methods import merged
from contracts.appraisal.replacement import relies_on_the_site
from contracts.certificate import imbalance_of
from contracts.deal import Deal, Exchange, Figure, Plan, Status
from contracts.draft import Draft
from contracts.negotiation import Negotiation, shortfall
from contracts.parties import NO_TRADE, Parties
from contracts.sites.deal import MUTUAL_RELIANCE, JointDeal
from contracts.sites.rivals import with_grace, with_trade
from contracts.sites.seats import Seat
from contracts.solving.dispatch import Dispatch, dispatch_of, reference_dispatch


def joint_dispatch(
    seat: Seat,
    trade: Trade,
    allowance: float,
    budget: Budget,
    starts: Iterable[Floats] = (),
    gap_of_start: float = np.inf,
) -> Dispatch | None:
    """Around the trade of all sites, to within so much of the utility's NPV. None if the utility cannot follow it."""
    references, budget = seat.pair.references, with_grace(seat.pair, budget)
    if not trade and references.idle("utility", budget) is references["utility"]:
        return reference_dispatch(references)
    model = Parties(with_trade(seat.parties.system, trade), seat.parties.held).utility
    program, factor = model.program, model.economics.present_value
    known = (values[: program.n_columns] for values in starts)
    start = next((values for values in known if program.violation(values) <= TOLERANCE / 10), None)
    return dispatch_of(model, program, allowance / factor, budget, start, gap_of_start=gap_of_start / factor)


def seen_from(view: Negotiation, dispatch: Dispatch) -> Dispatch:
    """Nothing is refused of the rivals' trade, though the site's view has columns for that."""
    return dispatch._replace(
        values=np.pad(dispatch.values, (0, view.parties.utility.program.n_columns - len(dispatch.values)))
    )


def certified(seat: Seat, view: Negotiation, draft: Draft, dispatch: Dispatch, budget: Budget) -> Deal:
    """A site's deal with the dispatch of all. Its status is that of its own NPV."""
    seen = seen_from(view, dispatch)
    draft = replace(
        draft,
        values={**draft.values, "utility": seen.values},
        dispatch_gap=seen.gap,
        dispatch_duals=seen.duals,
        agreed=np.arange(len(dispatch.values), len(seen.values)),
    )
    deal = view.certified(view.no_worse(seat.terms), seat.terms, draft, budget)
    assert deal.plan is not None
    figures = {key: value for key, value in deal.plan.figures.items() if not key.startswith("utility_npv")}
    if gap := dispatch.gap + view.references.absolute_gap("utility"):
        figures["utility_npv_added_doubt"] = gap * view.parties.utility.economics.present_value
    is_proven = deal.gap is not None and deal.gap * max(abs(draft.gain), 1.0) <= budget.allowance(draft.gain)
    return replace(deal, status="optimal" if is_proven else "unproven", plan=replace(deal.plan, figures=figures))


def with_figures(deal: Deal, **figures: Figure) -> Deal:
    assert deal.plan is not None
    return replace(deal, plan=replace(deal.plan, figures={**deal.plan.figures, **figures}))


def joint_deal(
    seats: Sequence[Seat],
    deals: Mapping[str, Deal],
    dispatch: Dispatch,
    budget: Budget,
    is_utility_covered: bool = False,
) -> JointDeal:
    """It is proven if each site's deal is, and the utility's NPV is known as closely."""
    references = seats[0].pair.references
    deal = _gathered(deals, references.operation("utility"))
    if needed := [repr(name) for name, own in deals.items() if own.plan and relies_on_the_site(own.plan)]:
        cause = f"Without that of {' or '.join(needed)}, the utility could not follow the rest."
        deal = replace(deal, warnings=(f"{MUTUAL_RELIANCE}. {cause} No contract here makes a site keep it up.",))
    assert deal.network is not None and deal.certificate is not None
    balances = Check("balances", imbalance_of("utility", deal.network))
    certificate = _worst([*deal.certificate.checks, balances])
    certificate.require()
    # Without trade, the utility gains exactly nothing however good its reference.
    trades = max(deal.network.exchange.export_mw.max(), deal.network.exchange.import_mw.max()) > NO_TRADE
    doubt = (dispatch.gap + references.absolute_gap("utility")) * references.parties.utility.economics.present_value
    if is_utility_covered or not (trades and doubt):
        return replace(deal, certificate=certificate)
    is_known = doubt <= budget.allowance(max(map(abs, deal.npvs.values())))
    status = deal.status if is_known else "unproven"
    return replace(deal, status=status, certificate=certificate, figures={"utility_npv_doubt": doubt})


def ended(deal: JointDeal, status: Status) -> JointDeal:
    """With this status for all that is not proven."""
    sites = {name: own if own.status == "optimal" else replace(own, status=status) for name, own in deal.sites.items()}
    return deal if deal.status == "optimal" else replace(deal, status=status, sites=sites)


def side_by_side(deals: Mapping[str, Deal]) -> JointDeal:
    """Of sites that have no rivals: there is one, or the utility has no components."""
    first = next(iter(deals.values()))
    assert first.plan is not None
    figures = {key: value for key, value in first.plan.figures.items() if key == "utility_npv_doubt"}
    deal = _gathered(deals, first.plan.references.get("utility"))
    return replace(deal, figures=figures, exit=first.exits.get("utility"))


def _gathered(deals: Mapping[str, Deal], reference: Operation | None) -> JointDeal:
    """The `reference` is the utility's without any site."""
    worst, every = max(deals.values(), key=shortfall), deals.values()
    return JointDeal(
        worst.status,
        _network_plan(deals, reference),
        deals,
        None if any(deal.gap is None for deal in every) else max(deal.gap or 0.0 for deal in every),
        _worst(check for deal in every if deal.certificate for check in deal.certificate.checks),
        method=merged(*(deal.method for deal in every)),
    )


def _network_plan(deals: Mapping[str, Deal], reference: Operation | None) -> Plan:
    plans = {name: deal.plan for name, deal in deals.items() if deal.plan is not None}
    longest = max(plans.values(), key=lambda plan: plan.system.term)
    stations = {
        f"{name}.{own}": _bare(station) for name, plan in plans.items() for own, station in plan.system.stations.items()
    }
    system = replace(longest.system, site=Actor(), stations=stations, exclusions=(), rivals=None)
    columns = zip(*(vars(plan.exchange).values() for plan in plans.values()), strict=True)
    exchange = Exchange(*map(np.concatenate, columns))
    if reference is None:
        return Plan(system, exchange, {}, {})
    utility = longest.operations["utility"]
    own_costs = [entry for entry in utility.entries if entry.kind != "transfer" and entry.item != REFUSED]
    payments = [
        replace(entry, item=f"{name}.{entry.item}")
        for name, plan in plans.items()
        for entry in plan.operations["utility"].entries
        if entry.kind == "transfer"
    ]
    operations: dict[Party, Operation] = {"utility": replace(utility, entries=(*own_costs, *payments))}
    return Plan(system, exchange, operations, {"utility": reference})


def _bare(station: Station) -> Station:
    """What the utility sees of it."""
    changes = dict.fromkeys(("invest", "pump", "variants", "return_feed")) | {"flow_cost": 0.0}
    return station.model_copy(update=changes)


def _worst(checks: Iterable[Check]) -> Certificate:
    """Of each kind."""
    worst: dict[str, Check] = {}
    for check in checks:
        if check.name not in worst or not check.error <= worst[check.name].error:
            worst[check.name] = check
    return Certificate(tuple(worst.values()))
