"""The component library, which both parties draw on. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.components.boilers.boiler import Boiler
from actors.components.boilers.condensing_boiler import CondensingBoiler
from actors.components.boilers.flue_boiler import FlueBoiler
from actors.components.chp.back_pressure_turbine import BackPressureTurbine
from actors.components.chp.chp import Chp
from actors.components.chp.engine import Engine
from actors.components.chp.extraction_turbine import ExtractionTurbine
from actors.components.cooling.cooler import Cooler
from actors.components.cooling.cooling_tower import CoolingTower
from actors.components.heat_pumps.absorption_heat_pump import AbsorptionHeatPump
from actors.components.heat_pumps.gas_heat_pump import GasHeatPump
from actors.components.heat_pumps.heat_pump import HeatPump
from actors.components.network.heat_exchanger import HeatExchanger
from actors.components.network.mixer import Mixer
from actors.components.network.pipe import Pipe
from actors.components.processes.building import Building
from actors.components.processes.demand import Demand
from actors.components.processes.electrolyser import Compressor, Electrolyser
from actors.components.processes.waste_heat import WasteHeat
from actors.components.renewables.photovoltaics import Photovoltaics
from actors.components.renewables.solar_collector import SolarCollector
from actors.components.renewables.wind_turbine import WindTurbine
from actors.components.steam.turbine import SteamTurbine
from actors.components.steam.valves import LetDown, Vent
from actors.components.storage.power_store import PowerStore
from actors.components.storage.storage import Storage
from actors.components.storage.superconducting_store import SuperconductingStore
from actors.components.storage.tank import Tank
from actors.components.supply.market import Market
from actors.components.supply.source import Source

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
