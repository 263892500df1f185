"""The classes that a case is built from, brought within reach of the relative imports in `__init__.pyi`.

Every registered component, rule and clause arrives by a star import, and needs no line here.
"""

from actors.actor import Actor as Actor
from actors.components import *  # noqa: F403
from actors.components.chp.extraction_turbine import Slopes as Slopes
from actors.components.custom.bases import CustomPlant as CustomPlant
from actors.components.custom.bases import CustomStore as CustomStore
from actors.components.custom.unit import Unit as Unit
from actors.components.heat_pumps.base import Defrost as Defrost
from actors.components.network.pipe import Ground as Ground
from actors.components.processes.building import Surface as Surface
from actors.components.processes.building import Switch as Switch
from actors.components.steam.turbine import Outlet as Outlet
from actors.grid import Auxiliary as Auxiliary
from actors.grid import Grid as Grid
from actors.grid import Pump as Pump
from actors.grid import grid_name as grid_name
from actors.money.costing import PowerLaw as PowerLaw
from actors.money.economics import Benchmark as Benchmark
from actors.money.economics import Economics as Economics
from actors.money.economics import Investment as Investment
from actors.money.economics import Part as Part
from actors.money.economics import PriceChanges as PriceChanges
from actors.money.finance import Finance as Finance
from actors.parameters.base import quantity as quantity
from actors.parameters.varying import ByYear as ByYear
from actors.parameters.varying import Curve as Curve
from actors.parameters.varying import GasFlow as GasFlow
from actors.parameters.varying import ScaledSeries as ScaledSeries
from actors.parameters.varying import SteamFlow as SteamFlow
from actors.parameters.varying import Varying as Varying
from actors.parameters.varying import WaterFlow as WaterFlow
from actors.radiators import Radiators as Radiators
from actors.rules import *  # noqa: F403
from actors.rules.power.bonus import Slice as Slice
from actors.site import Site as Site
from actors.station import Station as Station
from actors.time.timeline import Period as Period
from actors.time.window import Window as Window
from actors.variants import Variants as Variants
from contracts.clauses import *  # noqa: F403
from contracts.clauses.invoice import Invoice as Invoice
from contracts.clauses.tiers import Tier as Tier
from contracts.footprint.rules import Co2 as Co2
from contracts.footprint.rules import PrimaryEnergy as PrimaryEnergy
from contracts.prices.by_temperature import ByTemperature as ByTemperature
from contracts.prices.by_temperature import Stair as Stair
from contracts.prices.by_time import ByTime as ByTime
from contracts.prices.by_time import Rate as Rate
from contracts.prices.marginal import ByMarginalCost as ByMarginalCost
from contracts.prices.price import Index as Index
from contracts.prices.price import Indexed as Indexed
from contracts.terms import Contractual as Contractual
from contracts.terms import Cooperative as Cooperative
from contracts.terms import Coordinated as Coordinated
from contracts.terms import SiteTerms as SiteTerms
from contracts.terms import StationTerms as StationTerms
