# A data centre offers a Danish utility the heat of its racks. offer.md tells the story. All numbers are invented.
format: 1
name: The data centre's offer
currency: DKK
exchange_rates: {EUR: 7.46}

series:
  racks: {file: meter.csv, column: Heat rejected, fill: linear}
  spot: {file: Elspotprices.csv, column: SpotPriceDKK, where: {PriceArea: DK1}}
  air: {generate: {type: weather, region: 1}} # the North Sea coast
  town_load: {generate: {type: heat_load, yearly: 90 GWh, temperature: air}}
time: {timezone: Europe/Copenhagen, step_hours: 6}
economics: {start_year: 2028, years: 15, interest: 4 %, inflation: 2 %, maintenance: 2 %, co2_price: 750, closure_hazard: 3 %}

site: # as far as the utility can tell
  name: Nordhal Data ApS
  grids:
    water: {carrier: heat, supply: 32, return: 22}
    power: {carrier: electricity}
  components:
    racks: {type: waste_heat, load: racks, heat: water, max_loss: 0}
    coolers: {type: cooler, grid: water, power: power, eer: 25, capacity: 5 MW}
    mains: {type: market, grid: power, buy_price: {series: spot, offset: 15 øre/kWh}}
    exchanger: {type: heat_exchanger, source: water, sink: station, invest: {max: 5 MW, per_unit: 120 EUR/kW}}

utility:
  name: Vestby Fjernvarme
  finance: {loan_share: 80 %, loan_interest: 4.5 %} # it pays no tax
  grids:
    network: {carrier: heat, supply: 75, return: 40, loss: 15 %}
    loop: {carrier: heat, supply: 28, return: 18}
    power: {carrier: electricity}
  components:
    town: {type: demand, grid: network, load: town_load}
    incinerator: {type: source, grid: network, capacity: 4 MW, cost: 25 DKK/GJ}
    wood_chips: {type: source, grid: network, capacity: 5 MW, cost: 80 DKK/GJ}
    gas_boilers: {type: source, grid: network, capacity: 40 MW, cost: 110 DKK/GJ, co2: 215}
    mains: {type: market, grid: power, buy_price: {series: spot, offset: 18 øre/kWh}}
    heat_pump:
      {type: heat_pump, source: loop, sink: network, power: power, carnot_share: 55 %,
       invest: {max: 7 MW, per_unit: 6 MDKK/MW}}

station: {network: loop, export_limit: 5 MW, import_limit: 0}

contracts:
  offer: {model: contractual, export_price: 20 EUR/MWh, import_price: 0} # the utility takes all heat, all year
  counter:
    model: contractual
    export_price: 100
    import_price: 0
    clauses:
      summer: {type: curtailment, during: {months: [6, 7, 8, 9]}}
      exit: {type: exit_fee, amount: 34 MDKK}
      bond: {type: guarantee, guarantor: Nordhal Holding A/S}
  joint: {model: cooperative}
