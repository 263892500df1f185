"""Why contracts have no plan, as the commands check and run print it."""

from __future__ import annotations

from collections.abc import Iterable

NO_PLAN = {
    "refused": "is refused",
    "infeasible": "has no feasible plan",
    "time_limit": "has no plan: none was found within the time limit",
    "interrupted": "has no plan: the run was interrupted",
}


def why_no_plans(contracts: Iterable[tuple[str, str, Iterable[object]]]) -> str:
    """From each contract's name, status and problems. Problems that several share are said once."""
    headings: dict[tuple[str, ...], list[str]] = {}
    for name, status, problems in contracts:
        heading = f"The contract {name!r} {NO_PLAN.get(status, 'has no plan')}."
        headings.setdefault(tuple(map(str, problems)), []).append(heading)
    return "\n".join(line for problems, shared_by in headings.items() for line in (*shared_by, *problems))
