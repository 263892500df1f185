"""Each party's cash flows, and what is left of its gain if the other leaves."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, StepPatch
from matplotlib.ticker import MaxNLocator

from heatpact.output.charts.style import COLOURS, legend, panels
from heatpact.studies.run.result import ContractResult


def cash_flows_by_year(contract: ContractResult) -> Figure:
    table = contract.cash_flows.query("party != 'total'")
    largest = np.nanmax(np.abs(table[["cash_flow", "cumulative_npv", "npv_after_exit"]].to_numpy()))
    scale, unit = (1e6, "million EUR") if largest >= 1e6 else (1e3, "thousand EUR") if largest >= 1e4 else (1, "EUR")
    parties = {str(party): own for party, own in table.groupby("party")}
    with panels(f"{contract.name}: cash flows against a closed station", [1.9, 2.3]) as (figure, (flows, sums)):
        width, entries = 0.8 / len(parties), []
        for index, (party, own) in enumerate(parties.items()):
            years, colour = own["year"].to_numpy(), COLOURS[party]
            # One filled outline draws many times faster than a bar for each year, if its limits are given too.
            edges = (years[:, None] - 0.4 + width * np.array([index, index + 1])).ravel()
            heights = np.column_stack([own["cash_flow"] / scale, 0 * years]).ravel()[:-1]
            flows.add_artist(StepPatch(heights, edges, fill=True, color=colour, linewidth=0))
            flows.update_datalim([(edges[0], min(heights.min(), 0)), (edges[-1], max(heights.max(), 0))])
            sums.plot(years, own["cumulative_npv"] / scale, color=colour)
            entries.append((Line2D([], [], color=colour), f"{party}: discounted sum so far"))
            if own["npv_after_exit"].notna().any():
                (dots,) = sums.plot(
                    years, own["npv_after_exit"] / scale, "o", color=colour, markersize=3.5, fillstyle="none"
                )
                entries.append((dots, f"{party}: NPV if the other leaves at the start of this year"))
            if (stranded := years[own["after_exit"] == "infeasible"]).size:
                at_the_foot = np.full(len(stranded), 0.03 + 0.05 * index)
                (crosses,) = sums.plot(stranded, at_the_foot, "x", color=colour, transform=sums.get_xaxis_transform())
                entries.append((crosses, f"{party}: no feasible plan if the other leaves"))
        for panel, label in ((flows, "Cash flow"), (sums, "Present value")):
            panel.axhline(0, color="black", linewidth=0.8)
            panel.set_ylabel(f"{label} ({unit})")
        flows.autoscale_view()
        sums.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        sums.set_xlabel("Year of the contract")
        legend(flows, [(Patch(color=COLOURS[party]), party) for party in parties])
        legend(sums, entries)
    return figure
