"""What a new project can start from."""

from __future__ import annotations

from pathlib import Path

from heatpact.workbench.projects.folders import RefusalError

PACKAGE = Path(__file__).resolve().parents[2]
STARTS = {
    "starter": "A foundry beside a town network: two typical days",
    "dairy": "A dairy that sells heat in winter and buys it in summer",
    "data-centre": "A data centre with several ways to connect",
    "two-sellers": "A paper mill and a data centre that both offer their heat",
    "energy-centre": "A utility's energy centre, planned alone",
    "empty": "Nothing but a network and a station",
}
EMPTY = """\
format: 1
time: {periods: [{steps: 1, weight: 8760}]} # Constants hold all year. Series bring their own steps.
economics: {years: 15, interest: 5 %}
site: {}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
station: {network: network, export_limit: 5, import_limit: 0}
contracts:
  flat: {model: contractual, export_price: 25, import_price: 60}
"""


def start_files(name: str) -> dict[str, bytes]:
    if name not in STARTS:
        raise RefusalError(f"There is no example called {name!r}.")
    if name in ("starter", "empty"):
        return {"case.yaml": EMPTY.encode() if name == "empty" else (PACKAGE / "cli" / "starter.yaml").read_bytes()}
    shipped = PACKAGE / "workbench" / "examples"  # in a wheel. A checkout has them at its top.
    folder = (shipped if shipped.is_dir() else PACKAGE.parent / "examples") / name
    return {file: (folder / file).read_bytes() for file in ("case.yaml", "series.csv")}
