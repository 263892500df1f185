"""The single sites of a contract's result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from actors.time.timeline import choices
from heatpact.cases.case import Case
from heatpact.cases.sites import site_case
from heatpact.studies.run.appraisal.added import ADDED, ADDED_DOUBT
from heatpact.studies.run.appraisal.caveats import (
    ENDINGS,
    NO_REST,
    ONE_OF_MANY,
    RATIONING_NOT_KEPT,
    UNSETTLED,
    finds_no_rest,
    warnings_on,
)
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.sites.tables import tables_of_site

# Those of the sites' own figures that are one number, where the model has them.
FIGURES = (ADDED, "rationed_mwh", "deviation_gain", "share", "site_npv_at_worst_prices")
OF_RIVALS = ("displaced_mwh", ADDED, ADDED_DOUBT)  # in a site's entry, but not in its own result


def sites_table(contract: ContractResult) -> pd.DataFrame:
    rows = {
        name: {"npv": own.site_npv, "export_mwh": own.export_mwh, "import_mwh": own.import_mwh}
        | {key: own.figures[key] for key in FIGURES if key in own.figures}
        | {"status": own.status, "gap": own.gap, "verdict": own.verdict}
        for name, own in _sites(contract).items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("site")
    return table.astype({column: float for column in table if column not in ("status", "verdict")})


def of_site(contract: ContractResult, name: str) -> ContractResult:
    sites = _sites(contract)
    if name not in sites:
        raise KeyError(f"The result has no site {name!r}. {choices(str(name), sites)}")
    own, tables = sites[name], tables_of_site(contract.tables, name, is_alone=len(sites) == 1)
    if len(sites) == 1:
        return replace(contract, figures=own.figures, tables=tables, _basis=None, _sites=None, _all_sites=None)
    figures = {key: figure for key, figure in own.figures.items() if key not in OF_RIVALS}
    own = replace(own, name=contract.name, figures=figures, tables=tables, certificate=contract.certificate)
    return replace(own, method=contract.method, warnings=(*_on_the_whole(contract), *own.warnings))


def _on_the_whole(contract: ContractResult) -> Iterator[str]:
    """What a site's figures hang on beyond its own plan."""
    yield from warnings_on(contract, RATIONING_NOT_KEPT)
    if contract.status in ENDINGS:
        yield UNSETTLED
        yield from [NO_REST] * finds_no_rest(contract)
    elif contract.figures.get("equilibrium"):
        yield ONE_OF_MANY


def as_two_parties(contract: ContractResult) -> ContractResult:
    """With one entry in `sites`, it is shown as that of the same case with `site`. Any other stays as it is."""
    return of_site(contract, next(iter(contract._sites))) if contract._sites and len(contract._sites) == 1 else contract


def shown_case(case: Case) -> Case:
    """Likewise."""
    return site_case(case, next(iter(case.sites))) if len(case.sites) == 1 else case


def _sites(contract: ContractResult) -> Mapping[str, ContractResult]:
    if contract._sites is None:
        raise ValueError(f"The contract {contract.name!r} is of a case without `sites`. Its site is the party 'site'.")
    contract._table("sizes")  # which says why, if there is no plan
    return contract._sites
