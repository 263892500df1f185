"""Applies a scenario's changes to the content of a case."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from actors.parameters.base import Fault
from heatpact.cases.entries import listings_of, with_terms_for, without_entry, without_terms_of_removed_sites
from heatpact.cases.errors import CaseError, KeyPath, Origin
from heatpact.cases.paths import children, replaced, resolve, value_at
from heatpact.cases.sections import Scenario

ONLY_IN_STRESS = "ends a signed deal, which only `heatpact stress` works out. Choose scenarios without it here."


def changed_content(content: dict[str, Any], scenario: Scenario) -> tuple[dict[str, Any], list[KeyPath]]:
    """The content without its scenarios, and the paths that differ. Raises `CaseError` for a path that is wrong."""
    content, paths = {**content, "scenarios": {}}, list[KeyPath]()
    for text in (*scenario.remove, *scenario.add):
        listing, name = _entry(content, text)
        entries, is_new = children(value_at(content, listing)), len(paths) >= len(scenario.remove)
        if is_new == (name in entries):
            cause = "is there already. Put it under changes." if is_new else "is not in the case."
            raise Origin().error([Fault((*listing, name), cause)])
        paths.append((*listing, name))
        content = replaced(content, paths[-1], scenario.add[text]) if is_new else without_entry(content, paths[-1])
    for text, value in scenario.changes.items():
        content = with_terms_for(content, text)
        paths.append(resolve(content, text))
        content = replaced(content, paths[-1], value)
    return without_terms_of_removed_sites(content, paths), paths


def _entry(content: dict[str, Any], text: str) -> tuple[KeyPath, str]:
    listings = listings_of(content)
    for dotted, listing in listings.items():
        if text.startswith(f"{dotted}."):
            return listing, text.removeprefix(f"{dotted}.")
    known = (f"sites.NAME.{path[2]}" if len(path) == 3 else dotted for dotted, path in listings.items())
    raise Origin().error([Fault((text,), f"is no entry of {', '.join(dict.fromkeys(known))}.")])


def scenario_faults(name: str, scenario: Scenario, error: CaseError) -> Iterator[Fault]:
    """What is wrong with the changed case, each at the line of the change that it lies under, if there is one."""
    for problem in error.problems:
        dotted = ".".join(map(str, problem.path))
        cause = _cause(scenario, dotted, problem.message)
        subject = "" if cause[1:] == (dotted,) else f"leads to a fault: {dotted or 'the case'} "
        yield Fault(("scenarios", name, *cause), f"{subject}{problem.message}")


def _cause(scenario: Scenario, dotted: str, message: str) -> KeyPath:
    """The deepest change that holds the faulty place, or else the one within that place which is to blame."""
    keys = [(kind, text) for kind in ("changes", "add") for text in getattr(scenario, kind)]
    if holding := [key for key in keys if f"{dotted}.".startswith(f"{key[1]}.")]:
        return max(holding, key=lambda key: len(key[1]))
    within = [key for key in keys if key[1].startswith(f"{dotted}.")]
    named = [key for key in within if key[1].rpartition(".")[2] in re.findall(r"\w+", message)]
    if named or len(within) == 1:
        return (named or within)[0]
    return ("remove", scenario.remove.index(dotted)) if dotted in scenario.remove else ()
