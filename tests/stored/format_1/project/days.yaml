name: Works
series:
  town_load: {values: [10, 5, 10, 5, 10, 5, 4, 4]}
time: {step_hours: 12}
economics: {years: 1, interest: 0}
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, load: 2, heat: flue}
    outlet: {type: heat_exchanger, source: flue, sink: station, capacity: 7}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town_load}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 50}
station: {network: network, export_limit: 8, import_limit: 0}
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100}
