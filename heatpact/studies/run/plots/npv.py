"""Each party's NPV under each contract."""

from __future__ import annotations

import textwrap

import numpy as np

from heatpact.output.charts.description import (
    Axis,
    Bars,
    Chart,
    Mark,
    Panel,
    Rule,
    bar_ends,
    limits_of_bars,
    money_scale,
    row_axis,
    titled,
)
from heatpact.output.colours import party_colours
from heatpact.output.numbers import money, number
from heatpact.studies.run.appraisal.caveats import npvs_of, several
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.plots.sample import sample_note, with_note
from heatpact.studies.run.result import Result

THICKNESS = 0.27  # of a bar with its gap, as a share of its contract's row


def npv_chart(result: Result) -> Chart:
    summary = result.summary
    columns = {whose: column for whose, column in npv_columns(summary).items() if summary[column].notna().any()}
    sites = next((list(sites) for contract in result.values() if (sites := several(contract))), [])
    if sites:
        own = {f"sites.{site}": [npvs_of(contract).get(site, np.nan) for contract in result.values()] for site in sites}
        summary, columns = summary.assign(**own), dict(zip(sites, own, strict=True)) | columns
        del columns["site"]
    colours, thickness = party_colours(sites), THICKNESS * min(3 / max(len(columns), 1), 1.0)
    known = summary[list(columns.values())].fillna(0.0).to_numpy()
    scale, unit = money_scale(known, result.currency)
    digits = 2 if np.abs(known).max(initial=0.0) / scale < 100 else 0
    marks: list[Mark] = []
    for index, (whose, column) in enumerate(columns.items()):
        rows = np.flatnonzero(summary[column].notna())
        npvs, label = summary[column].to_numpy()[rows], whose if whose in sites else column.removesuffix("_npv")
        # A loss that is too small to show would still put its label on the left, among the contracts' names.
        lengths = np.where(np.round(npvs / scale, digits) == 0, 0.0, npvs / scale)
        shift = (index - (len(columns) - 1) / 2) * thickness
        hints = [f"{label}: {money(npv, result.currency)}" for npv in npvs]
        bars = Bars(rows + shift, lengths, 0.92 * thickness, hints=hints, colour=colours[whose], label=label)
        marks += [bars, *bar_ends(bars, [number(length, digits) for length in lengths])]
    contracts = row_axis([_caption(contract) for contract in result.values()])
    replays = {f" under “{name}”": contract.replay for name, contract in result.items()}
    note = sample_note(replays, (warning for contract in result.values() for warning in contract.warnings))
    return Chart(
        titled(result.name, with_note("gain from each contract", note)),
        Axis(f"Net present value against a closed station ({unit})", limits_of_bars(known / scale)),
        [
            Panel(
                contracts, [*marks, Rule("x")], height=min(0.3 + 0.2 * max(len(columns), 3) * len(result), 60), grid="x"
            )
        ],
        note,
    )


def _caption(contract: ContractResult) -> str:
    status = "" if contract.status == "optimal" else f", {contract.status.replace('_', ' ')}"
    return f"{textwrap.fill(contract.name, 36, max_lines=3)}\n({contract.model}{status})"
