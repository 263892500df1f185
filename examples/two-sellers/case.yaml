# A paper mill and a data centre both offer their waste heat to a town. All numbers are invented.
format: 1
name: Two sellers

series:
  outdoor: {file: series.csv, column: outdoor_C}
  spot: {file: series.csv, column: spot_EUR_per_MWh}
  hoods: {file: series.csv, column: hoods_MW}
  racks: {file: series.csv, column: servers_MW}
time:
  periods: [&season {steps: 24, weight: 91.25}, *season, *season, *season]
economics: {years: 15 a, interest: 5 %, co2_price: 80 EUR/t, maintenance: 2 %}

# Their order is their priority, where the network cannot take all the heat.
sites:
  mill:
    grids:
      exhaust: {carrier: heat, supply: 105 °C, return: 70 °C}
    components:
      dryer hoods: {type: waste_heat, load: hoods, heat: exhaust}
      recovery:
        {type: heat_exchanger, source: exhaust, sink: station,
         invest: {max: 10 MW, per_unit: 250 EUR/kW, lifetime: 20}}
    station:
      network: network
      import_limit: 0
      invest: {max: 10 MW, fixed: 2.5 MEUR, per_unit: 60 EUR/kW, lifetime: 30} # with a long pipe

  data centre:
    grids:
      power: {carrier: electricity}
      water: {carrier: heat, supply: 33 °C, return: 23 °C}
    components:
      servers: {type: waste_heat, load: racks, heat: water, max_loss: 0}
      coolers: {type: cooler, grid: water, power: power, eer: 15, capacity: 5 MW}
      heat pump:
        {type: heat_pump, source: water, sink: station, power: power, carnot_share: 55 %, approach: 2 K,
         invest: {max: 7 MW, per_unit: 600 EUR/kW, lifetime: 20}}
      supplier: {type: market, grid: power, buy_price: {series: spot, offset: 3 ct/kWh}}
    station:
      network: network
      import_limit: 0
      invest: {max: 7 MW, fixed: 300 kEUR, per_unit: 30 EUR/kW, lifetime: 30}

utility:
  grids:
    network: {carrier: heat, supply: {series: outdoor, curve: {-10: 90, 5: 80}}, return: 50, loss: 8 %}
  components:
    town: {type: demand, grid: network, load: {series: outdoor, curve: {-10: 28 MW, 16: 4 MW}}}
    wood: {type: source, grid: network, capacity: 4 MW, cost: 32}
    gas: {type: source, grid: network, capacity: 30 MW, cost: 55, co2: 260 g/kWh}

contracts:
  offered:
    model: contractual
    export_price: 25
    import_price: 90
    sites:
      data centre: {export_price: 50}
  pool: {model: cooperative}
