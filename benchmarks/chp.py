"""Time a year of hourly CHP operation with a tank and on/off decisions, beside the same model in oemof.solph.

Run from the checkout:  python -m benchmarks.chp
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.__main__ import peer_python
from benchmarks.bench import HEATPACT, Bench
from benchmarks.process import ROOT, Run, measure

GAP, LEAST_SPEED_UP, BONUS, LOSSES = 0.01, 2.0, 26.35, 1.15
PLANT = {
    **{"engine": 4.0, "electric_efficiency": 0.43, "thermal_efficiency": 0.44},
    **{"min_load": 0.6, "start_cost": 60.0, "min_run_time": 4},
    **{"boiler": 5.0, "boiler_efficiency": 0.9, "tank": 46.35, "rate": 10.0, "gas_price": 40.4},
}
# Both keep the engine off in the last hour. So it begins the year at rest, as oemof.solph assumes.
CASE = """\
series:
  load: {{file: series.csv, column: load}}
  price: {{file: series.csv, column: price}}
  usable: {{file: series.csv, column: usable}}
economics: {{years: 1, interest: 0}}
utility:
  grids: {{network: {{carrier: heat, supply: 90}}, gas: {{carrier: gas}}, power: {{carrier: electricity}}}}
  components:
    town: {{type: demand, grid: network, load: load}}
    supplier: {{type: market, grid: gas, buy_price: {gas_price}}}
    exchange: {{type: market, grid: power, sell_price: price}}
    engine: {{type: chp, fuel: gas, heat: network, power: power, capacity: {engine}, availability: usable,
      electric_efficiency: {electric_efficiency}, thermal_efficiency: {thermal_efficiency},
      min_load: {min_load}, start_cost: {start_cost}, min_run_time: {min_run_time}}}
    boiler: {{type: boiler, fuel: gas, heat: network, efficiency: {boiler_efficiency}, capacity: {boiler}}}
    tank: {{type: storage, grid: network, capacity: {tank}, rate: {rate}}}
"""


def write_case(folder: Path, plant: dict[str, float], hours: int) -> None:
    """The example's 364 days, and the first of them once more."""
    example = pd.read_csv(ROOT / "examples/flexible-chp/series.csv")
    columns = {"load": np.resize(example["load"], hours) * LOSSES, "price": np.resize(example["spot"], hours) + BONUS}
    usable = (np.arange(hours) < hours - 1).astype(int)
    pd.DataFrame(columns | {"usable": usable}).round(4).to_csv(folder / "series.csv", index=False)
    (folder / "case.yaml").write_text(CASE.format(**plant), encoding="utf-8")


def ours(folder: Path, gap: float, limit: float) -> Run:
    options = ("--gap", gap, "--time-limit", limit, "--no-plots", "--no-report", "--out", folder / "out")
    run = measure([*HEATPACT, "plan", folder / "case.yaml", *options], 2 * limit + 60)
    plan = json.loads((folder / "out/plan.json").read_text(encoding="utf-8"))
    return replace(run, objective=plan["yearly_cost"], gap=plan["gap"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.chp", description=__doc__)
    parser.add_argument("--peers", type=Path, default=ROOT / ".venv-peers", help="the venv of oemof.solph")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, of which the median counts")
    parser.add_argument("--engine", type=float, default=PLANT["engine"], help="MW of heat")
    parser.add_argument("--tank", type=float, default=PLANT["tank"], help="MWh")
    parser.add_argument("--hours", type=int, default=8760)
    parser.add_argument("--gap", type=float, default=GAP)
    parser.add_argument("--time-limit", type=float, default=600.0, help="seconds for each solve")
    given = parser.parse_args()
    plant, python = PLANT | {"engine": given.engine, "tank": given.tank}, peer_python(given.peers.absolute())
    with tempfile.TemporaryDirectory() as scratch:
        write_case(folder := Path(scratch), plant, given.hours)
        bench = Bench(folder, folder, lambda: python, max(given.repeats, 1))
        peer = [python, "-m", "benchmarks.peers.oemof_chp", folder / "series.csv", json.dumps(plant)]
        peer += ["--gap", given.gap, "--time-limit", given.time_limit]
        runs = bench.in_turn(
            {
                "heatpact": lambda: ours(folder, given.gap, given.time_limit),
                "oemof.solph": lambda: measure(peer, 2 * given.time_limit + 60).with_result(),
            }
        )
    bench.show(f"{given.hours:,} h of a {given.engine:g} MW CHP with a tank, to a gap of {given.gap:.1%}", runs)
    own, theirs = runs.values()
    if own.gap is None or own.gap > given.gap + 1e-6:
        bench.disagreements.append("heatpact has not proven the gap.")
    if theirs.seconds < LEAST_SPEED_UP * own.seconds:
        bench.disagreements.append(f"heatpact is not {LEAST_SPEED_UP:g} times as fast.")
    sys.exit("\n".join(bench.disagreements) or None)


if __name__ == "__main__":
    main()
