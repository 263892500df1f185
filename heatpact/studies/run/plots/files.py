"""Writes every figure of a result as PNG."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from heatpact.output.charts.to_matplotlib import shared_figure
from heatpact.output.folder.names import NPV_PLOT, inside
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.studies.run.result import Result


def write_plots(result: Result, folder: Path, contract_folders: Mapping[str, str]) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a name in a script that the font lacks
        _write(shared_figure(npv_chart(result)), folder / NPV_PLOT)
        for name, inner in contract_folders.items():
            contract, target = result[name], inside(folder, inner)
            _write(contract.plot_exchange(), target / "exchange.png")
            _write(contract.plot_duration(), target / "duration.png")
            if "cash_flows" in contract.tables:
                _write(shared_figure(cash_flow_chart(contract)), target / "cash_flows.png")
            for party in contract.flows["party"].unique():
                _write(contract.plot_dispatch(party), target / f"dispatch_{party}.png")


def _write(figure: Figure, path: Path) -> None:
    figure.savefig(path, format="png", pil_kwargs={"compress_level": 2})
