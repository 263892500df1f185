"""The offers of ten sites to one town, on four measured weeks."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from benchmarks.bench import HEATPACT, Bench
from benchmarks.process import measure
from benchmarks.variants import changed

MOST_MEGABYTES = 2048
# Each site's MW, what its connection costs in EUR, and the price that it asks in EUR/MWh.
WORKS = ((9, 900e3, 18), (7, 2500e3, 22), (6, 400e3, 30), (4, 600e3, 14), (3, 1500e3, 26))
DATA_CENTRES = ((6, 300e3, 30), (5, 800e3, 34), (4, 200e3, 27), (3, 500e3, 38), (2, 150e3, 32))


def offers(bench: Bench) -> None:
    case = ten_sites(bench.cases, bench.scratch)
    for contract in ("flat", "pool"):
        out = bench.scratch / f"offers-{contract}"
        run = measure([*HEATPACT, "offers", case, "--contract", contract, "--out", out])
        entry = json.loads((out / "offers.json").read_text(encoding="utf-8"))["contracts"][contract]
        bench.show(f"Offers of ten sites on four weeks, {entry['model']}", {"heatpact": run})
        print(*entry["answer"][:3], sep="\n")
        if run.megabytes > MOST_MEGABYTES:
            bench.disagreements.append(f"The offers under {contract} took {run.megabytes:,.0f} MB.")


def ten_sites(cases: Path, folder: Path) -> Path:
    """Five works with hot exhaust, and five data centres that need a heat pump. All have to build a connection."""
    sites, prices = {}, {}
    for kind, plant, rows in (("works", _works, WORKS), ("centre", _data_centre, DATA_CENTRES)):
        for number, (mw, cost, price) in enumerate(rows, start=1):
            station = {"network": "network", "import_limit": 0, "invest": {"max": 12, "fixed": cost, "per_unit": 25e3}}
            sites[f"{kind} {number}"] = plant(mw) | {"station": station}
            prices[f"{kind} {number}"] = {"export_price": price}
    contracts = {
        "flat": {"model": "contractual", "export_price": 0, "import_price": 90, "sites": prices},
        "pool": {"model": "cooperative"},
    }
    changes = {"site": None, "station": None, "utility.components.tank": None, "sites": sites, "contracts": contracts}
    return changed(cases / "real-month-tank.yaml", changes | {"name": "Ten sites"}, folder)


def _works(mw: float) -> dict[str, Any]:
    outlet = {"type": "heat_exchanger", "source": "hot", "sink": "station", "invest": {"max": 12, "per_unit": 45e3}}
    furnace = {"type": "waste_heat", "load": {"series": "activity", "scale": mw, "offset": mw / 4}, "heat": "hot"}
    grids = {"hot": {"carrier": "heat", "supply": 110, "return": 80}}
    return {"grids": grids, "components": {"furnace": furnace, "outlet": outlet}}


def _data_centre(mw: float) -> dict[str, Any]:
    lift = {"type": "heat_pump", "source": "racks", "sink": "station", "power": "power", "carnot_share": 0.55}
    components = {
        "servers": {"type": "waste_heat", "load": mw, "heat": "racks"},
        "supplier": {"type": "market", "grid": "power", "buy_price": {"series": "spot", "offset": 22}},
        "lift": lift | {"invest": {"max": 12, "per_unit": 520e3}},
    }
    grids = {"power": {"carrier": "electricity"}, "racks": {"carrier": "heat", "supply": 33, "return": 23}}
    return {"grids": grids, "components": components}
