"""The benchmarks, by name."""

from __future__ import annotations

import csv
import shutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from benchmarks.bench import HEATPACT, Bench
from benchmarks.enlarged import ENLARGEMENTS, enlarged
from benchmarks.offers import offers
from benchmarks.process import measure
from benchmarks.real_utilities import hard_games, real_utilities
from benchmarks.regret import regret
from benchmarks.sites import sites
from benchmarks.variants import VARIANTS, changed

PEERS = {"oemof.solph": "oemof", "PyPSA": "pypsa"}
PATIENCE = 20  # a big-M peer is stopped at this many times our time
TABLES_ONLY = ("--no-plots", "--no-report", "--no-workbook")
DISPATCH = """
import json, sys, heatpact
alone = heatpact.reference(heatpact.load(sys.argv[1]), "utility")
assert len(alone.dispatch)
print(json.dumps({"objective": alone.yearly_cost, "gap": 0}))
"""


def sizing(bench: Bench) -> None:
    year = bench.cases / "real-year.yaml"
    for task, contract in (("cooperative", "pool"), ("contractual", "flat")):
        options = ("--gap", 0.001, "--contract", contract) if task == "contractual" else ("--gap", 0.001)
        peers = {name: partial(bench.peer, tool, year, task, *options) for name, tool in PEERS.items()}
        runs = bench.in_turn({"heatpact": partial(bench.ours, year, contract, 0.001), **peers})
        bench.show(f"Year, {task}, to 0.1 %", runs)


def game(bench: Bench) -> None:
    year = bench.cases / "real-year.yaml"
    contestants = {f"to {gap:.1%}": partial(bench.ours, year, "hourly", gap, 300) for gap in (0.005, 0.001)}
    contestants["PyPSA, cooperative alone"] = partial(bench.peer, "pypsa", year, "cooperative", "--gap", 0.001)
    bench.show("Year, coordinated", bench.in_turn(contestants), same_problem=False)


def on_call(bench: Bench) -> None:
    year, called = bench.cases / "real-year.yaml", {"contracts.flat.dispatch": "utility"}
    winter = {"type": "firm_capacity", "price": 60_000, "penalty": 100, "during": {"months": [11, 12, 1, 2, 3]}}
    cases = {
        "on call": changed(year, called, bench.scratch),
        "with a firm capacity": changed(year, called | {"contracts.flat.clauses": {"firm": winter}}, bench.scratch),
    }
    contestants = {"coordinated": partial(bench.ours, year, "hourly", 0.005)}
    contestants |= {name: partial(bench.ours, case, "flat", 0.005) for name, case in cases.items()}
    bench.show("Year, to 0.5 %", bench.in_turn(contestants), same_problem=False)
    coupled = {
        name: changed(bench.cases / f"{name}.yaml", called, bench.scratch)
        for name in ("hard/own-pump", "real-year-tank")
    }
    bench.show(
        "Year, on call",
        {name: bench.ours(case, "flat", 0.005, 120) for name, case in coupled.items()},
        same_problem=False,
    )


def big_m(bench: Bench) -> None:
    weeks = changed(bench.cases / "real-month-tank.yaml", {"utility.components.tank": None}, bench.scratch)
    for title, case in (("Four weeks", weeks), ("Year", bench.cases / "real-year.yaml")):
        runs = bench.in_turn({"heatpact": partial(bench.ours, case, "hourly", 0.005)})
        for name, method in (("KKT with one big-M", "textbook"), ("PAO", "pao")):
            command = [sys.executable, "-m", "benchmarks.peers.big_m", method, case, "--gap", 0.005]
            runs[name] = measure(command, limit=PATIENCE * runs["heatpact"].seconds).with_result()
        bench.show(f"{title}, coordinated, to 0.5 %", runs)


def tank(bench: Bench) -> None:
    for title, name, gap, limits in (("Four weeks", "month", 0.02, ()), ("Year", "year", 0.03, (120,))):
        case = bench.cases / f"real-{name}-tank.yaml"
        runs = {f"to {gap:.0%}": bench.ours(case, "hourly", gap)}
        runs |= {f"--time-limit {limit}": bench.ours(case, "hourly", 0.001, limit) for limit in limits}
        bench.show(f"{title} with a tank, coordinated", runs)


def variants(bench: Bench) -> None:
    for title, name, contract, gap in (
        ("Year, contractual", "real-year", "flat", 0.001),
        ("Year, cooperative", "real-year", "pool", 0.001),
        ("Year, coordinated", "real-year", "hourly", 0.005),
        ("Year with a tank, coordinated", "real-year-tank", "hourly", 0.03),
    ):
        case = bench.cases / f"{name}.yaml"
        runs = {
            variant: bench.ours(changed(case, changes, bench.scratch), contract, gap, 600)
            for variant, changes in {"as it is": {}, **VARIANTS}.items()
        }
        bench.show(f"{title}, to {gap:.1%}", runs, same_problem=False)


def dispatch(bench: Bench) -> None:
    case = bench.cases / "real-year-tank.yaml"
    peers = {name: partial(bench.peer, tool, case, "dispatch") for name, tool in PEERS.items()}
    runs = bench.in_turn({"heatpact": lambda: measure([sys.executable, "-c", DISPATCH, case]).with_result(), **peers})
    bench.show("The utility's dispatch of a year with a tank, into pandas", runs)


def growth(bench: Bench) -> None:
    command = [sys.executable, "-m", "benchmarks.building", bench.cases / "real-year.yaml"]
    sizes = {"hours": (), "quarter-hours": ("--steps", 4), "ten times the components": ("--components", 10)}
    builds = {name: measure([*command, *options]).last_line for name, options in sizes.items()}
    print(f"\nBuilding the year\n{'':32}{'seconds':>10}{'MB':>7}{'× time':>9}{'× memory':>10}{'× columns':>11}")
    for name, build in builds.items():
        time, memory, columns = (build[key] / builds["hours"][key] for key in ("seconds", "megabytes", "columns"))
        print(f"{name:32}{build['seconds']:10.2f}{build['megabytes']:7.0f}{time:9.1f}{memory:10.1f}{columns:11.1f}")


def tenfold(bench: Bench) -> None:
    """Whole runs of all contracts, with plots, report and workbook."""
    cases = {"the dairy": enlarged(None, bench.scratch)}
    cases |= {f"ten times the {what}": enlarged(what, bench.scratch) for what in ENLARGEMENTS}
    runs = bench.in_turn({name: partial(bench.command, "run", case) for name, case in cases.items()})
    bench.show("From start to files", runs)


def price_range(bench: Bench) -> None:
    year, flat = bench.cases / "real-year.yaml", ("--contract", "flat")
    dairy = enlarged(None, bench.scratch)
    for title, case, chosen in (("Year, contractual", year, flat), ("The dairy, five contracts", dairy, ())):
        contestants = {
            "run": partial(bench.command, "run", case, *chosen, *TABLES_ONLY),
            "run with its workbook": partial(bench.command, "run", case, *chosen, "--no-plots", "--no-report"),
            "range of flat": partial(bench.command, "range", case, *flat, "--no-plots", "--no-report"),
        }
        bench.show(title, bench.in_turn(contestants))


def files(bench: Bench) -> None:
    dairy = enlarged(None, bench.scratch)
    contestants = {
        "CSV files only": partial(bench.command, "run", dairy, *TABLES_ONLY),
        "with plots, report and workbook": partial(bench.command, "run", dairy),
    }
    bench.show("The dairy, five contracts", bench.in_turn(contestants))


def start(bench: Bench) -> None:
    bad = changed(bench.cases / "real-year.yaml", {"site.components.boiler.capacity": -1}, bench.scratch)
    contestants = {
        "--help": partial(measure, [*HEATPACT, "--help"]),
        "a fault in the year's case": partial(
            measure, [*HEATPACT, "run", bad, "--out", bench.scratch / "no"], status=2
        ),
        "a case of one step": partial(bench.ours, bench.cases / "withholding.yaml", "hourly", 0.001),
    }
    bench.show("Answering", bench.in_turn(contestants))


def sweep(bench: Bench) -> None:
    year, path, prices = bench.cases / "real-year.yaml", "contracts.flat.export_price", range(12, 52, 2)
    out = bench.scratch / "sweep"
    options = ("--set", f"{path}={prices[0]}:{prices[-1]}:{prices.step}", "--contract", "flat", "--no-plots")
    swept = measure([*HEATPACT, "sweep", year, *options, "--out", out])
    with (out / "sweep.csv").open(encoding="utf-8") as table:
        rows = [replace(swept, objective=float(r["site_npv"]), gap=float(r["gap"])) for r in csv.DictReader(table)]
    shutil.rmtree(out)  # or another sweep would take its rows from this one
    runs = [bench.ours(changed(year, {path: price}, bench.scratch), "flat", 0.001) for price in prices]
    for price, row, run in zip(prices, rows, runs, strict=True):
        bench.compare(f"Sweep: the run at {price} EUR/MWh", row, run)
    apart = replace(swept, seconds=sum(run.seconds for run in runs), megabytes=max(run.megabytes for run in runs))
    bench.show(f"Year, contractual, at {len(prices)} prices", {"separate runs": apart, "one sweep": swept})
    print(f"The sweep takes {swept.seconds / apart.seconds:.2f} of the time.")


WORKS: Mapping[str, Callable[[Bench], None]] = {
    work.__name__: work
    for work in (
        *(sizing, real_utilities, game, hard_games, on_call, big_m, tank, variants, dispatch),
        *(growth, tenfold, price_range, files, start, sweep, regret, sites, offers),
    )
}
