"""Each party's cash flows, and what is left of its gain if the other leaves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from heatpact.output.charts.description import Axis, Chart, Columns, Line, Mark, Panel, Points, Rule, money_scale
from heatpact.output.colours import party_colours
from heatpact.output.numbers import money
from heatpact.output.text import shortened
from heatpact.studies.run.contract_result import ContractResult

MOST_COLUMNS = 200  # for each party. More would be no wider than the line that then stands for them.
YEAR_WIDTH = 0.8  # of the parties' columns together


def cash_flow_chart(contract: ContractResult) -> Chart:
    table = contract.cash_flows.query("party != 'total'")
    scale, unit = money_scale(table[["cash_flow", "cumulative_npv", "npv_after_exit"]], contract.currency)
    present_values = table[["cumulative_npv", "npv_after_exit"]].fillna(0.0).to_numpy() / scale
    lowest, highest = present_values.min(initial=0.0), present_values.max(initial=0.0)
    parties, colours = table.groupby("party", sort=False), party_colours(table["party"].unique())
    width = YEAR_WIDTH / len(parties)
    flows: list[Mark] = []
    sums: list[Mark] = []
    for index, (party, rows) in enumerate(parties):
        name, shift = str(party), -YEAR_WIDTH / 2 + index * width
        flows.append(replace(_yearly_flows(name, rows, scale, shift, width, contract.currency), colour=colours[name]))
        below_the_curves = lowest - 0.06 * (index + 1) * (highest - lowest or 1.0)
        marks = [replace(mark, colour=colours[name]) for mark in _present_values(name, rows, scale, below_the_curves)]
        # Many parties' words would fill the legend. The colours stand beside the upper panel.
        sums += (
            [replace(mark, label=mark.label if name == "utility" else "") for mark in marks]
            if len(parties) > 3
            else marks
        )
    last_year = table["year"].max()
    room = 0.6 + 0.01 * last_year
    return Chart(
        f"{contract.name}: cash flows against a closed station",
        Axis("Year of the contract", (-room, last_year + room), whole=True),
        [
            Panel(Axis(f"Cash flow ({unit})"), [*flows, Rule("y")], height=max(1.7, 0.2 * len(parties))),
            Panel(Axis(f"Present value ({unit})"), [*sums, Rule("y")], height=2.0),
        ],
    )


def _yearly_flows(party: str, rows: pd.DataFrame, scale: float, shift: float, width: float, currency: str) -> Mark:
    years, flows = rows["year"].to_numpy(), rows["cash_flow"].to_numpy()
    if len(years) > MOST_COLUMNS:
        return Line(years, flows / scale, label=shortened(party, 24))
    hints = [f"{party}, year {year}: {money(flow, currency)}" for year, flow in zip(years, flows, strict=True)]
    return Columns(years + shift, years + shift + width, flows / scale, hints, label=shortened(party, 24))


def _present_values(party: str, rows: pd.DataFrame, scale: float, foot: float) -> Iterator[Mark]:
    """A year without a feasible plan has no value, and is marked at the height `foot`."""
    years = rows["year"].to_numpy()
    so_far, after_exit = (rows[column].to_numpy() / scale for column in ("cumulative_npv", "npv_after_exit"))
    label = f"{shortened(party, 24)}: discounted sum so far"
    yield Line(years, so_far, "dashed" if party == "utility" else "solid", label=label)  # they may coincide
    if not np.isnan(after_exit).all():
        label = f"{shortened(party, 24)}: NPV if the other leaves at the start of this year"
        yield Points(years, after_exit, "ring", 3.5, label=label)
    if (stranded := years[rows["after_exit"] == "infeasible"]).size:
        label = f"{shortened(party, 24)}: no feasible plan if the other leaves"
        yield Points(stranded, np.full(len(stranded), foot), "cross", 6, label=label)
