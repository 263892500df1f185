"""The entries of summary.json: a contract's result as plain values, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from heatpact.output.folder.names import inside
from heatpact.studies.frame.stored import Stored
from heatpact.studies.run.contract_result import NUMBERS, ContractResult
from heatpact.studies.run.csv_files import read_tables
from heatpact.studies.run.file_names import site_folders
from heatpact.studies.run.replay.result import replay_entry, stored_replay

ATTRIBUTES = ("model", "status", *NUMBERS, "certificate")
VERDICT = ("verdict", "verdict_reason")
COMMON_KEYS = (
    *ATTRIBUTES,
    *("method", "sizes", "problems", "warnings", "folder", "key_figures", "replay", "sites"),
    *VERDICT,
)
OF_A_SITE = ("export_mwh", "import_mwh", "status", "gap", *VERDICT)


def entry_of(contract: ContractResult, folder: str | None) -> dict[str, Any]:
    sizes: dict[str, dict[str, float]] = {name: {} for name in contract._sites or ["site"]}
    for row in contract.sizes.to_dict("records") if contract.has_plan else ():
        if row["party"] in sizes:
            sizes[row["party"]][row["component"]] = row["size"]
    sites = {name: site_entry(own, sizes[name]) for name, own in (contract._sites or {}).items()}
    for name, inner in site_folders(sites).items():
        sites[name]["folder"] = f"{folder}/{inner}"
    return {
        **{key: getattr(contract, key) for key in ATTRIBUTES},
        "method": contract.method,
        "sizes": summed(sizes.values()),
        **contract.figures,
        **({} if contract._sites is None else {"sites": sites}),
        "key_figures": _key_figures(contract),
        **{key: getattr(contract, key) for key in VERDICT},
        **replay_entry(contract.replay),
        "problems": list(contract.problems),
        "warnings": list(contract.warnings),
        "folder": folder,
    }


def site_entry(own: ContractResult, sizes: Mapping[str, float]) -> dict[str, Any]:
    return {
        "npv": own.site_npv,
        **{key: getattr(own, key) for key in OF_A_SITE},
        "sizes": sizes,
        **own.figures,
        **replay_entry(own.replay),
        "warnings": list(own.warnings),
    }


def summed(parts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    """By name."""
    sums: dict[str, float] = {}
    for part in parts:
        sums |= {name: round(sums[name] + amount, 9) if name in sums else amount for name, amount in part.items()}
    return sums


def contract_from(name: str, entry: Mapping[str, Any], stored: Stored) -> ContractResult:
    inner = entry["folder"]
    return ContractResult(
        name,
        **{key: entry[key] for key in ATTRIBUTES},
        figures={key: value for key, value in entry.items() if key not in COMMON_KEYS},
        problems=tuple(entry["problems"]),
        warnings=tuple(entry.get("warnings", ())),
        verdict=entry.get("verdict"),
        verdict_reason=entry.get("verdict_reason"),
        method=entry.get("method"),
        replay=stored_replay(entry),
        currency=stored.currency,
        tables={} if inner is None else read_tables(inside(stored.folder, inner), bool(entry.get("key_figures"))),
        _sites=entry.get("sites")
        and {site: _site_from(name, entry["model"], own, stored) for site, own in entry["sites"].items()},
        _all_sites=entry["key_figures"]["site"] if entry.get("sites") else None,
    )


def _site_from(name: str, model: str, entry: Mapping[str, Any], stored: Stored) -> ContractResult:
    return ContractResult(
        name,
        model,
        site_npv=entry["npv"],
        **{key: entry[key] for key in OF_A_SITE},
        figures={key: value for key, value in entry.items() if key not in ("npv", *COMMON_KEYS)},
        warnings=tuple(entry["warnings"]),
        replay=stored_replay(entry),
        currency=stored.currency,
    )


def _key_figures(contract: ContractResult) -> dict[Any, dict[Any, float | None]]:
    rows = contract.key_figures.select_dtypes(float).to_dict("index") if "key_figures" in contract.tables else {}
    figures = {party: without_nans(row) for party, row in rows.items() if party not in (contract._sites or ())}
    return figures if contract._all_sites is None else {"site": dict(contract._all_sites), **figures}


def without_nans(row: Mapping[Any, float]) -> dict[Any, float | None]:
    return {key: None if math.isnan(figure) else figure for key, figure in row.items()}
