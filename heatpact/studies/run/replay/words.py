"""Holds a deal on the whole series against the same on the sample, and says what has changed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from actors.system import PARTIES
from actors.time.timeline import Timeline
from contracts.terms import PER_PERIOD, Contract
from heatpact.cases.paths import walk
from heatpact.cases.whole_series import whole_weight
from heatpact.output.numbers import money_within, percent
from heatpact.output.words import listed
from heatpact.studies.frame.rows import Row, has_plan
from heatpact.studies.run.appraisal.caveats import (
    ENDINGS,
    ON_THE_WHOLE,
    UNCHECKED,
    WORST,
    WORTH_SAYING,
    called,
    npvs_of,
    several,
    whose,
)
from heatpact.studies.run.replay.result import Replay
from heatpact.studies.run.study_caveats import loses_on_a_tie, row_of_site

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult

NOTHING = 0.5  # EUR, which is shown as 0
NOBODY_LOSES = "nobody loses"
NO_PLAN = "there is no feasible plan with what was decided"


def unchecked(timeline: Timeline) -> list[str]:
    """For an answer that was not replayed. A case that does not know its whole series has no such cure."""
    if timeline.whole is None or timeline.whole.steps_a_year == timeline.steps_a_year:
        return []
    hours, of_all = (f"{each.steps_a_year * each.step_hours:,g} h" for each in (timeline, timeline.whole))
    cure = "To check it, add --replay, or replay=True in Python."
    return [f"{UNCHECKED}: this is {hours} out of {of_all}, and a gain on a sample can be a loss on the whole. {cure}"]


def replay_of(sample: ContractResult, row: Row, timeline: Timeline, terms: Contract) -> Replay:
    """`row` is the solve on the whole series, and `timeline` the sample's."""
    from heatpact.studies.run.contract_result import NUMBERS

    status, opening = row["status"], f"{ON_THE_WHOLE} of {_extent(timeline)}"
    if status == "infeasible":
        return Replay(status, f"{opening}, {NO_PLAN}. {row['reason']}", False, NO_PLAN)
    is_far_off = status != "optimal" and (row.get("gap") is None or row["gap"] > WORTH_SAYING)
    if not has_plan(row) or is_far_off:  # its plan may even be the one without trade, which would pass for a loss
        return without_a_plan(row)
    numbers = {key: row[key] for key in NUMBERS}
    npvs: dict[str, float] = {
        party: row[f"{party}_npv" if party in PARTIES else f"sites.{party}.npv"] for party in npvs_of(sample)
    }
    outcome = listed([f"{called(party)} {_change(npv, sample.currency)}" for party, npv in npvs.items()])
    if status != "optimal":
        so_far = f"In its best plan, with a gap of {percent(row['gap'], 2)}, {outcome}."
        return Replay(status, f"{UNCHECKED}: the replay {ENDINGS[status]}. {so_far}", **numbers)
    reversal = _reversal(npvs_of(sample), npvs)
    sentences = [f"{opening}, with the sizes and terms held, {outcome}."]
    sentences += (
        [f"The sign changes: on the sample, {_as_sampled(npvs_of(sample), npvs, sample.currency)}."] if reversal else []
    )
    sentences += (*_doubts(row, sample), *_differences(sample, terms))
    return Replay(status, " ".join(sentences), reversal is None, reversal, **numbers)


def without_a_plan(row: Row) -> Replay:
    cause = f"{ENDINGS[row['status']]}." if row["status"] in ENDINGS else f"found no plan. {row['reason']}"
    return Replay(row["status"], f"{UNCHECKED}: the replay {cause}")


def _extent(timeline: Timeline) -> str:
    assert timeline.whole is not None
    hours, weight = timeline.whole.steps_a_year * timeline.step_hours, whole_weight(timeline)
    return f"{hours:,g} h" + (f" (counting as {hours * weight:,.0f} h a year)" if weight != 1 else "")


def _sign(npv: float) -> int:
    return (npv >= NOTHING) - (npv <= -NOTHING)


def _change(npv: float, currency: str) -> str:
    return f"{'loses' if _sign(npv) < 0 else 'gains'} {money_within(abs(npv), currency)}"


def _reversal(before: Mapping[str, float], after: Mapping[str, float]) -> str | None:
    losers, earlier = ([party for party, npv in npvs.items() if _sign(npv) < 0] for npvs in (after, before))
    if losers != earlier:
        if len(losers) < 2:
            return f"{called(losers[0])} loses" if losers else NOBODY_LOSES
        return "both lose" if len(after) == 2 else f"{listed([called(party) for party in losers])} lose"
    has_vanished = max(map(_sign, before.values())) > 0 and not any(map(_sign, after.values()))
    return "nobody gains" if has_vanished else None


def _as_sampled(before: Mapping[str, float], after: Mapping[str, float], currency: str) -> str:
    flipped = (party for party in before if _sign(before[party]) != _sign(after[party]))
    return listed([f"{called(party)} {_change(before[party], currency)}" for party in flipped])


def _doubts(row: Row, sample: ContractResult) -> Iterator[str]:
    """Those that leave a sign open."""
    doubt = row.get("utility_npv_doubt", 0.0)
    if (math.inf if doubt is None else doubt) > max(abs(row["utility_npv"] or 0.0), 1.0):
        yield "On the whole series, the utility's NPV is not known closely enough to be sure of its sign."
    for site, own in ({site: row_of_site(row, site) for site in several(sample)} or {"site": row}).items():
        if loses_on_a_tie(own) and own["site_npv"] >= 0:
            worst = "may lose without limit" if own[WORST] is None else _change(own[WORST], sample.currency)
            yield f"On the whole series {whose(site)} gain hangs on a tie: at the worst valid prices it {worst}."


def _differences(sample: ContractResult, terms: Contract) -> Iterator[str]:
    """What moves the figures, apart from the steps that the sample has left out."""
    if keys := dict.fromkeys(key for _, part in walk(terms) for key in PER_PERIOD if getattr(part, key, None)):
        yield (
            f"The whole series is one period, so {' and '.join(keys)} {'is' if len(keys) == 1 else 'are'} settled "
            "once. On the sample it was for each period, which flatters the site."
        )
    if terms.extensions:
        yield "The contract's extensions run on the whole series too, where a step's number means another time."
    if sample.has_plan and (sample.sizes["reference_size"] > 0).any():
        yield "What a party builds anyway is held too, so a size that suits only the sample counts against the deal."
