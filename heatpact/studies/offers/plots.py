"""The best combinations, and the gains over a posted price."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from heatpact.output.charts.description import (
    Axis,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    money_scale,
    row_axis,
    titled,
)
from heatpact.output.colours import COLOURS
from heatpact.studies.offers.views import label_of_a_row

if TYPE_CHECKING:
    from heatpact.studies.offers.result import Offers

MOST_BARS = 8
GAINS = {"utility_npv": ("utility", "the utility"), "site_npv": ("site", "the sites"), "joint_npv": ("total", "all")}


def combination_chart(result: Offers) -> Chart:
    if result.best.empty:
        raise ValueError("No contract has an answer, so there is nothing to plot.")
    scale, unit = money_scale(result.table[list(GAINS)], result.currency)
    panels = []
    for contract in result.best["contract"].unique():
        rows = result._ranked(contract, MOST_BARS).query("reason == ''")
        marks: list[Mark] = [
            Bars(np.arange(len(rows)) + shift, rows[key].fillna(0) / scale, 0.26, colour=COLOURS[party], label=label)
            for shift, (key, (party, label)) in zip((-0.27, 0.0, 0.27), GAINS.items(), strict=True)
        ]
        names = [textwrap.fill(label_of_a_row(row), 44, max_lines=3) for row in rows.to_dict("records")]
        panels.append(Panel(row_axis(names), [*marks, Rule("x")], 0.3 + 0.5 * len(rows), contract, grid="x"))
    return Chart(titled(result.name, "gains by the offers that are taken"), Axis(f"NPV ({unit})"), panels)


def tariff_chart(result: Offers) -> Chart:
    """It ends soon after the utility begins to lose, as the losses at the highest prices would dwarf the rest."""
    solved = result.tariffs.query("reason == ''")
    if solved.empty:
        raise ValueError("No posted tariff has been solved. Only a contractual contract has one.")
    low, gaining = solved["price"].min(), solved.loc[solved["utility_npv"] > 0, "price"]
    if len(gaining) and len(beyond := solved.loc[solved["price"] > gaining.max(), "price"]):
        solved = solved[solved["price"] <= max(beyond.min(), gaining.max() + (gaining.max() - low) / 4)]
    scale, unit = money_scale(solved[list(GAINS)], result.currency)
    panels = []
    for contract, rows in solved.groupby("contract", sort=False):
        marks: list[Mark] = [Rule("y")]
        for key, (party, label) in GAINS.items():  # between two solves, a line is only a guide
            marks.append(Line(rows["price"], rows[key] / scale, "dotted", 1.2, colour=COLOURS[party]))
            marks.append(Points(rows["price"], rows[key] / scale, size=4, colour=COLOURS[party], label=label))
        best = result.best[(result.best["contract"] == contract) & (result.best["choice"] == "tariff")]
        npvs = best["utility_npv"].where(best["best_for"] == "utility", best["joint_npv"])
        marks.append(Points(best["price"], npvs / scale, "star", 12, label="best"))
        panels.append(Panel(Axis(f"NPV ({unit})"), marks, 3.0, str(contract)))
    price = Axis(f"Export price, the same for all ({result.currency}/MWh)")
    return Chart(titled(result.name, "gains under a posted tariff"), price, panels)
