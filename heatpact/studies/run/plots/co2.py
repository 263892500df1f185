"""Charts of what each party gains: by contract, by year, and in CO2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from actors.system import PARTIES
from heatpact.output.charts.svg import WIDTH, Bars, Scale, in_thousands, legend, line, rect, svg, x_axis, y_axis
from heatpact.output.colours import COLOURS
from heatpact.output.numbers import money, number
from heatpact.output.pages.markup import Markup
from heatpact.studies.run.result import ContractResult

PALE = "#b9c0c8"
MOST_BARS = 200  # for each party. More would be no wider than the line that then stands for them.


def npv_bars(contracts: Sequence[ContractResult]) -> Markup:
    npvs = [{p: npv for p in PARTIES if (npv := getattr(own, f"{p}_npv")) is not None} for own in contracts]
    factor, unit = in_thousands([npv for own in npvs for npv in own.values()], "EUR")
    bars = Bars(f"Net present value, {unit}")
    for contract, own in zip(contracts, npvs, strict=True):
        bars.rows.append((contract.name, [(COLOURS[p], npv / factor, f"{p}: {money(npv)}") for p, npv in own.items()]))
    return bars.drawn("Each party's gain by contract", [(COLOURS[p], p.capitalize()) for p in npvs[0]])


def cash_flows(contract: ContractResult) -> Markup:
    table = contract.cash_flows.query("party != 'total'")
    factor, unit = in_thousands(table[["cash_flow", "cumulative_npv"]], "EUR")
    x = Scale.of([-0.6, table["year"].max() + 0.6], 70, WIDTH - 20, whole=True)
    y = Scale.of([0, *table["cash_flow"] / factor, *table["cumulative_npv"] / factor], 230, 28)
    parties, shapes = list(table.groupby("party", sort=False)), []
    for index, (party, own) in enumerate(parties):
        colour, width = COLOURS[str(party)], 0.8 / len(parties)
        if len(own) > MOST_BARS:
            tops = zip(map(x, own["year"]), map(y, own["cash_flow"] / factor), strict=True)
            shapes.append(line(tops, colour, opacity=0.6))
        else:
            for year, flow in zip(own["year"], own["cash_flow"], strict=True):
                left, hint = year - 0.4 + index * width, f"{party}, year {year}: {money(flow)}"
                shapes.append(rect(x(left), y(0), x(left + width), y(flow / factor), colour, hint, opacity=0.6))
        sums = zip(map(x, own["year"]), map(y, own["cumulative_npv"] / factor), strict=True)
        shapes.append(line(sums, colour, 2.5, stroke_dasharray="7 3" if index else None))
    axes = x_axis(x, 28, 230, "Year", ruled=False), y_axis(y, 70, WIDTH - 20, unit)
    key = legend(70, 9, [(COLOURS[str(party)], str(party).capitalize()) for party, _ in parties])
    return svg("Cash flows by year", 272, axes, shapes, key)


def co2_bars(references: Mapping[str, float], savings: Mapping[str, float]) -> Markup | None:
    """Both are in t a year, by party. None where no CO2 is counted."""
    if not any((*references.values(), *savings.values())):
        return None
    bars = Bars("CO2 in the mean year of the term, t/a")
    for party, before in references.items():
        after = before - savings[party]
        both = [(PALE, before, f"without: {number(before)} t/a"), (COLOURS[party], after, f"with: {number(after)} t/a")]
        bars.rows.append((party.capitalize(), both))
    meanings = [(COLOURS[party], f"{party.capitalize()}, with it") for party in references]
    return bars.drawn("CO2 without the deal and with it", [(PALE, "Without the deal"), *meanings])
