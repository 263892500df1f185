"""States a scenario anew, by how its case differs from another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.entries import listings_of
from heatpact.cases.paths import children
from heatpact.cases.sections import Scenario
from heatpact.cases.writing import content_of


def restated(scenario: Scenario, base: Case, variant: Case) -> Scenario:
    """The scenario that makes `variant` of `base`. Neither has scenarios of its own."""
    edits: dict[str, Any] = {"changes": {}, "add": {}, "remove": {}}
    listings = set(listings_of(children(base)))
    holders = {"", "contracts", *PARTIES, *(f"sites.{name}" for name in base.sites)}
    if is_reordered := list(variant.sites) != sorted(variant.sites, key=[*base.sites, *variant.sites].index):
        listings.remove("sites")  # adding and removing cannot give them another order

    def differences(old: Any, new: Any, path: str) -> Iterator[tuple[str, str, Any]]:
        before, after = children(old), children(new)
        if content_of(old) == content_of(new) and not (is_reordered and path in ("", "sites")):
            return
        if path in listings or (path in holders and list(before) == list(after)):
            for key in before | after:
                inner = f"{path}.{key}" if path else key
                if key in before and key in after:
                    yield from differences(before[key], after[key], inner)
                else:
                    yield "add" if key in after else "remove", inner, content_of(after.get(key))
        else:
            yield "changes", path, content_of(new)

    for kind, path, value in differences(base, variant, ""):
        edits[kind][path] = value
    return scenario.model_copy(update=edits | {"remove": tuple(edits["remove"])})
