# Typical periods from 'heatpact typical'. Its next run here replaces this file.
format: 1
name: Works
series:
  town_load: {values: [10, 5, 10, 5, 4, 4]}
time:
  step_hours: 12
  periods:
  - {steps: 2}
  - {steps: 2, weight: 2}
  - {steps: 2}
economics:
  years: 1
  interest: 0
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, heat: flue, load: 2}
    outlet: {type: heat_exchanger, capacity: 7, source: flue, sink: station}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town_load}
    base: {type: source, capacity: 6, grid: network, cost: 20}
    peak: {type: source, capacity: 10, grid: network, cost: 50}
station:
  network: network
  export_limit: 8
  import_limit: 0
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100}
