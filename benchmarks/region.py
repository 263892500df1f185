"""Screen an invented region of 1,108 towns, and solve a sample of them in oemof.solph."""

from __future__ import annotations

import argparse
import shutil
import statistics
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
import psutil

import heatpact
from benchmarks.__main__ import peer_python
from benchmarks.bench import HEATPACT
from benchmarks.process import ROOT, Run, measure

EXAMPLE, FEW, AGREEMENT = ROOT / "examples" / "region", 100, 1e-6


def screened(folder: Path, count: int, workers: int) -> Run:
    """The first towns, with every output. The memory is the highest sum over the command and its workers."""
    pd.read_csv(folder / "towns.csv", dtype=str).head(count).to_csv(table := folder / f"{count}.csv", index=False)
    done, sums = threading.Event(), [0.0]

    def watch() -> None:
        while not done.wait(0.5):
            with suppress(psutil.Error):
                sums.append(sum(own.memory_info().rss for own in psutil.Process().children(recursive=True)) / 2**20)

    threading.Thread(target=watch, daemon=True).start()
    options = ["--template", folder / "template.yaml", "--nodes", folder / "nodes.csv", "--workers", workers]
    run = replace(
        measure([*HEATPACT, "screen", table, *options, "--out", folder / f"{count}-{workers}"]), megabytes=max(sums)
    )
    done.set()
    rows = pd.read_csv(folder / f"{count}-{workers}" / "screen.csv")
    proven = f"{(rows['status'] == 'optimal').sum():,} optimal, largest gap {rows['gap'].max():.0e}"
    print(f"{count:6,} towns, {workers} at once {run.seconds:8.0f} s {run.megabytes:6.0f} MB   {proven}", flush=True)
    return run


def in_oemof(folder: Path, python: Path, town: pd.Series) -> float:
    """Seconds to build and solve it. Its imports and the making of its series are not counted."""
    ours = heatpact.screen(folder / "towns.csv", folder / "template.yaml", only=town["id"])
    pd.DataFrame(dict(ours.case(town["id"]).system.timeline.series)).to_csv(folder / "series.csv", index=False)
    potentials = town[["free land [m²]", "wood [MWh]", "spare wind [MW]"]]
    theirs = measure([python, "-m", "benchmarks.peers.oemof_town", folder / "series.csv", *potentials]).last_line
    difference = abs(ours.towns["yearly_cost"][0] / theirs["objective"] - 1)
    print(
        f"oemof.solph, {town['name']:<16}{theirs['seconds']:6.0f} s   the costs differ by {difference:.0e}", flush=True
    )
    if difference > AGREEMENT:
        sys.exit("The two models disagree.")
    return float(theirs["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.region", description=__doc__)
    parser.add_argument("--towns", type=int, default=1108)
    parser.add_argument("--sample", type=int, default=3, help="the towns that oemof.solph solves")
    parser.add_argument("--peers", type=Path, default=ROOT / ".venv-peers", help="the venv of oemof.solph")
    arguments = parser.parse_args()
    python, few = peer_python(arguments.peers.absolute()), min(FEW, arguments.towns)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(EXAMPLE / "template.yaml", folder := Path(scratch))
        measure([sys.executable, EXAMPLE / "make_region.py", arguments.towns, folder])
        towns = pd.read_csv(folder / "towns.csv", dtype=str).head(arguments.sample)
        each = statistics.fmean(in_oemof(folder, python, town) for _, town in towns.iterrows())
        one, two = screened(folder, few, 1), screened(folder, few, 2)
        whole = screened(folder, arguments.towns, 2) if arguments.towns > few else two
    print(f"Two workers over one: {one.seconds / two.seconds:.2f}.")
    print(f"Memory: {whole.megabytes / two.megabytes:.2f} of that for {few}.")
    print(f"oemof.solph on two cores over heatpact: {each * arguments.towns / 2 / whole.seconds:.1f}.")


if __name__ == "__main__":
    main()
