"""What a factory and a district-heating utility each gain from a heat contract.

case = heatpact.load("case.yaml")
heatpact.run(case).summary
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from actors.actor import Actor as Actor
    from actors.components.boilers.boiler import Boiler as Boiler
    from actors.components.boilers.condensing_boiler import CondensingBoiler as CondensingBoiler
    from actors.components.boilers.flue_boiler import FlueBoiler as FlueBoiler
    from actors.components.chp.back_pressure_turbine import BackPressureTurbine as BackPressureTurbine
    from actors.components.chp.chp import Chp as Chp
    from actors.components.chp.engine import Engine as Engine
    from actors.components.chp.extraction_turbine import ExtractionTurbine as ExtractionTurbine
    from actors.components.chp.extraction_turbine import Slopes as Slopes
    from actors.components.cooling.cooler import Cooler as Cooler
    from actors.components.cooling.cooling_tower import CoolingTower as CoolingTower
    from actors.components.heat_pumps.absorption_heat_pump import AbsorptionHeatPump as AbsorptionHeatPump
    from actors.components.heat_pumps.base import Defrost as Defrost
    from actors.components.heat_pumps.gas_heat_pump import GasHeatPump as GasHeatPump
    from actors.components.heat_pumps.heat_pump import HeatPump as HeatPump
    from actors.components.network.heat_exchanger import HeatExchanger as HeatExchanger
    from actors.components.network.mixer import Mixer as Mixer
    from actors.components.network.pipe import Ground as Ground
    from actors.components.network.pipe import Pipe as Pipe
    from actors.components.processes.building import Building as Building
    from actors.components.processes.building import Surface as Surface
    from actors.components.processes.building import Switch as Switch
    from actors.components.processes.demand import Demand as Demand
    from actors.components.processes.electrolyser import Compressor as Compressor
    from actors.components.processes.electrolyser import Electrolyser as Electrolyser
    from actors.components.processes.waste_heat import WasteHeat as WasteHeat
    from actors.components.renewables.photovoltaics import Photovoltaics as Photovoltaics
    from actors.components.renewables.solar_collector import SolarCollector as SolarCollector
    from actors.components.renewables.wind_turbine import WindTurbine as WindTurbine
    from actors.components.steam.turbine import Outlet as Outlet
    from actors.components.steam.turbine import SteamTurbine as SteamTurbine
    from actors.components.steam.valves import LetDown as LetDown
    from actors.components.steam.valves import Vent as Vent
    from actors.components.storage.power_store import PowerStore as PowerStore
    from actors.components.storage.storage import Storage as Storage
    from actors.components.storage.superconducting_store import SuperconductingStore as SuperconductingStore
    from actors.components.storage.tank import Tank as Tank
    from actors.components.supply.market import Market as Market
    from actors.components.supply.source import Source as Source
    from actors.connection.variants import Variants as Variants
    from actors.grid import Auxiliary as Auxiliary
    from actors.grid import Grid as Grid
    from actors.grid import Pump as Pump
    from actors.money.costing import PowerLaw as PowerLaw
    from actors.money.economics import Benchmark as Benchmark
    from actors.money.economics import Economics as Economics
    from actors.money.economics import Investment as Investment
    from actors.money.economics import Part as Part
    from actors.money.economics import PriceChanges as PriceChanges
    from actors.parameters.varying import ByYear as ByYear
    from actors.parameters.varying import Curve as Curve
    from actors.parameters.varying import GasFlow as GasFlow
    from actors.parameters.varying import ScaledSeries as ScaledSeries
    from actors.parameters.varying import SteamFlow as SteamFlow
    from actors.parameters.varying import WaterFlow as WaterFlow
    from actors.radiators import Radiators as Radiators
    from actors.rules.limits.backup import Backup as Backup
    from actors.rules.limits.cap import Cap as Cap
    from actors.rules.limits.couplings import BuiltTogether as BuiltTogether
    from actors.rules.limits.couplings import NeverTogether as NeverTogether
    from actors.rules.limits.couplings import OnlyWhile as OnlyWhile
    from actors.rules.limits.limit import Limit as Limit
    from actors.rules.limits.quota import Quota as Quota
    from actors.rules.money.aid import OperatingAid as OperatingAid
    from actors.rules.money.asset import Asset as Asset
    from actors.rules.money.fees import Fee as Fee
    from actors.rules.money.fees import Upkeep as Upkeep
    from actors.rules.money.price_change import PriceChange as PriceChange
    from actors.rules.power.account import Account as Account
    from actors.rules.power.balancing import BalancingGroup as BalancingGroup
    from actors.rules.power.bonus import Bonus as Bonus
    from actors.rules.power.bonus import Slice as Slice
    from actors.rules.power.fixed_size import FixedSize as FixedSize
    from actors.rules.power.reserve import NegativeReserve as NegativeReserve
    from actors.station import Station as Station
    from actors.time.timeline import Period as Period
    from actors.time.window import Window as Window
    from bilevel.checks import CertificateError as CertificateError
    from bilevel.milp.solution import SolverError as SolverError
    from contracts.clauses.avoided_cost import AvoidedCost as AvoidedCost
    from contracts.clauses.curtailment import Curtailment as Curtailment
    from contracts.clauses.firm_capacity import FirmCapacity as FirmCapacity
    from contracts.clauses.investment_split import InvestmentSplit as InvestmentSplit
    from contracts.clauses.minimum import DeliverOrPay as DeliverOrPay
    from contracts.clauses.minimum import TakeOrPay as TakeOrPay
    from contracts.clauses.temperature_bonus import TemperatureBonus as TemperatureBonus
    from contracts.clauses.tiers import Tier as Tier
    from contracts.clauses.tiers import Tiers as Tiers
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
    from contracts.terms import StationTerms as StationTerms
    from heatpact.cases.case import Case as Case
    from heatpact.cases.case import load as load
    from heatpact.cases.connections import variants as variants
    from heatpact.cases.errors import CaseError as CaseError
    from heatpact.cases.sections import Scenario as Scenario
    from heatpact.cases.sections import Series as Series
    from heatpact.cases.sections import Time as Time
    from heatpact.series.errors import SeriesError as SeriesError
    from heatpact.series.reading import read_series as read_series
    from heatpact.studies.bargaining.result import BargainingRange as BargainingRange
    from heatpact.studies.bargaining.solve import bargaining_range as bargaining_range
    from heatpact.studies.bargaining.tariff import Tariff as Tariff
    from heatpact.studies.bargaining.tariff import design_tariff as design_tariff
    from heatpact.studies.frame.progress import Progress as Progress
    from heatpact.studies.frame.report import report as report
    from heatpact.studies.frame.runner.tasks import ClusterError as ClusterError
    from heatpact.studies.frame.runner.tasks import StudyProgress as StudyProgress
    from heatpact.studies.pareto.solve import Pareto as Pareto
    from heatpact.studies.pareto.solve import pareto as pareto
    from heatpact.studies.plan.result import SupplyPlan as SupplyPlan
    from heatpact.studies.plan.solve import plan as plan
    from heatpact.studies.regret.result import Regret as Regret
    from heatpact.studies.regret.solve import regret as regret
    from heatpact.studies.run.reference import Reference as Reference
    from heatpact.studies.run.result import ContractResult as ContractResult
    from heatpact.studies.run.result import NoPlanError as NoPlanError
    from heatpact.studies.run.result import Result as Result
    from heatpact.studies.run.solve import reference as reference
    from heatpact.studies.run.solve import run as run
    from heatpact.studies.run.storage import load_result as load_result
    from heatpact.studies.run.views.term_sheet import term_sheet as term_sheet
    from heatpact.studies.screen.result import Screening as Screening
    from heatpact.studies.screen.solve import screen as screen
    from heatpact.studies.stress.result import Stress as Stress
    from heatpact.studies.stress.solve import stress as stress
    from heatpact.studies.sweep.result import Sweep as Sweep
    from heatpact.studies.sweep.solve import sweep as sweep
    from heatpact.studies.typical.result import TypicalPeriods as TypicalPeriods
    from heatpact.studies.typical.solve import typical_periods as typical_periods

# Each name is imported on first use, so that `heatpact --help` does not wait for pandas and the solver.
_EXPORTS = {
    "actors.actor": "Actor",
    "actors.components.processes.building": "Building Surface Switch",
    "actors.components.boilers.boiler": "Boiler",
    "actors.components.boilers.condensing_boiler": "CondensingBoiler",
    "actors.components.boilers.flue_boiler": "FlueBoiler",
    "actors.components.chp.chp": "Chp",
    "actors.components.cooling.cooler": "Cooler",
    "actors.components.cooling.cooling_tower": "CoolingTower",
    "actors.components.processes.electrolyser": "Compressor Electrolyser",
    "actors.components.network.heat_exchanger": "HeatExchanger",
    "actors.components.heat_pumps.heat_pump": "HeatPump",
    "actors.components.heat_pumps.absorption_heat_pump": "AbsorptionHeatPump",
    "actors.components.heat_pumps.gas_heat_pump": "GasHeatPump",
    "actors.components.heat_pumps.base": "Defrost",
    "actors.components.network.mixer": "Mixer",
    "actors.components.chp.back_pressure_turbine": "BackPressureTurbine",
    "actors.components.chp.engine": "Engine",
    "actors.components.chp.extraction_turbine": "ExtractionTurbine Slopes",
    "actors.components.processes.demand": "Demand",
    "actors.components.supply.market": "Market",
    "actors.components.renewables.photovoltaics": "Photovoltaics",
    "actors.components.network.pipe": "Ground Pipe",
    "actors.components.storage.power_store": "PowerStore",
    "actors.components.supply.source": "Source",
    "actors.components.steam.turbine": "Outlet SteamTurbine",
    "actors.components.steam.valves": "LetDown Vent",
    "actors.components.storage.storage": "Storage",
    "actors.components.storage.superconducting_store": "SuperconductingStore",
    "actors.components.storage.tank": "Tank",
    "actors.components.processes.waste_heat": "WasteHeat",
    "actors.components.renewables.solar_collector": "SolarCollector",
    "actors.components.renewables.wind_turbine": "WindTurbine",
    "actors.connection.variants": "Variants",
    "actors.money.costing": "PowerLaw",
    "actors.money.economics": "Benchmark Economics Investment Part PriceChanges",
    "actors.grid": "Auxiliary Grid Pump",
    "actors.radiators": "Radiators",
    "actors.rules.limits.backup": "Backup",
    "actors.rules.limits.cap": "Cap",
    "actors.rules.limits.couplings": "BuiltTogether NeverTogether OnlyWhile",
    "actors.rules.limits.limit": "Limit",
    "actors.rules.limits.quota": "Quota",
    "actors.rules.money.aid": "OperatingAid",
    "actors.rules.money.asset": "Asset",
    "actors.rules.money.fees": "Fee Upkeep",
    "actors.rules.money.price_change": "PriceChange",
    "actors.rules.power.account": "Account",
    "actors.rules.power.balancing": "BalancingGroup",
    "actors.rules.power.bonus": "Bonus Slice",
    "actors.rules.power.fixed_size": "FixedSize",
    "actors.rules.power.reserve": "NegativeReserve",
    "actors.station": "Station",
    "actors.time.timeline": "Period",
    "actors.parameters.varying": "ByYear Curve GasFlow ScaledSeries SteamFlow WaterFlow",
    "actors.time.window": "Window",
    "bilevel.checks": "CertificateError",
    "bilevel.milp.solution": "SolverError",
    "contracts.clauses.avoided_cost": "AvoidedCost",
    "contracts.clauses.curtailment": "Curtailment",
    "contracts.clauses.firm_capacity": "FirmCapacity",
    "contracts.clauses.investment_split": "InvestmentSplit",
    "contracts.clauses.minimum": "DeliverOrPay TakeOrPay",
    "contracts.clauses.temperature_bonus": "TemperatureBonus",
    "contracts.clauses.tiers": "Tier Tiers",
    "contracts.footprint.rules": "Co2 PrimaryEnergy",
    "contracts.prices.by_temperature": "ByTemperature Stair",
    "contracts.prices.by_time": "ByTime Rate",
    "contracts.prices.marginal": "ByMarginalCost",
    "contracts.prices.price": "Index Indexed",
    "contracts.terms": "Contractual Cooperative Coordinated StationTerms",
    "heatpact.cases.case": "Case load",
    "heatpact.cases.errors": "CaseError",
    "heatpact.cases.sections": "Scenario Series Time",
    "heatpact.cases.connections": "variants",
    "heatpact.studies.frame.report": "report",
    "heatpact.studies.run.views.term_sheet": "term_sheet",
    "heatpact.studies.pareto.solve": "Pareto pareto",
    "heatpact.studies.plan.solve": "plan",
    "heatpact.studies.plan.result": "SupplyPlan",
    "heatpact.studies.frame.progress": "Progress",
    "heatpact.studies.run.reference": "Reference",
    "heatpact.studies.run.result": "ContractResult NoPlanError Result",
    "heatpact.studies.run.storage": "load_result",
    "heatpact.studies.run.solve": "reference run",
    "heatpact.studies.screen.result": "Screening",
    "heatpact.studies.screen.solve": "screen",
    "heatpact.series.errors": "SeriesError",
    "heatpact.series.reading": "read_series",
    "heatpact.studies.bargaining.solve": "bargaining_range",
    "heatpact.studies.bargaining.result": "BargainingRange",
    "heatpact.studies.bargaining.tariff": "Tariff design_tariff",
    "heatpact.studies.regret.solve": "regret",
    "heatpact.studies.regret.result": "Regret",
    "heatpact.studies.frame.runner.tasks": "ClusterError StudyProgress",
    "heatpact.studies.stress.result": "Stress",
    "heatpact.studies.stress.solve": "stress",
    "heatpact.studies.sweep.result": "Sweep",
    "heatpact.studies.sweep.solve": "sweep",
    "heatpact.studies.typical.solve": "typical_periods",
    "heatpact.studies.typical.result": "TypicalPeriods",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'heatpact' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
