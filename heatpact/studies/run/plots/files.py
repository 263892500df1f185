"""Every figure of a run, under the name of its file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from heatpact.output.charts.to_matplotlib import shared_figure
from heatpact.studies.run.file_names import NPV_PLOT
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.plots.npv import npv_chart

if TYPE_CHECKING:
    from heatpact.studies.run.result import Result


def figures_of(result: Result, contract_folders: Mapping[str, str]) -> Iterator[tuple[str, Figure]]:
    if contract_folders:
        yield NPV_PLOT, shared_figure(npv_chart(result))
    for name, folder in contract_folders.items():
        contract = result[name]
        yield f"{folder}/exchange.png", contract.plot_exchange()
        yield f"{folder}/duration.png", contract.plot_duration()
        if "cash_flows" in contract.tables:
            yield f"{folder}/cash_flows.png", shared_figure(cash_flow_chart(contract))
        for party in contract.flows["party"].unique():
            yield f"{folder}/dispatch_{party}.png", contract.plot_dispatch(party)
