"""What a factory and a district-heating utility each gain from a heat contract.

case = heatpact.load("case.yaml")
heatpact.run(case).summary
"""

import lazy_loader

__version__ = "0.1.0"

# The stub lists the names. Each is imported on first use, so that `heatpact --help` does not wait for the solver.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
