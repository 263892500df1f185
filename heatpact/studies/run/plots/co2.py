"""Each party's CO2, without the deal and with it."""

from __future__ import annotations

from collections.abc import Mapping

from heatpact.output.charts.description import Axis, Bars, Chart, Mark, Panel, Rule, bar_ends, limits_of_bars, row_axis
from heatpact.output.colours import COLOURS, PALE, party_colours
from heatpact.output.numbers import number

THICKNESS = 0.36  # of a bar, as a share of its party's row


def co2_chart(references: Mapping[str, float], savings: Mapping[str, float]) -> Chart | None:
    """Both are in t a year, by party. None where no CO2 is counted."""
    if not any((*references.values(), *savings.values())):
        return None
    without = list(references.values())
    with_deal = {party: tonnes - savings[party] for party, tonnes in references.items()}
    amounts = [*without, *with_deal.values()]
    digits = 0 if max(map(abs, amounts)) >= 100 else 2

    colours = party_colours(references)
    upper_rows = [row - 0.2 for row in range(len(without))]
    hints = [f"without: {number(tonnes)} t/a" for tonnes in without]
    all_bars = [Bars(upper_rows, without, THICKNESS, hints=hints, colour=PALE, label="without the deal")]
    for row, (party, tonnes) in enumerate(with_deal.items()):
        hints, label = [f"with: {number(tonnes)} t/a"], f"{party}, with it"
        all_bars.append(Bars([row + 0.2], [tonnes], THICKNESS, hints=hints, colour=colours[party], label=label))
    marks: list[Mark] = [*all_bars, Rule("x")]
    for bars in all_bars:
        marks += bar_ends(bars, [number(tonnes, digits) for tonnes in bars.lengths])
    parties = row_axis([party.capitalize() if party in COLOURS else party for party in references])
    return Chart(
        "CO2 without the deal and with it",
        Axis("CO2 in the mean year of the term (t/a)", limits_of_bars(amounts)),
        [Panel(parties, marks, height=0.5 * len(references), grid="x")],
    )
