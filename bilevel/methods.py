"""The names of the solution methods, as results and the log give them."""

from __future__ import annotations

from enum import StrEnum


class Method(StrEnum):
    LINEAR_PROGRAMMING = "linear programming"
    BRANCH_AND_BOUND = "branch and bound"
    BENDERS = "Benders decomposition"
    DANTZIG_WOLFE = "Dantzig-Wolfe decomposition"
    INTERIOR_POINT = "interior point"
    DISJUNCTIVE = "disjunctive programming"
    RELAX_AND_FIX = "relax-and-fix"
    FIX_AND_OPTIMISE = "fix-and-optimise"
    LAGRANGIAN = "Lagrangian relaxation"
    SUPPLY_CURVE = "residual supply curve"
    STORAGE_DP = "dynamic programming over the storage"
    JOINT_RELAXATION = "cooperative relaxation"
    CONVEX_CONCAVE = "convex-concave procedure"
    PRICE_FIXING = "price-fixing heuristic"
    MARGIN_REPAIR = "margin-repair heuristic"
    BEST_RESPONSES = "best responses"
    KKT = "KKT conditions with branch and bound"


Methods = tuple[Method, ...]


def combined(*groups: Methods) -> Methods:
    """Each method once, in the order of its first mention."""
    return tuple(dict.fromkeys(method for group in groups for method in group))


def merged(*texts: str) -> str:
    """The same for the `method` of several results, each with commas between its names."""
    return ", ".join(dict.fromkeys(name for text in texts for name in text.split(", ") if name))
