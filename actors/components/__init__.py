"""The component library, which both parties draw on. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.components.converters.boiler import Boiler
from actors.components.converters.chp import Chp
from actors.components.converters.cooler import Cooler
from actors.components.converters.cooling_tower import CoolingTower
from actors.components.converters.electrolyser import Compressor, Electrolyser
from actors.components.converters.heat_exchanger import HeatExchanger
from actors.components.converters.heat_pump import HeatPump
from actors.components.demand import Demand
from actors.components.market import Market
from actors.components.photovoltaics import Photovoltaics
from actors.components.pipe import Pipe
from actors.components.power_store import PowerStore
from actors.components.source import Source
from actors.components.steam.turbine import SteamTurbine
from actors.components.steam.valves import LetDown, Vent
from actors.components.storage import Storage
from actors.components.waste_heat import WasteHeat
from actors.components.weather.solar_collector import SolarCollector
from actors.components.weather.wind_turbine import WindTurbine

AnyComponent = Annotated[
    Demand
    | Market
    | Source
    | Boiler
    | Chp
    | HeatPump
    | HeatExchanger
    | Cooler
    | WasteHeat
    | Storage
    | PowerStore
    | SteamTurbine
    | LetDown
    | Vent
    | Pipe
    | CoolingTower
    | Electrolyser
    | Compressor
    | SolarCollector
    | WindTurbine
    | Photovoltaics,
    Field(discriminator="type"),
]
