# The folder `result` is what the first release wrote for this case. Never write it again: users have such folders.
format: 1
name: Works
series:
  town_load: {values: [10, 5], timestamps: ["2025-01-01T00:00+01:00", "2025-01-01T01:00+01:00"]}
time:
  periods: [{steps: 2, weight: 1000}]
economics: {years: 1, interest: 0}
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, load: [5, 2], heat: flue}
    -Kühler, 1: {type: heat_exchanger, source: flue, sink: station, invest: {max: 7, per_unit: 1000}}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town_load}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 50, min_load: 0.1}
station: {network: network, export_limit: 8, import_limit: 0}
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100}
  exact: {model: coordinated}
  relaxed: {model: coordinated, pricing: relaxed}
  60/40: {model: cooperative, site_share: 0.6}
