"""Size one energy centre with heatpact and with oemof.solph: the same cost, and the time for 8,760 hours."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.__main__ import peer_python
from benchmarks.bench import HEATPACT, Bench
from benchmarks.peers.centre_inputs import year
from benchmarks.process import ROOT, Run, measure

AGREEMENT, LEAST_SPEED_UP = 1e-6, 2.0
WORKS = ("cost", "sizing", "quotas")


def write_case(folder: Path, steps: int, with_quotas: bool) -> Path:
    lines = Path(__file__).with_name("centre.yaml").read_text(encoding="utf-8").splitlines()
    lines = [line for line in lines if with_quotas or "type: quota" not in line]
    lines.append(f"time: {{periods: [{{steps: {steps}, weight: {8760 / steps!r}}}]}}\n")
    year(steps).to_csv(folder / "centre.csv", index=False)
    (folder / "centre.yaml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "centre.yaml"


def contestants(bench: Bench, steps: int, with_quotas: bool, gap: float, limit: float) -> dict[str, Callable[[], Run]]:
    case, out, python = write_case(bench.scratch, steps, with_quotas), bench.scratch / "out", bench.peer_python()

    def ours() -> Run:
        run = measure([*HEATPACT, "plan", case, "--gap", gap, "--no-plots", "--no-report", "--out", out], limit)
        if run.was_stopped:
            return run
        summary = json.loads((out / "plan.json").read_text(encoding="utf-8"))
        return replace(run, objective=summary["yearly_cost"], gap=summary["gap"])

    def theirs() -> Run:
        options = (case.with_suffix(".csv"), "--gap", gap, *(["--quotas"] if with_quotas else []))
        return measure([python, "-m", "benchmarks.peers.oemof_centre", *options], limit).with_result()

    return {"heatpact": ours, "oemof.solph": theirs}


def same_cost(bench: Bench, limit: float) -> None:
    ours, theirs = (run().objective for run in contestants(bench, 24 * 28, True, 1e-9, limit).values())
    if ours is None or theirs is None:
        sys.exit("A solve was stopped. Give it a higher --time-limit.")
    difference = abs(ours - theirs) / theirs
    print(f"\nThe cost of 28 days with quotas, EUR a year\nheatpact    {ours:,.4f}\noemof.solph {theirs:,.4f}")
    print(f"They differ by {difference:.1e} of it.", flush=True)
    if difference > AGREEMENT:
        bench.disagreements.append(f"The costs differ by more than {AGREEMENT:g}.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.centre", description=__doc__)
    parser.add_argument("works", nargs="*", metavar="WORK", help=f"any of {', '.join(WORKS)} (default: all)")
    parser.add_argument("--peers", type=Path, default=ROOT / ".venv-peers", help="the venv of oemof.solph")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each comparison, of which the median counts")
    parser.add_argument("--gap", type=float, default=1e-3, help="of the timed runs (default: %(default)s)")
    parser.add_argument("--time-limit", type=float, default=1800, help="seconds for each process")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.works if name not in WORKS]:
        parser.error(f"there is no work called {unknown[0]!r}. Choose from: {', '.join(WORKS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        peers, limit = arguments.peers.absolute(), arguments.time_limit
        bench = Bench(Path(scratch), Path(scratch), lambda: peer_python(peers), max(arguments.repeats, 1))
        for work in arguments.works or WORKS:
            if work == "cost":
                same_cost(bench, limit)
                continue
            runs = bench.in_turn(contestants(bench, 8760, work == "quotas", arguments.gap, limit))
            title = f"Sizing on 8,760 hours with a storage{' and two quotas' * (work == 'quotas')}"
            bench.show(title, runs, same_problem=False)
            gains = (replace(run, objective=run.objective and -run.objective) for run in runs.values())
            bench.compare(title, *gains)
            if runs["oemof.solph"].seconds < LEAST_SPEED_UP * runs["heatpact"].seconds:
                bench.disagreements.append(f"{title} is less than {LEAST_SPEED_UP:g} times as fast.")
    sys.exit("\n".join(bench.disagreements) or None)


if __name__ == "__main__":
    main()
