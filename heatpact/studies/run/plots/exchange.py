"""The heat through the station and its prices: over time, and sorted into duration curves."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats
from heatpact.output.charts.description import Axis, Band, Chart, Dash, Line, Mark, Panel, Rule
from heatpact.output.charts.time_axis import TimeAxis, held
from heatpact.output.colours import DIRECTIONS
from heatpact.studies.run.appraisal.caveats import several
from heatpact.studies.run.contract_result import ContractResult

LABELS = {"export": "export, site to utility", "import": "import, utility to site"}
OF_ALL_SITES = {"export": "export, all sites to utility", "import": "import, utility to all sites"}
NO_HEAT = 1e-6  # MW
DASHES: dict[str, Dash] = {"export": "solid", "import": "dashed"}  # the two often overlap
PRICE_HEIGHT = 2.0  # inches


def exchange_chart(contract: ContractResult) -> Chart:
    exchange = contract.exchange
    time = TimeAxis.of(exchange)
    heat: list[Mark] = []
    for (direction, colour), sign in zip(DIRECTIONS.items(), (1, -1), strict=True):
        mw, label = sign * exchange[f"{direction}_mw"].to_numpy(), _labels(contract)[direction]
        if time.block:
            heat += [_range(time, mw, colour, label), _means(time, mw, colour, label, "solid", 1.0)]
        else:
            heat.append(Band(time.edges, 0.0, held(mw), 1.0, stepped=True, colour=colour, label=label))
    # Some sites may import while others export.
    axis = Axis("Export and import (MW)" if several(contract) else "Net export (MW)")
    panels = [Panel(axis, [*heat, Rule("y"), *time.period_ends], _heat_height(contract))]
    if _is_priced(contract):
        prices: list[Mark] = []
        for label, price, colour, dash in _curves(contract, "price"):
            prices += [_range(time, price, colour, "")] if time.block else []
            prices.append(_means(time, price, colour, label, dash, 1.2))
        panels.append(Panel(_price_axis(contract), [*prices, *time.period_ends], PRICE_HEIGHT))
    subject = "exchange and prices" if _is_priced(contract) else "exchange"
    title = ", ".join(filter(None, (f"{contract.name}: {subject}", time.ranges)))
    return Chart(title, time.axis, panels, time.ranges)


def duration_chart(contract: ContractResult) -> Chart:
    exchange = contract.exchange
    panels = [Panel(Axis("Heat (MW)", with_zero=True), _durations(contract, "mw"), _heat_height(contract))]
    if _is_priced(contract):
        panels.append(Panel(_price_axis(contract), _durations(contract, "price"), PRICE_HEIGHT))
    time = Axis("Time at or above the value (h a year)", (0, exchange["hours"].sum()))
    return Chart(f"{contract.name}: duration curves", time, panels)


def _durations(contract: ContractResult, suffix: str) -> list[Line]:
    exchange, lines = contract.exchange, []
    for label, values, colour, dash in _curves(contract, suffix):
        order = np.argsort(-values)  # which puts steps without a price last
        edges = np.append(0.0, np.cumsum(exchange["hours"].to_numpy()[order]))
        lines.append(Line(edges, held(values[order]), dash, 1.5, stepped=True, colour=colour, label=label))
    return lines


def _curves(contract: ContractResult, suffix: str) -> list[tuple[str, Floats, str, Dash]]:
    """The label, values, colour and dashes of each direction's "mw" or "price". Equal prices are one curve."""
    exchange = contract.exchange
    values = {way: exchange[f"{way}_{suffix}"].to_numpy() for way in DIRECTIONS}
    if suffix == "price" and several(contract):  # a mean by the heat, which a step without heat does not have
        return [
            (f"mean {way} price over the sites", np.where(flows, values[way], np.nan), colour, DASHES[way])
            for way, colour in DIRECTIONS.items()
            if (flows := exchange[f"{way}_mw"] > NO_HEAT).any()
        ]
    if suffix == "price" and np.allclose(values["export"], values["import"]):
        return [("export and import price", values["export"], "#333333", "solid")]
    labels = _labels(contract) if suffix == "mw" else {way: f"{way} price" for way in DIRECTIONS}
    return [(labels[way], values[way], colour, DASHES[way]) for way, colour in DIRECTIONS.items()]


def _labels(contract: ContractResult) -> dict[str, str]:
    return OF_ALL_SITES if several(contract) else LABELS


def _is_priced(contract: ContractResult) -> bool:
    """Cooperating parties settle by a yearly transfer."""
    return contract.model != "cooperative"


def _price_axis(contract: ContractResult) -> Axis:
    return Axis(f"Price ({contract.currency}/MWh)", with_zero=True)


def _heat_height(contract: ContractResult) -> float:
    return 2.6 if _is_priced(contract) else 3.0


def _means(time: TimeAxis, values: Floats, colour: str, label: str, dash: Dash, width: float) -> Line:
    """Of the steps that have a value."""
    known = time.means(np.isfinite(values).astype(float))
    means = time.means(np.nan_to_num(values)) / np.where(known > 0, known, np.nan)
    return Line(time.block_edges, held(means), dash, width, stepped=True, colour=colour, label=label)


def _range(time: TimeAxis, values: Floats, colour: str, label: str) -> Band:
    low, high = (held(extreme.reduceat(values, time.starts)) for extreme in (np.fmin, np.fmax))
    return Band(time.block_edges, low, high, 0.22, stepped=True, colour=colour, label=label)
