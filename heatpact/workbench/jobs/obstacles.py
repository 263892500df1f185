"""What keeps a question from being asked of a case, as far as that shows before anything starts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from actors.system import PARTIES
from contracts.terms import Contractual
from heatpact.cases.case import Case
from heatpact.cases.errors import CaseError
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.prices import highest_price
from heatpact.studies.sweep.axes import axes_of, split_setting
from heatpact.workbench.jobs.settings import SettingsError
from heatpact.workbench.projects.folders import RefusalError

OF_ONE_SITE = {
    "range": " For each site's prices beside the others, ask which offers the utility should take.",
    "tariff": " For one tariff for all of them, ask which offers the utility should take.",
    "regret": "",
}
OF_CONTRACTS = ("run", "offers", "stress", "regret")
OF_BOTH_PARTIES = ("range", "tariff", "offers")


def obstacle(case: Case, command: str) -> str | None:
    """Whatever the settings are."""
    if command in OF_ONE_SITE and len(case.sites) > 1:
        return f"This is worked out for one site, and the case has {len(case.sites)}.{OF_ONE_SITE[command]}"
    if command == "offers" and not case.sites:
        return "This needs a case with several sites."
    if command in OF_BOTH_PARTIES and not case.utility.components:
        return "The utility has no plant, so what it gains cannot be worked out. Describe it on the page System."
    if command in OF_CONTRACTS and not case.contracts:
        return "The case has no contract. Add one on the page Contracts."
    if command == "range" and not priced(case):
        return "No contract has given prices, so there is none to vary. Add one on the page Contracts."
    if command == "regret" and len(case.scenarios) < 2:
        return "This needs at least two scenarios. Add them on the page Scenarios."
    return None


def priced(case: Case) -> list[str]:
    return [name for name, terms in case.contracts.items() if isinstance(terms, Contractual)]


def names_for(case: Case, command: str) -> dict[str, list[str]]:
    """For each option that takes a name of the case, those that it can take."""
    series = list(case.series)
    systems = systems_of(case).values() or [case.system]
    return {
        "--contract": priced(case) if command in ("range", "tariff") else list(case.contracts),
        "--scenario": list(case.scenarios),
        "--station": list(dict.fromkeys(name for system in systems for name in system.stations)),
        **(dict.fromkeys(("--series", "--peak", "--low"), series) if command == "typical" else {}),
    }


def check_question(case: Case, command: str, settings: Mapping[str, Any]) -> None:
    """Raises `SettingsError` for what a setting can mend, and else `RefusalError`."""
    if reason := obstacle(case, command):
        raise RefusalError(reason)
    if faults := dict(_faults(case, command, settings)):
        raise SettingsError(faults)


def _faults(case: Case, command: str, settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for option, names in names_for(case, command).items():
        given = settings.get(option, [])
        for name in [given] if isinstance(given, str) else given:
            if name not in names:
                yield option, f"The case has no “{name}” that fits here."
    if command == "range" and "--contract" not in settings and len(priced(case)) > 1:
        yield "--contract", "Choose the contract whose price is varied."
    if command in OF_BOTH_PARTIES:
        low, high = float(settings.get("--low", 0)), settings.get("--high")
        if low >= (highest := highest_price(case, high and float(high))):
            yield "--low", f"It has to be below the highest price, which is {highest:g}."
    if command in ("plan", "pareto"):
        yield from _party_faults(case, settings.get("--party"))
    if command == "stress":
        yield from _stress_faults(case, settings)
    if command == "sweep":
        yield from _sweep_faults(case, settings)


def _party_faults(case: Case, party: str | None) -> Iterator[tuple[str, str]]:
    has_both = all(case.system.actor(name).components for name in PARTIES) or (case.sites and case.utility.components)
    if len(case.sites) > 1 and party != "utility":
        yield "--party", "With several sites, only the utility can be planned alone. Choose it."
    elif party is None and has_both:
        yield "--party", "The case has both a site and a utility. Choose the one to plan."


def _stress_faults(case: Case, settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if not case.scenarios and "--year" not in settings:
        yield "--year", "There is no other year to try. Tick a file here, or add a scenario on the page Scenarios."
    tried = [name for name in settings.get("--scenario", case.scenarios) if name in case.scenarios]
    closing = [name for name in tried if case.scenarios[name].site_closes is not None]
    if closing and len(case.sites) > 1:
        yield "--scenario", f"A closure, as in “{closing[0]}”, is worked out for one site only. Tick the others."


def _sweep_faults(case: Case, settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    lines = settings["--set"]
    if "--party" in settings and "--contract" in settings:
        yield "--party", "A party is planned alone, without contracts. Choose either."
    if "--show" in settings and "--party" not in settings and case.contracts:
        yield "--show", "This is for plans. Choose a party, or leave it empty."
    if unclear := [line for line in lines if "=" not in line[1:]]:
        yield "--set", f"“{unclear[0]}” has no values. Write a line as contracts.flat.export_price=10:60:5."
        return
    try:
        axes_of(case, [split_setting(case, line) for line in lines])
    except CaseError as error:
        yield "--set", str(error)
