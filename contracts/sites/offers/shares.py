"""Each party's NPV in any combination under a cooperative contract, from the one table of joint gains."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

import numpy as np

from bilevel.arrays import Floats
from contracts.sites.cooperation import OUTSIDE_THE_CORE, with_agreed_shares
from contracts.sites.offers.outcome import Outcome, Sites
from contracts.sites.sharing import is_in_core, nucleolus, shapley, shapley_doubt
from contracts.sites.terms import agreed_share
from contracts.terms import Cooperative

RULES = {"shapley": shapley, "nucleolus": nucleolus}


def has_agreed_shares(terms: Cooperative, sites: Sites) -> bool:
    return len(sites) == 1 or all(agreed_share(terms, name) is not None for name in sites)


def implied_gain(sites: Sites, gains: Mapping[Sites, Outcome]) -> Outcome | None:
    """From a larger combination whose best plan needs none but these sites, and so is their best too."""
    larger = (gain for known, gain in gains.items() if gain.status == "optimal" and set(known) > set(sites))
    if (gain := next((gain for gain in larger if set(gain.takers) <= set(sites)), None)) is None:
        return None
    exports, imports = ({name: mwh[name] for name in sites} for mwh in (gain.export_mwh, gain.import_mwh))
    return replace(gain, npvs={name: gain.npvs[name] for name in sites}, export_mwh=exports, import_mwh=imports)


def shared_out(
    terms: Cooperative, sites: Sites, gains: Mapping[Sites, Outcome], term_values: Mapping[str, float]
) -> Outcome:
    """As a run of only these sites would. The gain stays unshared if that of a smaller combination is missing."""
    whole = gains[sites]
    if not whole.has_plan:
        return whole
    table = _table(sites, gains)
    if has_agreed_shares(terms, sites):
        shares = [terms.for_site(name).site_share for name in sites]
        fractions, doubt = np.array([*shares, 1 - sum(shares)]), whole.doubt
    elif table is not None:
        agreed = [agreed_share(terms, name) for name in sites]
        fractions, doubt = with_agreed_shares(RULES[terms.sharing](table[0]), agreed), shapley_doubt(*table)
    else:
        return whole
    if table is not None and not is_in_core(worth := table[0], fractions * worth[-1], 1e-6 * (worth[-1] + 1)):
        whole = replace(whole, warnings=OUTSIDE_THE_CORE)
    yearly, parties = whole.joint_npv / fmean(term_values.values()), zip((*sites, "utility"), fractions, strict=True)
    npvs = {party: round(float(share) * yearly * term_values[party], 6) + 0.0 for party, share in parties}
    return replace(whole, utility_npv=npvs.pop("utility"), npvs=npvs, doubt=max(doubt, whole.doubt))


def _table(sites: Sites, gains: Mapping[Sites, Outcome]) -> tuple[Floats, Floats] | None:
    """The worth of each coalition by its bit mask, and a bound on it. No gap may let it fall as a site joins."""
    if len(gains) < 2 ** len(sites) - 1:
        return None
    coalitions: list[Sites] = [()]
    for name in sites:
        coalitions += [(*coalition, name) for coalition in coalitions]
    known = [Outcome(), *(gain for each in coalitions[1:] if (gain := gains.get(each)) and gain.has_plan)]
    if len(known) < len(coalitions):
        return None
    worth, doubts = np.array([(gain.joint_npv, gain.doubt) for gain in known]).T
    bounds, masks = worth + doubts, np.arange(len(worth))
    worth = worth.clip(0.0, max(worth[-1], 0.0))
    for place in range(len(sites)):
        worth = np.maximum(worth, worth[masks & ~(1 << place)])
    return worth, bounds
