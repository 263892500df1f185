"""Series that are worked out from a few figures and from other series. A new type is one class and one entry here."""

from typing import Annotated

from pydantic import Field

from heatpact.series.generators.heat_load import HeatLoad
from heatpact.series.generators.loads import Residual, Schedule, Sum
from heatpact.series.generators.prices import Mean, Spread
from heatpact.series.generators.sun import Irradiance
from heatpact.series.generators.weather import Seasonal, Weather
from heatpact.series.generators.yields import Cop, Pv, SolarHeat, Wind

AnyGenerator = Annotated[
    Weather
    | Seasonal
    | HeatLoad
    | Irradiance
    | Mean
    | Spread
    | Pv
    | Wind
    | SolarHeat
    | Cop
    | Schedule
    | Sum
    | Residual,
    Field(discriminator="type"),
]
