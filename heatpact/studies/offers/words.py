"""The answer for one contract, in plain words."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator

from contracts.sites.offers.outcome import GOALS, HALF_A_CENT, Goal, Outcome, is_above
from contracts.sites.offers.posted_tariff import PostedTariff
from contracts.sites.offers.price_scan import PriceScan
from contracts.sites.offers.site_prices import SitePrices
from contracts.terms import Contractual
from heatpact.output.numbers import money, number
from heatpact.output.words import listed
from heatpact.studies.offers.finding import Finding

WHOM: dict[Goal, str] = {"utility": "the utility", "all": "all together"}


def answer_of(finding: Finding, currency: str) -> Iterator[str]:
    if (failure := finding.failure) is not None:
        yield f"Under “{finding.contract}” there is no answer. {failure.reason}"
        return
    yield from _choice(finding, currency)
    yield from _turned_down(finding, currency)
    yield _proof_of_the_choice(finding, currency)
    if len(finding.search.goals) == 1:
        yield _without_shares(finding)
    yield from (_offer(finding, name, currency) for name in finding.names)
    yield from _proof_of_what_they_add(finding)
    if not isinstance(finding.terms, Contractual):
        return
    if finished := [scan for scan in finding.ranges.values() if scan.is_finished]:
        yield _proof_of_the_ranges(finding, finished, currency)
    yield from _tariff(finding.tariff, currency)


def named(sites: Iterable[str]) -> str:
    return listed(list(sites)) or "no offer"


def _choice(finding: Finding, currency: str) -> Iterator[str]:
    search = finding.search
    goal = search.goals[0]
    best, for_all = search.best(goal), search.best("all")
    claim = "best" if search.is_proven(goal) else "best found"
    start = f"Under “{finding.contract}”, the {claim} for {WHOM[goal]} is to take {named(best.npvs)}"
    yield f"{start}: {_gains(best, currency)}." if best.npvs else f"{start}."
    claim = "best" if search.is_proven("all") else "best found"
    if for_all is not best:
        yield f"The {claim} for all together is {named(for_all.npvs)}: {_gains(for_all, currency)}."
    elif goal != "all":
        yield f"That is also the {claim} for all together."


def _gains(outcome: Outcome, currency: str) -> str:
    together = money(outcome.joint_npv, currency)
    if math.isnan(outcome.utility_npv):
        return f"they gain {together} with the utility"
    return f"the utility gains {money(outcome.utility_npv, currency)}, and all together {together}"


def _turned_down(finding: Finding, currency: str) -> Iterator[str]:
    """The combinations that look better, but in which someone loses."""
    search, said = finding.search, []
    planned = [outcome for sites in search.solved if (outcome := search.outcomes[sites]).has_plan]
    for goal in search.goals:
        top = max(planned, key=lambda outcome: outcome.merit(goal))
        if is_above(top.merit(goal), search.best(goal).merit(goal)) and top not in said:
            said.append(top)
            losers = listed(["the utility" if party == "utility" else party for party in top.losers])
            yield (
                f"Taking {named(top.npvs)} would give {WHOM[goal]} {money(top.merit(goal), currency)}, "
                f"but would not be signed: {losers} would lose."
            )


def _proof_of_the_choice(finding: Finding, currency: str) -> str:
    search, count = finding.search, 2 ** len(finding.names)
    solved = sum(outcome.is_settled for outcome in search.outcomes.values())
    if solved == count:
        return f"All {count:,} combinations were solved."
    parts = [f"Of the {count:,} combinations, {solved:,} were solved to the gap."]
    for goal in search.goals:
        if search.is_proven(goal):
            parts.append(f"For {WHOM[goal]}, the cooperative gain proves that no other is better.")
        elif (bound := search.bound(goal)) < math.inf:
            parts.append(f"For {WHOM[goal]}, another may be better, but none gives over {money(bound, currency)}.")
        else:
            parts.append(f"For {WHOM[goal]}, nothing is proven about the others.")
    return " ".join(parts)


def _without_shares(finding: Finding) -> str:
    cure = f"Give each site a site_share, or allow all {2 ** len(finding.names) - 1:,} with --max-combinations."
    return f"Each party's share takes the gain of every combination, so it has not been worked out. {cure}"


def _offer(finding: Finding, name: str, currency: str) -> str:
    search, goal = finding.search, finding.search.goals[0]
    if (with_it := search.best_with(name, goal)) is None:
        return f"{name}: what it adds is not known, as no combination with it has a plan."
    added = {each: amount for each in search.goals if (amount := search.added(name, each)) is not None}
    adds = listed([f"{money(amount, currency)} for {WHOM[each]}" for each, amount in added.items()])
    others = [other for other in with_it.npvs if other != name]
    words = f"{name} adds {adds}."
    if len(finding.names) > 1:
        claim = "best" if search.is_proven_without(name, goal) else "best found"
        without = _few(search.best_without(name, goal).npvs)
        company = f"beside {_few(others)}" if others else "alone"
        words += f" For {WHOM[goal]}, that sets taking it {company} against the {claim} without it: {without}."
    if others and (alone := search.outcomes.get((name,))) is not None and alone.has_plan:
        words += f" Alone it would give {WHOM[goal]} {money(alone.merit(goal), currency)}."
    if with_it.npvs[name] < -HALF_A_CENT:
        words += f" On these terms it would itself lose {money(-with_it.npvs[name], currency)}."
    if (most := finding.most_in_the_core(name)) is not None and is_above(most, 0.0):
        words += f" The others would do better without it than to leave it an NPV of more than {money(most, currency)}."
    if isinstance(finding.terms, Contractual):
        words += f" {_prices(finding.ranges.get(name), currency)}"
    return words


def _few(sites: Collection[str]) -> str:
    return named(sites) if len(sites) <= 3 else f"{len(sites)} other offers"


def _proof_of_what_they_add(finding: Finding) -> Iterator[str]:
    search = finding.search
    if search.is_all_solved:
        return
    yield "What an offer adds is among the combinations that were solved."
    for goal in search.goals:
        if unproven := [name for name in finding.names if not search.is_proven_without(name, goal)]:
            whom = "any one site" if len(unproven) == len(finding.names) > 1 else " or ".join(unproven)
            price = ", and its highest price may be lower" * (goal == "utility" and bool(finding.ranges))
            yield f"For {WHOM[goal]}, the best without {whom} is not proven. So that site may add less{price}."


def _prices(prices: SitePrices | None, currency: str) -> str:
    if prices is None or not prices.is_finished:
        failure = prices and prices.failure
        return "The search for its prices was not finished." + (f" {failure.reason}" if failure else "")
    held = " Its import price is held." * prices.buys
    if not prices.zones:
        return f"No export price {'suits' if prices.is_proven else 'was found that suits'} both.{held}"
    zones = listed([f"from {number(low, 2)} to {number(high, 2)}" for low, high in prices.zones])
    beyond = ", or more" if round(100 * prices.zones[-1][1]) == _any_scan(prices).first[-1] else ""
    words = f"Both would sign {zones} {currency}/MWh{beyond}."
    if (start := prices.sells_from) is None:
        words += " At those export prices it only buys."
    elif start > prices.zones[0][0]:
        words += f" From {number(start, 2)} on it sells, and below that it only buys."
    return words + held


def _any_scan(prices: SitePrices) -> PriceScan:
    """All have the same ends."""
    return next(iter(prices.scans.values()))


def _proof_of_the_ranges(finding: Finding, ranges: list[SitePrices], currency: str) -> str:
    words = "Each range is of one flat export price, and joint solves confirm its ends to the cent."
    if len(finding.names) > 1:
        words += " The other sites keep their terms but plan anew."
        words += " The utility has at least as much as in its best combination without the site."
    is_complete = all(prices.is_complete for prices in ranges)
    if not is_complete:
        words += " Not every combination with the site was priced, and another may suit both at further prices."
    if not (sampled := [prices.name for prices in ranges if prices.is_sampled]):
        start = "It is" if is_complete else "Those that were priced are"
        return f"{words} {start} proven for {_every_cent(_any_scan(ranges[0]), currency)}."
    whose = "The" if len(sampled) == len(ranges) else f"For {listed(sampled)}, the"
    return f"{words} {whose} other prices were only sampled, so there may be holes or further ranges."


def _every_cent(scan: PriceScan, currency: str) -> str:
    return f"every cent from {number(scan.first[0] / 100, 2)} to {number(scan.first[-1] / 100, 2)} {currency}/MWh"


def _tariff(scan: PostedTariff | None, currency: str) -> Iterator[str]:
    if scan is None or not any(outcome.has_plan for outcome in scan.outcomes.values()):
        yield "No posted tariff has been worked out."
        return
    cents = {goal: cent for goal in GOALS if (cent := scan.best(goal)) is not None and scan.outcomes[cent].takers}
    if not cents:
        yield "No posted tariff was found that a site takes and that leaves the utility without a loss."
    for cent in dict.fromkeys(cents.values()):
        outcome, goals = scan.outcomes[cent], [goal for goal in cents if cents[goal] == cent]
        claim = "best" if all(map(scan.is_best_proven, goals)) else "best found"
        words = f"As one tariff for all, {number(cent / 100, 2)} {currency}/MWh is the {claim} for "
        words += f"{' and for '.join(WHOM[goal] for goal in goals)}. It is taken by {named(outcome.takers)}: "
        words += f"{_gains(outcome, currency)}."
        if indifferent := [name for name in outcome.takers if outcome.npvs[name] <= outcome.earns[name] / 100]:
            words += f" That leaves {listed(indifferent)} next to nothing, so it may take a little more."
        yield words
    if scan.is_proven:
        yield f"The tariff is proven for {_every_cent(scan, currency)}."
    elif all(map(scan.is_best_proven, GOALS)):
        yield "That is the whole cooperative gain, so no tariff gives more."
    else:
        limit = f", but none gives all together over {money(scan.ceiling, currency)}" if scan.ceiling < math.inf else ""
        yield f"{len(scan.outcomes):,} tariffs were solved. One between them may be better{limit}."
