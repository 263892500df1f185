# After Kohne (2023), section 4.3 and table A.6. README.md tells what is published and what is assumed.
# As it stands, this is the plant that stays on gas.
format: 1
name: The DELTA chemical site

series:
  outdoor: {file: series.csv, column: outdoor_C}
  humidity: {file: series.csv, column: humidity}
  sun: {file: series.csv, column: sun_W_per_m2}
  power: {file: series.csv, column: power_MW}
  air: {file: series.csv, column: air_MW}
  steam: {file: series.csv, column: steam_MW}
  hot: {file: series.csv, column: hot_MW}
  warm: {file: series.csv, column: warm_MW}
  cooling: {file: series.csv, column: cooling_MW}
  chilled: {file: series.csv, column: chilled_MW}
time:
  periods: [&week {steps: 168, weight: 13.0357}, *week, *week, *week]
economics: {years: 10, interest: 4.5 %, co2_price: 50 EUR/t}

site:
  grids:
    power: {carrier: electricity}
    gas: {carrier: gas}
    air: {carrier: compressed air}
    steam: {carrier: heat, supply: 200, return: 100}
    hot: {carrier: heat, supply: 90, return: 70}
    warm: {carrier: heat, supply: 50, return: 40}
    cooling: {carrier: cold, supply: 18, return: 25}
    chilled: {carrier: cold, supply: 6, return: 12}
  components:
    power supplier:
      {type: market, grid: power, buy_price: 150, sell_price: 150, capacity_price: 50 EUR/(kW·a),
       co2: 373, co2_credit: 373, primary_energy: 1.8, primary_energy_credit: 2.8,
       co2_priced: true} # the thesis charges and credits the CO2 of power on top of its price
    gas supplier: {type: market, grid: gas, buy_price: 60, co2: 201, primary_energy: 1.1}
    roofs: {type: photovoltaics, grid: power, irradiance: sun, capacity: 2}
    power demand: {type: demand, grid: power, load: power}
    air demand: {type: demand, grid: air, load: air}
    steam demand: {type: demand, grid: steam, load: steam}
    hot water demand: {type: demand, grid: hot, load: hot}
    warm water demand: {type: demand, grid: warm, load: warm}
    cooling water demand: {type: demand, grid: cooling, load: cooling}
    chilled water demand: {type: demand, grid: chilled, load: chilled}
    compressors:
      {type: compressor, power: power, product: air, heat: warm, efficiency: 0.15, thermal_efficiency: 0.7, capacity: 0.5}
    turbine: &turbine
      {type: chp, fuel: gas, heat: steam, power: power, thermal_efficiency: 0.66, electric_efficiency: 0.29, capacity: 38.7}
    engines: &engines
      {type: chp, fuel: gas, heat: hot, power: power, thermal_efficiency: 0.49, electric_efficiency: 0.42, capacity: 7.5}
    gas boilers: {type: boiler, fuel: gas, heat: steam, efficiency: 0.86, capacity: 20}
    exchanger: {type: heat_exchanger, source: steam, sink: hot, k: 20, capacity: 100 m2}
    heat pump 1: {type: heat_pump, source: warm, sink: hot, power: power, cop: 3.7, capacity: 2}
    heat pump 2: {type: heat_pump, source: cooling, sink: warm, power: power, cop: 5.1, capacity: 2.5}
    heat pump 3: {type: heat_pump, source: chilled, sink: warm, power: power, cop: 3.6, capacity: 2}
    chillers: {type: cooler, grid: chilled, sink: cooling, power: power, eer: 6, capacity: 10}
    towers: {type: cooling_tower, grid: cooling, power: power, ambient: outdoor, humidity: humidity, eer: 30, capacity: 30}
    # For the hours in which the air is too warm for the towers to reach 18 °C.
    summer chillers: {type: cooler, grid: cooling, power: power, eer: 8, capacity: 30}

# The study sees the utility only through its prices.
utility:
  grids:
    network: {carrier: heat, supply: 70, return: 50}

station:
  network: network
  invest: {max: 10 MW, fixed: 80 kEUR}
  variants:
    export_from: [warm]
    import_to: [warm]
    exchanger: {k: 20, invest: {max: 40 m2, per_unit: 2000 EUR/m2}}
    heat_pump: {power: power, carnot_share: 0.5, invest: {max: 10 MW, per_unit: 80 EUR/kW}}
    pipe: {length: 600 m, laying_cost: 1000 EUR/m, invest: {max: 10 MW}}
    store: {sized_by: volume, rate: 10 MW, invest: {max: 2000 m3, per_unit: 500 EUR/m3}}

contracts:
  fixed:
    model: contractual
    export_price: 60
    import_price: 100
    reference: as_is
    co2: {network: 130, priced: true, site_no_worse: true}
    primary_energy: {network: 0.69, site_no_worse: true}

scenarios:
  gas: {}
  hydrogen:
    changes: &gas_ends
      site.components.turbine.last_year: 2
      site.components.engines.last_year: 2
      site.components.gas boilers.last_year: 2
    add:
      site.grids.hydrogen: {carrier: hydrogen}
      site.components.hydrogen supplier:
        {type: market, grid: hydrogen, buy_price: 300, capacity_price: 50 EUR/(kW·a), co2: 159, primary_energy: 0.76}
      site.components.hydrogen turbine: {<<: *turbine, fuel: hydrogen, first_year: 3}
      site.components.hydrogen engines: {<<: *engines, fuel: hydrogen, first_year: 3}
      site.components.electric boiler: {type: boiler, fuel: power, heat: steam, efficiency: 0.98, capacity: 20, first_year: 3}
      site.components.electrolyser: # 5 MW of heat
        {type: electrolyser, power: power, product: hydrogen, heat: warm, efficiency: 0.7, thermal_efficiency: 0.3,
         capacity: 11.67, first_year: 3}
      site.components.hydrogen store: {type: storage, grid: hydrogen, capacity: 5, efficiency: 0.92, rate: 5, first_year: 3}
  electric:
    changes: *gas_ends
    add:
      site.components.electric boiler: {type: boiler, fuel: power, heat: steam, efficiency: 0.95, capacity: 60, first_year: 3}
      site.components.battery: {type: storage, grid: power, capacity: 5, efficiency: 0.92, rate: 5, first_year: 3}
