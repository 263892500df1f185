"""Formulas that users write, such as `0.25 * peak(load)`. They are parsed, and never run as code."""

from __future__ import annotations

import ast
import math
import operator
import statistics
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from actors.time.timeline import choices

LONGEST = 1000  # letters
SIGNS: Mapping[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "abs": abs,
    "round": lambda number, digits=0: round(number, int(digits)),
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "slope": lambda y, x: statistics.linear_regression(x, y).slope,
    "intercept": lambda y, x: statistics.linear_regression(x, y).intercept,
}
Lookup = Callable[[str], Any]


class FormulaError(ValueError):
    """The message reads on from the formula's place: "divides by 0." """


def evaluate(formula: str, value_of: Lookup, by_name: Mapping[str, Lookup] | None = None) -> Any:
    """A number, a text, or true or false. Each function of `by_name` takes a name, as in peak(load)."""
    try:
        return _Reading(value_of, {"value": value_of, **(by_name or {})}).value(_parsed(formula))
    except ZeroDivisionError:
        raise FormulaError("divides by 0.") from None
    except OverflowError:
        raise FormulaError("gives a number that is too large.") from None
    except RecursionError:
        raise FormulaError("is nested too deeply.") from None


def names_in(formula: str, with_arguments: bool = False) -> set[str]:
    """Those that it needs values for, and `with_arguments` those in peak(load) and value('a b') too."""
    nodes = list(ast.walk(_parsed(formula)))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    arguments = [argument for node in calls if _name(node.func) not in FUNCTIONS for argument in node.args]
    others = {node.func for node in calls} | set(arguments)
    others |= {node.value for node in nodes if isinstance(node, ast.Attribute)}
    names = {name for node in nodes if node not in others and (name := _name(node))}
    return names | {ast.unparse(argument).strip("'") for argument in arguments if with_arguments}


@lru_cache(maxsize=1024)
def _parsed(formula: str) -> ast.expr:
    if len(formula) > LONGEST:
        raise FormulaError(f"has more than {LONGEST:,} letters. Split it into named values.")
    try:
        return ast.parse(formula.strip().removeprefix("=").strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        cure = "Check its signs and brackets. In YAML, one with a comma needs quotes."
        raise FormulaError(f"cannot be read as a formula: {formula!r}. {cure}") from None


def _name(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute) and (owner := _name(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


class _Reading:
    def __init__(self, value_of: Lookup, by_name: Mapping[str, Lookup]) -> None:
        self._value_of, self._by_name = value_of, by_name

    def value(self, node: ast.expr) -> Any:
        if (name := _name(node)) is not None:
            return self._value_of(name)
        match node:
            case ast.Constant(value=str() | bool() as given):
                return given
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.UnaryOp(op=ast.Not()):
                return not self._number(node.operand)
            case ast.UnaryOp() if type(node.op) in SIGNS:
                return SIGNS[type(node.op)](self._number(node.operand))
            case ast.BinOp() if type(node.op) in SIGNS:
                return _applied(node, SIGNS[type(node.op)], self._number(node.left), self._number(node.right))
            case ast.BoolOp():
                return (all if isinstance(node.op, ast.And) else any)(map(self._number, node.values))
            case ast.IfExp():
                return self.value(node.body if self._number(node.test) else node.orelse)
            case ast.Compare():
                return all(map(self._holds, node.ops, [node.left, *node.comparators], node.comparators))
            case ast.Call(keywords=[]):
                return self._called(node)
        cure = "A formula has numbers, names, + - * / and ** for a power, comparisons, if and else, and functions."
        raise FormulaError(f"has {ast.unparse(node)!r}. {cure}")

    def _number(self, node: ast.expr) -> float:
        if not isinstance(value := self.value(node), int | float):
            raise FormulaError(f"needs a number, but {ast.unparse(node)} is {value!r}.")
        return float(value)

    def _holds(self, sign: ast.cmpop, left: ast.expr, right: ast.expr) -> bool:
        if type(sign) in SIGNS:
            return bool(SIGNS[type(sign)](self._number(left), self._number(right)))
        if not isinstance(sign, ast.Eq | ast.NotEq):
            raise FormulaError("compares in an unknown way. Use <, <=, >, >=, == or !=.")
        return _are_equal(self.value(left), self.value(right)) == isinstance(sign, ast.Eq)

    def _called(self, node: ast.Call) -> Any:
        function = ast.unparse(node.func)
        if function in self._by_name:
            match node.args:
                case [ast.Constant(value=str() as name)]:
                    return self._by_name[function](name)
                case [argument] if named := _name(argument):
                    return self._by_name[function](named)
            raise FormulaError(f"has {ast.unparse(node)}, which takes one name.")
        if function not in FUNCTIONS:
            raise FormulaError(f"has no function {function!r}. {choices(function, [*FUNCTIONS, *self._by_name])}")
        lists = (
            list(map(self._number, argument.elts)) if isinstance(argument, ast.List) else self._number(argument)
            for argument in node.args
        )
        return _applied(node, FUNCTIONS[function], *lists)


def _are_equal(one: Any, other: Any) -> bool:
    """A table's cell 001 is read as a number, and still equals '001'."""
    if isinstance(one, str) != isinstance(other, str):
        with suppress(TypeError, ValueError):
            return float(one) == float(other)
    return bool(one == other)


def _applied(node: ast.expr, function: Callable[..., Any], *arguments: Any) -> float:
    try:
        result = float(function(*arguments))
    except (TypeError, ValueError):
        raise FormulaError(f"has {ast.unparse(node)}, which has no value for these numbers.") from None
    if math.isinf(result):
        raise OverflowError
    return result
