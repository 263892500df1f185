"""What a plan costs besides money: CO2, primary energy, and any pollutant that a component names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from actors.parameters.base import Fault
from actors.time.timeline import choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.system import System

COST = "cost"
UNITS = {COST: "EUR", "co2": "t", "primary_energy": "MWh"}


def unit_of(burden: str) -> str:
    return UNITS.get(burden, "kg")


def burdens_of(actor: Actor) -> list[str]:
    """Those that some component of the party has a factor for."""
    standard: list[str] = []
    pollutants: list[str] = []
    bought: list[object] = []
    for part in actor.components.values():
        standard += [key for key in UNITS if key != COST and getattr(part, key, 0.0) != 0]
        pollutants += [*part.pollutants, *getattr(part, "pollutant_credits", ())]
        if invest := getattr(part, "invest", None):
            bought += [piece for _, piece, _ in invest.pieces()]
    bought += actor.rules.values()
    embodied = [name for piece in bought for name in getattr(piece, "embodied", ())]
    return list(dict.fromkeys(standard + pollutants + embodied))


def objective_faults(weights: Mapping[str, float], *systems: System) -> Iterator[Fault]:
    """A weight on something that nothing has would quietly leave every plan as good as any other."""
    known = [COST, *(name for each in systems for actor in (each.site, each.utility) for name in burdens_of(actor))]
    for name, weight in weights.items():
        if name not in known:
            cure = choices(name, dict.fromkeys(known))
            yield Fault(("objective", name), f"has a weight, but no component has a factor for it. {cure}")
        if weight < 0:
            yield Fault(("objective", name), f"is {weight:g}. It must be at least 0.")
    if weights and not any(weights.values()):
        yield Fault(("objective",), "has only weights of 0. Give at least one above 0.")


def missing_factors(weights: Mapping[str, float], system: System) -> Iterator[Fault]:
    """A supply without a factor is free of that burden, and so the plan's first choice."""
    for party, actor in (("site", system.site), ("utility", system.utility)):
        weighted = [key for key in burdens_of(actor) if key in UNITS and weights.get(key)]
        for name, part in actor.components.items():
            if getattr(part, "buy_price", None) is not None:
                for key in weighted:
                    if key not in part.model_fields_set:
                        cause = f"has no {key} factor, though the objective weighs that. Its supply counts as clean."
                        yield Fault((party, "components", name), f"{cause} If that is right, write '{key}: 0'.")
