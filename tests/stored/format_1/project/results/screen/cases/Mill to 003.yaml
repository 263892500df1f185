# The station stands for the pipe.
format: 1
name: Mill to Celle
series:
  load: {values: [2, 1]}
time:
  periods:
  - {steps: 2, weight: 1000}
economics:
  years: 1
  interest: 0
site:
  grids:
    waste heat: {carrier: heat, supply: 120}
    power: {carrier: electricity}
  components:
    source: {type: waste_heat, heat: waste heat, load: 0.228310502283105}
    mains: {type: market, grid: power, buy_price: 0}
utility:
  grids:
    network: {carrier: heat, supply: 80}
    power: {carrier: electricity}
  components:
    town: {type: demand, grid: network, load: load}
    gas: {type: source, capacity: 2, grid: network, cost: 60}
    pumps: {type: demand, grid: power, load: {series: load, scale: 0.01}}
    mains: {type: market, grid: power, buy_price: 0}
station:
  network: network
  import_limit: 0
  invest: {fixed: 12231.458825692102, per_unit: 1, max: 3}
  variants: {exchanger: {type: heat_exchanger, invest: {max: 1}, approach: 5}, heat_pump: {type: heat_pump, invest: {
          per_unit: 700000, max: 3}, power: power, carnot_share: 0.5}}
contracts:
  joint: {model: cooperative}
  flat: {model: contractual, export_price: 43.39, import_price: 43.39}
