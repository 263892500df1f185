"""Two sellers of heat beside a town, small enough to work out by hand."""

from pathlib import Path

import heatpact

# One hour, counted 1,000 times. The first 4 MW displace heat at 80 EUR/MWh, and the next 6 MW heat at 20.
# Alone, the utility pays 440,000. In thousands of EUR, for the mill, the servers and the utility:
#   flat:  90, 60 and 180.
#   pool:  the mill alone gains 240, the servers 210, and both 330. The Shapley value is 80, 65 and 185.
MILL = """\
    components:
      dryer: {type: source, grid: station, capacity: 3, cost: 0}
    station: {network: network, export_limit: 3, import_limit: 0}
"""
SELLERS = f"""\
name: Two sellers
time:
  periods: [{{steps: 1, weight: 1000}}]
economics: {{years: 1, interest: 0}}
sites:
  mill:
{MILL}\
  servers:
    components:
      pump: {{type: source, grid: station, capacity: 3, cost: 10}}
    station: {{network: network, import_limit: 0, export_limit: 3}}
utility:
  grids:
    network: {{carrier: heat, supply: 80, return: 50}}
  components:
    town: {{type: demand, grid: network, load: 10}}
    base: {{type: source, grid: network, capacity: 6, cost: 20}}
    peak: {{type: source, grid: network, capacity: 10, cost: 80, co2: 200}}
contracts:
  flat: {{model: contractual, export_price: 30, import_price: 100}}
  hourly: {{model: coordinated}}
  pool: {{model: cooperative}}
"""


def sellers(replacements=None, more=""):
    """Written as case.yaml in the working folder, with some of its text replaced."""
    text = SELLERS
    for old, new in (replacements or {}).items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    Path("case.yaml").write_text(text + more, encoding="utf-8")
    return heatpact.load("case.yaml")
