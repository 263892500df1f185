# A heat network for each town, sized and dispatched at least cost. All figures are invented.
name: An invented region
screen:
  values:
    connected: 70 %
    refurbished: 7 %
    homes: =old_homes * (1 - 0.4855 * refurbished) + new_homes
    most: =2 * peak(load)
  group_by: [urbanisation]
  show: [population]
  figures:
    co2_per_head: burdens.co2 / population
    drawn_per_km2: power_drawn_mwh / (area / 1e6)
  match: {reach: 2.5 km, laying_cost: 700 EUR/m}
economics: {years: 20, interest: 4 %, co2_price: 120}
time: {timezone: UTC+1}
series:
  spot: {file: prices.csv, column: spot}
  air: {generate: {type: weather, region: =climate}}
  wind: {generate: {type: weather, region: =climate, quantity: wind}}
  light: {generate: {type: weather, region: =climate, quantity: horizontal}}
  tilted: {generate: {type: irradiance, horizontal: light, latitude: 54.2, longitude: 9.8, tilt: 35}}
  # What a wind farm of 1 MW makes beyond half of its power, and cannot feed in.
  spare: {generate: {type: wind, wind_speed: wind, hub_height: 100, power_curve: {9: 0, 13: 0.5, 25: 0.5}}}
  of homes: {generate: {type: heat_load, yearly: =connected * homes, temperature: air, profile: MFH}}
  of trades: {generate: {type: heat_load, yearly: =connected * trades, temperature: air, profile: GHD}}
  load: {generate: {type: sum, of: [of homes, of trades]}}
utility:
  grids:
    network: {carrier: heat, supply: 75, return: 45, loss: 9 %}
    power: {carrier: electricity}
    feed: {carrier: electricity}
    gas: {carrier: gas}
  components:
    town: {type: demand, grid: network, load: load}
    gas mains: {type: market, grid: gas, buy_price: 48, co2: 201}
    mains: {type: market, grid: power, buy_price: {series: spot, offset: 75}, co2: 150, co2_priced: true} # `spot` is invented, and without CO2
    exchange: {type: market, grid: feed, sell_price: {series: spot, offset: 20}}
    surplus: {when: =spare_wind > 0, type: market, grid: power, buy_price: 30, buy_limit: {series: spare, scale: =spare_wind}}
    boiler: {type: boiler, fuel: gas, heat: network, efficiency: 0.92, invest: {max: =most, per_unit: 110 EUR/kW}}
    engine: {type: chp, fuel: gas, heat: network, power: feed, electric_efficiency: 0.4, thermal_efficiency: 0.47,
             invest: {max: =most, per_unit: 1000 EUR/kW}}
    heat_pump: {type: heat_pump, sink: network, power: power, ambient: air, carnot_share: 0.5,
                invest: {max: =most, per_unit: 900 EUR/kW}}
    wood_boiler: {type: source, grid: network, cost: 38, invest: {max: =most, per_unit: 650 EUR/kW}}
    collectors: {type: solar_collector, heat: network, irradiance: tilted, ambient: air, optical_efficiency: 0.8,
                 linear_loss: 3, invest: {max: =free_land / 2.5, per_unit: 230 EUR/m²}}
    tank: {type: storage, grid: network, rate: =most, loss: 0.1 %, invest: {max: =24 * most, per_unit: 8 EUR/kWh}}
  rules:
    local wood: {type: limit, of: [wood_boiler], by: energy, max: =0.85 * wood}
