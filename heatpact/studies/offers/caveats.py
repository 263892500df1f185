"""What the choice among the offers hangs on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from contracts.sites.offers.outcome import Goal, Outcome, is_above
from contracts.sites.offers.terms import flat_export_prices, term_values
from contracts.terms import Contractual, Coordinated
from heatpact.cases.case import Case
from heatpact.output.numbers import money_within, number
from heatpact.output.words import listed
from heatpact.studies.frame.rows import WAS_INTERRUPTED
from heatpact.studies.offers.finding import Finding
from heatpact.studies.offers.words import WHOM, named
from heatpact.studies.run.study_caveats import FIGURE, study_warnings

SOME_MONEY, SOME_PRICE = 1.0, 0.1  # smaller doubts change no decision


def caveats_of(case: Case, findings: Sequence[Finding]) -> tuple[str, ...]:
    own = [
        f"Under “{finding.contract}”, {text}"
        for finding in findings
        for check in (_unfinished, _equilibria, _open_by_gaps, _prices, _of_the_best)
        for text in check(finding, case.currency)
    ]
    if any(len(set(term_values(finding.terms, finding.systems).values())) > 1 for finding in findings):
        own.append(
            "The parties discount at different rates, so a mere payment would change the sum of their NPVs. "
            "The gain of all together is the joint NPV: that sum if all parties of the case had equal parts of the "
            "plan's yearly gain. So that combinations compare, the sites that are left out count among those parties. "
            "A run of only some sites counts only those, and so gives the same plan another joint NPV."
        )
    return (*own, *study_warnings(case, [], ""))


def _bests(finding: Finding) -> list[Outcome]:
    return list({tuple(best.npvs): best for best in map(finding.search.best, finding.search.goals)}.values())


def _of_the_best(finding: Finding, currency: str) -> Iterator[str]:
    """The warnings of their runs. Of those that differ only in figures and in the site, the first stands for all."""
    kinds: dict[str, list[tuple[Goal, str]]] = {}
    for goal in finding.search.goals:
        for line in finding.search.best(goal).warnings.splitlines():
            kinds.setdefault(FIGURE.sub("#", line), []).append((goal, line))
    for (goal, line), *others in kinds.values():
        alike = any(other != line for _, other in others)
        yield f"in the best for {WHOM[goal]}{', among others' * alike}: {line}"


def _unfinished(finding: Finding, currency: str) -> Iterator[str]:
    outcomes = [finding.search.outcomes[sites] for sites in finding.search.solved]
    if finding.is_interrupted:
        yield f"the {WAS_INTERRUPTED}, so the answer is of what had been solved."
    if lacking := [outcome for outcome in outcomes if not outcome.has_plan]:
        yield f"there is no plan for {len(lacking):,} of the combinations. {lacking[0].reason}"
    stable = (outcome for outcome in outcomes if outcome.is_equilibrium)  # the others have a warning of their own
    if loose := [outcome for outcome in stable if outcome.has_plan and outcome.status != "optimal"]:
        yield f"the plan is not proven within the gap in {len(loose):,} of the combinations."


def _equilibria(finding: Finding, currency: str) -> Iterator[str]:
    if unstable := [outcome for outcome in finding.search.outcomes.values() if not outcome.is_equilibrium]:
        among = [named(best.npvs) for best in _bests(finding) if not best.is_equilibrium]
        where = f"{len(unstable):,} of the combinations" + (f", among them the best: {among[0]}" if among else "")
        yield f"no equilibrium was found in {where}. There a site could still gain by changing its plan."
    if isinstance(finding.terms, Coordinated) and len(finding.names) > 1:
        yield "each combination has one equilibrium at most. There may be others, with other gains and another ranking."


def _open_by_gaps(finding: Finding, currency: str) -> Iterator[str]:
    search = finding.search
    for goal in search.goals:
        best = search.best(goal)
        rivals = (search.outcomes[sites] for sites in search.solved)
        close = [
            rival
            for rival in rivals
            if rival.would_be_signed
            and rival.takers != best.takers
            and is_above(rival.merit(goal) + rival.doubt + best.doubt - SOME_MONEY, best.merit(goal))
        ]
        if close:
            yield _left_open(best, max(close, key=lambda rival: rival.merit(goal)), goal, currency)


def _left_open(best: Outcome, rival: Outcome, goal: Goal, currency: str) -> str:
    """With its true cause, as a smaller gap cures neither a lack of time nor that of an equilibrium."""
    whether = f"whether {named(rival.npvs)} would be better for {WHOM[goal]}"
    behind = money_within(max(best.merit(goal) - rival.merit(goal), 0.0), currency)
    if not (best.is_equilibrium and rival.is_equilibrium):
        where = "it" if best.is_equilibrium else "the best" if rival.is_equilibrium else "either"
        return f"it is open {whether}. It is {behind} behind, but no equilibrium was found for {where}."
    if best.status == rival.status == "optimal":
        return f"the gaps leave open {whether}: it is only {behind} behind. A smaller gap may tell."
    cure = " More time may tell." * ("time_limit" in (best.status, rival.status))
    return f"it is open {whether}. It is {behind} behind, but a plan is not proven within the gap.{cure}"


def _prices(finding: Finding, currency: str) -> Iterator[str]:
    terms = finding.terms
    if not isinstance(terms, Contractual):
        return
    prices = {name: set(flat_export_prices(terms, finding.systems, name)) for name in finding.ranges}
    if replaced := [name for name, own in prices.items() if None in own or len(own) > 1]:
        yield f"the ranges and the tariff put one flat export price in place of the prices for {listed(replaced)}."
    if doubts := {name: doubt for name in finding.ranges if (doubt := _price_doubt(finding, name)) >= SOME_PRICE}:
        most = max(doubts.values())
        by = f"by about {number(most, 1)} {currency}/MWh" if most < finding.reach.high else "by any amount"
        yield f"the gaps may move the highest price for {listed(list(doubts))} {by}."
    scans = [*(scan for own in finding.ranges.values() for scan in own.scans.values()), *filter(None, [finding.tariff])]
    if loose := sum(not outcome.is_settled for scan in scans for outcome in scan.outcomes.values()):
        yield f"the solve is not proven within the gap at {loose:,} of the prices that were tried."


def _price_doubt(finding: Finding, name: str) -> float:
    prices = finding.ranges[name]
    if not (prices.is_finished and prices.zones):
        return 0.0
    _, top = prices.agreed[-1]
    doubt = top.doubt + finding.search.best_without(name, "utility").doubt
    return doubt / top.costs[name] if top.costs[name] > 0 else 0.0
