"""What the searches have found, as tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from contracts.sites.offers.outcome import GOALS, Outcome
from heatpact.studies.frame.rows import Row
from heatpact.studies.offers.finding import Finding
from heatpact.studies.offers.result import BEST, COMBINATIONS, SITES, TARIFFS, columns_of, overview_of


def summary_of(findings: Sequence[Finding]) -> pd.DataFrame:
    return overview_of(
        {
            finding.contract: {
                "model": finding.terms.model,
                "status": finding.status,
                "combinations": len(finding.search.outcomes),
                "reason": "" if finding.failure is None else finding.failure.reason,
            }
            for finding in findings
        }
    )


def combination_table(findings: Sequence[Finding], names: Sequence[str]) -> pd.DataFrame:
    rows = [
        {"contract": finding.contract, "sites": _joined(sites), **_figures(finding.search.outcomes[sites])}
        for finding in findings
        for sites in finding.search.solved
    ]
    return _table(rows, columns_of(COMBINATIONS, names))


def tariff_table(findings: Sequence[Finding], names: Sequence[str]) -> pd.DataFrame:
    rows = [
        {"contract": finding.contract, "price": cent / 100, "sites": _joined(outcome.takers), **_figures(outcome)}
        for finding in findings
        if finding.tariff is not None
        for cent, outcome in sorted(finding.tariff.outcomes.items())
    ]
    return _table(rows, columns_of(TARIFFS, names))


def best_table(findings: Sequence[Finding]) -> pd.DataFrame:
    return _table([row for finding in findings for row in _bests(finding)], columns_of(BEST))


def site_table(findings: Sequence[Finding]) -> pd.DataFrame:
    return _table([_site(finding, name) for finding in findings for name in finding.names], columns_of(SITES))


def _bests(finding: Finding) -> Iterator[Row]:
    search, tariff = finding.search, finding.tariff
    for goal in search.goals:
        best, bound = search.best(goal), search.bound(goal)
        row = {"choice": "combination", "best_for": goal, "sites": _joined(best.npvs), **_figures(best)}
        proof = {"bound": bound if bound < math.inf else None, "proven": search.is_proven(goal)}
        yield {"contract": finding.contract} | row | proof
    for goal in GOALS:
        if tariff is not None and (cent := tariff.best(goal)) is not None:
            best, bound = tariff.outcomes[cent], tariff.bound(goal)
            row = {"choice": "tariff", "best_for": goal, "sites": _joined(best.takers), "price": cent / 100}
            proof = {"bound": bound if bound < math.inf else None, "proven": tariff.is_best_proven(goal)}
            yield {"contract": finding.contract} | row | _figures(best) | proof


def _site(finding: Finding, name: str) -> Row:
    search = finding.search
    row: Row = {"contract": finding.contract, "site": name, "taken": name in search.best(search.goals[0]).npvs}
    if (alone := search.outcomes.get((name,))) is not None and alone.has_plan:
        row |= {"alone_utility_npv": alone.utility_npv, "alone_joint_npv": alone.joint_npv}
    if (with_it := search.best_with(name, search.goals[0])) is not None:
        row["npv"] = with_it.npvs[name]
    for goal in search.goals:
        if (added := search.added(name, goal)) is not None:
            row["added_utility_npv" if goal == "utility" else "added_joint_npv"] = round(added, 6)
    scan = finding.ranges.get(name)
    zones = scan.zones if scan is not None and scan.is_finished else []
    if zones:
        row |= {"lowest_price": zones[0][0], "highest_price": zones[-1][1]}
    stretches = ", ".join(f"{low:.2f} to {high:.2f}" for low, high in zones)
    return row | {"zones": stretches, "proven": scan is not None and scan.is_proven}


def _figures(outcome: Outcome) -> Row:
    row: Row = {"status": outcome.status, "signable": outcome.would_be_signed, "reason": outcome.reason}
    if not outcome.has_plan:
        return row | {"method": ""}
    site_npv = round(sum(outcome.npvs.values()), 6)
    row |= {"site_npv": site_npv, "utility_npv": outcome.utility_npv, "joint_npv": outcome.joint_npv}
    for key, by_site in (("npv", outcome.npvs), ("export_mwh", outcome.export_mwh), ("import_mwh", outcome.import_mwh)):
        row |= {f"sites.{name}.{key}": value for name, value in by_site.items()}
    return row | {"gap": outcome.gap, "method": outcome.method}


def _joined(sites: Sequence[str] | Mapping[str, float]) -> str:
    return " + ".join(sites)


def _table(rows: Sequence[Row], columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
