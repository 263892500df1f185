"""Saves a result as a folder of JSON, CSV and PNG files, and loads it again."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from heatpact.output.folder.atomic_replace import files_in, opened, replacing
from heatpact.output.folder.names import REPORT, SUMMARY, TERM_SHEET, WORKBOOK, contract_folders, inside
from heatpact.output.folder.overwrite_check import check_room, earlier_files
from heatpact.output.tables import read_tables, write_tables
from heatpact.studies.run.result import NUMBERS, ContractResult, Result
from heatpact.studies.run.workbook import write_workbook

FORMAT = 1
ATTRIBUTES = ("model", "status", *NUMBERS, "certificate")
VERDICT = ("verdict", "verdict_reason")


def save_result(
    result: Result, folder: Path, plots: bool, workbook: bool, term_sheets: Mapping[str, str], report: str | None
) -> None:
    folders = {name: inner for name, inner in contract_folders(result).items() if result[name].has_plan}
    folder.mkdir(parents=True, exist_ok=True)
    with opened(folder), replacing(folder, earlier_files(folder) or []) as new:
        for name, inner in folders.items():
            inside(new, inner).mkdir()
            write_tables(result[name].tables, inside(new, inner))
            if name in term_sheets:
                (inside(new, inner) / TERM_SHEET).write_bytes(term_sheets[name].encode())
        if report is not None:
            (new / REPORT).write_bytes(report.encode())
        if plots and folders:
            from heatpact.studies.run.plots.files import write_plots

            write_plots(result, new, folders)
        if workbook:
            write_workbook(result, new / WORKBOOK)
        files = files_in(new)
        check_room(folder, files, result._inputs)
        summary = {
            "format": FORMAT,
            "name": result.name,
            "fingerprint": result.fingerprint,
            "warnings": list(result.warnings),
            "contracts": {name: _entry(result[name], folders.get(name)) for name in result},
            "files": files,
        }
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        (new / SUMMARY).write_text(text + "\n", encoding="utf-8")


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Read what `heatpact run` or `Result.save` wrote.

    Raises `FileNotFoundError` if the folder holds no result, and `ValueError` if it is damaged or of a later format.
    """
    folder = Path(folder)
    with opened(folder) if folder.is_dir() else nullcontext():
        if not (folder / SUMMARY).is_file():
            raise FileNotFoundError(f"{folder} is no folder with a {SUMMARY}. Give the --out of a run.")
        with _reading(folder / SUMMARY):
            summary = json.loads((folder / SUMMARY).read_bytes())
            version = summary["format"]
        if version != FORMAT:
            raise ValueError(
                f"{folder} holds a result of format {version!r}, but this version of heatpact reads format {FORMAT}. "
                "Install a newer heatpact."
            )
        with _reading(folder):
            contracts = {name: _contract(name, entry, folder) for name, entry in summary["contracts"].items()}
            return Result(summary["name"], summary["fingerprint"], contracts, tuple(summary.get("warnings", ())))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, FileNotFoundError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(f"{path} is not as heatpact wrote it: {cause}. Run the case again.") from error


def _entry(contract: ContractResult, folder: str | None) -> dict[str, Any]:
    rows = contract.sizes.to_dict("records") if contract.has_plan else []
    return {
        **{key: getattr(contract, key) for key in ATTRIBUTES},
        "sizes": {row["component"]: row["size"] for row in rows if row["party"] == "site"},
        **contract.figures,
        "key_figures": _key_figures(contract),
        **{key: getattr(contract, key) for key in VERDICT},
        "problems": list(contract.problems),
        "warnings": list(contract.warnings),
        "folder": folder,
    }


def _key_figures(contract: ContractResult) -> dict[Any, dict[Any, float | None]]:
    rows = contract.key_figures.select_dtypes(float).to_dict("index") if "key_figures" in contract.tables else {}
    return {party: {key: None if math.isnan(n) else n for key, n in row.items()} for party, row in rows.items()}


def _contract(name: str, entry: Mapping[str, Any], folder: Path) -> ContractResult:
    inner = entry["folder"]
    common = (*ATTRIBUTES, "sizes", "problems", "warnings", "folder", "key_figures", *VERDICT)
    return ContractResult(
        name,
        **{key: entry[key] for key in ATTRIBUTES},
        figures={key: value for key, value in entry.items() if key not in common},
        problems=tuple(entry["problems"]),
        warnings=tuple(entry.get("warnings", ())),
        verdict=entry.get("verdict"),
        verdict_reason=entry.get("verdict_reason"),
        tables={} if inner is None else read_tables(inside(folder, inner), bool(entry.get("key_figures"))),
    )
