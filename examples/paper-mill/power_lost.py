"""Prints the power that the mill loses for each MWh that it exports, season by season."""

from pathlib import Path

import pandas as pd

import heatpact


def power_lost() -> pd.DataFrame:
    case = heatpact.load(Path(__file__).with_name("case.yaml"))
    deal, alone = heatpact.run(case, "flat")["flat"], heatpact.reference(case, "site")
    change, export = deal.dispatch["site"] - alone.dispatch["site"], deal.exchange["export_mw"].to_numpy()
    per_mwh = {"power lost": -change["turbine", "power"] / export, "fuel added": change["boiler", "fuel"] / export}
    return pd.DataFrame({"export, MW": export, **per_mwh}).set_axis(["winter", "spring", "summer", "autumn"])


if __name__ == "__main__":
    print(power_lost().round(3))
