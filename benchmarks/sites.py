"""Three sites on a year of hours, against one."""

from __future__ import annotations

import copy
import sys
from functools import partial
from pathlib import Path

from ruamel.yaml import YAML

from benchmarks.bench import Bench
from benchmarks.process import measure
from benchmarks.variants import changed

# Each site is the works of real-year.yaml with these loads: as it is, with steady cooling, and with little to sell.
LOADS = {
    "works": {},
    "servers": {"furnace": 0, "pickling": 0, "halls": 0.3, "mill": 7},
    "foundry": {"furnace": {"series": "activity", "scale": 5}, "pickling": 1.5, "mill": 3},
}
JOINT_PLAN = """
import json, sys, heatpact
from bilevel.budget import Budget
from contracts.sites.negotiation import JointNegotiation
from heatpact.cases.sites import systems_of
case = heatpact.load(sys.argv[1])
shares = dict.fromkeys(case.sites, 0.2)
deal = JointNegotiation(systems_of(case), shares=shares).appraise(case.contracts["pool"], Budget(gap=0.001))
print(json.dumps({"objective": sum(deal.npvs.values()), "gap": deal.gap}))
"""


def three_sites(year: Path, folder: Path) -> Path:
    content = YAML(typ="safe").load(year)
    sites = {name: copy.deepcopy(content["site"] | {"station": content["station"]}) for name in LOADS}
    for name, loads in LOADS.items():
        for component, load in loads.items():
            sites[name]["components"][component]["load"] = load
    changes = {"site": None, "station": None, "contracts.pool.site_share": None, "sites": sites}
    return changed(year, changes, folder)


def sites(bench: Bench) -> None:
    one = bench.cases / "real-year.yaml"
    three = three_sites(one, bench.scratch)
    for title, contract, gap in (
        ("contractual", "flat", 0.001),
        ("cooperative", "pool", 0.001),
        ("coordinated", "hourly", 0.01),
    ):
        contestants = {"one site": partial(bench.ours, one, contract, gap)}
        contestants["three sites"] = partial(bench.ours, three, contract, gap)
        if contract == "pool":
            contestants["three, the joint plan alone"] = lambda: measure(
                [sys.executable, "-c", JOINT_PLAN, three]
            ).with_result()
        bench.show(f"Year, {title}, to {gap:.1%}", bench.in_turn(contestants), same_problem=False)
