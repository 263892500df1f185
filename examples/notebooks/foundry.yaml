# All numbers are invented. The year is a day in winter, one in spring or autumn, and one in summer, in steps of 6 h.
format: 1
name: A foundry beside a town

series:
  town: [19, 25, 22, 23,   9, 14, 10, 12,   3.5, 5.5, 4.5, 5]
  melting: [2, 4, 4, 3,   2, 4, 4, 3,   2, 4, 4, 3]
  power: [95, 135, 125, 140,   85, 115, 90, 125,   80, 95, 60, 115]
time:
  step_hours: 6
  periods: [{steps: 4, weight: 120}, {steps: 4, weight: 145}, {steps: 4, weight: 100}]
economics: {years: 15, interest: 6 %, maintenance: 2 %}

site:
  grids:
    power: {carrier: electricity}
    flue: {carrier: heat, supply: 140, return: 90}
    water: {carrier: heat, supply: 40, return: 30}
  components:
    supplier: {type: market, grid: power, buy_price: power, co2: 300}
    exhaust: {type: waste_heat, load: {series: melting, scale: 0.4}, heat: flue}
    furnace cooling: {type: waste_heat, load: melting, heat: water}
    exchanger: {type: heat_exchanger, source: flue, sink: station, invest: {max: 2, per_unit: 300 EUR/kW}}
    heat pump:
      {type: heat_pump, source: water, sink: station, power: power, carnot_share: 0.5, invest: {max: 6, per_unit: 600 EUR/kW}}

utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: {series: town, scale: 1}}
    incinerator: {type: source, grid: network, capacity: 3, cost: 12}
    wood: {type: source, grid: network, capacity: 3, cost: 42, co2: 25}
    gas: {type: source, grid: network, capacity: 30, cost: 80, co2: 240}

station: {network: network, import_limit: 0, invest: {max: 8, fixed: 900 kEUR, per_unit: 30 EUR/kW}}

contracts:
  flat: {model: contractual, export_price: 45, import_price: 100}
  joint: {model: cooperative}

scenarios:
  mild winters: {changes: {utility.components.town.load.scale: 0.8}}
  cheap gas: {changes: {utility.components.gas.cost: 50}}
  dear gas: {changes: {utility.components.gas.cost: 110}}
  dear power: {changes: {site.components.supplier.buy_price: {series: power, scale: 1.5}}}
  short time: {changes: {series.melting: [0, 3, 3, 0,   0, 3, 3, 0,   0, 3, 3, 0]}}
