# After the tutorial of the deeco manual. The engine's efficiencies, window and emissions are published.
# The load is generated, and the sizes, temperatures, prices and the power market's factors are invented.
name: Engine and boiler
operation: step_by_step
objective: {co2e: 1}
economics: {years: 20, interest: 0.04}
series:
  air: {generate: {type: weather, region: 4}}
  heat: {generate: {type: heat_load, yearly: 24 GWh, temperature: air}}
utility:
  grids:
    gas: {carrier: gas}
    power: {carrier: electricity}
    town: {carrier: heat, radiators: {load: heat, design_load: 9, design_supply: 90, design_return: 70}}
  components:
    homes: {type: demand, grid: town, load: heat}
    gas_supply: {type: market, grid: gas, buy_price: 45, co2: 198.54, pollutants: {co2e: 200.28}}
    power_market: {type: market, grid: power, sell_price: 80, co2_credit: 600, pollutant_credits: {co2e: 630}}
    engine:
      type: engine
      fuel: gas
      heat: town
      power: power
      electric_efficiency: 0.33
      thermal_efficiency: 0.57
      capacity: 3
      max_supply: 90
      max_return: 78
      pollutants: {nox: 0.2268, so2: 0.00144, dust: 0.00576}
    boiler: {type: condensing_boiler, fuel: gas, heat: town, capacity: 10}
