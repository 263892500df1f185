# The rules of Engels (2020) on invented towns. Sizes follow from the loads, and only the dispatch is optimised.
# The tanks' loss, the collectors' inlet and the split of the floor area are our own: the thesis has none.
name: Sector coupling after Engels
screen:
  costs: false  # gas is free and heaters pay a penalty, so the prices only steer the dispatch
  values:
    refurbished: 7 %
    tank_hours: 2
    sunny: 1
    old: =old_homes * (1 - refurbished)
    new: =new_homes + old_homes * refurbished * (1 - 0.4855)
    has_network: =old + trades / 2 > 3000
    is_large: =has_network and engines >= 40
    collectors: =sunny * floor_area * (0.7 * 0.03 + 0.3 * 0.025)
    solar_tank: =collectors * 0.05 * 1.163e-3 * (60 - 20)
    # Each system's share of the solar heat is its share of the demand.
    all_heat: =old + new + trades
    of_chp: =(old + trades / 2) / all_heat
    of_water: =(total(new_water) + total(trade_water)) / all_heat
    of_rooms: =1 - of_chp - of_water
    losses: =1.1 if has_network else 1
    engines: =0.25 * peak(chp_load)
    rooms: =peak(room_load)
    water: =peak(water_load)
    gain: "=slope([9.15, 11.1, 14.3, 16.2, 18.8], [-15, -7, 2, 7, 12]) / 9.15"
    at_0: "=intercept([9.15, 11.1, 14.3, 16.2, 18.8], [-15, -7, 2, 7, 12]) / 9.15"
  group_by: [has_network, urbanisation]
  figures:
    drawn_per_head: power_drawn_mwh / population
    made_per_km2: power_made_mwh / (area / 1e6)
    made_per_heat: power_made_mwh / heat_mwh
  after_dispatch:
    engines:
      type: fleet
      network: =has_network
      classes:
        0.005: =0.01 if is_large else 0.6 if has_network else 1
        0.05: =0.01 if is_large else 0.3 * has_network
        0.5: =0.01 if is_large else 0.08 * has_network
        1: =0.17 if is_large else 0.02 * has_network
        10: =0.8 * is_large
    brine rooms: {type: cycling}
    brine water: {type: cycling}
    air rooms: &inverter {type: inverter, factors: {0.2353: 0.8335, 0.4235: 1.0092, 0.6235: 1.0464, 0.8118: 1.0354, 1: 1}}
    air water: *inverter
economics: {years: 1, interest: 0}
time: {timezone: Europe/Berlin, start: 2025-01-17, end: 2025-02-01}
scenarios:
  june: {changes: {time.start: 2025-06-16, time.end: 2025-07-01}}
  june without sun: {changes: {time.start: 2025-06-16, time.end: 2025-07-01, screen.values.sunny: 0}}
  refurbished: {changes: {screen.values.refurbished: 40 %}}
  large tanks: {changes: {screen.values.tank_hours: 10}}
series:
  spot: {file: prices.csv, column: spot, timezone: UTC+1}
  air: {generate: {type: weather, region: =climate}}
  brine: {generate: {type: seasonal, lowest: 4, highest: 13, lag: 1000}}
  light: {generate: {type: weather, region: =climate, quantity: horizontal}}
  diffuse: {generate: {type: weather, region: =climate, quantity: diffuse}}
  tilted: {generate: {type: irradiance, horizontal: light, diffuse: diffuse, latitude: 54.183748, longitude: 9.820471, tilt: 45,
                      sun: din_5034}}
  old_homes: {generate: {type: heat_load, yearly: =old, temperature: air, profile: EFH, building_class: 2}}
  trades: {generate: {type: heat_load, yearly: =trades / 2, temperature: air, profile: GHD}}
  new_rooms: {generate: {type: heat_load, yearly: =new, temperature: air, profile: EFH, building_class: 10, part: space_heat}}
  new_water: {generate: {type: heat_load, yearly: =new, temperature: air, profile: EFH, building_class: 10, part: hot_water}}
  trade_water: {generate: {type: heat_load, yearly: =trades / 2, temperature: air, profile: GHD, part: hot_water}}
  chp_load: {generate: {type: sum, of: [old_homes, trades]}}
  water_load: {generate: {type: sum, of: [new_water, trade_water]}}
  room_load: {generate: {type: sum, of: {new_rooms: 1, trades: 1, trade_water: -1}}}
  solar: {generate: {type: solar_heat, area: =collectors, irradiance: tilted, ambient: air, inlet: 35, specific_heat: 3.456}}
  chp_rest: {generate: {type: residual, load: chp_load, supply: {series: solar, scale: =of_chp}, store: =of_chp * solar_tank}}
  room_rest: {generate: {type: residual, load: room_load, supply: {series: solar, scale: =of_rooms}, store: =of_rooms * solar_tank}}
  water_rest: {generate: {type: residual, load: water_load, supply: {series: solar, scale: =of_water}, store: =of_water * solar_tank}}
utility:
  grids:
    power: {carrier: electricity}
    dear power: {carrier: electricity}
    gas: {carrier: gas}
    old: {carrier: heat, supply: 90, loss: =1 - 1 / losses}
    rooms on brine: {carrier: heat, supply: 35}
    rooms on air: {carrier: heat, supply: 35}
    water on brine: {carrier: heat, supply: 55}
    water on air: {carrier: heat, supply: 55}
  components:
    exchange: {type: market, grid: power, buy_price: spot, sell_price: spot}
    # The penalty keeps the heaters for the hours in which a heat pump cannot run.
    for heaters: {type: market, grid: dear power, buy_price: {series: spot, offset: 10000}}
    gas mains: {type: market, grid: gas, buy_price: 0}
    old buildings: {type: demand, grid: old, load: chp_rest}
    engines: {type: chp, fuel: gas, heat: old, power: power, electric_efficiency: 0.45, thermal_efficiency: 0.45, capacity: =engines}
    heaters: {type: boiler, fuel: power, heat: old, efficiency: 0.99, capacity: =4 * engines * losses}
    tank: &tank {type: storage, grid: old, capacity: =tank_hours * engines, rate: =4 * engines, loss: 0.5 %, start_level: 0.5}

    rooms on brine: {type: demand, grid: rooms on brine, load: {series: room_rest, scale: 0.57}}
    brine rooms: {type: heat_pump, sink: rooms on brine, power: power, ambient: brine, min_lift: 5, carnot_share: 0.5,
                  capacity: =0.57 * rooms}
    brine rooms heater: {type: boiler, fuel: dear power, heat: rooms on brine, efficiency: 0.99, capacity: =0.57 * rooms}
    brine rooms tank: {<<: *tank, grid: rooms on brine, capacity: =tank_hours * 0.57 * rooms, rate: =rooms}

    rooms on air: {type: demand, grid: rooms on air, load: {series: room_rest, scale: 0.43}}
    air rooms: {type: heat_pump, sink: rooms on air, power: power, ambient: air, min_lift: 5, carnot_share: 0.4, min_source: -7,
                capacity: {series: air, scale: =0.43 * rooms * gain, offset: =0.43 * rooms * at_0}}
    air rooms heater: {type: boiler, fuel: dear power, heat: rooms on air, efficiency: 0.99, capacity: =0.43 * rooms}
    air rooms tank: {<<: *tank, grid: rooms on air, capacity: =tank_hours * 0.43 * rooms, rate: =rooms}

    water on brine: {type: demand, grid: water on brine, load: {series: water_rest, scale: 0.57}}
    brine water: {type: heat_pump, sink: water on brine, power: power, ambient: brine, min_lift: 5, carnot_share: 0.5,
                  capacity: =0.57 * water}
    brine water heater: {type: boiler, fuel: dear power, heat: water on brine, efficiency: 0.99, capacity: =0.57 * water}
    brine water tank: {<<: *tank, grid: water on brine, capacity: =tank_hours * 0.57 * water, rate: =water}

    water on air: {type: demand, grid: water on air, load: {series: water_rest, scale: 0.43}}
    air water: {type: heat_pump, sink: water on air, power: power, ambient: air, min_lift: 5, carnot_share: 0.4, min_source: -7,
                capacity: {series: air, scale: =0.43 * water * gain, offset: =0.43 * water * at_0}}
    air water heater: {type: boiler, fuel: dear power, heat: water on air, efficiency: 0.99, capacity: =0.43 * water}
    air water tank: {<<: *tank, grid: water on air, capacity: =tank_hours * 0.43 * water, rate: =water}
