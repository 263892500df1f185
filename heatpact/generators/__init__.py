"""Series that are worked out from a few figures and from other series. A new type is one class and one entry here."""

from typing import Annotated

from pydantic import Field

from heatpact.generators.heat_load import HeatLoad
from heatpact.generators.prices import Mean, Spread
from heatpact.generators.sun import Irradiance
from heatpact.generators.weather import Seasonal, Weather

AnyGenerator = Annotated[Weather | Seasonal | HeatLoad | Irradiance | Mean | Spread, Field(discriminator="type")]
