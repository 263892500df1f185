# The best flat terms: export_price 35.00. The site gains 70,000 EUR and the utility 15,000 EUR. That loses 15.0 % of the cooperative gain. Proven: every plan of the site's under such terms was found.
format: 1
name: Works
series:
  town_load: {file: "../../load.csv", column: town}
time:
  periods:
  - {steps: 2, weight: 1000}
economics:
  years: 1
  interest: 0
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, heat: flue, load: [5, 2]}
    outlet: {type: heat_exchanger, invest: {per_unit: 35000, max: 7}, source: flue, sink: station}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town_load}
    base: {type: source, capacity: 6, grid: network, cost: 20, co2: 0.3}
    peak: {type: source, capacity: 10, grid: network, cost: 50, co2: 0.1}
station:
  network: network
  export_limit: 8
  import_limit: 0
contracts:
  flat: {model: contractual, export_price: 35, import_price: 300}
