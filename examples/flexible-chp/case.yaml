# A gas engine and a large tank for 10 GWh of district heat, after Galati (2013), variant B1.
# Lines marked * hold assumptions: the study does not print these figures. make_series.py writes the series.
format: 1
name: A flexible CHP

series:
  load: {file: series.csv, column: load}
  spot: {file: series.csv, column: spot}
  baseload: {generate: {type: mean, of: spot, over: quarter}}
  price: {generate: {type: spread, of: spot, factor: 1, scales: peaks}}
  reserve: {file: series.csv, column: reserve}
  called: {file: series.csv, column: called}
  error: {file: series.csv, column: error}
  imbalance: {file: series.csv, column: imbalance}

economics: {years: 20, interest: 0.04, subsidy: 0.3, ancillary: 0.15} # * interest and grant

utility:
  grids:
    network: {carrier: heat, supply: 90, return: 50}
    gas: {carrier: gas}
    power: {carrier: electricity}
  components:
    town: {type: demand, grid: network, load: {series: load, scale: 1}}
    losses: {type: demand, grid: network, load: {series: load, scale: 0.15}} # a grid's loss would hit the tank too
    supplier: {type: market, grid: gas, buy_price: 40.4, co2: 202} # * CO2
    exchange: {type: market, grid: power, sell_price: {series: price, scale: 1}}
    engine:
      type: chp
      fuel: gas
      heat: network
      power: power
      electric_by_size: {0.5: 0.42, 1.3: 0.43, 10: 0.445} # *
      thermal_by_size: {0.5: 0.45, 1.3: 0.44, 10: 0.425} # *
      min_load: 0.6
      invest: {max: 10, power_law: {cost: 450 kEUR, exponent: 0.7, breakpoints: [0.5, 1, 2, 4, 7, 10]}} # *
    boiler: {type: boiler, fuel: gas, heat: network, efficiency: 0.9, invest: {max: 5, per_unit: 50 EUR/kW}} # *
    tank: {type: storage, grid: network, sized_by: volume, rate: 12, invest: {max: 4000, per_unit: 450}} # *
  rules:
    engine_size: {type: fixed_size, of: engine, size: 4}
    tank_size: {type: fixed_size, of: tank, size: 1000}
    boiler_size: {type: fixed_size, of: boiler, peak_share: 1} # it covers the whole peak
    bonus:
      type: bonus
      of: engine
      as_of: KWKG 2012
      tiers: [{rate: 54.1}, {above: 50 kW, rate: 40}, {above: 250 kW, rate: 24}, {above: 2 MW, rate: 18}]
      per_module: true
      total_hours: 30000
      last_year: 20
      foresight: false # the study schedules as if the bonus never ran out
    building: {type: asset, fixed: 1300 kEUR, ancillary: 0, yearly: 130 kEUR} # * with the flat operating cost
    wheeling: {type: upkeep, of: town, price: 13} # *
    account: {type: account, of: town, heat_price: 68, reference_boiler: 0.9, heat_co2: 250, power_co2: 560} # * CO2
