"""The trade-off between cost and a burden."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from heatpact.output.charts.description import money_scale, titled
from heatpact.output.charts.style import panels
from heatpact.output.colours import COLOURS

if TYPE_CHECKING:
    from heatpact.studies.pareto.result import Pareto

NAMES = {"co2": "CO2", "primary_energy": "primary energy"}


def trade_off(result: Pareto) -> Figure:
    table, burden = result.table, NAMES.get(result.burden, result.burden)
    colour = COLOURS.get(result.party, COLOURS["total"])  # a stored front may not tell its party
    scale, unit = money_scale(table["yearly_cost"])
    with panels(titled(result.name, f"what less {burden} costs the {result.party}"), [2.8, 2.0]) as (
        figure,
        (cost, rise),
    ):
        # Plans between two points need not exist, so the line between them is only a guide.
        cost.plot(table["burden"], table["yearly_cost"] / scale, "o:", color=colour)
        cost.set_ylabel(f"Cost ({unit} a year)")
        if len(table) > 1:
            steps = table["marginal_abatement_cost"].to_numpy()[:0:-1]
            rise.stairs(steps, table["burden"].to_numpy()[::-1], fill=True, color=colour, alpha=0.5)
        rise.set_ylabel(f"Abatement (EUR/{result.unit})")
        rise.set_xlabel(f"{burden[0].upper()}{burden[1:]} ({result.unit} a year)")
    return figure
