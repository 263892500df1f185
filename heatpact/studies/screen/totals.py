"""Adds towns up: to groups, to the nodes of the power grid and to the region."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bilevel.arrays import Floats
from heatpact.studies.screen.columns import AMOUNTS, ENERGIES

REGION = "region"
ADDING = ("present_cost", "yearly_cost", *ENERGIES)
UNMEASURED = ("line", "latitude", "longitude", "gap", "year_hours")
STATISTICS = ("count", "min", "max", "mean", "median", "std")


@dataclass
class NetPower:
    """The sums of made less drawn, for each scenario and node. Only the sums are kept, so memory does not grow."""

    sums: dict[tuple[str, str | None], Floats] = field(default_factory=dict)  # None is the region
    steps: dict[str, set[str]] = field(default_factory=dict)  # the timelines that each scenario's towns are on

    def add(self, scenario: str, node: str | None, steps: str, net: Floats) -> None:
        self.steps.setdefault(scenario, set()).add(steps)
        for key in {(scenario, None), (scenario, node)} if len(self.steps[scenario]) == 1 else ():
            self.sums[key] = self.sums.get(key, 0.0) + net.astype(float)

    def table(self, scenario: str, times: Sequence[str] | None) -> pd.DataFrame:
        """Empty where the towns have different steps."""
        by_node = {
            node: net for (name, node), net in self.sums.items() if name == scenario and len(self.steps[name]) == 1
        }
        if not by_node:
            return pd.DataFrame()
        steps = {"scenario": scenario, "step": np.arange(1, len(by_node[None]) + 1)} | (
            {"time": times} if times else {}
        )
        nodes = {f"node.{node}": by_node[node] for node in sorted(filter(None, by_node))}
        return pd.DataFrame(steps | {REGION: by_node[None]} | nodes).round(6)


def _word(value: Any) -> str:
    if pd.isna(value) or value == "":
        return "(empty)"
    return value if isinstance(value, str) else f"{value:.15g}"


def _groups(towns: pd.DataFrame, group_by: Sequence[str]) -> Iterator[tuple[dict[str, object], pd.DataFrame]]:
    for scenario, rows in towns[towns["reason"] == ""].groupby("scenario", sort=False):
        yield {"scenario": scenario, "by": REGION, "group": ""}, rows
        for column in group_by:
            for value, members in rows.groupby(rows[column].map(_word)):
                yield {"scenario": scenario, "by": column, "group": value}, members


def _sums(rows: pd.DataFrame) -> dict[str, object]:
    amounts = tuple(f"{kind}." for kind in AMOUNTS)
    sums = rows[[n for n in rows.columns if (n in ADDING or n.startswith(amounts)) and rows[n].dtype.kind == "f"]].sum()
    ratios = {"heat_cost": ("yearly_cost", "levelised_heat_mwh")} if "yearly_cost" in sums else {}
    ratios["made_per_drawn"] = ("power_made_mwh", "power_drawn_mwh")
    quotients = {name: sums[above] / sums[below] if sums[below] else np.nan for name, (above, below) in ratios.items()}
    return {"towns": len(rows), **{str(name): total for name, total in sums.items()}, **quotients}


def totals_table(towns: pd.DataFrame, group_by: Sequence[str]) -> pd.DataFrame:
    rows = [keys | _sums(rows) for keys, rows in _groups(towns, group_by)]
    return pd.DataFrame(rows, columns=None if rows else ["scenario", "by", "group", "towns"])


def statistics_table(towns: pd.DataFrame, group_by: Sequence[str]) -> pd.DataFrame:
    figures = [name for name in towns.columns if towns[name].dtype.kind == "f" and name not in UNMEASURED]
    parts = []
    for keys, rows in _groups(towns, group_by):
        spread = rows[figures].dropna(axis="columns", how="all").agg(list(STATISTICS)).T
        spread = spread.assign(variation=spread["std"] / spread["mean"].abs().where(spread["mean"] != 0)).rename_axis(
            "figure"
        )
        parts.append(spread.reset_index().assign(**keys)[[*keys, "figure", *STATISTICS, "variation"]])  # type: ignore[arg-type]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def nodes_table(towns: pd.DataFrame, net_power: pd.DataFrame) -> pd.DataFrame:
    """The region comes first in each scenario, and then the nodes from the largest net energy down."""
    rows = []
    for scenario, planned in towns[towns["reason"] == ""].groupby("scenario", sort=False):
        steps = net_power[net_power["scenario"] == scenario] if len(net_power) else net_power
        groups = [
            (REGION, REGION, planned),
            *((n, f"node.{n!s}", members) for n, members in planned.groupby("node") if n),
        ]
        of_scenario = []
        for node, column, members in groups:
            drawn, made = members["power_drawn_mwh"].sum(), members["power_made_mwh"].sum()
            row = {"scenario": scenario, "node": node, "towns": len(members), "heat_mwh": members["heat_mwh"].sum()}
            row |= {"power_drawn_mwh": drawn, "power_made_mwh": made, "net_mwh": made - drawn}
            for name, sign in (("surplus", 1), ("deficit", -1)) if len(steps) else ():
                step = steps.iloc[int((sign * steps[column]).argmax())]
                when = step["time"] if isinstance(step.get("time"), str) else f"step {step['step']}"
                peak = max(sign * step[column], 0.0)
                row |= {f"highest_{name}_mw": peak, f"highest_{name}_at": when if peak else ""}
            of_scenario.append(row)
        rows += [of_scenario[0], *sorted(of_scenario[1:], key=lambda row: -row["net_mwh"])]
    return pd.DataFrame(rows)
