"""Tables in the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import is_missing, readable, whole

if TYPE_CHECKING:
    import pandas as pd

MOST_NPVS = 4  # in one line


def print_table(texts: Mapping[str, list[str]], numbers: Mapping[str, list[str]]) -> None:
    """Both give their columns by title."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = [Column(title, overflow="fold") for title in texts]
    columns += [Column(title, justify="right", no_wrap=True) for title in numbers]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for cells in zip(*texts.values(), *numbers.values(), strict=True):
        table.add_row(*cells)
    Console(markup=False, emoji=False, highlight=False).print("", table, "")  # names are text


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}")


def wholes(column: Iterable[float]) -> list[str]:
    return list(map(whole, column))


def readables(column: Iterable[float]) -> list[str]:
    return ["-" if is_missing(number) else readable(number) for number in column]


def key_cells(rows: pd.DataFrame, titles: Mapping[str, str]) -> dict[str, list[str]]:
    """The columns that `titles` names, with every digit, and the status."""
    keys = {
        title: [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in rows[name]]
        for name, title in titles.items()
    }
    return keys | {"Status": list(rows["status"])}


def print_rows(rows: pd.DataFrame, titles: Mapping[str, str], currency: str) -> None:
    """The status and the NPVs of each row, after the columns that `titles` names."""
    from heatpact.studies.run.appraisal.parties import shown_columns

    columns, npvs = shown_columns(rows), {}
    if len(columns) > MOST_NPVS:  # side by side, they would lose digits
        keys = key_cells(rows, titles)
        lines = {title: [c if n == 0 else "" for c in keys[title] for n in range(len(columns))] for title in keys}
        parties = [*list(columns)[:-1], columns["total"].removesuffix("_npv")]
        numbers = wholes(rows[list(columns.values())].to_numpy().ravel())
        print_table(lines | {"Party": parties * len(rows)}, {f"NPV\n{currency}": numbers})
        return
    for whose, column in columns.items():
        title = f"{whose}\nNPV" if column.startswith("sites.") else f"{column.removesuffix('_npv').title()} NPV"
        npvs[f"{title}\n{currency}"] = wholes(rows[column])
    print_table(key_cells(rows, titles), npvs)
