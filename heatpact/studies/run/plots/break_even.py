"""Charts of the room for agreement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from actors.system import PARTIES
from heatpact.output.charts import svg as drawing
from heatpact.output.charts.svg import INK, WIDTH, Scale, legend, line, rect, svg, text, x_axis, y_axis
from heatpact.output.colours import COLOURS
from heatpact.output.numbers import number
from heatpact.output.pages.markup import Markup, shortened, tag

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange
    from heatpact.studies.run.result import ContractResult

ZONE = "#cdeadf"


def break_even(contract: ContractResult) -> tuple[float, float, float] | None:
    """What the site needs, what it gets, and what the utility can afford: net to the site, per MWh traded."""
    figures = contract.key_figures
    if "utility" not in figures.index or np.isnan(figures["cost_per_mwh"]["site"]):
        return None
    return figures["cost_per_mwh"]["site"], -figures["paid_per_mwh"]["site"], -figures["cost_per_mwh"]["utility"]


def break_even_chart(rows: Sequence[tuple[str, tuple[float, float, float]]]) -> Markup:
    left, bottom = 70 + drawing.LETTER * min(max(len(name) for name, _ in rows), 24), 32 + 34 * len(rows)
    x, shapes = Scale.of([price for _, own in rows for price in own], left, WIDTH - 60), []
    for index, (name, (least, paid, most)) in enumerate(rows):
        y = 49.0 + 34 * index
        shapes += [
            text(left - 55, y, shortened(name, 24), "end"),
            rect(x(least), y - 9, x(max(most, least)), y + 9, ZONE),
        ]
        for party, price, is_left in (("site", least, least <= most), ("utility", most, least > most)):
            shapes.append(line([(x(price), y - 12), (x(price), y + 12)], COLOURS[party], 3))
            shapes.append(text(x(price) + (-8 if is_left else 8), y, number(price, 2), "end" if is_left else "start"))
        shapes.append(tag("circle", tag("title", f"{number(paid, 2)} EUR/MWh"), cx=x(paid), cy=y, r=5, fill=INK))
    meanings = [(COLOURS["site"], "The site breaks even"), (COLOURS["utility"], "The utility breaks even")]
    key = legend(left, 9, [*meanings, (ZONE, "Both gain"), (INK, "The contract")])
    axis = x_axis(x, 28, bottom, "Net payment to the site, EUR per MWh traded")
    return svg("Break-even payments by contract", bottom + 44, axis, shapes, key)


def npvs_over_price(found: BargainingRange) -> Markup:
    """Zoomed to where something happens."""
    marks = [price for name in found.figures.index if (price := found[name]) is not None]
    marks += [end for zone in found.zones for end in zone]
    marks += [found.payment["price"]] if found.payment else []
    curve = found.curve
    reach = max(np.ptp(marks) if marks else 0.0, 20.0) * (0.35 if found.zones else 2.0)
    low, high = (
        max(found.low, min(marks, default=found.low) - reach),
        min(found.high, max(marks, default=found.high) + reach),
    )
    inside = curve[(curve["price"] > low) & (curve["price"] < high)]
    prices = [low, *inside["price"], high]
    npvs = {}
    for party in (party for party in PARTIES if curve[f"{party}_npv"].notna().any()):
        first, last = np.interp([low, high], curve["price"], curve[f"{party}_npv"])
        npvs[party] = np.array([first, *inside[f"{party}_npv"], last])
    factor, unit = drawing.in_thousands(list(npvs.values()), "EUR")
    x = Scale.of([low, high], 70, WIDTH - 20, whole=True)
    y = Scale.of([0, *(np.concatenate(list(npvs.values())) / factor)], 290, 46)
    zones = [rect(x(first), y.start, x(last), y.end, ZONE) for first, last in found.zones]
    lines = [
        line(zip(map(x, prices), map(y, own / factor), strict=True), COLOURS[party], 2.5, stroke_dasharray=dashes)
        for (party, own), dashes in zip(npvs.items(), (None, "7 3"), strict=False)
    ]
    if (nash := found["nash_price"]) is not None:
        lines.append(line([(x(nash), y.start), (x(nash), y.end)], INK, stroke_dasharray="2 3"))
        lines.append(text(x(nash), 35, f"Nash price {number(nash, 2)}", "middle"))
    axes = x_axis(x, 46, 290, f"{found.price.capitalize()} price, EUR/MWh", ruled=False)
    meaning = "Both gain, so far" if found._ending else "Both can sign"
    key = legend(70, 9, [*((COLOURS[p], p.capitalize()) for p in npvs), *[(ZONE, meaning)] * bool(zones)])
    return svg(
        "Each party's gain over the price", 332, zones, axes, y_axis(y, 70, WIDTH - 20, f"NPV, {unit}"), lines, key
    )
