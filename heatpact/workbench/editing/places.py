"""Tells what each place in a case's content means, by the forms' description. The case may have faults."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from heatpact.cases.entries import listings_of
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import children, replaced, value_at
from heatpact.workbench.editing.forms import Field, models

UNKNOWN: Field = {"kind": "value", "forms": []}


@dataclass(frozen=True, eq=False)
class Place:
    """A value with its field. One in a scenario is written at `path`, and stands for the one at `means`."""

    path: KeyPath
    means: KeyPath
    field: Field
    value: Any
    holder: Place | None  # of what it means

    @classmethod
    def of_case(cls, content: Mapping[str, Any]) -> Place:
        return cls((), (), {"kind": "model", "model": "Case"}, content, None)

    @property
    def case(self) -> Place:
        return self.holder.case if self.holder else self

    @cached_property
    def model(self) -> str | None:
        """The one whose keys the value has."""
        kind, keys = self.field["kind"], mapping(self.value)
        if kind == "tagged":
            return self.field["models"].get(str(keys.get(self.field["key"])))
        if kind == "value" and self.field["forms"] and isinstance(self.value, Mapping):
            return str(max(self.field["forms"], key=lambda form: len(keys.keys() & models()[form]["fields"])))
        return self.field.get("model")

    @property
    def fields(self) -> dict[str, Field]:
        return models()[self.model]["fields"] if self.model else {}

    def child(self, key: str | int) -> Place:
        field = self.fields.get(str(key)) or self.field.get("of", UNKNOWN)
        return Place((*self.path, key), (*self.means, key), field, children(self.value).get(key), self)

    def at(self, path: KeyPath) -> Place:
        return self.child(path[0]).at(path[1:]) if path else self

    def walk(self) -> Iterator[Place]:
        """Itself and all that is written within it."""
        yield self
        if self.model or "of" in self.field:
            for key in children(self.value):
                yield from self.child(key).walk()

    def named_by(self, dotted: str) -> Place:
        """Names may contain dots, so the longest key that exists is taken."""
        keys = [key for key in children(self.value) if f"{dotted}.".startswith(f"{key}.")]
        key = max(keys, key=lambda key: len(str(key)), default=dotted.partition(".")[0])
        rest = dotted[len(str(key)) + 1 :]
        return self.child(key).named_by(rest) if rest else self.child(key)

    @property
    def party(self) -> KeyPath:
        """The party whose names count here. It is () in the terms that hold for all of several sites."""
        means = self.means
        if means[:1] == ("contracts",) and mapping(self.case.value.get("sites")):
            return ("sites", means[3]) if means[2:3] == ("sites",) and len(means) > 3 else ()
        return means[:2] if means[:1] == ("sites",) else ("utility",) if means[:1] == ("utility",) else ("site",)


@dataclass(frozen=True)
class ScenarioLine:
    """One line of a scenario's `changes`, `add` or `remove`."""

    path: KeyPath
    dotted: str
    target: Place  # as it is without this line

    @property
    def kind(self) -> str:
        return str(self.path[2])

    @property
    def is_key(self) -> bool:
        return self.kind != "remove"

    def place(self, content: Mapping[str, Any]) -> Place:
        """Of its value."""
        return replace(self.target, path=self.path, value=value_at(content, self.path))


def scenario_lines(content: Mapping[str, Any]) -> Iterator[ScenarioLine]:
    """Each sees what those before it in its scenario have added and changed."""
    for name, scenario in mapping(content.get("scenarios")).items():
        changed = content
        for kind in ("remove", "add", "changes"):
            for key, value in children(mapping(scenario).get(kind)).items():
                dotted = str(value if kind == "remove" else key)
                target = _new_entry(changed, dotted) if kind == "add" else Place.of_case(changed).named_by(dotted)
                yield ScenarioLine(("scenarios", name, kind, key), dotted, target)
                if kind != "remove" and _can_hold(target):
                    changed = replaced(changed, target.means, value)


def _new_entry(content: Mapping[str, Any], dotted: str) -> Place:
    for text, listing in listings_of(content).items():
        if dotted.startswith(f"{text}."):
            return Place.of_case(content).at((*listing, dotted.removeprefix(f"{text}.")))
    return Place.of_case(content).named_by(dotted)


def _can_hold(place: Place) -> bool:
    return place.field is not UNKNOWN and not (place.holder and isinstance(place.holder.value, list))


def places_of(content: Mapping[str, Any]) -> Iterator[Place]:
    """All that are written. The values in scenarios come as what they stand for."""
    for place in Place.of_case(content).walk():
        if place.path[:1] != ("scenarios",) or len(place.path) < 4:
            yield place
    for line in scenario_lines(content):
        if line.is_key:
            yield from line.place(content).walk()


def place_at(content: Mapping[str, Any], path: KeyPath) -> Place:
    """It need not be written yet."""
    for line in scenario_lines(content) if path[:1] == ("scenarios",) else ():
        if line.is_key and path[:4] == line.path:
            return line.place(content).at(path[4:])
    return Place.of_case(content).at(path)


def mapping(node: Any) -> dict[str, Any]:
    return dict(node) if isinstance(node, Mapping) else {}
