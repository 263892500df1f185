# The energy centre of Kozlenko (2022), with her costs, prices and limits. The series are generated: see README.md.
name: Energy centre in Hamburg-Altona
series:
  air: {file: series.csv, column: air_C}
  sun: {file: series.csv, column: sun_W_per_m2}
  load: {file: series.csv, column: load_MW}
  spot: {file: series.csv, column: spot_EUR_per_MWh}
time:
  periods:
    - {steps: 48, weight: 1}
    - {steps: 48, weight: 25.5}
    - {steps: 48, weight: 26}
    - {steps: 48, weight: 26}
    - {steps: 48, weight: 26}
    - {steps: 48, weight: 26}
    - {steps: 48, weight: 26}
    - {steps: 48, weight: 26}
economics:
  years: 15
  interest: 2.5 %
  ancillary: 35 %
  subsidy: 40 %
  price_changes: {capital: 3 %, labour: 2 %, maintenance: 3 %, energy: 2 %, revenue: 2 %}
  benchmark: {co2: 124, primary_energy: 0.36}

utility:
  grids:
    network:
      carrier: heat
      supply: 70
      return: 30
      density: 988
      specific_heat: 4.18
      pump: {power: house, pressure: 11.6}  # 1 % of the heat
    # Each tariff has a grid of its own, so that nothing is bought under one and sold under another.
    house: {carrier: electricity}
    pumps: {carrier: electricity}
    surplus: {carrier: electricity}
    trade: {carrier: electricity}
    renewable_power: {carrier: electricity}
    engine_power: {carrier: electricity}
    pellets: {carrier: wood}
    gas: {carrier: gas}
    biomethane: {carrier: gas}
    oil: {carrier: oil}

  components:
    quarter: {type: demand, grid: network, load: load}

    house_tariff: {type: market, grid: house, buy_price: 220, co2: geg_2023.grid_power, primary_energy: geg_2023.grid_power}
    pump_tariff: {type: market, grid: pumps, buy_price: 190, co2: geg_2023.grid_power, primary_energy: geg_2023.grid_power}
    spot_purchase: {type: market, grid: surplus, buy_price: spot, co2: geg_2023.grid_power, primary_energy: geg_2023.grid_power}
    spot_trade:
      {type: market, grid: trade, buy_price: spot, sell_price: spot, co2: geg_2023.grid_power, primary_energy: geg_2023.grid_power,
       co2_credit: geg_2023.grid_power, primary_energy_credit: geg_2023.grid_power}
    feed_in:
      {type: market, grid: renewable_power, sell_price: 170.2,
       co2_credit: geg_2023.displaced_power, primary_energy_credit: geg_2023.displaced_power}
    spot_with_bonus:
      {type: market, grid: engine_power, sell_price: {series: spot, offset: 115.7},
       co2_credit: geg_2023.displaced_power, primary_energy_credit: geg_2023.displaced_power}
    pellet_supply: {type: market, grid: pellets, buy_price: 46, co2: geg_2023.wood, primary_energy: geg_2023.wood}
    gas_supply: {type: market, grid: gas, buy_price: 70, co2: geg_2023.natural_gas, primary_energy: geg_2023.natural_gas}
    biomethane_supply: {type: market, grid: biomethane, buy_price: 80, co2: geg_2023.biogas, primary_energy: geg_2023.biogas}
    oil_supply: {type: market, grid: oil, buy_price: 150, co2: geg_2023.bio_oil, primary_energy: geg_2023.bio_oil}

    # 200 m³/h at 82 K for 7,263 EUR a year each, and 65 m³/h at 20 K for 443.
    city_supply:
      {type: market, grid: network, buy_price: 51, buy_limit: 18.8, capacity_price: 77210, co2: 124, primary_energy: 0.36}
    city_return:
      {type: market, grid: network, buy_price: 51, buy_limit: 1.491, capacity_price: 19300, co2: 124, primary_energy: 0.36}

    air_pump:
      type: heat_pump
      sink: network
      power: pumps
      ambient: air
      min_source: 6
      cop: {series: air, scale: 0.0574, offset: 3.1152}
      availability: {series: air, curve: {6: 0.687, 20: 0.841, 34.4: 1}}
      auxiliary: {power: pumps, share: 1 %}
      invest:
        max: 1.3
        power_law: {cost: 1019.1, at: 1 kW, exponent: 0.902, breakpoints: [0.1, 0.5, 1, 1.3]}
        lifetime: 20
        maintenance: 2.5 %
        labour: 5
        wage: 40
        parts:
          coolers: {unit: count, per_size: 3.885, max: 5, per_unit: 77570, maintenance: 3.5 %}
    ground_pump:
      type: heat_pump
      sink: network
      power: pumps
      ambient: 8
      carnot_share: 0.5
      auxiliary: {power: pumps, share: 1 %}
      invest:
        max: 1.3
        power_law: {cost: 1019.1, at: 1 kW, exponent: 0.902, breakpoints: [0.1, 0.5, 1, 1.3]}
        lifetime: 20
        maintenance: 2.5 %
        labour: 5
        wage: 40
        parts:
          probes: {unit: m², per_size: 6.13 m²/kW, max: 7000, per_unit: 152.8, lifetime: 50, maintenance: 3 %}
    well_pump:
      type: heat_pump
      sink: network
      power: pumps
      ambient: 10
      carnot_share: 0.5
      auxiliary: {power: pumps, share: 5.25 %}  # with the pump in the well
      invest:
        max: 1
        power_law: {cost: 1019.1, at: 1 kW, exponent: 0.902, breakpoints: [0.1, 0.5, 1]}
        lifetime: 20
        maintenance: 2.5 %
        labour: 5
        wage: 40
        parts:
          extraction_wells:
            {unit: m³/h, per_size: 141.7, max: 100, fixed: 413532, per_unit: 1590.8, lifetime: 30, maintenance: 5 %}
          injection_wells: {fixed: 474150, maintenance: 5 %}
    collectors:
      type: solar_collector
      heat: network
      irradiance: sun
      ambient: air
      optical_efficiency: 0.81
      linear_loss: 3.8
      quadratic_loss: 0.009
      must_run: true
      invest: {max: 1100, per_unit: 600, lifetime: 20, maintenance: 1.5 %, labour: 5, wage: 40}
    wood_chp:
      type: engine
      fuel: pellets
      heat: network
      power: renewable_power
      electric_efficiency: 0.3
      thermal_efficiency: 0.4
      sized_by: power
      min_output: 120 kW
      min_run_time: 24
      auxiliary: {power: house, share: 1 %}
      invest: {max: 540 kW, fixed: 500647.1, per_unit: 529.4 EUR/kW, lifetime: 20, subsidy: 0}
    gas_chp:
      type: engine
      fuel: gas
      heat: network
      power: engine_power
      electric_efficiency: 0.41
      thermal_efficiency: 0.44
      sized_by: power
      min_output: 128.8 kW
      auxiliary: {power: house, share: 1 %}
      invest:
        min: 120 kW
        max: 1.2
        power_law: {cost: 11843, at: 1 kW, exponent: 0.598, breakpoints: [0.12, 0.5, 1.2]}
        lifetime: 15
        maintenance: 8 %
        subsidy: 0
        labour: 100
        wage: 40
    electric_boiler:
      type: boiler
      fuel: surplus
      heat: network
      efficiency: 1
      auxiliary: {power: house, share: 1 %}
      invest: {min: 12 kW, max: 1.2, per_unit: 150 EUR/kW, lifetime: 15, maintenance: 2 %, subsidy: 0}
    biomethane_boiler:
      type: boiler
      fuel: biomethane
      heat: network
      efficiency: 0.96
      auxiliary: {power: house, share: 1 %}
      invest:
        max: 3.4
        power_law: {cost: 31567, at: 1 kW, exponent: 0.14, breakpoints: [0.1, 0.5, 1.5, 3.4]}
        lifetime: 20
        maintenance: 4 %
        subsidy: 0
        labour: 20
        wage: 40
    oil_boiler:
      type: boiler
      fuel: oil
      heat: network
      efficiency: 0.93
      auxiliary: {power: house, share: 1 %}
      invest:
        max: 3.4
        power_law: {cost: 31567, at: 1 kW, exponent: 0.14, breakpoints: [0.1, 0.5, 1.5, 3.4]}
        lifetime: 20
        maintenance: 4 %
        subsidy: 0
        labour: 20
        wage: 40
    buffer:
      type: storage
      grid: network
      sized_by: volume
      rate: 10
      loss: 0.005
      invest:
        max: 188
        power_law: {cost: 2499.3, exponent: 0.738, breakpoints: [20, 100, 188]}
        lifetime: 20
        maintenance: 2 %

  rules:
    renewable:
      type: quota
      grid: network
      of: {air_pump: 1, ground_pump: 1, well_pump: 1, collectors: 1, wood_chp: 1, oil_boiler: 1,
           city_supply: 0.25, city_return: 0.25}
      min: 75 %
    biomass: {type: quota, grid: network, of: [wood_chp, oil_boiler], max: 25 %}
    fossil:
      {type: quota, grid: network, of: {gas_chp: 1, biomethane_boiler: 1, city_supply: 0.15, city_return: 0.15}, max: 10 %}
    probe_hours: {type: limit, of: ground_pump, by: running_hours, max: 2400}
    bonus_hours: {type: limit, of: gas_chp, by: full_load_hours, max: 3000}
    one_system: {type: built_together, of: [gas_chp, electric_boiler]}
    in_turns: {type: never_together, of: [gas_chp, electric_boiler]}
    reheating: {type: only_while, of: city_return, running: [wood_chp, gas_chp]}

    aid: {type: operating_aid, of: [air_pump, ground_pump, well_pump], market: pump_tariff, share: 90 %}
    wear: {type: upkeep, of: wood_chp.power, price: 35}
    gas_capacity_fee:
      {type: fee, of: [gas_chp.fuel, biomethane_boiler.fuel], by: size, zones: {0: 15870, 0.5: 14180, 1.5: 11670, 4: 6400}}
    gas_energy_fee:
      {type: fee, of: [gas_chp.fuel, biomethane_boiler.fuel], by: energy, zones: {0: 2.52, 2500: 1.91, 6000: 1.47}}
    gas_connection: {type: asset, of: [gas_chp.fuel, biomethane_boiler.fuel], per_unit: 30 EUR/kW, lifetime: 40}
    power_connection:
      type: asset
      of: [air_pump.power, ground_pump.power, well_pump.power, wood_chp.power, gas_chp.power, electric_boiler.fuel]
      steps: {0.54: 2000, 20: 500 kEUR}
      lifetime: 20
    pipes: {type: asset, fixed: 2095091, lifetime: 20, maintenance: 2 %}  # as her results have it
    substations: {type: asset, fixed: 196868, lifetime: 20, maintenance: 3 %}
    building: {type: asset, fixed: 1.84 MEUR, lifetime: 50, maintenance: 2 %}
    controls: {type: asset, fixed: 350 kEUR, lifetime: 20, maintenance: 3 %}
    overheads: {type: asset, yearly: 148000}
    steady_prices:
      type: price_change
      of: [spot_trade, spot_with_bonus, city_supply, city_return, gas_capacity_fee, gas_energy_fee]
      energy: 0
      revenue: 0
    steady_wear: {type: price_change, of: wood_chp, maintenance: 0}

scenarios:
  steel store:
    add:
      utility.components.steel_store:
        type: power_store
        grid: trade
        heat: network
        thermal_efficiency: 0.7
        electric_efficiency: 0.25
        rate: 7
        loss: 0.002
        invest: {max: 10, per_unit: 60 EUR/kWh, lifetime: 20, maintenance: 1.5 %}
    changes:
      utility.rules.renewable.of:
        {air_pump: 1, ground_pump: 1, well_pump: 1, collectors: 1, wood_chp: 1, oil_boiler: 1, steel_store: 1,
         city_supply: 0.25, city_return: 0.25}
      utility.rules.power_connection: {type: asset, fixed: 500 kEUR, lifetime: 20}  # it takes medium voltage
  larger boiler:
    add:
      utility.rules.safe: {type: backup, grid: network, peak: 3.4, of: biomethane_boiler}
  stand-by boiler:
    add:
      utility.rules.safe: {type: backup, grid: network, peak: 3.4, of: oil_boiler, standby: oil_boiler}
