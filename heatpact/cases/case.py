"""A whole case: validated, immutable, and comparable by content."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn, Self, cast

from pydantic import BaseModel, PrivateAttr, ValidationError

from actors.actor import Actor
from actors.burdens import missing_factors
from actors.connection.expansion import at_their_patterns
from actors.parameters.base import Estimate, Fault
from actors.site import of_site
from actors.system import PARTIES, System
from actors.time.timeline import Timeline, choices
from heatpact.cases.assembly import Assembly, Columns
from heatpact.cases.custom_types import equations_of
from heatpact.cases.document import Document, read_document
from heatpact.cases.entries import changed, without_terms_of_removed_sites
from heatpact.cases.errors import CaseError, KeyPath, Origin, Problem
from heatpact.cases.exchange import exchanged, naming_the_currency, odd_rates
from heatpact.cases.includes import with_includes
from heatpact.cases.indents import put_in_place
from heatpact.cases.messages import missing_sections, validation_faults
from heatpact.cases.notebook import case_html
from heatpact.cases.partial_validation import validate_partially
from heatpact.cases.paths import children, walk
from heatpact.cases.plausibility import plausibility_warnings
from heatpact.cases.sampling import missampled_windows
from heatpact.cases.scenarios import ONLY_IN_STRESS, changed_content, scenario_faults
from heatpact.cases.sections import Sections, rates_of
from heatpact.cases.site_faults import misplaced_sites

LOCKED = ("exchange_rates", "stations", "contracts", "objective", "scenarios")


class Case(Sections):
    """A site or several, a utility, the stations between them, and the contracts to compare.

    Each section is given as its parameter class or as a dict with the keys of the case format.
    Raises `CaseError`, with everything that is wrong.
    """

    _system: System = PrivateAttr()
    _systems: Mapping[str, System] = PrivateAttr()
    _origin: Origin = PrivateAttr()
    _columns: Columns = PrivateAttr()
    _doubts: tuple[Fault, ...] = PrivateAttr(())
    _scenarios: Mapping[str, Self] = PrivateAttr()

    def __init__(self, /, **sections: Any) -> None:
        self._fill(sections, Origin(), {})

    @property
    def system(self) -> System:
        """Both parties and the station on one timeline, with the numbers of every series.

        With several `sites` it has what they share, and so an empty site and no station.
        """
        return self._system

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What is allowed, but looks like a slip."""
        warnings = (
            *odd_rates(rates_of(self)),
            *found_in(self, lambda system: plausibility_warnings(system, self.contracts)),
            *found_in(self, lambda system: missing_factors(self.objective, system)),
        )
        windows = missampled_windows(self, self._system.timeline)
        return self._origin.error([*self._doubts, *warnings, *windows]).problems

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the content. The numbers of the series count, and the files they came from do not."""
        timeline = self._system.timeline
        content = _without_defaults(self) | {
            "series": _digests(timeline),
            "time": (timeline.step_hours, timeline.periods, timeline.timestamps),
        }
        later = {  # each counts only where it is used, which keeps the fingerprints of other cases
            "stations": self.stations,
            "sites": list(self.sites.items()),  # their order is their priority
            "custom_types": equations_of(self, self._system, self._systems),
            "support_years": self.time.support_years,
            "whole": timeline.whole and (_digests(timeline.whole), timeline.whole.periods, timeline.whole.timestamps),
            "scenarios": [
                (n, variant.fingerprint, self.scenarios[n].probability) for n, variant in self._scenarios.items()
            ],
            "closures": [(n, year) for n in self._scenarios if (year := self.scenarios[n].site_closes)],
            "estimates": [(path, value.low, value.high) for path, value in estimates_of(self).items()],
        }
        content = {key: value for key, value in (content | later).items() if value or key not in later}
        return hashlib.sha256(json.dumps(content, sort_keys=True, default=_jsonable).encode()).hexdigest()

    def with_values(self, changes: Mapping[str, Any] | Mapping[KeyPath, Any]) -> Self:
        """A validated copy, such as `case.with_values({"contracts.flat.export_price": 30})`.

        A path is dotted text or a tuple of keys. It has to exist, though its value may be unset. Only directly in a
        section of named entries, such as `site.components` or `contracts`, a new name adds one and None removes one.
        """
        content, paths = children(self), []
        for given, value in changes.items():
            content, path = changed(content, given, value)
            paths.append(path)
        content = without_terms_of_removed_sites(content, paths)
        return type(self).__new__(type(self))._fill(content, self._origin.changing(paths), self._columns)

    def with_sites(self, names: str | Iterable[str]) -> Self:
        """A copy with only these of its `sites`, in this order, and without what it says about the others."""
        from heatpact.cases.sites import with_sites

        return cast(Self, with_sites(self, names))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a case file that loads to an equal case. Series files are referred to, and not copied.

        Raises `FileExistsError` for a file that the case was read from, and `CaseError` if it holds Python code.
        """
        from heatpact.cases.writing import save_case

        save_case(self, Path(path))

    def scenario(self, name: str) -> Self:
        """The case as one of its `scenarios` has it. No case stands for one in which the site closes."""
        variant_of(self, name)
        if self.scenarios[name].site_closes is not None:
            raise self._origin.error([Fault(("scenarios", name, "site_closes"), ONLY_IN_STRESS)])
        return self._scenarios[name]

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's own would skip the checks and keep the old system."""
        return self.with_values(update or {})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {self._system.timeline.steps_a_year} steps, contracts {list(self.contracts)}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return case_html(self)

    def _fill(self, content: Mapping[str, Any], origin: Origin, columns: Columns, known: Iterable[Fault] = ()) -> Self:
        faults, missing = list(known), list(missing_sections(content))
        try:
            super().__init__(**content)
        except ValidationError as error:
            found, said = validation_faults(error, missing), {fault.path for fault in faults}
            if other_format := [fault for fault in found if fault.path == ("format",)]:
                raise origin.error(other_format) from None  # its other keys may well be right in that format
            if misplaced := list(misplaced_sites(content)):
                raise origin.error(faults + misplaced) from None  # it would be followed by a fault for each key
            if origin.file is not None and not origin.changed:
                content, misplaced, found = put_in_place(content, found)
                faults = [fault for fault in faults if fault.path not in {key.path for key in misplaced}] + misplaced
            faults += (fault for fault in found if fault.path not in said)
            faults += validate_partially(content, found, origin.folder, columns)
            raise origin.error(naming_the_currency(faults, content.get("currency"))) from None
        if missing:
            raise origin.error(faults + missing + validate_partially(content, missing, origin.folder, columns))
        converted, without_a_rate = exchanged(as_given := children(self), rates_of(self))
        if without_a_rate:
            raise origin.error(faults + without_a_rate)
        if converted is not as_given:
            return self._fill(converted, origin, columns, known)
        self._freeze(origin.folder)
        assembly = Assembly(self, origin.folder, dict(columns))
        system = assembly.system()
        if system is None or faults or assembly.faults:
            raise origin.error(naming_the_currency(faults + assembly.faults, self.currency))
        self._system, self._origin, self._columns = system, origin, assembly.columns
        self._systems = assembly.systems
        self._doubts, self._scenarios = tuple(assembly.doubts), self._build_scenarios()
        return self

    def _build_scenarios(self) -> dict[str, Self]:
        built, faults, columns = {}, list[Fault](), dict(self._columns)
        for name, scenario in self.scenarios.items():
            try:
                content, paths = changed_content(children(self), scenario)
                variant = built[name] = (
                    type(self).__new__(type(self))._fill(content, self._origin.changing(paths), columns)
                )
                if variant.currency != self.currency:
                    raise origin_of(variant).error([Fault(("currency",), "must be the same in all scenarios.")])
                variant._system = replace(variant._system, scenario=name)
                variant._systems = {site: replace(own, scenario=name) for site, own in variant._systems.items()}
                columns |= variant._columns
                if (scenario.site_closes or 0) > (years := variant.economics.years):
                    cause = f"is {scenario.site_closes}, but economics.years is only {years}. Years count from 1."
                    faults.append(Fault(("scenarios", name, "site_closes"), cause))
            except CaseError as error:
                faults += scenario_faults(name, scenario, error)
        if faults:
            raise self._origin.error(faults)
        self._columns = columns
        return built

    def _freeze(self, folder: Path) -> None:
        """Lock the dicts, and make file paths absolute so that the sections can be reused in any other case."""
        series = {
            name: given.model_copy(update={"file": str(folder / given.file)}) if given.file else given
            for name, given in self.series.items()
        }
        vars(self).update({key: _Locked(getattr(self, key)) for key in LOCKED})
        vars(self).update(series=_Locked(series))
        vars(self).update({party: _locked(getattr(self, party)) for party in PARTIES})
        vars(self).update(sites=_Locked({name: _locked(site) for name, site in self.sites.items()}))


def load(path: str | os.PathLike[str]) -> Case:
    """Read a case file and its series. Raises `CaseError`, with the file and line of everything that is wrong."""
    return case_of(read_document(Path(path)))


def case_of(document: Document) -> Case:
    document = with_includes(document)
    return Case.__new__(Case)._fill(document.content, document.origin, {}, document.faults)


def case_from(content: Mapping[str, Any], origin: Origin, columns: Columns) -> Case:
    """`columns` are series that other cases have read or generated."""
    return Case.__new__(Case)._fill(content, origin, columns)


def variant_of(case: Case, scenario: str) -> Case:
    """With a scenario's changes, but with a site that stays open."""
    if scenario not in case._scenarios:
        message = f"has none called {scenario!r}. {choices(scenario, case.scenarios)}"
        raise case._origin.error([Fault(("scenarios",), message)])
    return case._scenarios[scenario]


def variants_of(case: Case) -> list[Case]:
    """The case itself, and that of each scenario."""
    return [case, *case._scenarios.values()]


def found_in(case: Case, find: Callable[[System], Iterable[Fault]]) -> list[Fault]:
    """What a check of two parties finds: with `sites`, in each alone with the utility, and at its place in the case."""
    if not case.sites:
        return at_their_patterns(case._system, find(case._system))
    found = {name: at_their_patterns(own, find(own)) for name, own in case._systems.items()}
    return list(dict.fromkeys(of_site(name, fault) for name, faults in found.items() for fault in faults))


def columns_of(case: Case) -> Columns:
    return case._columns


def origin_of(case: Case) -> Origin:
    return case._origin


def fingerprint_of(case: Case, contracts: Iterable[str]) -> str:
    """Of the case with only these contracts, and without the scenarios, which a run does not look at."""
    parts = {"contracts": {name: case.contracts[name] for name in contracts}, "scenarios": {}}
    bare = BaseModel.model_copy(case, update=parts)  # the case's own would check everything again
    bare._scenarios = {}
    return bare.fingerprint


def basis_of(case: Case, contract: str) -> str:
    """A fingerprint of all that a contract's plan and books depend on, which names, dates and financing do not."""
    parts: dict[str, Any] = {
        party: getattr(case, party).model_copy(update={"name": "", "finance": None}) for party in PARTIES
    }
    parts["sites"] = {name: site.model_copy(update={"name": "", "finance": None}) for name, site in case.sites.items()}
    parts["economics"] = case.economics.model_copy(update={"start_year": None, "inflation": 0.0})
    return fingerprint_of(BaseModel.model_copy(case, update={"name": "", **parts}), [contract])


def estimates_of(case: Case) -> dict[KeyPath, Estimate]:
    """The values that are given as low, likely and high."""
    sections = {key: value for key, value in children(case).items() if key not in ("series", "scenarios")}
    sections["series"] = {
        name: {"generate": series.generate} for name, series in case.series.items() if series.generate
    }
    return {path: value for path, value in walk(sections) if isinstance(value, Estimate)}


class _Locked(dict[str, Any]):
    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A case cannot be changed. Make a changed copy with case.with_values({path: value}).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _Locked, (dict(self),)


def _locked(actor: Actor) -> Actor:
    return actor.model_copy(update={key: _Locked(part) for key, part in vars(actor).items() if isinstance(part, dict)})


def _digests(timeline: Timeline) -> dict[str, str]:
    return {name: hashlib.sha256(values.tobytes()).hexdigest() for name, values in timeline.series.items()}


def _without_defaults(model: BaseModel) -> dict[str, Any]:
    """So that a key which a later version adds changes no case's fingerprint."""
    defaults = {field.alias or name: field.default for name, field in type(model).model_fields.items()}
    return {key: value for key, value in children(model).items() if key in ("type", "model") or value != defaults[key]}


def _jsonable(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return _without_defaults(value)
    try:
        return pickle.dumps(value, protocol=4).hex()  # an extension: its importable name, and any bound arguments
    except (pickle.PicklingError, AttributeError, TypeError):
        return repr(value)
