"""Which charts a run has: as files, and in its report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.charts.description import Chart
from heatpact.studies.run.appraisal.caveats import several, trades
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.file_names import NPV_PLOT, SITE_PLOT, site_folders
from heatpact.studies.run.per_year import mean_year
from heatpact.studies.run.plots.carpet import carpet_chart
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.plots.co2 import co2_chart
from heatpact.studies.run.plots.dispatch import dispatch_chart
from heatpact.studies.run.plots.exchange import duration_chart, exchange_chart
from heatpact.studies.run.plots.merit_order import merit_order_chart
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.studies.run.sites.plots import core_chart, supply_chart

if TYPE_CHECKING:
    from heatpact.cases.case import Case
    from heatpact.studies.run.result import Result

MOST_IN_DETAIL = 12  # contracts in the report, beside the leading one


def files_of_run(result: Result, contract_folders: Mapping[str, str]) -> Iterator[tuple[str, Chart]]:
    if contract_folders:
        yield NPV_PLOT, npv_chart(result)
    for name, folder in contract_folders.items():
        for file, chart in files_of_contract(result[name]).items():
            yield f"{folder}/{file}", chart


def files_of_contract(contract: ContractResult) -> dict[str, Chart]:
    first_year = contract.in_year(1)
    charts = {"exchange.png": exchange_chart(first_year), "duration.png": duration_chart(first_year)}
    if "cash_flows" in contract.tables:
        charts["cash_flows.png"] = cash_flow_chart(contract)
    folders = site_folders(contract._sites or ())
    for party in contract.flows["party"].unique():
        file = f"{folders[party]}/{SITE_PLOT}" if party in folders else f"dispatch_{party}.png"
        charts[file] = dispatch_chart(first_year, party)
    return charts


def in_detail(case: Case, contract: ContractResult) -> dict[str, Chart | None]:
    """By their names in the report's template. None where there is nothing to show."""
    if several(contract):
        over_time = {"supply": supply_chart(case, contract), "core": core_chart(contract)}
    else:
        over_time = {"carpet": carpet_of(case, contract)}
    return over_time | {
        "merit_order": merit_order_chart(contract),
        "cash_flows": cash_flow_chart(contract),
        "co2": co2_chart(mean_year(contract, case, "reference_co2_t"), mean_year(contract, case, "co2_saved_t")),
    }


def carpet_of(case: Case, contract: ContractResult) -> Chart | None:
    return carpet_chart(contract.in_year(1).exchange, case.system.timeline) if trades(contract) else None
