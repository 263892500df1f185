"""One contract's outcome, and one party's reference, at a glance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from heatpact.output.pages.notebook import heading, number, paragraphs, size, table, whole_display
from heatpact.studies.run.appraisal.caveats import all_warnings
from heatpact.studies.run.appraisal.joint import JOINT, JOINT_MEANING
from heatpact.studies.run.appraisal.return_words import missing_returns

if TYPE_CHECKING:
    from heatpact.studies.run.reference import Reference
    from heatpact.studies.run.result import ContractResult

# Each key figure's title, factor, digits and unit.
FIGURES = {
    "investment": ("Investment, EUR", 1, 0, ""),
    "irr": ("IRR", 100, 1, " %"),
    "payback_years": ("Payback", 1, 1, " a"),
    "co2_saved_t": ("CO2 saved, t in all", 1, 0, ""),
}


def contract_html(result: ContractResult) -> str:
    gap = "" if result.gap is None else f", gap {100 * result.gap:.2f} %"
    title = heading(result.name, f": {result.model}, {result.status}{gap}")
    if not result.has_plan:
        return whole_display(title, paragraphs(("There is no plan.", *result.problems)))
    lines = [f"The site exports {number(result.export_mwh)} and imports {number(result.import_mwh)} MWh a year."]
    if (worst := result.figures.get("site_npv_at_worst_prices")) is not None:
        lines.append(f"At the worst valid prices, the site's NPV is {number(worst)} EUR.")
    if JOINT in result.figures:
        lines.append(f"{JOINT_MEANING} It is {number(result.figures[JOINT])} EUR.")
    if result.verdict is not None:
        lines.append(f"Verdict: {result.verdict}. {result.verdict_reason or ''}")
    lines += [*result.problems, *(f"Warning: {text}" for text in all_warnings(result))]
    built = [
        (row["party"], row["component"], size(row["size"], row["unit"]), size(row["reference_size"], row["unit"]))
        for row in result.sizes.to_dict("records")
        if row["size"] > 0 or row["reference_size"] > 0
    ]
    sizes = table(("Party", "Builds", "Size", "Without the deal"), built, words=2)
    return whole_display(title, paragraphs(lines), _gains(result), sizes)


def _gains(result: ContractResult) -> str:
    npvs = {"site": result.site_npv, "utility": result.utility_npv, "total": result.total_npv}
    rows = {party: [party, number(npv)] for party, npv in npvs.items() if npv is not None}
    shown = FIGURES if "key_figures" in result.tables else {}  # folders of earlier versions have none
    missing = missing_returns(result)
    for key, (_, factor, digits, unit) in shown.items():
        for party, row in rows.items():
            value = number(factor * result.key_figures[key].get(party, math.nan), digits, unit)
            row.append(missing.get(party, value) if key in ("irr", "payback_years") else value)
    return table(("Party", "NPV, EUR", *(title for title, *_ in shown.values())), list(rows.values()))


def reference_html(reference: Reference) -> str:
    costs = reference.books.groupby(["kind", "item"], sort=False)["present_cost"].sum()
    rows = [(kind, item, number(cost)) for kind, item, cost in costs.reset_index().to_numpy() if cost]
    sizes = reference.sizes.to_dict("records")
    built = [(row["component"], size(row["size"], row["unit"])) for row in sizes if row["size"] > 0]
    yearly, present = number(reference.yearly_cost), number(reference.present_cost)
    return whole_display(
        heading(f"The {reference.party} with the station closed"),
        paragraphs([f"It costs {yearly} EUR a year, or {present} EUR today."]),
        table(("Kind", "Item", "Present cost, EUR"), rows, words=2),
        table(("Builds", "Size"), built),
    )
