# All numbers are invented, and the series are generated from a test reference year. README.md says more.
name: Town supply
operation: step_by_step
objective: {primary_energy: 1}
economics: {years: 20, interest: 0.04, co2_price: 60}
series:
  air: {generate: {type: weather, region: 4}}
  wind: {generate: {type: weather, region: 4, quantity: wind}}
  light: {generate: {type: weather, region: 4, quantity: horizontal}}
  sun: {generate: {type: irradiance, horizontal: light, latitude: 52.4, longitude: 13.1, tilt: 45}}
  heating: {generate: {type: heat_load, yearly: 24 GWh, temperature: air, part: space_heat}}
  water: {generate: {type: heat_load, yearly: 24 GWh, temperature: air, part: hot_water}}
utility:
  shadow_prices: true
  grids:
    gas: {carrier: gas}
    power: {carrier: electricity}
    rooms:
      carrier: heat
      radiators: {load: heating, design_load: 8, design_supply: 70, design_return: 50, night: {from_hour: 22, to_hour: 7}}
    taps: {carrier: heat, supply: 60, return: 25}
    town: {carrier: heat, supply: {series: air, curve: {-12: 90, 10: 68}}, return: {series: air, curve: {-12: 50, 10: 38}}}
    plant: {carrier: heat, follows: main}
    pit: {carrier: heat, follows: store}
  components:
    homes: {type: demand, grid: rooms, load: heating}
    hot_water: {type: demand, grid: taps, load: water}
    substations: {type: heat_exchanger, source: town, sink: rooms, capacity: 15}
    water_heaters: {type: heat_exchanger, source: town, sink: taps, capacity: 5}
    main:
      type: pipe
      source: plant
      sink: town
      capacity: 20
      ground: {efficiency: 0.9, design_supply: 90, design_return: 50}
      pump: {power: power, pressure: 10}
    gas_supply: {type: market, grid: gas, buy_price: 45, co2: 198, primary_energy: 1.1}
    power_market:
      {type: market, grid: power, buy_price: 160, sell_price: 80, co2: 380, co2_credit: 380, co2_priced: false,
       primary_energy: 1.8, primary_energy_credit: 1.8}
    engine:
      type: engine
      fuel: gas
      heat: plant
      power: power
      electric_efficiency: 0.33
      thermal_efficiency: 0.57
      capacity: 2
      max_supply: 90
      max_return: 78
      pollutants: {nox: 0.2268}
    boiler:
      type: condensing_boiler
      fuel: gas
      heat: plant
      auxiliary: {power: power, share: 0.022}
      invest: {max: 20, per_unit: 120 EUR/kW}
    collectors:
      type: solar_collector
      heat: pit
      capacity: 20000 m2
      irradiance: sun
      ambient: air
      optical_efficiency: 0.75
      linear_loss: 2.8
      flow: 0.015
      efficiency_factor: 0.95
      power: power
      pump_power: 5
      min_gain: 6
      must_run: true
    store:
      {type: tank, grid: pit, capacity: 60000 m3, min_temperature: 5, max_temperature: 90, temperature: 20, u: 0.2, overflow: true}
    preheater: {type: mixer, source: pit, sink: plant, approach: 3, capacity: 8}
    heat_pump:
      {type: heat_pump, source: pit, sink: plant, power: power, carnot_share: 0.5, approach: 4, min_lift: 15, min_source: 12, capacity: 1.5}
    turbine: {type: wind_turbine, grid: power, capacity: 2, wind_speed: wind, hub_height: 100, power_curve: {3: 0, 6: 0.15, 9: 0.55, 12: 1, 25: 1}}
scenarios:
  no_sun:
    remove:
      - utility.components.collectors
      - utility.components.store
      - utility.components.preheater
      - utility.components.heat_pump
      - utility.grids.pit
  no_heat_pump: {remove: [utility.components.heat_pump]}
  cooler_network:
    changes:
      utility.grids.town.supply: {series: air, curve: {-12: 75, 10: 63}}
      utility.grids.town.return: {series: air, curve: {-12: 42, 10: 30}}
