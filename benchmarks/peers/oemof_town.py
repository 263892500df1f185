"""One town of examples/region/template.yaml in oemof.solph, from its series and its potentials."""

import argparse
import json
import time

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from oemof import solph
from oemof.solph.components import Converter, GenericStorage, Sink, Source

ANNUITY, CO2_PRICE = 0.04 / (1 - 1.04**-20), 120


def town(year: pd.DataFrame, land: float, wood: float, spare_wind: float) -> solph.Model:
    made, network, power, feed, gas = buses = [solph.Bus(label=f"bus {n}") for n in range(5)]
    most, cop = 2 * year["load"].max(), 0.5 * 348.15 / (75 - year["air"])
    sun = np.maximum(0.8 * year["tilted"] - 3 * (60 - year["air"]), 0) / 1e6

    def sized(per_unit: float, largest: float = most, **more: object) -> solph.Flow:
        return solph.Flow(nominal_capacity=solph.Investment(ep_costs=per_unit * ANNUITY, maximum=largest), **more)

    def plant(name: str, fuel: solph.Bus, outputs: dict, factors: dict) -> Converter:
        return Converter(label=name, inputs={fuel: solph.Flow()}, outputs=outputs, conversion_factors=factors)

    wood_boiler = Source(label="wood", outputs={made: sized(650e3, variable_costs=38)})
    spare = solph.Flow(variable_costs=30, nominal_capacity=1, maximum=year["spare"] * spare_wind)
    parts = [
        Sink(label="town", inputs={network: solph.Flow(nominal_capacity=1, fix=year["load"])}),
        Sink(label="exchange", inputs={feed: solph.Flow(variable_costs=-(year["spot"] + 20))}),
        Source(label="gas", outputs={gas: solph.Flow(variable_costs=48 + 0.201 * CO2_PRICE)}),
        Source(label="mains", outputs={power: solph.Flow(variable_costs=year["spot"] + 75 + 0.15 * CO2_PRICE)}),
        Source(label="surplus", outputs={power: spare}),
        Source(label="collectors", outputs={made: sized(230, land / 2.5, maximum=sun)}),
        plant("pipes", made, {network: solph.Flow()}, {network: 0.91}),
        plant("boiler", gas, {made: sized(110e3)}, {made: 0.92}),
        plant("engine", gas, {made: sized(1000e3), feed: solph.Flow()}, {made: 0.47, feed: 0.4}),
        plant("heat pump", power, {made: sized(900e3)}, {made: cop}),
        GenericStorage(
            label="tank",
            inputs={network: solph.Flow(nominal_capacity=most)},
            outputs={made: solph.Flow(nominal_capacity=most)},
            nominal_capacity=solph.Investment(ep_costs=8e3 * ANNUITY, maximum=24 * most),
            loss_rate=0.001,
            balanced=True,
        ),
    ]
    system = solph.EnergySystem(
        timeindex=pd.date_range("2025", periods=len(year) + 1, freq="h"), infer_last_interval=False
    )
    system.add(*buses, wood_boiler, *parts)
    model = solph.Model(system)
    burnt = pyo.quicksum(model.flow[wood_boiler, made, step] for step in model.TIMESTEPS)
    model.wood = pyo.Constraint(expr=burnt <= 0.85 * wood)
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series")
    parser.add_argument("potentials", type=float, nargs=3, help="land, wood and spare wind")
    arguments, began = parser.parse_args(), time.perf_counter()
    model = town(pd.read_csv(arguments.series), *arguments.potentials)
    model.solve(solver="highs")
    print(json.dumps({"objective": pyo.value(model.objective), "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main()
