"""The utility's merit order, without the site and with it."""

from __future__ import annotations

from heatpact.output.charts.svg import LETTER, WIDTH, Scale, legend, rect, svg, text, x_axis, y_axis
from heatpact.output.colours import COLOURS
from heatpact.output.numbers import number
from heatpact.output.pages.markup import Markup, shortened
from heatpact.studies.run.result import ContractResult

PANELS = {"reference": "Without the site", "contract": "With the site"}
TOP, BOTTOM = 48.0, 250.0


def merit_order(contract: ContractResult) -> Markup | None:
    if "merit_order" not in contract.tables or (table := contract.merit_order).empty:
        return None
    most = table.groupby("plan")["mwh"].sum().max()
    factor, unit = (1e3, "GWh/a") if most >= 1e4 else (1.0, "MWh/a")
    y, shapes = Scale.of([0, *table["cost_per_mwh"] * 1.1], BOTTOM, TOP), []
    for index, (plan, title) in enumerate(PANELS.items()):
        left, right = 62 + index * WIDTH / 2, (index + 1) * WIDTH / 2 - 14
        x, labels, start, free_from = Scale.of([0, most / factor], left, right, whole=most > 5), [], 0.0, 0.0
        shapes += [*x_axis(x, TOP, BOTTOM, f"Heat fed in, {unit}", ruled=False), text(left, 32, title, font_weight=600)]
        shapes += y_axis(y, left, right, "Running cost, EUR/MWh")
        for row in table[table["plan"] == plan].to_dict("records"):
            name = row["component"] if row["party"] == "utility" else "site"
            begin, end, cost = x(start), x(start := start + row["mwh"] / factor), row["cost_per_mwh"]
            hint = f"{name}: {number(row['mwh'])} MWh/a at {number(cost, 2)} EUR/MWh"
            top = y(cost) if abs(y(cost) - y(0)) > 3 else y(0) - 3
            shapes.append(
                rect(
                    begin,
                    y(0),
                    end,
                    top,
                    COLOURS[row["party"]],
                    hint,
                    stroke="white" if end - begin > 3 else COLOURS[row["party"]],
                )
            )
            middle, above = (begin + end) / 2, min(top, y(0))
            if end - begin > LETTER * len(name):
                labels.append(text(middle, above - 9, name, "middle", font_size=11))
            elif middle > free_from:  # upright, so that a narrow plant has its name too
                is_tall, free_from = y(0) - top > LETTER * min(len(name), 16) + 8 and end - begin > 13, middle + 12
                at = y(0) - 5 if is_tall else max(above - 5, TOP + LETTER * min(len(name), 16) - 14)
                looks = {"fill": "white"} if is_tall else {"class_": "halo"}
                turned = f"rotate(-90 {middle:.1f} {at:.1f})"
                labels.append(text(middle, at, shortened(name, 16), font_size=11, transform=turned, **looks))
        shapes += labels
    key = legend(
        62, 9, [(COLOURS["utility"], "The utility's plants"), (COLOURS["site"], "The site, at its mean price")]
    )
    return svg("Merit order without the site and with it", BOTTOM + 42, shapes, key)
