"""A series of a case on its way to the timeline."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from actors.parameters.base import counted
from actors.parameters.units.currencies import IN_EUR, Rates
from bilevel.arrays import Floats, Indices
from heatpact.series.column import Column
from heatpact.series.gaps import filled, gap_error
from heatpact.series.keys import Fill, Keys
from heatpact.series.meters import warnings_of
from heatpact.series.timeline.scales import Scale, Use, scale_of
from heatpact.series.timeline.track import Track
from heatpact.series.times.moments import DAY, HOUR, duration
from heatpact.series.units import is_energy

FEW_STEPS = 24


@dataclass(eq=False)
class SeriesSource:
    """Its methods raise `SeriesError`, and note what they do."""

    column: Column
    keys: Keys = field(default_factory=Keys)
    unit: str | None = None
    fill: Fill | None = None
    move_to: int | None = None
    uses: tuple[Use, ...] = ()
    rates: Rates = IN_EUR
    scale: Scale = field(default_factory=Scale)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def by_row(self, step_hours: float) -> Floats:
        values = filled(self.column.values, self.fill) if self.fill else self.column.values
        if (is_lacking := np.isnan(values)).any():
            raise gap_error(self.column, is_lacking)
        self._note_filling(int(np.isnan(self.column.values).sum()))
        return self._converted(values, step_hours, step_hours)

    def by_time(self, track: Track, starts: Indices, step: int) -> Floats:
        """For the steps that begin at these instants, which the track covers."""
        values, n_filled = track.complete(starts, step, self.fill)
        self._note_filling(n_filled)
        values = self._converted(values, track.hours, (track.step or step) / HOUR)
        # What a key uses is a power by now, or is written for the numbers of the file's own steps.
        is_summed = is_energy(self.scale.given) and not self.uses and not self.scale.wanted
        if (track.ends - track.starts != step).any():
            way = "keeping its energy" if is_summed else "as means" if track.step < step else "holding each value"
            self.notes.append(f"resampled to {duration(step)}, {way}")
            values = values * (step / HOUR / track.hours) if is_summed else values
        elif (starts[0] - track.starts[0]) % step:
            self.notes.append("averaged over the case's steps, which begin at other times")
        means = track.means(values, starts, step)
        if not is_summed:
            self._warn_of_averaging(track, values, starts, step, means)
        return means

    def _warn_of_averaging(self, track: Track, values: Floats, starts: Indices, step: int, means: Floats) -> None:
        """A `step_hours` that is left over from a case without series flattens them."""
        is_coarse = step > DAY or (len(starts) <= FEW_STEPS and step >= 24 * track.step)
        if not is_coarse or step < 2 * track.step:
            return
        used = values[(track.ends > starts.min()) & (track.starts < starts.max() + step) & ~np.isnan(values)]
        if np.ptp(used) > 1.01 * np.ptp(means) + 1e-9:
            unit = f" {self.scale.unit}" if self.scale.unit else ""
            left = f"{means.min():.4g}" + f" to {means.max():.4g}" * bool(np.ptp(means))
            self.warnings.append(
                f"Its {len(used):,} values are averaged into {counted(len(starts), 'step')} of {duration(step)}: "
                f"{used.min():.4g} to {used.max():.4g}{unit} becomes {left}{unit}. Its peaks are lost, and so is "
                "whether supply, demand and prices meet in time, which can overstate a deal and undersize plant. "
                "Leave time.step_hours out, or shorten it."
            )

    def _note_filling(self, count: int) -> None:
        if count:
            self.notes.append(f"{counted(count, 'missing value')} filled ({self.fill})")

    def _converted(self, values: Floats, hours: Floats | float, usual_hours: float) -> Floats:
        self.warnings += warnings_of(self.column, bool(self.unit))
        if self.keys.running_total and not (self.unit or self.column.unit):
            raise self.column.error("is a running total without a unit. Give one, such as `unit: kWh`.")
        self.scale = scale_of(self.column, self.unit, self.uses, usual_hours, self.rates)
        self.notes += filter(None, [self.scale.words(usual_hours)])
        self.warnings += self.scale.warnings
        return self.scale.applied(values, hours)
