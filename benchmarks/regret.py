"""The whole regret studies of the two published examples."""

from __future__ import annotations

import json
from dataclasses import replace

from benchmarks.bench import HEATPACT, Bench
from benchmarks.process import ROOT, measure

GAP = 0.01


def regret(bench: Bench) -> None:
    """The objective is the largest regret."""
    for name, contract in (("eta", "posted"), ("delta", "fixed")):
        case, out = ROOT / "examples" / name / "case.yaml", bench.scratch / name
        run = measure([*HEATPACT, "regret", case, "--contract", contract, "--gap", GAP, "--out", out])
        entry = json.loads((out / "regret.json").read_text(encoding="utf-8"))["contracts"][contract]
        found = replace(run, objective=entry["largest_regret"], gap=entry["gap"])
        bench.show(f"Regret study of {name.upper()}, to {GAP:.0%}", {"heatpact": found})
        if entry["status"] != "optimal":
            bench.disagreements.append(f"The regret study of {name.upper()} ended {entry['status']}.")
