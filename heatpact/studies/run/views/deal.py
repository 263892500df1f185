"""The sections of a run's report."""

from __future__ import annotations

from collections.abc import Iterator

from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.output.charts.to_matplotlib import svg_of
from heatpact.output.numbers import number, percent, rounded
from heatpact.output.pages.markup import Markup, bullets, figure, note, party, table, tag
from heatpact.output.pages.page import Section, section
from heatpact.studies.frame.assumptions import SCHEMATIC_KEY
from heatpact.studies.frame.schematic import schematic
from heatpact.studies.frame.terms import clause_rows, tariff_rows
from heatpact.studies.frame.wiring import Wiring, wiring_of
from heatpact.studies.run.answer import answer_of, leading, mean_year, yearly_gain
from heatpact.studies.run.appraisal.break_even import break_even
from heatpact.studies.run.appraisal.caveats import FINANCING, npvs_of, trades, warnings_on
from heatpact.studies.run.appraisal.joint import JOINT, joint_npv_of
from heatpact.studies.run.appraisal.return_words import missing_returns
from heatpact.studies.run.plots.break_even import break_even_chart
from heatpact.studies.run.plots.carpet import carpet_chart
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.plots.co2 import co2_chart
from heatpact.studies.run.plots.merit_order import merit_order_chart
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.studies.run.result import ContractResult, Result
from heatpact.studies.run.views.answer import below_the_headline
from heatpact.studies.run.views.sankey import energy_flows, sankey

RUN = "run"
MOST_IN_DETAIL = 12


def run_sections(case: Case, result: Result) -> Iterator[Section]:
    answer = answer_of(result, case)
    yield section(RUN, "answer", answer.headline, below_the_headline(answer))
    planned, lead = [own for own in result.values() if own.has_plan], leading(result)
    if lead is None:
        return
    drawn = figure("What each side gains", svg_of(npv_chart(result)))
    yield section(RUN, "contracts", "The contracts side by side", _comparison(result), drawn, _terms(case, result))
    # The chart is of an even price per MWh, and would deny a gain that comes from when the payments fall due.
    financed = [own.name for own in planned if warnings_on(own, FINANCING)]
    if rows := [(own.name, prices) for own in planned if own.name not in financed and (prices := break_even(own))]:
        caption = (
            "With each contract's sizes and volumes held. At another price the site would plan anew: "
            "“heatpact range” with the same folder adds that range to this report."
        )
        caption += "".join(f" “{name}” is left out, as its gain comes from the financing." for name in financed)
        drawn = figure("Between which payments both gain", svg_of(break_even_chart(dict(rows))), caption)
        yield section(RUN, "range", "The bargaining range of each contract", drawn)
    backups = [
        note(
            f"Under “{own.name}”, the utility's back-up costs the site {number(cost['site'])} EUR of NPV, "
            f"and the utility {number(cost['utility'])} EUR."
        )
        for own in planned
        if (cost := own.figures.get("backup_cost"))
    ]
    yield section(RUN, "built", "What is built", _sizes(planned), backups)
    drawn = figure(f"With the sizes of “{lead.name}”", schematic(built_wiring(case, lead)), SCHEMATIC_KEY)
    yield section(RUN, "systems", "The two systems", drawn)
    yield section(RUN, "deal", f"“{lead.name}” in detail", contract_details(case, lead))
    if others := [own for own in planned if own is not lead][:MOST_IN_DETAIL]:
        folded = [tag("details", tag("summary", own.name), contract_details(case, own)) for own in others]
        yield section(RUN, "others", "The other contracts in detail", note("Those that are open are printed."), folded)
    yield section(RUN, "proof", "Gap and certificate", _proof(result))


def built_wiring(case: Case, contract: ContractResult) -> Wiring:
    return wiring_of(
        case.system, {(row["party"], row["component"]): row["size"] for row in contract.sizes.to_dict("records")}
    )


def _comparison(result: Result) -> Markup:
    both = "Joint" if any(JOINT in contract.figures for contract in result.values()) else "Total"
    npvs = (*(party(name, f"{name.capitalize()} NPV, EUR") for name in PARTIES), party("total", f"{both} NPV, EUR"))
    rows = []
    for name, contract in result.items():
        status = contract.status.replace("_", " ")
        verdict = ", ".join(filter(None, (contract.verdict, status if status != "optimal" else None)))
        gains = (contract.site_npv, contract.utility_npv, joint_npv_of(contract))
        rows.append((name, contract.model, verdict, *map(number, (*gains, contract.export_mwh, contract.import_mwh))))
    titles = ("Contract", "Model", "Verdict", *npvs, "Export, MWh/a", "Import, MWh/a")
    return table(titles, rows, words=3)


def _terms(case: Case, result: Result) -> Markup:
    rows = []
    for name in result:
        terms = case.contracts[name]
        lines = [*tariff_rows(case.system, terms), *clause_rows(case.system, terms)]
        lines += [("Term", f"{terms.term} years")] if terms.term else []
        rows.append((name, [tag("div", f"{what}: {words}") for what, words in lines]))
    return table(("Contract", "Terms"), rows, words=2)


def _sizes(planned: list[ContractResult]) -> Markup:
    sizes = [own.sizes.set_index(["party", "component"]) for own in planned]
    if sizes[0].empty:
        return tag("p", "Nothing: all plants and the station exist already.")
    rows = [
        (
            party(key[0], key[1]),
            row["unit"],
            rounded(row["reference_size"]),
            *(rounded(own["size"].get(key)) for own in sizes),
        )
        for key, row in zip(sizes[0].index, sizes[0].to_dict("records"), strict=True)
    ]
    return table(("Investment", "Unit", "Without a deal", *(own.name for own in planned)), rows, words=2)


def contract_details(case: Case, contract: ContractResult) -> Iterator[Markup]:
    first, timeline = contract.in_year(1), case.system.timeline
    year = " in the first year" if len(timeline.stages) > 1 or case.contracts[contract.name].term else ""
    for name in PARTIES:
        if drawn := sankey(name, energy_flows(case.system, name, first.flows)):
            caption = "Dark bars are grids. Losses and ambient heat are not drawn, nor is what a store gives back."
            yield figure(f"The {name}'s energy flows{year}", drawn, *[caption] * (name == "site"))
    if trades(contract):
        yield figure(f"When the heat flows{year}", svg_of(carpet_chart(first.exchange, timeline)))
    if chart := merit_order_chart(contract):
        caption = "A plant's mean cost of fuel, power and CO2 for each MWh, less what its own power earns."
        unpriced = " Under this contract the site's heat has no price." * (contract.model == "cooperative")
        yield figure(f"The utility's merit order{year}", svg_of(chart), caption + unpriced)
    caption = "Above: what the deal changes in each year. Below: the discounted sum, which ends at the NPV."
    yield figure("Cash flows", svg_of(cash_flow_chart(contract)), caption)
    yield _returns(case, contract)
    if chart := co2_chart(*(mean_year(contract, case, column) for column in ("reference_co2_t", "co2_saved_t"))):
        yield figure("CO2", svg_of(chart))
    yield bullets(contract.warnings, "warnings")


def _returns(case: Case, contract: ContractResult) -> Markup:
    losses = contract.cash_flows.query("year == 1").set_index("party")["npv_after_exit"]
    gains = {str(name): yearly_gain(contract, case, name) for name in PARTIES if name in npvs_of(contract)}
    gains["total"], missing, rows = sum(gains.values()), missing_returns(contract), []
    for name, row in zip(contract.key_figures.index, contract.key_figures.to_dict("records"), strict=True):
        returns = [missing[name]] * 2 if name in missing else [percent(row["irr"]), number(row["payback_years"], 1)]
        rows.append((party(name), number(row["investment"]), number(gains[name]), *returns, number(losses[name])))
    titles = (
        "Added investment, EUR",
        "Gain a year of the term, EUR",
        "IRR",
        "Payback, years",
        "NPV if the other leaves at once, EUR",
    )
    return table(("", *titles), rows)


def _proof(result: Result) -> list[Markup]:
    rows = []
    for own in result.values():
        checks = own.certificate["checks"] if own.certificate else {}
        largest = f"{max(check['error'] or 0.0 for check in checks.values()):.0e}" if checks else "–"
        passed = f"passed: {', '.join(checks)}" if checks else "no plan"
        rows.append((own.name, own.status.replace("_", " "), passed, largest, percent(own.gap, 2)))
    worst = [
        f"Under “{own.name}”, a price on a step of the merit order is taken in the site's favour. "
        f"At the other end, the site's NPV is {number(low)} EUR."
        for own in result.values()
        if (low := own.figures.get("site_npv_at_worst_prices")) is not None and abs(low - (own.site_npv or 0.0)) > 1
    ]
    meaning = note(
        "The gap is proven: no plan on the same terms has an NPV that is higher by more than this share. "
        "That is the site's NPV, or the joint one under a cooperative contract. "
        "The certificate checks each plan again from its reported numbers."
    )
    return [
        table(("Contract", "Status", "Certificate", "Largest error", "Gap"), rows, words=3),
        meaning,
        *map(note, worst),
    ]
