"""The kinds of key that rules share, and their checks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from actors.components.base import Surroundings
from actors.parameters.base import Fault
from actors.parameters.numbers import Number
from actors.parameters.varying import Varying

if TYPE_CHECKING:
    from actors.actor import Actor


def _listed(given: Any) -> Any:
    return (given,) if isinstance(given, str) else given


def _each_once(names: tuple[str, ...]) -> tuple[str, ...]:
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"names {twice[0]!r} twice. Give each once.")
    return names


def _with_factors(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    if not isinstance(names := _listed(given), list | tuple) or not all(isinstance(n, str | int) for n in names):
        raise ValueError("must be a name, a list of names, or a factor for each name, such as {wood: 1, mix: 0.25}.")
    return dict.fromkeys(_each_once(tuple(map(str, names))), 1.0)


Names = Annotated[
    tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str]), AfterValidator(_each_once)
]
Factors = Annotated[
    dict[str, Number], BeforeValidator(_with_factors, json_schema_input_type=str | list[str] | dict[str, float])
]


def component_in(name: str, actor: Actor) -> str:
    """A name may itself contain a dot."""
    owner = name.rpartition(".")[0]
    return owner if name not in actor.components and owner in actor.components else name


def varies_within_a_year(around: Surroundings, owner: object, *keys: str) -> Iterator[Fault]:
    for key in (key for key in keys if getattr(owner, key) is not None):
        if np.ptp(around.per_step(getattr(owner, key)).reshape(len(around.timeline.stages), -1), axis=1).any():
            yield Fault((key,), "varies within a year. Give one number, or one for each year with by_year.")


def range_faults(around: Surroundings, least: Varying | None, most: Varying | None) -> Iterator[Fault]:
    if least is None and most is None:
        yield Fault((), "limits nothing. Give it a min, a max or both.")
    elif least is not None and most is not None and (wrong := around.per_step(least) > around.per_step(most)).any():
        yield Fault(("min",), f"is above the max{around.timeline.where(wrong)}.")


def sign_faults(key: str, factors: Mapping[str, float]) -> Iterator[Fault]:
    return (
        Fault((key, name), f"is {factor:g}. It must be at least 0.") for name, factor in factors.items() if factor < 0
    )
