# All numbers are invented. The year is a day in winter and one in summer, in steps of 3 h.
format: 1
name: A laundry that sells and buys

series:
  town: [13, 14, 21, 19, 17, 19, 20, 15,   2.5, 2.5, 4.5, 4, 3.5, 3.5, 4.5, 3]
  washing: [1, 1.5, 3, 3.5, 3.5, 3, 1.5, 1,   1, 1.5, 3, 3.5, 3.5, 3, 1.5, 1]
  power: [85, 85, 115, 110, 100, 115, 120, 95,   85, 80, 95, 75, 65, 80, 110, 95]
time:
  step_hours: 3
  periods: [{steps: 8, weight: 185}, {steps: 8, weight: 180}]
economics: {years: 12, interest: 6 %}

site:
  grids:
    power: {carrier: electricity}
    gas: {carrier: gas}
    hot: {carrier: heat, supply: 90, return: 60}
    washers: {carrier: heat, supply: 70, return: 40}
  components:
    power market: {type: market, grid: power, sell_price: power, co2_credit: 400}
    gas supplier: {type: market, grid: gas, buy_price: 55, co2: 200}
    engine: {type: chp, fuel: gas, heat: hot, power: power, thermal_efficiency: 0.5, electric_efficiency: 0.38, capacity: 6}
    mixer: {type: heat_exchanger, source: hot, sink: washers, capacity: 4}
    washing: {type: demand, grid: washers, load: washing}
    outlet: {type: heat_exchanger, source: hot, sink: station, invest: {max: 6, per_unit: 60 EUR/kW}}
    inlet: {type: heat_exchanger, source: station, sink: washers, invest: {max: 4, per_unit: 60 EUR/kW}}

utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town}
    incinerator: {type: source, grid: network, capacity: 7, cost: 10}
    wood: {type: source, grid: network, capacity: 4, cost: 40, co2: 25}
    gas: {type: source, grid: network, capacity: 15, cost: 70, co2: 240}

station: {network: network, invest: {max: 6, fixed: 500 kEUR, per_unit: 30 EUR/kW}}

contracts:
  flat: {model: contractual, export_price: 42, import_price: 28}
  marginal: {model: coordinated, margin: 0.1}
  joint: {model: cooperative}
