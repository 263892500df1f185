"""Who supplies the networks when, and the parties' shares within the core."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, product

import numpy as np

from bilevel.arrays import Floats
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of
from heatpact.output.charts.description import (
    Axis,
    Band,
    Bars,
    Chart,
    Hatch,
    Mark,
    Panel,
    Points,
    money_scale,
    row_axis,
)
from heatpact.output.charts.time_axis import TimeAxis, held
from heatpact.output.colours import COLOURS, party_colours
from heatpact.output.numbers import money
from heatpact.output.text import shortened
from heatpact.output.words import in_words
from heatpact.studies.run.appraisal.caveats import npvs_of
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.plots.break_even import ZONE

OF_PLANTS = (COLOURS["utility"], "#88CCEE", "#332288", "#44AA99", "#8794a1", "#117733")  # cool, as the sites' are warm
HATCHES: tuple[Hatch | None, ...] = (None, "////", "....")
Layer = tuple[str, Floats, str, Hatch | None]  # its label, its MW, its colour and its hatch


def supply_chart(case: Case, contract: ContractResult) -> Chart | None:
    """Of the first year, with a panel for each network that a site is on. The sites lie below the utility's plants."""
    year, systems = contract.in_year(1), systems_of(case)
    time, panels = TimeAxis.of(year.exchange), []
    networks = dict.fromkeys(station.network for system in systems.values() for station in system.stations.values())
    for network in networks:
        bands: list[Mark] = []
        base = np.zeros(len(time.starts) + 1)
        for label, mw, colour, hatch in (*_sites(case, year, network), *_plants(case, year, network)):
            if mw.max() > 1e-6:
                top = base + held(time.means(mw))
                bands.insert(0, Band(time.block_edges, base, top, 1.0, True, hatch, colour=colour, label=label))
                base = top
        if bands:
            title, height = in_words(network) if len(networks) > 1 else "", max(2.6, 0.2 * len(bands))
            panels.append(Panel(Axis("Fed in (MW)", with_zero=True), [*bands, *time.period_ends], height, title))
    means = f"means of {time.block}" if time.block else ""
    return Chart("Who supplies when", time.axis, panels, means) if panels else None


def _sites(case: Case, year: ContractResult, network: str) -> Iterator[Layer]:
    colours, seen = party_colours(case.sites), list[str]()
    for site, system in systems_of(case).items():
        stations = [name for name, station in system.stations.items() if station.network == network]
        exports = year.tables["dispatch"][[(site, station, "export") for station in stations]].sum(axis="columns")
        yield shortened(site, 32), exports.to_numpy(), colours[site], HATCHES[seen.count(colours[site]) % len(HATCHES)]
        seen.append(colours[site])


def _plants(case: Case, year: ContractResult, network: str) -> Iterator[Layer]:
    flows = year.flows
    flows = flows[(flows["party"] == "utility") & (flows["grid"] == network) & (flows["direction"] == "feeds")]
    plants = flows[flows["component"].isin(case.utility.components)].groupby("component", sort=False)["quantity"]
    for (name, quantities), (hatch, colour) in zip(plants, cycle(product(HATCHES, OF_PLANTS))):
        fed = year.tables["dispatch"][[("utility", name, quantity) for quantity in quantities]].sum(axis="columns")
        yield f"utility: {shortened(in_words(name), 32)}", fed.to_numpy(), colour, hatch


def core_chart(contract: ContractResult) -> Chart | None:
    figures, npvs = contract.figures, npvs_of(contract)
    if "core" not in figures:
        return None
    rows, core = np.arange(len(npvs)), np.array([figures["core"][party] for party in npvs])
    scale, unit = money_scale(core, contract.currency)

    def points(amounts: dict[str, float]) -> tuple[Floats, Floats]:
        return np.array([amounts[party] for party in npvs]) / scale, rows.astype(float)

    hints = [money(npv, contract.currency) for npv in npvs.values()]
    marks: list[Mark] = [
        Bars(
            rows, np.ptp(core, axis=1) / scale, 0.5, starts=core[:, 0] / scale, colour=ZONE, label="range in the core"
        ),
        Points(*points(figures["shapley"]), "ring", 13, colour=COLOURS["utility"], label="Shapley value"),
        Points(*points(figures["nucleolus"]), "bar", 16, colour=COLOURS["site"], label="nucleolus"),
        Points(*points(npvs), hints=hints, label="the contract"),
    ]
    parties = row_axis([shortened(party, 24) for party in npvs])
    panel = Panel(parties, marks, height=max(0.37 * len(rows), 1.0), grid="x")
    return Chart("Shares and the core", Axis(f"NPV ({unit})", with_zero=True), [panel])
