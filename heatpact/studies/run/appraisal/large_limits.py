"""Limits that stand for "no limit", and keep a search from its proof."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from actors.system import PARTIES, System, station_path
from heatpact.studies.run.appraisal.caveats import LARGE_LIMITS

# From here on, a switch that is off within the solver's tolerance still lets a real flow through.
LARGE = 1e5
MOST_NAMED = 12


def large_limit_warnings(system: System, status: str) -> Iterator[str]:
    """The cure for a search that has ended without a proof."""
    if status in ("time_limit", "unproven") and (paths := list(_large_limits(system))):
        more = f" and {len(paths) - MOST_NAMED:,} more" if paths[MOST_NAMED:] else ""
        yield (
            f"{LARGE_LIMITS}, and more time may not help. These are {LARGE:,.0f} or more: "
            f"{', '.join(paths[:MOST_NAMED])}{more}. Lower them to what could really be built or used."
        )


def _large_limits(system: System) -> Iterator[str]:
    """The investments' come first, as each of them is tied to a switch."""
    parts: dict[str, Any] = {".".join(station_path(name)): station for name, station in system.stations.items()}
    for party in PARTIES:
        parts |= {f"{party}.components.{name}": part for name, part in system.actor(party).components.items()}
    for path, part in parts.items():
        if (invest := getattr(part, "invest", None)) is not None and invest.max >= LARGE:
            yield f"{path}.invest.max"
    for path, part in parts.items():
        for key, value, declared in part.notes():
            is_a_limit = key != "load" and (declared.get("unit") in ("MW", "MWh") or key == "capacity")
            if is_a_limit and isinstance(value, int | float) and value >= LARGE:
                yield f"{path}.{key}"
