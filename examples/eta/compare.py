"""Prints our figures for tables 4.3 and 4.7 of Kohne (2023), in their units, and what a heat pump would take."""

from pathlib import Path

import pandas as pd

import heatpact

CASE = Path(__file__).with_name("case.yaml")
PLANTS = ("gas", "hydrogen", "electric")


def first_year_only(case: heatpact.Case) -> heatpact.Case:
    """The first year's prices and factors hold for all ten."""
    keys = ("buy_price", "sell_price", "cost", "co2", "co2_credit")
    first = {
        (party, "components", name, key): value.by_year[1]
        for party in ("site", "utility")
        for name, part in getattr(case, party).components.items()
        for key in keys
        if hasattr(value := getattr(part, key, None), "by_year")
    }
    return case.with_values(first)


def figures(case: heatpact.Case, contract: str) -> dict[str, float]:
    result = heatpact.run(case, contract, gap=0.02)[contract]
    size, site = result.sizes.set_index("component")["size"], result.key_figures.loc["site"]
    return {
        "heat pump, kW": 1000 * size["cold to station heat pump"],
        "import exchanger, m²": size["station to warm exchanger"],
        "export exchanger, m²": size["hot to station exchanger"],
        "export, GWh": result.export_mwh / 100,
        "import, GWh": result.import_mwh / 100,
        "NPV, k€": site["npv"] / 1000,
        "investment, k€": site["investment"] / 1000,
        "saving, k€": site["saving"] / 1000,
        "CO2 saved, t": site["co2_saved_t"],
        "primary energy saved, GWh": site["primary_energy_saved_mwh"] / 1000,
    }


def base_year(case: heatpact.Case) -> pd.DataFrame:
    return pd.DataFrame({plant: figures(first_year_only(case.scenario(f"1 {plant}")), "fixed") for plant in PLANTS})


def models(case: heatpact.Case) -> pd.DataFrame:
    runs = [(f"{path} gas", contract) for path in (1, 2, 3) for contract in ("firm", "coordinated", "cooperative")]
    return pd.DataFrame({(name, contract): figures(case.scenario(name), contract) for name, contract in runs})


def with_more_cooling(case: heatpact.Case, factor: float) -> heatpact.Case:
    return case.with_values({"site.components.machine tools.load.scale": factor / 1000})


def heat_pump(case: heatpact.Case) -> pd.DataFrame:
    """The kW that are built under the prices of table 4.3, with one input changed."""
    sizes = {}
    for plant in PLANTS:
        base = first_year_only(case.scenario(f"1 {plant}"))
        changed = {f"the machines' heat × {factor}": with_more_cooling(base, factor) for factor in (2, 4, 8)}
        changed["without the factory's own heat pump"] = base.with_values({"site.components.heat pump.capacity": 0})
        sizes[plant] = {change: figures(variant, "fixed")["heat pump, kW"] for change, variant in changed.items()}
    return pd.DataFrame(sizes)


if __name__ == "__main__":
    for table in (base_year, heat_pump, models):
        print(table(heatpact.load(CASE)).round(2).to_string(), end="\n\n", flush=True)
