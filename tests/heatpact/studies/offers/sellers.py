"""Two sellers in one hour that counts 1,000 times. The first 4 MW save the town 80 EUR/MWh, and the next 6 MW save 20.

The mill has 3 MW for nothing, and the servers 3 MW at 10 EUR/MWh.
"""

from ruamel.yaml import YAML

import heatpact

TWO_SELLERS = """\
name: Two sellers
time:
  periods: [{steps: 1, weight: 1000}]
economics: {years: 1, interest: 0}
sites:
  mill:
    components:
      dryer: {type: source, grid: station, capacity: 3, cost: 0}
    station: {network: network, export_limit: 3, import_limit: 0}
  servers:
    components:
      pump: {type: source, grid: station, capacity: 3, cost: 10}
    station: {network: network, export_limit: 3, import_limit: 0}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: 10}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 80}
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100}
  hourly: {model: coordinated}
  pool: {model: cooperative}
"""


def two_sellers(names=None, flat="flat"):
    """With other names for the sites, and for the contractual contract."""
    content = YAML(typ="safe").load(TWO_SELLERS)
    content["sites"] = {(names or {}).get(name, name): site for name, site in content["sites"].items()}
    content["contracts"] = {flat if name == "flat" else name: terms for name, terms in content["contracts"].items()}
    return heatpact.Case(**content)
