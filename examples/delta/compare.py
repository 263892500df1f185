"""Prints our figures for table 4.10 of Kohne (2023), in its units: python compare.py HEAT_PUMP_MW"""

import sys
from pathlib import Path

import pandas as pd

import heatpact

CASE = Path(__file__).with_name("case.yaml")


def figures(case: heatpact.Case, heat_pump: float) -> dict[str, float]:
    """The pipe and the station cost the same at any size, so the heat pump's size is the whole design."""
    held = case.with_values({f"station.variants.heat_pump.invest.{end}": heat_pump for end in ("min", "max")})
    result = heatpact.run(held, gap=0.001)["fixed"]
    site = result.key_figures.loc["site"]
    return {
        "export, GWh": result.export_mwh / 100,
        "NPV, M€": site["npv"] / 1e6,
        "investment, M€": site["investment"] / 1e6,
        "saving, M€": site["saving"] / 1e6,
        "CO2 saved, kt": site["co2_saved_t"] / 1000,
        "primary energy saved, GWh": site["primary_energy_saved_mwh"] / 1000,
        "reference's cost, M€": site["saving"] / site["saving_share"] / 1e6,
        "reference's CO2, kt": site["co2_saved_t"] / site["co2_saved_share"] / 1000,
        "reference's primary energy, GWh": site["primary_energy_saved_mwh"] / site["primary_energy_saved_share"] / 1000,
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    delta = heatpact.load(CASE)
    table = pd.DataFrame({name: figures(delta.scenario(name), float(sys.argv[1])) for name in delta.scenarios})
    print(table.round(2).to_string())
