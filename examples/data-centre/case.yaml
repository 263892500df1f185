format: 1
name: A data centre beside a town network

series:
  outdoor: {file: series.csv, column: outdoor_C}
  spot: {file: series.csv, column: spot_EUR_per_MWh}
  servers: {file: series.csv, column: servers_kW}
time:
  periods: [&season {steps: 72, weight: 30.4}, *season, *season, *season]
economics: {years: 15 a, interest: 5 %, co2_price: 80 EUR/t, maintenance: 2 %}

site:
  grids:
    power: {carrier: electricity}
    gas: {carrier: gas}
    racks: {carrier: heat, supply: 33 °C, return: 23 °C}
    offices: {carrier: heat, supply: 70 °C, return: 45 °C}
  components:
    servers: {type: waste_heat, load: {series: servers, scale: 1 kW}, heat: racks, max_loss: 0}
    dry coolers: {type: cooling_tower, mode: dry, grid: racks, power: power, ambient: outdoor, eer: 25, capacity: 5 MW}
    chillers: {type: cooler, grid: racks, power: power, eer: 6, capacity: 5 MW}
    rooms: {type: demand, grid: offices, load: {series: outdoor, curve: {-10: 900 kW, 16: 100 kW}}}
    boiler: {type: boiler, fuel: gas, heat: offices, efficiency: 90 %, capacity: 1 MW}
    power supplier: {type: market, grid: power, buy_price: {series: spot, offset: 3 ct/kWh}}
    gas supplier: {type: market, grid: gas, buy_price: 6.5 ct/kWh, co2: geg_2023.natural_gas}

utility:
  grids:
    network: {carrier: heat, supply: {series: outdoor, curve: {-10: 90, 5: 80}}, return: 50, loss: 8 %}
    loop: {carrier: heat, supply: 30, return: 20}
    power: {carrier: electricity}
  components:
    town: {type: demand, grid: network, load: {series: outdoor, curve: {-10: 32 MW, 16: 5 MW}}}
    incinerator: {type: source, grid: network, capacity: 6 MW, cost: 10}
    wood: {type: source, grid: network, capacity: 4 MW, cost: 38}
    gas: {type: source, grid: network, capacity: 30 MW, cost: 55, co2: 260 g/kWh}
    power supplier: {type: market, grid: power, buy_price: {series: spot, offset: 4 ct/kWh}}
    large heat pump:
      {type: heat_pump, source: loop, sink: network, power: power, carnot_share: 55 %, approach: 2 K,
       invest: {max: 7 MW, per_unit: 550 EUR/kW, lifetime: 20}}

# At the network's temperature. The data centre needs its own heat pump to sell here.
station:
  network: network
  invest: {max: 7 MW, fixed: 40 kEUR, per_unit: 15 EUR/kW, lifetime: 30}
  variants:
    export_from: [racks]
    import_to: [offices]
    exchanger: &plates {k: 3 kW/(m2·K), approach: 2 K, invest: {max: 900 m2, per_unit: 250 EUR/m2, lifetime: 20}}
    heat_pump:
      {power: power, carnot_share: 50 %, approach: 2 K,
       invest: {max: 7 MW, min: 2 MW, per_unit: 650 EUR/kW, lifetime: 20}}
    pipe: &pipe {length: 150 m, laying_cost: 600 EUR/m, loss: 1 %, invest: {max: 7 MW, per_unit: 10 EUR/kW, lifetime: 40}}

# At 30 °C, for the utility's heat pump.
stations:
  low:
    network: loop
    export_limit: 5 MW
    import_limit: 0
    variants: {export_from: [racks], exchanger: *plates, pipe: *pipe}

contracts:
  own_pump: {model: contractual, export_price: 0, import_price: 70, stations: {station: {export_price: 58}}}
  sell_at_30: {model: contractual, export_price: 0, import_price: 70, stations: {low: {export_price: 5}}}
  joint: {model: cooperative}
