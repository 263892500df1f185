"""Two sellers in one hour that counts 1,000 times. The first 4 MW save the town 80 EUR/MWh, and the next 6 MW save 20.

The mill has 3 MW for nothing, and the servers 3 MW at 10 EUR/MWh.
"""

from ruamel.yaml import YAML

import heatpact
from tests.heatpact.cases.sellers import SELLERS


def two_sellers(names=None, flat="flat"):
    """With other names for the sites, and for the contractual contract."""
    content = YAML(typ="safe").load(SELLERS)
    content["sites"] = {(names or {}).get(name, name): site for name, site in content["sites"].items()}
    content["contracts"] = {flat if name == "flat" else name: terms for name, terms in content["contracts"].items()}
    return heatpact.Case(**content)
