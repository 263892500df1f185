"""Linear bilevel optimisation whose answers are proven, or say that they are not.

Names load on first use, so that the modules that work on matrices can be imported without Pyomo.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
