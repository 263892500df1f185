"""A year of a CHP with a tank and on/off decisions, built with oemof.solph and solved with HiGHS."""

import argparse
import json
from pathlib import Path

import pandas as pd
from oemof import solph


def model_of(plant: dict[str, float], load: pd.Series, price: pd.Series) -> solph.Model:
    gas, power, heat = (solph.Bus(label=name) for name in ("gas", "power", "heat"))
    switched = solph.NonConvex(startup_costs=plant["start_cost"], minimum_uptime=int(plant["min_run_time"]))
    loads = {"minimum": plant["min_load"], "maximum": [1] * (len(load) - 1) + [0]}  # off in the last hour
    engine_heat = solph.Flow(nominal_capacity=plant["engine"], nonconvex=switched, **loads)
    time_points = pd.date_range("2012", periods=len(load) + 1, freq="h")
    system = solph.EnergySystem(timeindex=time_points, infer_last_interval=False)
    system.add(
        gas,
        power,
        heat,
        solph.components.Source(label="supplier", outputs={gas: solph.Flow(variable_costs=plant["gas_price"])}),
        solph.components.Sink(label="exchange", inputs={power: solph.Flow(variable_costs=-price.to_numpy())}),
        solph.components.Sink(label="town", inputs={heat: solph.Flow(nominal_capacity=1, fix=load.to_numpy())}),
        solph.components.Converter(
            label="engine",
            inputs={gas: solph.Flow()},
            outputs={heat: engine_heat, power: solph.Flow()},
            conversion_factors={heat: plant["thermal_efficiency"], power: plant["electric_efficiency"]},
        ),
        solph.components.Converter(
            label="boiler",
            inputs={gas: solph.Flow()},
            outputs={heat: solph.Flow(nominal_capacity=plant["boiler"])},
            conversion_factors={heat: plant["boiler_efficiency"]},
        ),
        solph.components.GenericStorage(
            label="tank",
            inputs={heat: solph.Flow(nominal_capacity=plant["rate"])},
            outputs={heat: solph.Flow(nominal_capacity=plant["rate"])},
            nominal_capacity=plant["tank"],
            balanced=True,
        ),
    )
    return solph.Model(system)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", type=Path, help="a CSV file with the columns load and price")
    parser.add_argument("plant", type=json.loads, help="its figures, as JSON")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=3600.0)
    arguments = parser.parse_args()
    series = pd.read_csv(arguments.series)
    model = model_of(arguments.plant, series["load"], series["price"])
    options = {"mip_rel_gap": arguments.gap, "time_limit": arguments.time_limit}
    model.solve(solver="highs", cmdline_options=options, allow_nonoptimal=True)
    objective, bound = (model.solver_results[key] for key in ("best_feasible_objective", "best_objective_bound"))
    print(json.dumps({"objective": objective, "gap": (objective - bound) / abs(objective)}))


if __name__ == "__main__":
    main()
