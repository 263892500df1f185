"""Cases with `sites` whose figures can be worked out by hand."""

import heatpact
from heatpact.cases.paths import children
from tests.actors.cases import parsed

# One hour, counted 1,000 times. The first 4 MW displace heat at 80 EUR/MWh and 0.2 t, and the next 6 MW heat at 20.
# Under "flat" the mill gains 3,000 x 30 = 90,000, the servers 3,000 x (37 - 10) = 81,000, and the utility
# 4,000 x 80 + 2,000 x 20 - 90,000 - 111,000 = 159,000.
SELLERS = """
name: The mill and the servers
time: {periods: [{steps: 1, weight: 1000}]}
economics: {years: 1, interest: 0}
sites:
  mill:
    name: Paper Ltd
    components:
      dryer: {type: waste_heat, heat: station, load: 3}
    station: {network: network, export_limit: 3, import_limit: 0}
  servers:
    name: Cloud Inc
    components:
      pump: {type: source, grid: station, capacity: 3, cost: 10, co2: 50}
    station: {network: network, export_limit: 3, import_limit: 0}
utility:
  grids: {network: {carrier: heat, supply: 80, return: 50}}
  components:
    town: {type: demand, grid: network, load: 10}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 80, co2: 200}
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100, sites: {servers: {export_price: 37}}}
  hourly: {model: coordinated}
  pool: {model: cooperative}
"""


def sellers(changes=None):
    return heatpact.Case(**parsed(SELLERS)).with_values(changes or {})


def run(changes=None, contract="flat"):
    case = sellers(changes)
    return case, heatpact.run(case, contract, gap=1e-9)[contract]


def with_one_entry(case, name="works"):
    """The same case, written with `sites`."""
    content = {key: value for key, value in children(case).items() if key not in ("site", "station", "stations")}
    site = children(case.site) | {"station": case.station, "stations": case.stations}
    return heatpact.Case(**content | {"sites": {name: site}})
