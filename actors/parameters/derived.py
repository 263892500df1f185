"""Values that the case does not give, because they follow from other parts of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from actors.parameters.base import Fault, Parameters
from actors.parameters.varying import ValueForm, Varying
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.time.timeline import Timeline


class Derived(ValueForm):
    """It is worked out only when asked, so it can be made before its inputs have been checked."""

    rule: Callable[[Any], Floats]  # from a timeline to the numbers of all its steps
    given: Any = None  # what the case has in its place
    tank: str | None = None  # whose temperature it depends on

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        raise NotImplementedError("a timeline asks the rule, and no other form has a derived value as a part")

    def in_unit(self, unit: str | None) -> Self:
        return self

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        return iter(())


def as_given(value: Any) -> Any:
    return value.given if isinstance(value, Derived) else value


def tank_of(value: Any) -> str | None:
    return value.tank if isinstance(value, Derived) else None


class Derivable(Parameters):
    """Its checks see only what the case has given."""

    def notes(self) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
        return (
            (key, as_given(value), declared) for key, value, declared in super().notes() if as_given(value) is not None
        )
