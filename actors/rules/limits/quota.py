"""A yearly share of the heat, such as a funding programme asks for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Surroundings
from actors.grid import grid_name
from actors.parameters.base import FRACTIONS, Fault, Number, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Factors, range_faults, varies_within_a_year
from actors.time.timeline import choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.expression import Expression
    from actors.modelling.unit import UnitBuilder


class Quota(Rule):
    """In every year:  min <= Σ share × what each named plant feeds / what all plants feed <= max

    Markets count as plants, and storages make nothing. Heat from a station is left out. With `traded`, what comes in
    less what goes out is part of all heat. Both limits may change by_year.
    """

    type: Literal["quota"] = "quota"
    grid: str = grid_name("The grid that the plants feed.")
    of: Factors = naming(["component"], "The plants that count, or the share of each that does.")
    min: Varying | None = quantity("share", "The least that they have to make.", None, ge=0, le=1)
    max: Varying | None = quantity("share", "The most that they may make.", None, ge=0, le=1)
    traded: Number | None = quantity("share", "What comes in at a station counts, by this share.", None, ge=0, le=1)

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        known = Flows.on_trial(around, actor).generated(self.grid)
        yield from range_faults(around, self.min, self.max)
        yield from varies_within_a_year(around, self, "min", "max")
        if not self.of and self.traded is None:
            yield Fault(("of",), "is empty. Name at least one plant.")
        for name, share in self.of.items():
            if name not in known:
                yield Fault(("of",), f"names {name!r}, which is no plant on {self.grid!r}. {choices(name, known)}")
            elif not 0 <= share <= 1:
                yield Fault(("of", name), f"is {share:g}. It must lie between 0 and 1. {FRACTIONS}")

    def _traded(self, unit: UnitBuilder) -> Expression:
        """Net. A station is no flow of the utility's, so it shows as what the grid's own flows leave open."""
        kept, traded = 1 - unit.per_step(unit.around.grids[self.grid].loss), ("export", "import")
        return unit.total(self.grid, feeds=False, without=traded) / kept - unit.total(
            self.grid, feeds=True, without=traded
        )

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows = Flows(unit, actor)
        made = [(heat, self.of.get(name, 0.0)) for name, heat in flows.generated(self.grid).items()]
        if self.traded is not None:
            made.append((self._traded(unit), self.traded))
        for sign, limit in ((1.0, self.min), (-1.0, self.max)):
            if limit is not None:
                surplus = sum((heat * (share - unit.per_step(limit)) for heat, share in made), unit.given(0.0))
                flows.require_yearly(surplus * sign, lower=0.0)
