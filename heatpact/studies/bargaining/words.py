"""A bargaining range in plain words."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from heatpact.studies.bargaining.caveats import CURES, LOOSE, no_answer_yet
from heatpact.studies.run.replay.words import NOBODY_LOSES

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange


def answer_of(result: BargainingRange) -> Iterator[str]:
    yield from on_the_price(result)
    if not (result.has_deal or result._ending):
        yield from _on_other_tariffs(result)


def on_the_price(result: BargainingRange) -> Iterator[str]:
    """The part of the answer that is known before other tariffs are tried."""
    if result._ending:
        yield no_answer_yet(result._ending)
        yield f"{_so_far(result)} {CURES[result._ending]}"
        yield from _on_the_replay(result)
    else:
        headline, *rest = _finished(result)
        yield headline + _but(result)
        yield from (*rest[:1], *_on_the_replay(result), *rest[1:])
    yield from result._caveats


def _but(result: BargainingRange) -> str:
    """What has to follow the headline, where the whole series contradicts it."""
    replays = result.replay or {}
    if not result.has_deal:
        works = [result[figure] for figure, replay in replays.items() if replay.reversal == NOBODY_LOSES]
        return f" But on the whole series, nobody loses at {works[0]:.2f}." if works else ""
    if (nash := replays.get("nash_price")) and nash.reversal:
        return f" But on the whole series, at the Nash price {nash.reversal}."
    failing = sorted({f"{result[figure]:.2f}" for figure, replay in replays.items() if replay.reversal}, key=float)
    return f" But on the whole series, that fails at {' and '.join(failing)}." if failing else ""


def _on_the_replay(result: BargainingRange) -> Iterator[str]:
    """What several prices have in common is said at the first."""
    said = set[str]()
    for price, replay in {result[figure]: replay for figure, replay in (result.replay or {}).items()}.items():
        first, *further = re.split(r"(?<=\.) (?=[A-Z])", replay.answer)
        yield " ".join((f"At {price:.2f}: {first}", *(text for text in further if text not in said)))
        said.update(further)


def _place(result: BargainingRange) -> str:
    return f" through {result.station!r}" if result._has_other_stations else ""


def _so_far(result: BargainingRange) -> str:
    if result.has_deal:
        zones = _spans(result.zones)
        prices = f"an {result.price} price of {zones} {result.currency}/MWh{_place(result)}"
        return f"By the plans found so far, both gain at {prices}. That may be far off."
    return f"It is still open whether both can sign at any {result.price} price{_place(result)}."


def _finished(result: BargainingRange) -> Iterator[str]:
    if result.has_deal:
        nash, way = result.figures.loc["nash_price"], result.price
        yield f"Both can sign at an {way} price of {_spans(result.zones)} {result.currency}/MWh{_place(result)}."
        yield (
            f"At the Nash price of {nash['price']:.2f}, the site gains {nash['site_npv']:z,.0f} {result.currency} "
            f"and the utility {nash['utility_npv']:z,.0f} {result.currency}."
        )
        yield from _cut_off(result)
    else:
        yield from _no_deal(result)
    if result.bands is not None:
        yield from _bands(result.bands, list(result.figures.index[:2]), result.currency)
    if result.interrupted:
        yield "The study was interrupted after the range itself was found."
    elif not result.proven or (result.bands and not (result.bands["proven"] or result.bands["cases_failed"])):
        yield "Not every plan of the site's was found and proven. These figures are the best found."
        yield from _curve_doubt(result)
    if result._is_loose and not result.interrupted:
        yield LOOSE


def _curve_doubt(result: BargainingRange) -> Iterator[str]:
    """Where it matters: within the zones, or else from the site's limit to the price of the payment."""
    marks = [end for zone in result.zones for end in zone]
    if not marks and result.payment and (limit := result[result.figures.index[0]]) is not None:
        marks = [limit, result.payment["price"]]
    if not marks:
        return
    within = result.curve[result.curve["price"].between(min(marks), max(marks))]
    if (most := within["utility_npv_doubt"].max()) >= 1:
        yield (
            "The NPVs at the stated prices come from runs. Between them the curve is an estimate, and the utility's "
            f"NPV may be off by some {float(f'{most:.2g}'):,.0f} {result.currency}: run a price before you sign it."
        )


def _cut_off(result: BargainingRange) -> Iterator[str]:
    """An end of the prices tried is no limit of either party's. A price of 0 is taken for a natural one."""
    for end, edge, option in ((result.low, result.zones[0][0], "low"), (result.high, result.zones[-1][1], "high")):
        if end and round(abs(edge - end), 6) < 0.01:
            yield f"{edge:.2f} is only the {option}est price tried, and the zone may go on. Move `{option}` to see."


def _no_deal(result: BargainingRange) -> Iterator[str]:
    way, limit = result.price, result[result.figures.index[0]]
    place = _place(result)
    prices = f"from {result.low:g} to {result.high:g} {result.currency}/MWh"
    cause = f": the station {result.station!r} is shut for {way}" * result.is_shut
    verdict = f"no deal {f'with {way} at any' if result._elsewhere else f'at any {way}'} price {prices}{place}"
    if limit is None and result._elsewhere:
        yield f"The site never {way}s{place} at a price {prices}{cause}."
    else:
        yield f"There is {verdict}." if result.proven else f"The search found {verdict}."
    if result._elsewhere:
        price, site, utility = result._elsewhere
        yield (
            f"The contract's other prices make a deal without it: at an {way} price of {price:.2f}, which is never "
            f"paid, the site gains {site:z,.0f} {result.currency} and the utility {utility:z,.0f} {result.currency}."
        )
        if limit is None:
            return
    if limit is None:
        yield f"The site does not {way}{place} at any of them{cause}."
    elif result.payment and not result.payment["eur_per_year"]:
        yield (
            f"Neither loses in a run at {result.payment['price']:.2f}, but too few prices around it were found to work "
            "to call that a zone. A search with a nearer `low` and `high` would tell."
        )
    else:
        losing = result.curve[result.curve["mwh"] > 0]
        side = "from" if way == "export" else "up to"
        always = (f"the {party}" for party in ("utility", "site") if (losing[f"{party}_npv"] < 0).all())
        who = next(always, "one of the two")
        yield f"The site {way}s {side} {limit:.2f}, and {who} loses at every such price."
        yield _payment(result.payment, result.currency)
    for price in result.tie_prices:
        yield (
            f"At exactly {price:.2f} the site is indifferent, and a run gives it a plan under which neither loses. "
            "Nothing holds the site to that plan."
        )
    held = {
        f"{key} at other stations" if key == f"{way}_price" else key: value for key, value in result.held_fixed.items()
    }
    yield f"Held fixed: {', '.join((f'one {way} price for all hours and years', *_terms(held)))}."


def _on_other_tariffs(result: BargainingRange) -> Iterator[str]:
    for tariff in result.alternatives:
        yield f"Both gain under a {tariff.family} tariff, such as {tariff.price_list}."
    if not (result.alternatives or result._elsewhere):
        none_found = "No flat, seasonal or firm tariff was found under which both gain at these prices. "
        yield none_found * (result.cooperative_npv >= 1) + result._together
    yield from result._caveats_on_alternatives


def _payment(payment: Mapping[str, Any] | None, currency: str) -> str:
    if payment is None:
        return (
            "No yearly payment between the two mends that: at these prices the site's plans lose more than they gain."
        )
    other = "utility" if payment["payer"] == "site" else "site"
    return (
        f"Neither would lose at {payment['price']:.2f} if the {payment['payer']} also paid the {other} "
        f"{math.ceil(payment['eur_per_year']):,} {currency} a year."
    )


def _terms(terms: Mapping[str, Any], place: str = "") -> Iterator[str]:
    for key, value in terms.items():
        if key == "clauses":
            yield from (f"the clause {name!r}{place}" for name in value)
        elif key == "stations":
            yield from (text for name, at_station in value.items() for text in _terms(at_station, f" at {name!r}"))
        else:
            yield f"{key} {f'{value:.10g}' if isinstance(value, int | float) else 'as in the contract'}{place}"


def _bands(bands: Mapping[str, Any], limits: list[str], currency: str) -> Iterator[str]:
    spread = [f"{name} is {_spans([bands[name]])}" for name in limits if bands[name]]
    yield f"Over {bands['cases']} cases of the rough values, {' and '.join(spread) or 'the site never trades'}."
    which = "that was solved" if bands["cases_failed"] else "tried"
    if bands["safe_zones"]:
        yield f"{_spans(bands['safe_zones'])} {currency}/MWh works in every case {which}."
    elif count := bands["cases_without_deal"]:
        yield f"No price works in every case {which}: there is no deal at all in {count} of them."
    else:
        yield f"No price works in every case {which}, though each has a zone of its own."
    if bands["cases_failed"]:
        yield f"{bands['cases_failed']} of the cases could not be solved. The table of cases says why."
    if name := bands["most_worth_asking"]:
        swing = bands["swings"][name]
        yield f"Most worth asking about: {name}. It decides over {swing:.2f} {currency}/MWh of the zone."


def _spans(zones: Iterable[tuple[float, float]]) -> str:
    return " or ".join(f"{low:.2f}" if low == high else f"{low:.2f} to {high:.2f}" for low, high in zones)
