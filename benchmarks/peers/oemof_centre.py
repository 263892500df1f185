"""The energy centre of benchmarks/centre.yaml in oemof.solph, with its annuities from the formulas of VDI 2067."""

import argparse
import json
import math
from itertools import pairwise

import pandas as pd
import pyomo.environ as pyo
from oemof import solph
from oemof.solph.components import Converter, GenericStorage, Sink, Source

Q, YEARS, ANCILLARY = 1.025, 15, 1.35
ANNUITY = (Q - 1) / (1 - Q**-YEARS)


def running(change: float) -> float:
    """The annuity of a cost of 1 EUR in the first year."""
    return ANNUITY * (1 - ((1 + change) / Q) ** YEARS) / (Q - 1 - change)


def invested(life: int, maintenance: float, subsidy: float = 0.0) -> float:
    """The annuity of an investment of 1 EUR. Only the first purchase gets the subsidy."""
    renewals = math.ceil(YEARS / life) - 1
    prices = [1 - subsidy, *(1.03 ** (n * life) for n in range(1, renewals + 1))]
    residual = prices[-1] * ((renewals + 1) * life - YEARS) / life / Q**YEARS
    present = sum(price / Q ** (n * life) for n, price in enumerate(prices)) - residual
    return ANCILLARY * ANNUITY * present + maintenance * running(0.03)


def sized(most: float, per_mw: float, if_built: float = 0.0) -> solph.Investment:
    return solph.Investment(maximum=most, ep_costs=per_mw, offset=if_built, nonconvex=if_built > 0)


def centre(year: pd.DataFrame, with_quotas: bool) -> solph.Model:
    heat, bought, sold, gas, pellets = buses = [solph.Bus(label=f"bus {n}") for n in range(5)]
    energy, power_price = running(0.02), (year["spot"] + 110) * running(0.02)

    def plant(name: str, fuel: solph.Bus, size: solph.Investment, ratio: object, aid: object = 0.0) -> Converter:
        flows = {fuel: solph.Flow(variable_costs=aid)}, {heat: solph.Flow(nominal_capacity=size)}
        return Converter(label=name, inputs=flows[0], outputs=flows[1], conversion_factors={heat: ratio})

    well_rate, boiler_rate, wood_rate = invested(30, 0.03, 0.4), invested(20, 0.04), invested(20, 0)
    air = plant("air", bought, sized(2, 0.7 * 375e3 * invested(12, 0.035)), year["cop"], -0.3 * power_price)
    well = plant("well", bought, sized(0.7, 700e3 * well_rate, 300e3 * well_rate), 3.6, -0.3 * power_price)
    boiler = plant("boiler", gas, sized(4, 60e3 * boiler_rate, 60e3 * boiler_rate + 800 * running(0.02)), 0.96)
    wood = Converter(
        label="wood",
        inputs={pellets: solph.Flow()},
        outputs={
            heat: solph.Flow(nominal_capacity=sized(0.72, 400e3 * wood_rate, 300e3 * wood_rate)),
            sold: solph.Flow(variable_costs=20 * running(0.03)),
        },
        conversion_factors={heat: 0.4, sold: 0.3},
    )
    sunny = solph.Flow(nominal_capacity=sized(1, 400e3 * invested(20, 0.015, 0.4)), maximum=year["sun"])
    solar = Source(label="solar", outputs={heat: sunny})
    tank = GenericStorage(
        label="tank",
        inputs={heat: solph.Flow(nominal_capacity=3)},
        outputs={heat: solph.Flow(nominal_capacity=3)},
        nominal_capacity=sized(20, 15e3 * invested(20, 0.02, 0.4)),
        loss_rate=0.005,
        balanced=True,
    )
    ends = [
        Sink(label="town", inputs={heat: solph.Flow(nominal_capacity=1, fix=year["load"])}),
        Sink(label="exchange", inputs={sold: solph.Flow(variable_costs=-(year["spot"] + 70) * running(0.01))}),
        Source(label="mains", outputs={bought: solph.Flow(variable_costs=power_price)}),
        Source(label="gas", outputs={gas: solph.Flow(variable_costs=55 * energy)}),
        Source(label="pellets", outputs={pellets: solph.Flow(variable_costs=40 * energy)}),
    ]
    plants, times = [air, well, wood, boiler, solar], pd.date_range("2025", periods=len(year) + 1, freq="h")
    system = solph.EnergySystem(timeindex=times, infer_last_interval=False)
    system.add(*buses, *plants, tank, *ends)
    model = solph.Model(system, objective_weighting=[8760 / len(year)] * len(year))
    model.objective.expr += 1e6 * invested(50, 0.02)
    model.objective.expr += invested(20, 0.025, 0.4) * on_power_law(
        model, model.InvestmentFlowBlock.invest[air, heat, 0]
    )
    if with_quotas:
        made = {own: pyo.quicksum(model.flow[own, heat, step] for step in model.TIMESTEPS) for own in plants}
        model.biomass = pyo.Constraint(expr=made[wood] <= 0.25 * sum(made.values()))
        model.fossil = pyo.Constraint(expr=made[boiler] <= 0.1 * sum(made.values()))
    return model


def on_power_law(model: solph.Model, size: pyo.Var) -> pyo.Expression:
    """The price of the air heat pump, as a mixture of two neighbouring breakpoints."""
    sizes = [0, 0.25, 0.5, 1, 2]
    spans = list(pairwise(range(len(sizes))))
    model.weight, model.span = pyo.Var(range(len(sizes)), bounds=(0, 1)), pyo.Var(spans, within=pyo.Binary)
    model.curve = rows = pyo.ConstraintList()
    rows.add(sum(model.weight.values()) == 1)
    rows.add(sum(model.span.values()) == 1)
    rows.add(size == sum(own * model.weight[point] for point, own in enumerate(sizes)))
    for point in model.weight:
        rows.add(model.weight[point] <= sum(model.span[span] for span in spans if point in span))
    return sum(1019.1 * (1000 * own) ** 0.902 * model.weight[point] for point, own in enumerate(sizes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series")
    parser.add_argument("--gap", type=float, required=True)
    parser.add_argument("--quotas", action="store_true")
    arguments = parser.parse_args()
    model = centre(pd.read_csv(arguments.series), arguments.quotas)
    model.solve(solver="highs", cmdline_options={"mip_rel_gap": arguments.gap})
    cost, bound = (model.solver_results[key] for key in ("best_feasible_objective", "best_objective_bound"))
    print(json.dumps({"objective": cost, "gap": max(cost - bound, 0.0) / abs(cost)}))


if __name__ == "__main__":
    main()
