# The energy centre of `python -m benchmarks.centre`, which writes centre.csv beside a copy of this file.
# benchmarks/peers/oemof_centre.py builds the same one by itself.
economics:
  years: 15
  interest: 2.5 %
  ancillary: 35 %
  price_changes: {capital: 3 %, labour: 2 %, maintenance: 3 %, energy: 2 %, revenue: 1 %}
series:
  load: {file: centre.csv, column: load}
  cop: {file: centre.csv, column: cop}
  sun: {file: centre.csv, column: sun}
  spot: {file: centre.csv, column: spot}
utility:
  grids:
    network: {carrier: heat, supply: 70, return: 30}
    bought: {carrier: electricity}
    sold: {carrier: electricity}
    gas: {carrier: gas}
    pellets: {carrier: wood}
  components:
    town: {type: demand, grid: network, load: load}
    mains: {type: market, grid: bought, buy_price: {series: spot, offset: 110}}
    exchange: {type: market, grid: sold, sell_price: {series: spot, offset: 70}}
    gas_supply: {type: market, grid: gas, buy_price: 55}
    wood_supply: {type: market, grid: pellets, buy_price: 40}
    air:
      type: heat_pump
      sink: network
      power: bought
      ambient: 5
      cop: cop
      invest:
        max: 2
        power_law: {cost: 1019.1, at: 1 kW, exponent: 0.902, breakpoints: [0.25, 0.5, 1, 2]}
        lifetime: 20
        maintenance: 2.5 %
        subsidy: 40 %
        parts: {coolers: {per_size: 0.7, per_unit: 375 EUR/kW, lifetime: 12, maintenance: 3.5 %, subsidy: 0}}
    well:
      type: heat_pump
      sink: network
      power: bought
      ambient: 10
      cop: 3.6
      invest: {max: 0.7, fixed: 300 kEUR, per_unit: 700 EUR/kW, lifetime: 30, maintenance: 3 %, subsidy: 40 %}
    wood:
      type: chp
      fuel: pellets
      heat: network
      power: sold
      electric_efficiency: 0.3
      thermal_efficiency: 0.4
      invest: {max: 0.72, fixed: 300 kEUR, per_unit: 400 EUR/kW, lifetime: 20}
    boiler:
      type: boiler
      fuel: gas
      heat: network
      efficiency: 0.96
      invest: {max: 4, fixed: 60 kEUR, per_unit: 60 EUR/kW, lifetime: 20, maintenance: 4 %, labour: 20, wage: 40}
    solar:
      type: source
      grid: network
      availability: sun
      invest: {max: 1, per_unit: 400 EUR/kW, lifetime: 20, maintenance: 1.5 %, subsidy: 40 %}
    tank:
      type: storage
      grid: network
      rate: 3
      loss: 0.005
      invest: {max: 20, per_unit: 15 EUR/kWh, lifetime: 20, maintenance: 2 %, subsidy: 40 %}
  rules:
    wear: {type: upkeep, of: wood.power, price: 20}
    aid: {type: operating_aid, of: [air, well], market: mains, share: 30 %}
    building: {type: asset, fixed: 1 MEUR, lifetime: 50, maintenance: 2 %}
    biomass: {type: quota, grid: network, of: wood, max: 25 %}
    fossil: {type: quota, grid: network, of: boiler, max: 10 %}
