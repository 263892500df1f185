"""The paths that a sweep varies, with their values."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pydantic import BaseModel

from actors.money.economics import per
from actors.parameters.base import Fault, Parameters
from actors.parameters.units.currencies import in_currency
from actors.rules import FixedSize
from contracts.prices.form import OF_THE_PRICE
from contracts.terms import SiteTerms
from heatpact.cases.case import Case
from heatpact.cases.entries import with_terms_for
from heatpact.cases.errors import CaseError, KeyPath, Origin, Problem
from heatpact.cases.paths import children, resolve, value_at
from heatpact.studies.sweep.spelling import FORMS, MOST_POINTS, read_values

Point = tuple[int, ...]  # for each axis, the index of its value
UNDECLARED_UNITS = {"scale": "factor", "utility_pays": "share", "site_pays": "share"}


@dataclass(frozen=True, eq=False)
class Axis:
    name: str  # the path as it was given
    path: KeyPath
    values: tuple[Any, ...]
    cells: tuple[float | str, ...]  # the values as a table holds them
    unit: str
    centre: int  # the value nearest to the case's own. A plot holds the axis there while it varies another.
    words: str = ""  # what a plot calls it

    @property
    def is_numeric(self) -> bool:
        return all(not isinstance(cell, str) and math.isfinite(cell) for cell in self.cells)

    @property
    def order(self) -> list[int]:
        """The indices of the values, with numbers ascending."""
        indices = list(range(len(self.values)))
        return sorted(indices, key=lambda index: self.cells[index]) if self.is_numeric else indices


def axes_of(case: Case, settings: Iterable[tuple[str | KeyPath, Any]]) -> tuple[Axis, ...]:
    """Raises `CaseError` with every path that is unknown and all values that cannot be read."""
    axes: list[Axis] = []
    problems: list[Problem] = []
    for path, values in settings:
        try:
            axis = _axis(case, path, values)
        except CaseError as error:
            problems += error.problems
            continue
        for other in axes:
            if all(ours == theirs for ours, theirs in zip(axis.path, other.path, strict=False)):
                clash = "is swept twice" if axis.path == other.path else f"overlaps {other.name}, which is swept too"
                problems.append(Problem(axis.path, f"{clash}. Give all its values at once."))
        axes.append(axis)
    if not (axes or problems):
        problems.append(Problem((), "has nothing to sweep. Give a path and its values."))
    if (points := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        problems.append(Problem((), f"would be swept at {points:,} points. The most is {MOST_POINTS:,}."))
    if problems:
        raise CaseError(problems)
    return tuple(axes)


def split_setting(case: Case, text: str) -> tuple[str, str]:
    """PATH=VALUES, where either side may hold an equals sign of its own."""
    splits = [(text[:at].strip(), text[at + 1 :]) for at, letter in enumerate(text) if letter == "="]
    for path, values in splits:
        try:
            resolve(with_terms_for(children(case), path), path)
        except CaseError:
            continue
        return path, values
    return splits[0]


def winding(axes: Sequence[Axis]) -> Iterator[Point]:
    """All points of these axes, each a neighbour of the one before."""
    if not axes:
        yield ()
        return
    ways = itertools.cycle((axes[-1].order, axes[-1].order[::-1]))
    for outer in winding(axes[:-1]):
        yield from ((*outer, index) for index in next(ways))


def _axis(case: Case, given: str | KeyPath, values: Any) -> Axis:
    content = with_terms_for(children(case), given)
    path = resolve(content, given)
    in_the_case = value_at(content, path)
    if in_the_case is None and path[0] == "contracts" and path[2:3] == ("sites",) and len(path) > 4:
        in_the_case = value_at(content, (*path[:2], *path[4:]))  # the contract's own holds for that site
    try:
        if path == ("currency",):
            raise ValueError("cannot be varied, as that converts no number. Vary one of the exchange_rates.")
        if isinstance(values, str):
            values = read_values(values, are_names=isinstance(in_the_case, str) and in_the_case not in case.series)
        if isinstance(values, Mapping | BaseModel) or not isinstance(values, Iterable):
            raise ValueError(f"has {values!r} for its values. Give a list of them.")
        listed = [_plain(value) for value in itertools.islice(values, MOST_POINTS + 1)]
        if not listed:
            raise ValueError(f"has no values. {FORMS}")
    except ValueError as error:
        raise Origin().error([Fault(path, str(error))]) from None
    by_cell = {_cell(value): value for value in listed}
    name = given if isinstance(given, str) else ".".join(map(str, given))
    cells = tuple(by_cell)
    return Axis(name, path, tuple(by_cell.values()), cells, _unit(case, path), _centre(cells, _cell(in_the_case)))


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value


def _cell(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return value if isinstance(value, int) else float(value)
    return json.dumps(value, ensure_ascii=False, default=_jsonable)


def _jsonable(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return {key: item for key, item in children(value).items() if item is not None}
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _centre(cells: Sequence[float | str], in_the_case: float | str) -> int:
    if in_the_case in cells:
        return cells.index(in_the_case)
    numbers = sorted((cell, index) for index, cell in enumerate(cells) if not isinstance(cell, str))
    if not numbers:
        return 0
    if isinstance(in_the_case, str):
        return numbers[(len(numbers) - 1) // 2][1]
    return min(numbers, key=lambda pair: abs(pair[0] - in_the_case))[1]


def _unit(case: Case, path: KeyPath) -> str:
    """That of the innermost key which has one."""
    unit, size_unit = "", "MW"  # as a station's
    for depth, key in enumerate(path):
        holder = value_at(case, path[:depth])
        if holder is None and depth == 4 and (path[0], path[2]) == ("contracts", "sites"):
            holder = SiteTerms()
        if isinstance(holder, BaseModel):
            fields = {field.alias or name: field for name, field in type(holder).model_fields.items()}
            declared, size_unit = fields[str(key)].json_schema_extra, getattr(holder, "size_unit", size_unit)
            if isinstance(holder, FixedSize):
                fixed = value_at(case, (*path[: depth - 2], "components", holder.of))
                size_unit = getattr(fixed, "size_unit", size_unit)
            if not isinstance(declared, dict) or "unit" not in declared:
                unit = UNDECLARED_UNITS.get(str(key), unit)
            elif declared["unit"] != OF_THE_PRICE:
                of_the_size = per(size_unit) if key == "per_unit" else size_unit
                unit = of_the_size if declared.get("is_size") else str(declared["unit"])
    return in_currency(unit, case.currency)


def usual_unit(path: str) -> str:
    """For a sweep that was stored without its case: the unit of the last key, if it has the same one everywhere."""
    key, models, units = path.rpartition(".")[2], [Parameters], set()
    for model in models:
        models += model.__subclasses__()
        if (declared := model.model_fields.get(key)) and isinstance(extra := declared.json_schema_extra, dict):
            units.add(OF_THE_PRICE if extra.get("is_size") else str(extra.get("unit", OF_THE_PRICE)))
    return units.pop() if len(units) == 1 and OF_THE_PRICE not in units else ""
