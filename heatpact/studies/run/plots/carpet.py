"""The two-way exchange, with a column for each day and a row for each time of day."""

from __future__ import annotations

import io
from calendar import month_abbr

import numpy as np
import pandas as pd

from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from heatpact.output.charts.svg import FAINT, RULE, WIDTH, Scale, legend, line, rect, svg, text, x_axis, y_axis
from heatpact.output.colours import DIRECTIONS
from heatpact.output.numbers import rounded
from heatpact.output.pages.markup import Markup, png_address, tag

LEFT, RIGHT, TOP, BOTTOM = 70.0, WIDTH - 10, 34.0, 226.0
IDLE = np.array([247, 247, 247])
MOST_BARS = 400


def carpet(exchange: pd.DataFrame, timeline: Timeline) -> Markup:
    """Of one year. Steps that make no days are drawn as bars."""
    net, per_day = (exchange["export_mw"] - exchange["import_mw"]).to_numpy(), 24 / timeline.step_hours
    rows = round(per_day)
    is_daily = rows > 1 and abs(per_day - rows) < 1e-9 and len(net) >= 2 * rows
    if not is_daily or (len(timeline.periods) > 1 and any(period.steps % rows for period in timeline.periods)):
        return _bars(net, timeline)
    place, marks = np.arange(len(net)), []
    if timeline.timestamps and len(timeline.periods) == 1:  # by the local clock, so that summer time shifts nothing
        wall = np.array([stamp[:16] for stamp in timeline.timestamps], "datetime64[m]")
        place = np.round((wall - wall[0].astype("datetime64[D]")).astype(float) / 1440 * rows).astype(int)
        days = wall[0].astype("datetime64[D]") + np.arange(place.max() // rows + 1)
        marks = [(n, month_abbr[day.month]) for n, day in enumerate(days.tolist()) if day.day == 1]
    cells = np.zeros((place.max() // rows + 1) * rows)
    cells[place] = net
    n_days, peak = len(cells) // rows, max(np.abs(net).max(), 1e-9)
    x, y = Scale.of([0, n_days], LEFT, RIGHT, whole=True), Scale(0, 24, BOTTOM, TOP, 6)
    picture = _picture(cells.reshape(-1, rows).T[::-1] / peak, LEFT, TOP, RIGHT, BOTTOM)
    if 2 < len(marks) < 30:
        axis = [text(x(day) + 3, BOTTOM + 14, name, fill=FAINT) for day, name in marks if x(day) < RIGHT - 20]
        axis += [line([(x(day), BOTTOM), (x(day), BOTTOM + 8)], FAINT) for day, _ in marks]
        axis.append(text((LEFT + RIGHT) / 2, BOTTOM + 33, "Day of the year", "middle", fill=FAINT))
    else:
        axis = x_axis(x, TOP, BOTTOM, "Day" + ", one period after the other" * (len(timeline.periods) > 1), ruled=False)
    ends = np.cumsum([period.steps for period in timeline.periods])[:-1] / rows
    cuts = [line([(x(end), TOP), (x(end), BOTTOM)], FAINT) for end in ends]
    key = [
        text(LEFT + 190, 12, f"{rounded(peak, 'MW')} to the site (import)", "end"),
        _picture(np.linspace(-1, 1, 101)[None], LEFT + 198, 6, LEFT + 398, 18),
        text(LEFT + 406, 12, f"{rounded(peak, 'MW')} from the site (export)"),
    ]
    frame = rect(LEFT, TOP, RIGHT, BOTTOM, "none", stroke=RULE)
    content = y_axis(y, LEFT, RIGHT, "Time of day, h"), picture, frame, cuts, axis, key
    return svg("Heat through the station by day and hour", BOTTOM + 42, content)


def _picture(shares: Floats, left: float, top: float, right: float, bottom: float) -> Markup:
    from PIL import Image

    full = {way: np.array(list(bytes.fromhex(colour[1:]))) for way, colour in DIRECTIONS.items()}
    target = np.where(shares[..., None] > 0, full["export"], full["import"])
    image, file = Image.fromarray((IDLE + (target - IDLE) * np.abs(shares)[..., None]).astype(np.uint8)), io.BytesIO()
    # A PDF viewer would blur single pixels.
    grown = (image.width * max(900 // image.width, 1), image.height * max(200 // image.height, 1))
    image.resize(grown, Image.Resampling.NEAREST).save(file, "png")
    place = {"x": left, "y": top, "width": right - left, "height": bottom - top}
    return tag("image", href=png_address(file.getvalue()), preserveAspectRatio="none", **place)


def _bars(net: Floats, timeline: Timeline) -> Markup:
    block = -(-len(net) // MOST_BARS)
    means = np.add.reduceat(net, firsts := np.arange(0, len(net), block)) / np.diff(firsts, append=len(net))
    x, y = Scale.of([0.5, len(net) + 0.5], LEFT, RIGHT, whole=True), Scale.of([0, *means], BOTTOM, TOP)
    bars = [
        rect(
            x(first + 0.55),
            y(0),
            x(int(min(first + block, len(net))) + 0.45),
            y(mean),
            DIRECTIONS["export" if mean > 0 else "import"],
        )
        for first, mean in zip(firsts.tolist(), means, strict=True)
    ]
    title = f"Step of {timeline.step_hours:g} h" + f", as means of {block}" * (block > 1)
    axes = x_axis(x, TOP, BOTTOM, title, ruled=False), y_axis(y, LEFT, RIGHT, "Net export, MW")
    key = legend(
        LEFT, 9, [(DIRECTIONS["export"], "From the site (export)"), (DIRECTIONS["import"], "To the site (import)")]
    )
    return svg("Heat through the station by step", BOTTOM + 42, axes, bars, key)
