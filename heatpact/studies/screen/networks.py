"""The case of one town's network with all the sources that were chosen for it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from contracts.sites.terms import MOST_SITES
from heatpact.cases.case import Case
from heatpact.cases.site_faults import unfit_name
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.matching import Candidate
from heatpact.studies.screen.pairs import FLAT, JOINT, WASTE, source_as_a_site


def network_case(filling: Filling, chosen: Sequence[Candidate]) -> Case:
    """The sources are its sites, in the order in which they were chosen. Each has its own pair's price."""
    town, chosen = filling.case(), sorted(chosen, key=lambda candidate: candidate.round or 0)
    by_name = dict(zip(_site_names([candidate.pair.source.key for candidate in chosen]), chosen, strict=True))
    series, sites = dict[str, Any](town.series), {}
    for name, candidate in by_name.items():
        found = source_as_a_site(filling, town, candidate.pair, f"{WASTE} of {name}")
        assert found is not None, "a town without a network has no pairs"
        site, station, own_series = found
        sites[name], series = {"name": candidate.pair.source.name, **site, "station": station}, series | own_series
    prices = {name: dict.fromkeys(("export_price", "import_price"), c.middle_price) for name, c in by_name.items()}
    contracts: dict[str, Any] = {
        JOINT: {"model": "cooperative"},
        FLAT: {"model": "contractual", **next(iter(prices.values())), "sites": prices},
    }
    if len(chosen) > MOST_SITES:  # too many to solve every coalition, so each keeps half of what it added
        total = sum(candidate.gain for candidate in chosen)
        contracts[JOINT]["sites"] = {name: {"site_share": round(c.gain / total / 2, 6)} for name, c in by_name.items()}
    name = f"{chosen[0].pair.town.name} and its sources"
    return town.with_values({"name": name, "series": series, "sites": sites, "contracts": contracts})


def _site_names(ids: Sequence[str]) -> list[str]:
    """The ids, unless one of them cannot be a site's name."""
    if any(unfit_name(key, ids) for key in ids):
        return [f"{number} {key}".strip() for number, key in enumerate(ids, 1)]
    return list(ids)
