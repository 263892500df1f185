"""Turns the searches of a regret study into its result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from contracts.regret.minimax import Minimax, Sizes
from heatpact.cases.case import Case
from heatpact.studies.regret.result import MINIMAX, NUMBERS, Regret, overview_of
from heatpact.studies.run.study_caveats import study_warnings


def regret_of(case: Case, searches: Mapping[str, Minimax]) -> Regret:
    summary, rows, sizes = {}, list[dict[str, Any]](), list[tuple[Any, ...]]()
    caveats: list[tuple[str, Mapping[str, Any]]] = []  # of the design that is recommended
    for contract, search in searches.items():
        summary[contract] = {"model": case.contracts[contract].model, **_verdict(search)}
        designs = dict(search.own_designs)
        if designs and math.isfinite(search.regret(search.design)):
            designs[MINIMAX] = search.design
            caveats += ((contract, score.caveats) for score in search.rows[search.design].values())
        for design, chosen in designs.items():
            rows += ({"contract": contract, "design": design, **row} for row in _rows(search, chosen))
            sizes += (
                (contract, design, name, size, _unit(search, name))
                for name, size in zip(search.names, chosen, strict=True)
            )
    table = pd.DataFrame(rows, columns=["contract", "design", "scenario", "status", *NUMBERS, "reason", "method"])
    return Regret(
        case.name,
        overview_of(summary),
        table.astype(dict.fromkeys(NUMBERS, float)).round(6),
        pd.DataFrame(sizes, columns=["contract", "design", "component", "size", "unit"]),
        study_warnings(case, caveats, "scenarios"),
    )


def _verdict(search: Minimax) -> dict[str, Any]:
    for name, score in search.best.items():
        if score.design is None:
            return {"status": score.status, "reason": f"In the scenario {name!r}: {score.reason}"}
    is_cut_short = "time_limit" if search.seconds is not None else "unproven"
    unfinished = "interrupted" if search.budget.interrupt.is_set() else is_cut_short
    if math.isinf(largest := search.regret(search.design)):
        status = "infeasible" if math.isinf(search.bound) else unfinished
        return {"status": status, "reason": "No design was found that has a plan in every scenario."}
    figures = {"largest_regret": round(largest, 6), "bound": round(min(search.bound, largest), 6), "gap": search.gap}
    return {"status": "optimal" if search.is_proven else unfinished, **figures, "reason": ""}


def _rows(search: Minimax, design: Sizes) -> Iterator[dict[str, Any]]:
    for scenario, score in search.rows[design].items():
        row: dict[str, Any] = {"scenario": scenario, "status": score.status, "reason": score.reason}
        row["method"] = score.caveats.get("method") or ""
        if score.npvs is not None:
            row |= {"npv": score.npv, "regret": max(search.best[scenario].npv - score.npv, 0.0)}
            row |= {f"{party}_npv": npv for party, npv in score.npvs.items()}
            row["total_npv"] = sum(score.npvs.values()) if len(score.npvs) > 1 else None
        yield row


def _unit(search: Minimax, name: str) -> str:
    bought = (scenario.negotiation.parties.site.declared.investments for scenario in search.scenarios.values())
    return next(purchases[name].unit for purchases in bought if name in purchases)
