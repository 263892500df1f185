"""Cases made from one with `sites`: that of a single site in the two-party form, and that of some of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from actors.parameters.base import Fault
from actors.system import System
from actors.time.timeline import choices
from contracts.sites.terms import refusals, sharing_refusals
from heatpact.cases.case import Case, case_from, columns_of, origin_of
from heatpact.cases.errors import KeyPath, Problem
from heatpact.cases.paths import children
from heatpact.cases.sections import Scenario


def systems_of(case: Case) -> dict[str, System]:
    """Each site alone with the utility, all on one timeline. A case with `site` has none."""
    return dict(case._systems)


def site_case(case: Case, name: str) -> Case:
    """The two-party case of one site, with the timeline and so the series of all, and the scenarios that it is in.

    Its faults have their places in the case with `sites`.
    """
    _check_names(case, [name])
    site = case.sites[name]
    parts: dict[str, Any] = {"site": site.actor, "station": site.station, "stations": site.stations, "sites": {}}
    parts["contracts"] = {contract: terms.for_site(name) for contract, terms in case.contracts.items()}
    alone = BaseModel.model_copy(case, update=parts | {"scenarios": {}})  # the case's own would check everything again
    alone._freeze(origin_of(case).folder)
    alone._system, alone._systems, alone._scenarios = case._systems[name], {}, {}
    alone._origin = replace(origin_of(case), moved=_places(case, name))
    variants = {key: site_case(variant, name) for key, variant in case._scenarios.items() if name in variant.sites}
    if variants:
        from heatpact.cases.differences import restated

        vars(alone)["scenarios"] = {key: restated(case.scenarios[key], alone, own) for key, own in variants.items()}
        alone._scenarios = variants
        alone._freeze(origin_of(case).folder)
    return alone


def refusals_of(case: Case, contract: str) -> list[Problem]:
    """Why a contract cannot be worked out, as far as that shows without a solve."""
    terms, systems = case.contracts[contract], case._systems
    faults = [*refusals(systems, terms), *sharing_refusals(systems, terms)] if systems else terms.refusals(case.system)
    return list(map(origin_of(case).locate, faults))


def _places(case: Case, name: str) -> dict[KeyPath, KeyPath]:
    places: dict[KeyPath, KeyPath] = {("site",): ("sites", name)}
    places |= {(key,): ("sites", name, key) for key in ("station", "stations")}
    for contract, terms in case.contracts.items():
        for key in terms.sites[name].replaces if name in terms.sites else ():
            places["contracts", contract, *key] = ("contracts", contract, "sites", name, *key)
    return places


def with_sites(case: Case, names: str | Iterable[str]) -> Case:
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    _check_names(case, chosen)
    content = children(case) | {"sites": {name: case.sites[name] for name in chosen}}
    content["contracts"] = {
        contract: terms.model_copy(update={"sites": {name: own for name, own in terms.sites.items() if name in chosen}})
        for contract, terms in case.contracts.items()
    }
    gone = [name for name in case.sites if name not in chosen]
    places = [f"sites.{name}." for name in gone]
    places += [f"contracts.{contract}.sites.{name}." for contract in case.contracts for name in gone]
    content["scenarios"] = {name: _without(scenario, tuple(places)) for name, scenario in case.scenarios.items()}
    fewer = case_from(content, origin_of(case), columns_of(case))
    if fewer.system.timeline.steps_a_year != case.system.timeline.steps_a_year:  # only their lists told the steps
        return fewer.with_values({"time.periods": case.system.timeline.periods})
    return fewer


def _without(scenario: Scenario, places: tuple[str, ...]) -> Scenario:
    def stays(path: str) -> bool:
        return not f"{path}.".startswith(places)

    kept: dict[str, Any] = {
        kind: {path: value for path, value in getattr(scenario, kind).items() if stays(path)}
        for kind in ("changes", "add")
    }
    return scenario.model_copy(update=kept | {"remove": tuple(filter(stays, scenario.remove))})


def _check_names(case: Case, names: list[str]) -> None:
    if not case.sites:
        causes = ["is not in this case, which has one site at most. List several under sites."]
    elif not names:
        causes = [f"needs at least one of them chosen. Choose from: {', '.join(case.sites)}."]
    else:
        causes = [f"has none called {n!r}. {choices(str(n), case.sites)}" for n in names if n not in case.sites]
    if causes:
        raise origin_of(case).error(Fault(("sites",), cause) for cause in causes)
