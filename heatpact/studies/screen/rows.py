"""The tables of the towns and of the pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from heatpact.cases.errors import CaseError
from heatpact.studies.frame.rows import Row, failure
from heatpact.studies.screen.columns import COSTS, ENERGIES, KEYS, POSITION, TEXTS
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.matching import Candidate
from heatpact.studies.screen.pairs import RANGE, matching_of
from heatpact.studies.screen.region import Region, position_of
from heatpact.studies.screen.table import RowError
from heatpact.studies.screen.towns import TownTask

OF_A_PAIR = ("total_npv", "npv_alone", "floor_price", "ceiling_price", "export_mwh", "co2_saved_t", "distance_m")
OF_A_PIPE = ("pipe_m", "pipe_mw", "pipe_cost", "heat_pump_mw", "gap")


def _table(rows: list[Row], keys: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    """The keys, the numbers, what else the rows have, and the texts."""
    table = pd.DataFrame([dict.fromkeys(TEXTS, "") | row for row in rows])
    rest = [name for name in table.columns if name not in (*keys, *numbers, *TEXTS)]
    rest.sort(key=lambda name: name.partition(".")[0] if "." in name else "")
    plain = [name for name in rest if not any(isinstance(cell, str) for cell in table[name])]
    return table.reindex(columns=[*keys, *numbers, *rest, *TEXTS]).astype(dict.fromkeys((*numbers, *plain), float))


def towns_table(region: Region, tasks: Sequence[TownTask], rows: Sequence[Row]) -> pd.DataFrame:
    whole = []
    for task, row in zip(tasks, rows, strict=True):
        town = task.town
        keys = {"scenario": task.scenario, "town": town.key, "name": town.name, "line": town.line}
        place = dict(zip(POSITION, position_of(town) or (math.nan, math.nan), strict=True))
        whole.append(row | keys | place | {"node": region.node_of(town) or ""})
    table = _table(whole, KEYS, ("gap", *COSTS, *ENERGIES, "year_hours"))
    return table if region.template.plain.costs else table.drop(columns=list(COSTS))


def pairs_table(region: Region, candidates: Sequence[Candidate]) -> pd.DataFrame:
    """In each scenario the chosen pairs come first: by their joint NPV, and then by the width of their range."""
    rows = []
    for candidate in candidates:
        pair = candidate.pair
        filling, detour = Filling(region.template, pair.town, pair.scenario), math.nan
        with suppress(CaseError, RowError):  # which is the pair's reason
            detour = matching_of(filling, pair.source, pair.distance, "detour").detour
        names = {"source": pair.source.key, "source_name": pair.source.name, "town": pair.town.key}
        choice = {"chosen": bool(candidate.round), "after": ", ".join(pair.fed), "npv_alone": candidate.npv_alone}
        apart = {"distance_m": pair.distance, "pipe_m": pair.distance * detour, "town_name": pair.town.name}
        rows.append((candidate.row or failure("interrupted")) | {"scenario": pair.scenario, **names, **choice, **apart})
    return _ranked(rows)


def pairs_without_rows() -> pd.DataFrame:
    return _ranked([])


def _ranked(rows: list[Row]) -> pd.DataFrame:
    keys = ("scenario", "rank", "source", "source_name", "town", "town_name", "chosen", "after", "status")
    exact = [key for key in RANGE if any(key in row for row in rows)]
    table = _table(rows, keys, (*OF_A_PAIR, *OF_A_PIPE, *exact)).astype({"chosen": bool})
    order = table.assign(first=-pd.factorize(table["scenario"])[0], width=table["ceiling_price"] - table["floor_price"])
    table = table.loc[order.sort_values(["first", "chosen", "total_npv", "width"], ascending=False).index]
    return table.assign(rank=table.groupby("scenario").cumcount() + 1).reset_index(drop=True)
