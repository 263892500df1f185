# After Kohne (2023), section 4.2 and table A.5. README.md tells what is published and what is assumed.
# As it stands, this is the plant that runs on gas, on the first price path.
format: 1
name: The ETA research factory

series:
  outdoor: {file: series.csv, column: outdoor_C}
  sun: {file: series.csv, column: sun_W_per_m2}
  power: {file: series.csv, column: power_kW}
  air: {file: series.csv, column: air_kW}
  hot: {file: series.csv, column: hot_kW}
  warm: {file: series.csv, column: warm_kW}
  cold: {file: series.csv, column: cold_kW}
  furnace: {file: series.csv, column: furnace_kW}
  machines: {file: series.csv, column: machines_kW}
  campus: {file: series.csv, column: campus_MW}
time:
  periods: # a weekday and a day of the weekend, for summer, winter and the time between
    - {steps: 24, weight: 66}
    - {steps: 24, weight: 26}
    - {steps: 24, weight: 64}
    - {steps: 24, weight: 26}
    - {steps: 24, weight: 131}
    - {steps: 24, weight: 52}
economics: {years: 10, interest: 4.5 %}

site:
  grids:
    power: {carrier: electricity}
    fuel: {carrier: gas}
    air: {carrier: compressed air}
    hot: {carrier: heat, supply: 85, return: 60}
    warm: {carrier: heat, supply: 40, return: 30}
    cold: {carrier: cold, supply: 12, return: 20}
  components:
    power supplier:
      type: market
      grid: power
      buy_price: &power_1 {by_year: {1: 150, 4: 125, 8: 110}}
      sell_price: *power_1
      co2: &power_co2 {by_year: {1: 428, 4: 330, 8: 220}}
      co2_credit: *power_co2
      primary_energy: 1.8
      primary_energy_credit: 2.8
    gas supplier: {type: market, grid: fuel, buy_price: {by_year: {1: 75, 4: 60, 8: 50}}, co2: 201, primary_energy: 1.1}
    roof: {type: photovoltaics, grid: power, irradiance: sun, capacity: 8 kW}
    power demand: {type: demand, grid: power, load: {series: power, scale: 1 kW}}
    air demand: {type: demand, grid: air, load: {series: air, scale: 1 kW}}
    cleaning and radiators: {type: demand, grid: hot, load: {series: hot, scale: 1 kW}}
    floor heating: {type: demand, grid: warm, load: {series: warm, scale: 1 kW}}
    floor cooling: {type: demand, grid: cold, load: {series: cold, scale: 1 kW}}
    furnace exhaust: {type: waste_heat, load: {series: furnace, scale: 0.5 kW}, heat: hot}
    furnace cooling: {type: waste_heat, load: {series: furnace, scale: 0.5 kW}, heat: warm}
    machine tools: {type: waste_heat, load: {series: machines, scale: 1 kW}, cold: cold, max_loss: 0}
    compressor:
      {type: compressor, power: power, product: air, heat: warm, efficiency: 0.15, thermal_efficiency: 0.7, capacity: 1 kW}
    engine 1:
      {type: chp, fuel: fuel, heat: hot, power: power, thermal_efficiency: 0.67, electric_efficiency: 0.27, capacity: 20.9 kW}
    engine 2:
      {type: chp, fuel: fuel, heat: hot, power: power, thermal_efficiency: 0.67, electric_efficiency: 0.28, capacity: 28.6 kW}
    gas boiler: {type: boiler, fuel: fuel, heat: hot, efficiency: 0.98, capacity: 23.7 kW}
    exchanger: {type: heat_exchanger, source: hot, sink: warm, k: 1, capacity: 10 m2}
    heat pump: {type: heat_pump, source: cold, sink: warm, power: power, cop: 6.5, capacity: 10.3 kW}
    chiller: {type: cooler, grid: cold, power: power, eer: 10, capacity: 35 kW}
    tower: {type: cooling_tower, mode: dry, grid: cold, power: power, ambient: outdoor, eer: 30, capacity: 35 kW}
    facade: {type: cooling_tower, mode: dry, grid: warm, power: power, ambient: outdoor, eer: 50, capacity: 10 kW}
    hot store: {type: storage, grid: hot, capacity: 302 kWh, rate: 50 kW}
    warm store: {type: storage, grid: warm, capacity: 871 kWh, rate: 50 kW}
    cold store: {type: storage, grid: cold, capacity: 522 kWh, rate: 50 kW}

utility:
  grids:
    network: {carrier: heat, supply: 70, return: 50}
  components:
    campus: {type: demand, grid: network, load: campus}
    # Their heat costs the gas price / 0.95 and / 0.89, which spans the published 21 to 102 EUR/MWh.
    engines: {type: source, grid: network, capacity: 5, cost: {by_year: {1: 79, 4: 63, 8: 53}}, co2: 130, primary_energy: 0.69}
    boilers: {type: source, grid: network, capacity: 5, cost: {by_year: {1: 84, 4: 67, 8: 56}}, co2: 130, primary_energy: 0.69}

station:
  network: network
  invest: {max: 60 kW, fixed: 8 kEUR}
  variants:
    export_from: [hot, cold]
    import_to: [warm]
    exchanger: {k: 1, invest: {max: 5 m2, fixed: 400 EUR, per_unit: 2000 EUR/m2}}
    heat_pump: {power: power, carnot_share: 0.58, invest: {max: 20 kW, per_unit: 790 EUR/kW}}
    pipe: {length: 15 m, laying_cost: 60 EUR/m, invest: {max: 60 kW}}
    store: {sized_by: volume, rate: 60 kW, invest: {max: 20 m3, per_unit: 1000 EUR/m3}}

contracts:
  posted: &posted
    model: contractual
    export_price: {marginal_cost: 1, plus: -5}
    import_price: {marginal_cost: 1, plus: 5}
    <<: &as_in_the_thesis
      reference: as_is
      co2: {network: 130, site_no_worse: true}
      primary_energy: {network: 0.69, site_no_worse: true}
  fixed: {<<: *posted, export_price: 85, import_price: 100}
  firm: {<<: *posted, firm_price: 25 EUR/(kW·a)}
  coordinated: {<<: *as_in_the_thesis, model: coordinated}
  cooperative: {<<: *as_in_the_thesis, model: cooperative}

scenarios:
  1 gas: {}
  1 hydrogen:
    remove: &no_gas [site.components.gas supplier, site.components.gas boiler]
    changes: &burns_hydrogen {site.grids.fuel.carrier: hydrogen}
    add:
      <<: &hydrogen_plant
        site.components.electric boiler: &electric {type: boiler, fuel: power, heat: hot, efficiency: 0.99, capacity: 56 kW}
        site.components.electrolyser: # 60 kW of heat
          {type: electrolyser, power: power, product: fuel, heat: warm, efficiency: 0.7, thermal_efficiency: 0.3, capacity: 140 kW}
        site.components.hydrogen store: {type: storage, grid: fuel, capacity: 300 kWh, efficiency: 0.92, rate: 75 kW}
      site.components.hydrogen supplier: &hydrogen
        type: market
        grid: fuel
        buy_price: {by_year: {1: 224, 4: 190, 8: 160}}
        co2: {by_year: {1: 297, 4: 170, 8: 54}}
        primary_energy: 0.76
  1 electric: &electrified
    remove: [site.components.gas supplier, site.components.gas boiler, site.components.engine 1, site.components.engine 2,
             site.grids.fuel]
    add:
      site.components.electric boiler: *electric
      site.components.battery: {type: storage, grid: power, capacity: 300 kWh, efficiency: 0.92, rate: 75 kW}

  # The dearest power and the cheapest gas.
  2 gas:
    changes:
      <<: &path_2
        site.components.power supplier.buy_price: &power_2 {by_year: {1: 174, 4: 160, 8: 150}}
        site.components.power supplier.sell_price: *power_2
        utility.components.engines.cost: {by_year: {1: 63, 4: 37, 8: 21}}
        utility.components.boilers.cost: {by_year: {1: 67, 4: 39, 8: 22}}
      site.components.gas supplier.buy_price: {by_year: {1: 60, 4: 35, 8: 20}}
  2 hydrogen:
    remove: *no_gas
    changes: {<<: [*path_2, *burns_hydrogen]}
    add:
      <<: *hydrogen_plant
      site.components.hydrogen supplier: {<<: *hydrogen, buy_price: {by_year: {1: 224, 4: 210, 8: 195}}}
  2 electric: {<<: *electrified, changes: *path_2}

  # The cheapest power and the dearest gas.
  3 gas:
    changes:
      <<: &path_3
        site.components.power supplier.buy_price: &power_3 {by_year: {1: 135, 4: 95, 8: 69}}
        site.components.power supplier.sell_price: *power_3
        utility.components.engines.cost: {by_year: {1: 96, 4: 84, 8: 74}}
        utility.components.boilers.cost: {by_year: {1: 102, 4: 90, 8: 79}}
      site.components.gas supplier.buy_price: {by_year: {1: 91, 4: 80, 8: 70}}
  3 hydrogen:
    remove: *no_gas
    changes: {<<: [*path_3, *burns_hydrogen]}
    add:
      <<: *hydrogen_plant
      site.components.hydrogen supplier: {<<: *hydrogen, buy_price: {by_year: {1: 200, 4: 150, 8: 119}}}
  3 electric: {<<: *electrified, changes: *path_3}
