"""Each party's NPV under each contract."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from heatpact.output.charts.style import COLOURS, legend, panels
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.result import ContractResult, Result


def npv_by_contract(result: Result) -> Figure:
    summary = result.summary
    columns = npv_columns(summary)
    npvs = {whose: summary[column].to_numpy() for whose, column in columns.items()}
    npvs = {whose: values for whose, values in npvs.items() if not np.isnan(values).all()}
    largest = max((np.nanmax(abs(values)) for values in npvs.values()), default=0.0)
    scale, unit = (1e6, "million EUR") if largest >= 1e6 else (1e3, "thousand EUR") if largest >= 1e4 else (1, "EUR")
    title = f"{result.name}: gain from each contract" if result.name else "Gain from each contract"
    with panels(title, [min(0.6 + 0.8 * len(result), 60)]) as (figure, (panel,)):
        rows, thickness = np.arange(len(result)), 0.25
        for index, (whose, values) in enumerate(npvs.items()):
            known, shift = ~np.isnan(values), (index - (len(npvs) - 1) / 2) * thickness
            digits = 2 if largest / scale < 100 else 0
            # A loss that is too small to show would still put its label on the left, among the contracts' names.
            widths = np.where(np.round(values[known] / scale, digits) == 0, 0.0, values[known] / scale)
            bars = panel.barh(rows[known] + shift, widths, 0.92 * thickness, color=COLOURS[whose])
            labels = [f"{width:,.{digits}f}".replace("-", "−") for width in widths]
            panel.bar_label(bars, labels, padding=3, fontsize=8)
        panel.set_yticks(rows, [_caption(contract) for contract in result.contracts.values()])
        panel.set_ylim(len(result) - 0.5, -0.5)
        panel.axvline(0, color="black", linewidth=0.8)
        low, high = panel.dataLim.intervalx if npvs else (0.0, 0.0)
        room = 0.1 * (high - low) or 1.0  # for the labels
        panel.set_xlim(low - room if low < 0 else 0.0, high + room)
        panel.grid(axis="y", visible=False)
        panel.grid(axis="x")
        panel.set_xlabel(f"Net present value against a closed station ({unit})")
        legend(panel, [(Patch(color=COLOURS[whose]), columns[whose].removesuffix("_npv")) for whose in npvs])
    return figure


def _caption(contract: ContractResult) -> str:
    status = "" if contract.status == "optimal" else f", {contract.status.replace('_', ' ')}"
    return f"{textwrap.fill(contract.name, 36, max_lines=3)}\n({contract.model}{status})"
