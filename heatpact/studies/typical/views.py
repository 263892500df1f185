"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from actors.parameters.base import counted
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import pictures, tag
from heatpact.output.pages.page import Section, section

if TYPE_CHECKING:
    from heatpact.studies.typical.result import TypicalPeriods


def sections(result: TypicalPeriods, plots: Mapping[str, bytes]) -> Iterator[Section]:
    headline = f"The year is reduced to {counted(len(result.periods), 'period')}."
    check = None if result.check is None else frame(result.check.filter(regex="^(contract|status)$|_npv(_error)?$"))
    yield section("typical", "answer", headline, [tag("p", own) for own in result.notes], check)
    yield section("typical", "study", "Typical periods", pictures(plots), frame(result.periods.drop(columns="members")))
