"""Keeps the programs of the next steps ready, at all temperatures that the tanks may soon have."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Floats
from contracts.standalone.step_by_step.batch import Batch, Goal
from contracts.standalone.step_by_step.sampling import Sampler

GRAIN = 0.5  # K. A tank's neighbours see its temperature to the nearest multiple of this.
SAMPLES = 3000  # in a batch. About here, its size costs as much time as its setting up.


@dataclass(frozen=True, eq=False)
class FollowedTank:
    place: int  # of its level among a step's columns
    coldest: float
    hottest: float
    capacity: Floats  # MWh/K in each step
    max_change: float

    def temperature(self, step: int, level: float) -> float:
        return self.coldest + (level / self.capacity[step] if self.capacity[step] else 0.0)


class Lookahead:
    def __init__(self, sampler: Sampler, goal: Goal, tanks: Mapping[str, FollowedTank]) -> None:
        self._sampler, self._goal, self._tanks = sampler, goal, tanks
        self._batch: Batch | None = None
        self._axes: list[range] = []  # the steps, and each tank's grains
        self._centres = self._strayed = [0] * len(tanks)
        self._reaches = [2] * len(tanks)

    def temperatures(self, grains: Floats) -> dict[str, Floats]:
        """From a row for each tank."""
        tanks = self._tanks.items()
        return {
            name: np.clip(of_tank * GRAIN, tank.coldest, tank.hottest)
            for (name, tank), of_tank in zip(tanks, grains, strict=True)
        }

    def grains(self, step: int, state: Floats) -> list[int]:
        return [round(tank.temperature(step, state[tank.place]) / GRAIN) for tank in self._tanks.values()]

    def find(self, step: int, grains: list[int]) -> tuple[Batch, int]:
        moves = zip(self._strayed, grains, self._centres, strict=True)
        self._strayed = [max(most, abs(grain - centre)) for most, grain, centre in moves]
        if self._batch is None or any(
            place not in axis for place, axis in zip((step, *grains), self._axes, strict=True)
        ):
            self._batch = self._around(step, grains)
        index = 0
        for place, axis in zip((step, *grains), self._axes, strict=True):
            index = index * len(axis) + place - axis.start
        return self._batch, index

    def _around(self, step: int, grains: list[int]) -> Batch:
        """A tank that has lately moved far gets a wide range, which leaves room for fewer steps."""
        if self._batch is not None:
            self._reaches = [
                (old + 3 * strayed) // 2 + 1 for old, strayed in zip(self._reaches, self._strayed, strict=True)
            ]
        while math.prod(map(len, axes := self._ranges(grains))) > SAMPLES // 2:
            self._reaches[int(np.argmax(list(map(len, axes))))] //= 2
        ahead = SAMPLES // math.prod(map(len, axes)) if axes else 10 * SAMPLES
        self._axes = [range(step, min(step + ahead, self._sampler.system.timeline.n_steps)), *axes]
        if not axes:  # so that every repeat of the year finds it
            self._axes = [range(step - step % ahead, min(step - step % ahead + ahead, len(self._goal.money)))]
        self._centres, self._strayed = grains, [0] * len(grains)
        points = np.array([axis.ravel() for axis in np.meshgrid(*self._axes, indexing="ij")])
        return Batch(self._sampler, self._goal, points[0], self.temperatures(points[1:]))

    def _ranges(self, grains: list[int]) -> list[range]:
        return [
            range(
                min(grain, max(grain - reach, round(tank.coldest / GRAIN))),
                max(grain, min(grain + reach, round(tank.hottest / GRAIN))) + 1,
            )
            for grain, reach, tank in zip(grains, self._reaches, self._tanks.values(), strict=True)
        ]
