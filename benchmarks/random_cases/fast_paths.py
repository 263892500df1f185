"""Watches which fast paths a solve takes, and solves without any of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.linear.exclusive import solve_exclusive
from bilevel.linear.program import Program
from bilevel.linear.solution import Solution
from bilevel.menus.menu import Menu

# Each is called only once its path has accepted the problem.
FAST_PATHS = {
    "cuts on the design": "bilevel.decomposition.cuts.Cuts.run",
    "long rows": "bilevel.decomposition.long_rows.LongRowOperator.__init__",
    "interior path": "bilevel.interior.solving._vertex",
    "stairs": "bilevel.search._on_stairs",
    "menus": "bilevel.menus.search.MenuSearch.run",
    "priced ties": "bilevel.menus.search.mix",
    "store": "bilevel.stores.search.StoreSearch._refine",
    "price fixing": "bilevel.search.climb",
    "margin": "bilevel.search.cleared",
    "windows": "bilevel.linear.windows._Windows.search",
    "batches": "bilevel.repeats.batch.BatchSolver.solve",
    "yearly totals": "contracts.models.totals._Search.explore",
}


@contextmanager
def watching() -> Iterator[set[str]]:
    """The set fills with the names of the paths that are taken."""
    taken: set[str] = set()

    def noting(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            taken.add(name)
            return function(*arguments, **keywords)

        return call

    with ExitStack() as stack:
        for name, target in FAST_PATHS.items():
            stack.enter_context(patch(target, noting(name, resolve_name(target))))
        yield taken


def _totals_in_one_piece(program: Program, curves: Indices, budget: Budget, start: Floats | None) -> Solution:
    return solve_exclusive(program, budget, start)


def _menu_in_one_piece(program: Program, menu: Menu, budget: Budget, start: Floats) -> Solution:
    found = solve_exclusive(menu.as_program(program), budget, menu.as_point(start))
    return replace(found, values=None if found.values is None else found.values[: program.n_columns])


@contextmanager
def plain_models(keeps_stairs: bool) -> Iterator[None]:
    """Each program goes to the solver in one piece, and a game as its KKT model.

    That model would not end on a long case. With `keeps_stairs`, the site's choice among them is the one program.
    """
    callers = ("references", "dispatch", "models.contractual", "models.cooperative")
    substitutes: dict[str, Any] = {f"contracts.{caller}.minimise": solve_exclusive for caller in callers}
    substitutes |= {
        "contracts.references.minimise_closely": solve_exclusive,
        "contracts.models.contractual.minimise_by_totals": _totals_in_one_piece,
        "contracts.models.cooperative.minimise_by_totals": _totals_in_one_piece,
        "bilevel.decomposition.ties.solve_whole": solve_exclusive,
        "bilevel.search.solve_menu": _menu_in_one_piece,
        "bilevel.search.payment_rate": lambda game: None,
    }
    if not keeps_stairs:
        substitutes["bilevel.search.find_trade"] = lambda game: None
    with ExitStack() as stack:
        for target, substitute in substitutes.items():
            stack.enter_context(patch(target, substitute))
        yield
