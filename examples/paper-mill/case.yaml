# A made-up paper mill with a biomass boiler and an extraction turbine, beside a town that burns gas.
# Each step stands for a quarter of the year.
name: Paper mill
economics: {years: 15, interest: 0.06}
time:
  periods: [{steps: 4, weight: 2190}]
series:
  spot: [110, 80, 30, 90]
  town: [30, 16, 6, 18]
site:
  grids:
    bark: {carrier: biomass}
    power: {carrier: electricity}
    high: {carrier: heat, supply: 285, enthalpy: 2950}   # 70 bar, 480 °C
    medium: {carrier: heat, supply: 188, enthalpy: 2560} # 12 bar
    low: {carrier: heat, supply: 144, enthalpy: 2380}    # 4 bar
  components:
    yard: {type: market, grid: bark, buy_price: 15}
    grid: {type: market, grid: power, buy_price: spot}
    drives: {type: demand, grid: power, load: 40}
    digester: {type: demand, grid: medium, load: {steam: 20 t/h, enthalpy: 2560}}
    dryers: {type: demand, grid: low, load: {steam: 50 t/h, enthalpy: 2380}}
    boiler: {type: boiler, fuel: bark, heat: high, efficiency: 0.88, capacity: 100}
    turbine:
      type: steam_turbine
      inlet: high
      power: power
      capacity: 110 t/h
      outlets: {medium: {limit: 30 t/h}, low: {}}
      condenser: {enthalpy: 1950, min_share: 0.05}
    bypass: {type: let_down, source: high, sink: medium, limit: 5}
    reducer: {type: let_down, source: medium, sink: low}
    roof: {type: vent, grid: low, cost: 2}
    condenser: {type: heat_exchanger, source: low, sink: station, invest: {max: 20, fixed: 900000, per_unit: 60 EUR/kW}}
utility:
  grids:
    network: {carrier: heat, supply: 95, return: 55}
  components:
    town: {type: demand, grid: network, load: town}
    gas: {type: source, grid: network, cost: 52, co2: 220, capacity: 35}
station: {network: network, export_limit: 20, import_limit: 0}
contracts:
  flat: {model: contractual, export_price: 32, import_price: 90}
  joint: {model: cooperative}
