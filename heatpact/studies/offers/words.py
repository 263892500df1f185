"""The answer for one contract, in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from contracts.sites.offers.outcome import GOALS, HALF_A_CENT, Goal, Outcome, is_above
from contracts.sites.offers.posted_tariff import PostedTariff
from contracts.sites.offers.signing_range import SigningRange
from contracts.terms import Contractual, Cooperative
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
    if (pair := finding.beside(name)) is None:
        return f"{name}: what it adds is not known, as a combination with it or without it has no plan."
    without, with_it = pair
    added = {each: money(with_it.merit(each) - without.merit(each), currency) for each in search.goals}
    adds = listed([f"{amount} for {WHOM[each]}" for each, amount in added.items()])
    others = named(without.npvs) if len(without.npvs) <= 3 else f"the other {len(without.npvs)} offers taken"
    words = f"{name} adds {adds}" + (f" beside {others}." if without.npvs else ".")
    if without.npvs and (alone := search.outcomes.get((name,))) is not None and alone.has_plan:
        words += f" Alone it would give {WHOM[goal]} {money(alone.merit(goal), currency)}."
    if with_it.npvs[name] < -HALF_A_CENT:
        words += f" On these terms it would itself lose {money(-with_it.npvs[name], currency)}."
    if isinstance(finding.terms, Cooperative) and is_above(with_it.joint_npv, without.joint_npv):
        words += f" The others would do better without it than to leave it more than {added['all']}."
    return f"{words} {_prices(finding.ranges.get(name), currency)}" if isinstance(finding.terms, Contractual) else words


def _prices(scan: SigningRange | None, currency: str) -> str:
    if scan is None or not scan.is_finished:
        failure = scan and scan.failure
        return "The search for its prices was not finished." + (f" {failure.reason}" if failure else "")
    if not scan.zones:
        return "No export price suits both." if scan.is_proven else "No export price was found that suits both."
    zones = listed([f"from {number(low, 2)} to {number(high, 2)}" for low, high in scan.zones])
    beyond = ", or more" if round(100 * scan.zones[-1][1]) == scan.first[-1] else ""
    return f"Both would sign {zones} {currency}/MWh{beyond}."


def _proof_of_the_ranges(finding: Finding, scans: list[SigningRange], currency: str) -> str:
    words = "Each range is of one flat export price, and joint solves confirm its ends to the cent."
    if len(finding.names) > 1:
        words += " The other sites keep their terms but plan anew, and the utility's alternative is they alone."
    if not (sampled := [scan.name for scan in scans if not scan.is_proven]):
        return f"{words} It is proven for {_every_cent(scans[0], currency)}."
    whose = "The" if len(sampled) == len(scans) else f"For {listed(sampled)}, the"
    return f"{words} {whose} other prices were only sampled, so there may be holes or further ranges."


def _every_cent(scan: SigningRange | PostedTariff, currency: str) -> str:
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
