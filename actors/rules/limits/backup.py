"""Capacity that is held for the peak, and for the failure of a plant."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.components.custom.bases import CustomComponent
from actors.components.processes.demand import Demand
from actors.grid import grid_name
from actors.modelling.expression import Expression
from actors.parameters.base import Fault, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Factors, Names, varies_within_a_year
from actors.time.timeline import choices
from bilevel.arrays import Floats, Indices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class Backup(Rule):
    """In every step:  (1 − loss) × Σ what each plant could feed >= load + reserve

    A station is none of the party's plants, so the load has to be met without it. Nor does a storage count.

    A plant counts with what is available of it in that step, and its own supply of fuel or heat is taken for granted. A
    turbine counts within its limits on heat, fuel and steam, and cool sources up to their share of the load. A market
    counts with its buy_limit, if it is named. A plant fails with all its modules. The rule is linear.
    """

    type: Literal["backup"] = "backup"
    grid: str = grid_name("The grid whose demands have to be met.")
    of: Factors | None = naming(["component"], "The plants that count, or a share for each. By default all.", None)
    n_minus_1: bool = Field(False, description="It has to hold whichever one of the plants fails.")
    reserve: Varying = quantity("MW", "What is held on top of the load.", 0.0, ge=0)
    peak: Varying | None = quantity("MW", "A design load, for the step with the year's highest load.", None, ge=0)
    standby: Names = naming(["component"], "Plants that count, but never run.", ())

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        known, counted = self._feeds(flows), self._shares(flows)
        yield from varies_within_a_year(around, self, "peak")
        for key, names, among in (("of", self.of or (), known), ("standby", self.standby, counted)):
            for name in (name for name in names if name not in among):
                yield Fault((key,), f"names {name!r}, which is no plant that counts here. {choices(name, among)}")
        for name, share in counted.items():
            if not 0 <= share <= 1:
                yield Fault(("of", name), f"is {share:g}. It must be a share between 0 and 1.")
            elif name in known and share > 0:
                yield from flows.bound_faults("of", [name] if name not in flows.unit.declared.ratings else [])
                yield from flows.full_load_faults("of", name, known[name])
                if isinstance(part := actor.components[name], CustomComponent) and part.has_constraints(around):
                    cause = f"counts on {name!r}, whose own constraints may keep it below its size."
                    yield Fault(("of",), f"{cause} Name the plants that count, without it.")
        if not self._needed(flows).any():
            yield Fault(("grid",), f"is {self.grid!r}, which has no demand. Give the rule a peak or a reserve.")

    def _feeds(self, flows: Flows) -> dict[str, Expression]:
        """Of the plants, and of the markets that it is bought from."""
        return {
            label.component: flow
            for label, flow in flows.unit.declared.series.items()
            if (label.grid, label.feeds) == (self.grid, True)
            and label.component in flows.actor.components
            and "level" not in flows.of(label.component)
        }

    def _shares(self, flows: Flows) -> dict[str, float]:
        if self.of is not None:
            return dict.fromkeys(self.standby, 1.0) | self.of
        return {name: 1.0 for name in self._feeds(flows) if name in flows.unit.declared.ratings}

    def _needed(self, flows: Flows) -> Floats:
        unit, timeline = flows.unit, flows.timeline
        demands = (
            part for part in flows.actor.components.values() if isinstance(part, Demand) and part.grid == self.grid
        )
        load = sum((unit.per_step(demand.load) for demand in demands), np.zeros(timeline.n_steps))
        if self.peak is not None:
            by_stage = load.reshape(len(timeline.stages), -1)
            highest = by_stage.argmax(axis=1) + timeline.steps_a_year * np.arange(len(by_stage))
            load[highest] = np.maximum(load[highest], unit.per_step(self.peak)[highest])
        kept = 1 - unit.per_step(unit.around.grids[self.grid].loss)
        return np.asarray((load + unit.per_step(self.reserve)) / kept)

    def _firm(self, flows: Flows, name: str, feed: Expression) -> list[Expression]:
        """What it could feed in each step is the least of these."""
        if (rating := flows.unit.declared.ratings.get(name)) is None:
            return [Expression.of(flows.unit.builder.highest(feed))]
        if rating.sized.chosen is not None:
            rating.sized.chosen.may_shrink = False
        usable = flows.unit.per_step(getattr(flows.actor.components[name], "max_use", 1.0))
        by_size = rating.sized.size * (rating.sized.is_open * usable * flows.at_full_load(name, feed))
        if (ceiling := rating.reach(feed).ceiling) is None:
            return [by_size]
        if not by_size.terms:
            return [Expression.of(np.minimum(by_size.constant, ceiling))]
        return [by_size, Expression.of(ceiling)]

    def _totals(self, flows: Flows, firm: dict[str, Expression], needed: Floats) -> Iterator[Expression]:
        """What they could feed together is the least of these. The mixing rule limits the cool sources."""
        from actors.mixing import cool_sources

        cool, nothing = cool_sources(flows.actor).items(), flows.unit.given(0.0)
        shares = {
            name: source.share(flows.unit.around)
            for name, source in cool
            if name in firm and source.heated == self.grid
        }
        yield sum(firm.values(), nothing)
        for share in shares.values():
            warmer = (power * (shares[name] > share) if name in shares else power for name, power in firm.items())
            yield sum(warmer, nothing + share * needed)

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows = Flows(unit, actor)
        feeds, needed, shares = self._feeds(flows), self._needed(flows), self._shares(flows).items()
        firm = {
            name: [power * share for power in self._firm(flows, name, feeds[name])] for name, share in shares if share
        }
        failures: list[str | None] = list(firm) if self.n_minus_1 and firm else [None]
        for failed in failures:
            left = [name for name in firm if name != failed]
            for limits in product(*(firm[name] for name in left)):
                for total in self._totals(flows, dict(zip(left, limits, strict=True)), needed):
                    margin = total - needed
                    unit.builder.require("backup", margin[_hardest(margin)], lower=0.0)
        for name in self.standby:
            unit.builder.require("standby", feeds[name], upper=0.0)


def _hardest(margin: Expression) -> Indices:
    """The steps in which it has to hold for it to hold in all. Each term is one size, and never negative."""
    rows = np.column_stack([margin.constant, *(factors for _, factors in margin.terms)])
    left, kept = np.lexsort(rows.T[::-1]), []
    while len(left) and rows[left[0], 0] < 0:
        kept.append(left[0])
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return np.array(kept, dtype=np.int64)
