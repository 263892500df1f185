# Heat flows both ways. In summer the town's incinerator has heat to spare, and the dairy buys it.
# In winter the town burns gas and oil, and the dairy sells heat from its dryer and, by heat pump, its chillers.
# All numbers are invented. make_series.py writes the series.
format: 1
name: A dairy beside a town network

series:
  town_load: {file: series.csv, column: town_load_MW}
  supply: {file: series.csv, column: supply_C}
  spot: {file: series.csv, column: spot_EUR_per_MWh}
  production: {file: series.csv, column: production}
  outdoor: {file: series.csv, column: outdoor_C}

time:
  step_hours: 1
  periods: # a week each of winter, spring, summer and autumn
    - {steps: 168, weight: 13}
    - {steps: 168, weight: 13}
    - {steps: 168, weight: 13.142857} # 52 weeks and a day make 8,760 h
    - {steps: 168, weight: 13}

economics: {start_year: 2028, years: 15, interest: 0.06, co2_price: 70, subsidy: 0.3, maintenance: 0.02}

site:
  grids:
    power: {carrier: electricity}
    gas: {carrier: gas}
    exhaust: {carrier: heat, supply: 105, return: 75}
    hot_water: {carrier: heat, supply: 65, return: 45}
    condensers: {carrier: cold, supply: 26, return: 32}
  components:
    power_supply: {type: market, grid: power, buy_price: {series: spot, offset: 55}}
    gas_supply: {type: market, grid: gas, buy_price: 44, co2: 201}
    dryer: {type: waste_heat, load: {series: production, scale: 1.5}, heat: exhaust}
    recovery: {type: heat_exchanger, source: exhaust, sink: hot_water, capacity: 1}
    boiler: {type: boiler, fuel: gas, heat: hot_water, efficiency: 0.9, capacity: 4}
    cleaning: {type: demand, grid: hot_water, load: {series: production, scale: 3, offset: 0.5}}
    chillers: {type: demand, grid: condensers, load: {series: production, scale: 3, offset: 1.5}}
    towers: {type: cooler, grid: condensers, power: power, eer: 20, capacity: 5}
    outlet: {type: heat_exchanger, source: exhaust, sink: station, invest: {max: 2, per_unit: 60000}}
    intake: {type: heat_exchanger, source: station, sink: hot_water, invest: {max: 4, per_unit: 45000}}
    heat_pump:
      type: heat_pump
      source: condensers
      sink: station
      power: power
      carnot_share: 0.55
      invest: {max: 6, fixed: 150000, per_unit: 550000}

utility:
  grids:
    network: {carrier: heat, supply: supply, return: 45, loss: 0.08}
    power: {carrier: electricity}
    gas: {carrier: gas}
  components:
    town: {type: demand, grid: network, load: town_load}
    power_sales: {type: market, grid: power, sell_price: spot}
    gas_supply: {type: market, grid: gas, buy_price: 42, co2: 201}
    incinerator: {type: source, grid: network, capacity: 9, cost: 8}
    wood_chips: {type: source, grid: network, capacity: 7, cost: 38}
    engines:
      {type: chp, fuel: gas, heat: network, power: power, capacity: 7,
       electric_efficiency: 0.4, thermal_efficiency: 0.47}
    boilers: {type: boiler, fuel: gas, heat: network, efficiency: 0.92, capacity: 9}
    oil: {type: source, grid: network, capacity: 20, cost: 85, co2: 290}

station:
  network: network
  export_limit: 7
  import_limit: 3
  invest: {max: 7, fixed: 400000, per_unit: 20000}

contracts:
  flat: # one price, and the town may refuse heat in summer
    model: contractual
    export_price: 46
    import_price: 55
    clauses:
      summer: {type: curtailment, during: {seasons: [summer]}}
  seasonal:
    model: contractual
    export_price: {by_time: [{seasons: [winter], price: 60}, {seasons: [summer], price: 8}], otherwise: 43}
    import_price: {by_time: [{seasons: [winter], price: 80}, {seasons: [summer], price: 20}], otherwise: 55}
  by_load: # a posted staircase, as in Stockholm and Espoo: the colder it is, the higher the town's load and the price
    model: contractual
    export_price:
      outdoor: outdoor
      by_temperature: [{up_to: 0, price: 70}, {up_to: 5, price: 55}, {up_to: 11, price: 38}]
      otherwise: 8
    import_price: {by_time: [{seasons: [summer], price: 20}], otherwise: 70}
  on_call: # the town calls heat when that pays, and pays for the capacity that is kept ready in winter
    model: contractual
    dispatch: utility
    export_price: 45
    import_price: {by_time: [{seasons: [summer], price: 20}], otherwise: 70}
    clauses:
      winter: {type: firm_capacity, price: 50000, during: {seasons: [winter]}}
  marginal: {model: coordinated} # each hour's price is the utility's marginal cost
  with_margin: {model: coordinated, margin: 0.5} # the price has to hold for 0.5 MW more or less
  joint: {model: cooperative, site_share: 0.5}
