"""The utility's merit order, without the site and with it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from heatpact.output.charts.description import Axis, Chart, Columns, Mark, Panel, Rule, Text
from heatpact.output.colours import party_colours
from heatpact.output.numbers import number
from heatpact.output.text import shortened
from heatpact.output.words import in_words
from heatpact.studies.run.appraisal.caveats import several
from heatpact.studies.run.contract_result import ContractResult

PANELS = {"reference": "Without the site", "contract": "With the site"}
SOURCES = {"utility": "the utility's plants", "site": "the site, at its mean price"}
LETTER, LINE = 0.0095, 0.018  # about the width of a letter and the height of a line, as shares of the x axis
UPRIGHT_LETTER = 0.045  # of the y axis
LEAST_HEIGHT = 0.025  # of the y axis, so that heat without a cost can be seen


def merit_order_chart(contract: ContractResult) -> Chart | None:
    if "merit_order" not in contract.tables or (table := contract.merit_order).empty:
        return None
    most = table.groupby("plan")["mwh"].sum().max()
    scale, unit = (1e3, "GWh/a") if most >= 1e4 else (1.0, "MWh/a")
    cheapest, dearest = min(table["cost_per_mwh"].min(), 0.0), max(table["cost_per_mwh"].max(), 0.0)
    spread = dearest - cheapest or 1.0
    limits = (1.1 * cheapest, dearest + 0.25 * spread)

    plants = table.assign(
        name=table["component"].map(in_words).where(table["party"] == "utility", table["party"]),
        right=table.groupby("plan")["mwh"].cumsum() / scale,
        height=table["cost_per_mwh"].mask(table["cost_per_mwh"].abs() < LEAST_HEIGHT * spread, LEAST_HEIGHT * spread),
    )
    plants["left"] = plants["right"] - plants["mwh"] / scale
    panels = []
    for plan, title in PANELS.items():
        title += "s" * bool(several(contract))
        of_plan = plants[plants["plan"] == plan]
        marks = [
            *_columns(of_plan, contract, is_listed=plan == "contract"),
            *_names(of_plan, most / scale, limits[1]),
            Rule("y"),
        ]
        panels.append(
            Panel(
                Axis(f"Running cost ({contract.currency}/MWh)", limits),
                marks,
                height=max(1.7, 0.2 * len(several(contract))),
                title=title,
            )
        )
    heat = Axis(f"Heat fed in ({unit})", (0.0, 1.01 * most / scale))
    return Chart("Merit order without the site and with it", heat, panels)


def _columns(plants: pd.DataFrame, contract: ContractResult, is_listed: bool) -> Iterator[Mark]:
    sites, currency = several(contract), contract.currency
    colours = party_colours(sites)
    for party, label in (SOURCES | {name: shortened(name, 24) for name in sites}).items():
        if len(rows := plants[plants["party"] == party]):
            hints = [
                f"{name}: {number(mwh)} MWh/a at {number(cost, 2)} {currency}/MWh"
                for name, mwh, cost in zip(rows["name"], rows["mwh"], rows["cost_per_mwh"], strict=True)
            ]
            lefts, rights, heights = (rows[column].to_numpy() for column in ("left", "right", "height"))
            yield Columns(
                lefts, rights, heights, hints, parted=True, colour=colours[party], label=label if is_listed else ""
            )


def _names(plants: pd.DataFrame, all_heat: float, ceiling: float) -> Iterator[Text]:
    """Above a wide column. A narrow one's name stands upright, unless that of its neighbour is in the way."""
    free_from = -np.inf
    for name, left, right, height in plants[["name", "left", "right", "height"]].to_numpy():
        middle, top = (left + right) / 2, max(height, 0.0)
        if right - left > LETTER * len(name) * all_heat:
            yield Text(middle, top, name, "above")
        elif middle > free_from:
            free_from = middle + LINE * all_heat
            words = shortened(name, 16)
            fits_above = top / ceiling + UPRIGHT_LETTER * len(words) < 1
            yield Text(middle, top if fits_above else 0.0, words, "upright")
