"""The component library, which both parties draw on. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.components.building import Building
from actors.components.converters.boiler import Boiler
from actors.components.converters.boilers.condensing_boiler import CondensingBoiler
from actors.components.converters.boilers.flue_boiler import FlueBoiler
from actors.components.converters.chp import Chp
from actors.components.converters.cooler import Cooler
from actors.components.converters.cooling_tower import CoolingTower
from actors.components.converters.electrolyser import Compressor, Electrolyser
from actors.components.converters.heat_exchanger import HeatExchanger
from actors.components.converters.heat_pump import HeatPump
from actors.components.converters.heat_pumps.absorption_heat_pump import AbsorptionHeatPump
from actors.components.converters.heat_pumps.gas_heat_pump import GasHeatPump
from actors.components.converters.mixer import Mixer
from actors.components.converters.turbines.back_pressure_turbine import BackPressureTurbine
from actors.components.converters.turbines.engine import Engine
from actors.components.converters.turbines.extraction_turbine import ExtractionTurbine
from actors.components.demand import Demand
from actors.components.market import Market
from actors.components.photovoltaics import Photovoltaics
from actors.components.pipe import Pipe
from actors.components.power_store import PowerStore
from actors.components.source import Source
from actors.components.steam.turbine import SteamTurbine
from actors.components.steam.valves import LetDown, Vent
from actors.components.storage import Storage
from actors.components.stores.superconducting_store import SuperconductingStore
from actors.components.stores.tank import Tank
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
    | Building
    | Mixer
    | FlueBoiler
    | CondensingBoiler
    | Engine
    | BackPressureTurbine
    | ExtractionTurbine
    | GasHeatPump
    | AbsorptionHeatPump
    | Tank
    | SuperconductingStore
    | Photovoltaics,
    Field(discriminator="type"),
]
