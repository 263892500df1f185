"""The terms of a contract under each participation model, as a case states them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from actors.actor import Extension
from actors.components.base import Component
from actors.parameters.base import Fault, Number, WholeNumber, naming, quantity, under
from actors.rules.base import Rule
from actors.rules.power.fixed_size import is_fixed
from actors.support_years import has_two_rates
from actors.system import System
from actors.time.timeline import Timeline, choices
from contracts.clauses import AnyClause
from contracts.clauses.base import Clause, without_a_utility
from contracts.clauses.firm_capacity import FirmCapacity
from contracts.clauses.penalty_cap import cap_faults
from contracts.clauses.termination import Termination, termination_faults
from contracts.footprint import traded_co2
from contracts.footprint.rules import Co2, Footprint, PrimaryEnergy
from contracts.prices.form import Provision, needs_the_utility, price_per_step
from contracts.prices.price import Price

PER_PERIOD = ("firm_price", "import_period_price")  # settled for each period
CAPACITY_PRICES = ("firm_price", "import_capacity_price", "import_period_price")
# The lines that the books have without any clause.
ITEMS = (
    "export",
    "import",
    "firm export",
    "import capacity",
    "import period capacity",
    "gain sharing",
    traded_co2.ITEM,
)


class StationTerms(Provision):
    """Prices that replace the contract's at one station, and clauses that cover it alone."""

    export_price: Price | None = quantity("EUR/MWh", "What the utility pays for heat at this station.", None)
    import_price: Price | None = quantity("EUR/MWh", "What the site pays for heat at this station.", None)
    firm_price: Price | None = quantity("EUR/MW·a", "As the contract's.", None, ge=0)
    import_capacity_price: Price | None = quantity("EUR/MW·a", "As the contract's.", None, ge=0)
    import_period_price: Price | None = quantity("EUR/MW·a", "As the contract's.", None, ge=0)
    clauses: dict[str, AnyClause] = Field({}, description="The station's own clauses, by name.")

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from _capacity_price_faults(self, timeline)
        for name, clause in self.clauses.items():
            if clause.IS_OF_THE_WHOLE:
                yield Fault(("clauses", name), "concerns the whole deal. Move it to the contract's own clauses.")


class SiteTerms(StationTerms):
    """What a contract says otherwise for one of several sites. Each key needs a model that has it."""

    clauses: dict[str, AnyClause] = Field({}, description="Its own clauses. One with a contract's name replaces that.")
    stations: dict[str, StationTerms] = naming(["station"], "The terms of its single delivery points.", {})
    term: WholeNumber | None = quantity("a", "As the contract's. A cooperative one has the same for all.", None, ge=1)
    co2: Co2 | None = Field(None, description="As the contract's.")
    primary_energy: PrimaryEnergy | None = Field(None, description="As the contract's.")
    site_share: Number | None = quantity(
        "share", "Its agreed share of a cooperative gain, in place of the one that sharing gives it.", None, ge=0, le=1
    )

    @property
    def replaces(self) -> list[tuple[str, ...]]:
        """The paths in the contract whose place these terms take."""
        paths: list[tuple[str, ...]] = []
        for key, value, _ in self.notes():
            paths += [(key, name) for name in value] if isinstance(value, dict) else [(key,)]
        return paths

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        """They show only together with the contract's own keys."""
        return iter(())


class Terms(Provision):
    term: WholeNumber | None = quantity(
        "a", "The years that the contract runs. After them the stations are closed. By default all years.", None, ge=1
    )

    reference: Literal["cheapest", "as_is"] = Field(
        "cheapest", description="With as_is, the plans that the gains are measured against build nothing."
    )
    co2: Co2 | None = Field(None, description="The CO2 of traded heat, and limits on each party's.")
    primary_energy: PrimaryEnergy | None = Field(None, description="The same for primary energy.")
    extensions: SkipJsonSchema[tuple[Extension, ...]] = Field(
        (), description="From Python only: as the site's, but they hold under this contract and not in the reference."
    )
    sites: dict[str, SiteTerms] = naming(["site"], "With several sites: what differs for one, by its name.", {})

    def for_site(self, name: str) -> Self:
        """The two-party terms of one of several sites."""
        own = vars(self.sites.get(name, SiteTerms()))
        changes = {
            key: getattr(self, key) | value if isinstance(value, dict) else value
            for key, value in own.items()
            if key in type(self).model_fields and value is not None
        }
        return self.model_copy(update=changes | {"sites": {}})

    @property
    def footprints(self) -> list[Footprint]:
        return [rules for rules in (self.co2, self.primary_energy) if rules is not None]

    @property
    def is_on_call(self) -> bool:
        return False

    def pays_for_offers(self, system: System) -> bool:
        """Otherwise the site has no reason to offer more than it delivers."""
        return False

    @property
    def extension_names(self) -> list[str]:
        functions = (getattr(extension, "func", extension) for extension in self.extensions)  # of a partial too
        return [getattr(function, "__name__", type(function).__name__) for function in functions]

    def all_clauses(self, system: System) -> Iterator[tuple[str, Clause, tuple[str, ...]]]:
        """Each clause, with its line in the books and the stations that it covers."""
        if self.co2 is not None and self.co2.priced:
            yield traded_co2.ITEM, traded_co2.TradedCo2(factors=self.co2), tuple(system.stations)

    def refusals(self, system: System) -> Iterator[Fault]:
        """Why this contract cannot be made in an otherwise sound system. Paths start at the top of the case."""
        if not system.utility.components:
            yield Fault(("utility",), "has no components, so only a contractual contract can be worked out.")

    def _clause_refusals(self, system: System) -> Iterator[Fault]:
        for item, clause, stations in self.all_clauses(system):
            yield from clause.refusals(item, system, stations)


class Contractual(Terms):
    """The prices are given. The site plans for its own gain, and the utility dispatches around that exchange."""

    model: Literal["contractual"] = "contractual"
    export_price: Price = quantity("EUR/MWh", "What the utility pays for heat from the site.")
    import_price: Price = quantity("EUR/MWh", "What the site pays for heat from the utility.")
    firm_price: Price = quantity(
        "EUR/MW·a", "Paid to the site on each period's lowest export, for the period's share of 8,760 h.", 0.0, ge=0
    )
    import_capacity_price: Price = quantity("EUR/MW·a", "Paid by the site on the year's highest import.", 0.0, ge=0)
    import_period_price: Price = quantity(
        "EUR/MW·a", "Paid by the site on each period's highest import, for the period's share of 8,760 h.", 0.0, ge=0
    )
    dispatch: Literal["site", "utility"] = Field(
        "site", description="Who decides the export. With utility, it calls what pays of the site's offer."
    )
    clauses: dict[str, AnyClause] = Field({}, description="What is agreed beside the prices, by name.")
    stations: dict[str, StationTerms] = naming(["station"], "The terms of single delivery points, by their names.", {})
    rationing: Literal["priority", "price", "proportion"] = Field(
        "priority",
        description="With several sites: who goes first where the network cannot take all heat. With priority that is "
        "the order of sites, with price the cheapest in each step, and with proportion all are cut alike.",
    )

    @property
    def is_on_call(self) -> bool:
        return self.dispatch == "utility"

    def pays_for_offers(self, system: System) -> bool:
        if not self.is_on_call:
            return False
        prices = (price_per_step(self.price("firm_price", station), system.timeline) for station in system.stations)
        return any(map(np.any, prices)) or any(isinstance(c, FirmCapacity) for _, c, _ in self.all_clauses(system))

    def price(self, key: str, station: str) -> Price:
        at_station = getattr(self.stations.get(station), key, None)
        return getattr(self, key) if at_station is None else at_station

    def all_clauses(self, system: System) -> Iterator[tuple[str, Clause, tuple[str, ...]]]:
        yield from super().all_clauses(system)
        for name, clause in self.clauses.items():
            yield name, clause, tuple(system.stations)
        for station, terms in self.stations.items():
            yield from ((f"{station}.{name}", clause, (station,)) for name, clause in terms.clauses.items())

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from _capacity_price_faults(self, timeline)
        yield from _name_faults(self.clauses)
        yield from termination_faults(self.clauses)
        of_stations = {
            f"{at}.{name}": own for at, terms in self.stations.items() for name, own in terms.clauses.items()
        }
        yield from cap_faults(self.clauses, of_stations)
        if self.is_on_call:
            yield from _faults_on_call(self.clauses)
            for station, terms in self.stations.items():
                yield from under("stations", station, faults=_faults_on_call(terms.clauses))
        for station, terms in self.stations.items():
            for name in (f"{station}.{name}" for name in terms.clauses):
                if name in self.clauses:
                    yield Fault(("clauses", name), "has the name of a station's clause. Choose another.")

    def refusals(self, system: System) -> Iterator[Fault]:
        if unknown := [name for name in self.stations if name not in system.stations]:
            cause = f"has none called {unknown[0]!r}, for which the contract has terms."
            yield Fault(("stations",), f"{cause} {choices(unknown[0], system.stations)}")
            return
        for key in ("export_price", "import_price"):
            if any(needs_the_utility(self.price(key, station)) for station in system.stations):
                yield from without_a_utility(key, system)
        if any(rules.utility_no_worse or rules.utility_cap is not None for rules in self.footprints):
            yield from without_a_utility("the limit on the utility", system)
        if self.is_on_call:
            yield from without_a_utility("dispatch: utility", system)
            cause = "is a yes-or-no decision, so the utility's calls cannot be anticipated. Remove it."
            yield from (Fault(path, cause) for path in _decisions_of_the_utility(system))
        yield from self._clause_refusals(system)


def _faults_on_call(clauses: Mapping[str, Clause]) -> Iterator[Fault]:
    for name, clause in clauses.items():
        if not clause.fits_calls:
            cause = "does not go with 'dispatch: utility', under which the utility calls by the price of a MWh alone."
            yield Fault(("clauses", name), f"{cause} For a promise of heat, use firm_capacity.")


def _decisions_of_the_utility(system: System) -> Iterator[tuple[str, ...]]:
    """The paths of the keys that bring yes-or-no decisions."""
    utility = system.utility
    parts: list[tuple[str, str, Component | Rule]] = []
    parts += [("components", name, component) for name, component in utility.components.items()]
    parts += [("rules", name, rule) for name, rule in utility.rules.items()]
    for section, name, part in parts:
        if is_fixed(name, utility):
            part = part.model_copy(update={"invest": None})
        yield from (("utility", section, name, *key.split(".")) for key in part.integer_keys(system.timeline))


def _name_faults(clauses: Mapping[str, Clause]) -> Iterator[Fault]:
    for name in clauses:
        if name in ITEMS:
            yield Fault(("clauses", name), "has the name of a line that the books have anyway. Choose another.")


def _capacity_price_faults(terms: Contractual | StationTerms, timeline: Timeline) -> Iterator[Fault]:
    for key in CAPACITY_PRICES:
        if (price := getattr(terms, key)) is None:
            continue
        if needs_the_utility(price):
            yield Fault((key,), "is paid per MW, so it cannot follow the marginal cost of a MWh. Give another form.")
        elif (wrong := (values := price_per_step(price, timeline)) < 0).any():
            yield Fault((key,), f"is {values[wrong][0]:g}{timeline.where(wrong)}. It must be at least 0.")
        elif key == "import_capacity_price" and np.ptp(values.reshape(len(timeline.stages), -1), axis=1).any():
            yield Fault((key,), "varies within a year. For a price on each period's peak, use import_period_price.")


class Coordinated(Terms):
    """The site leads, and each step's price is the utility's marginal cost of heat."""

    model: Literal["coordinated"] = "coordinated"
    margin: Number = quantity(
        "MW", "The price of a trading step must stay valid when its exchange moves this much either way.", 0.0, ge=0
    )
    pricing: Literal["exact", "relaxed"] = Field(
        "exact",
        description="With relaxed, prices come from a utility whose plants may be partly on. "
        "It is then dispatched again with its real on/off decisions.",
    )
    clauses: dict[str, AnyClause] = Field({}, description="Those that leave the utility's marginal cost as it is.")

    def all_clauses(self, system: System) -> Iterator[tuple[str, Clause, tuple[str, ...]]]:
        yield from super().all_clauses(system)
        yield from ((name, clause, tuple(system.stations)) for name, clause in self.clauses.items())

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from _name_faults(self.clauses)
        yield from termination_faults(self.clauses)
        for name, clause in self.clauses.items():
            if not clause.fits_marginal_prices:
                cure = (
                    "A coordinated contract takes only an investment_split with utility_pays, "
                    "an exit_fee with its guarantee, and your own types."
                )
                yield Fault(("clauses", name), f"needs model: contractual. {cure}")

    def refusals(self, system: System) -> Iterator[Fault]:
        yield from super().refusals(system)
        yield from self._clause_refusals(system)
        utility, has_stages = (
            system.utility,
            len(system.timeline.stages) > 1 or (self.term or system.term) < system.term,
        )
        is_tied = utility.extensions or any(getattr(part, "invest", None) for part in utility.components.values())
        if is_tied and has_stages and has_two_rates(system):
            yield Fault(
                ("utility",),
                "plans across years that differ, and discounts them at another rate than the site. "
                "The coordinated model has no exact form for that. Give both parties the same interest.",
            )
        cause = "is a yes-or-no decision, so the utility has no marginal prices for the coordinated model."
        for path in _decisions_of_the_utility(system):
            if path[3:] != ("min_load",):
                yield Fault(path, f"{cause} Remove it.")
            elif self.pricing == "exact":
                yield Fault(path, f"{cause} Remove it, or give the contract 'pricing: relaxed'.")


class Cooperative(Terms):
    """Both systems are optimised as one, and a yearly payment shares out the gain."""

    model: Literal["cooperative"] = "cooperative"
    site_share: Number = quantity("share", "The site's share of the joint gain.", 0.5, ge=0, le=1)
    clauses: dict[str, AnyClause] = Field({}, description="Only an exit_fee and its guarantee.")
    sharing: Literal["shapley", "nucleolus"] = Field(
        "shapley", description="With several sites: how the gain is shared among them and the utility."
    )

    def all_clauses(self, system: System) -> Iterator[tuple[str, Clause, tuple[str, ...]]]:
        """The gain is shared after all payments, so a price on traded CO2 would change nothing."""
        return ((name, clause, tuple(system.stations)) for name, clause in self.clauses.items())

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from _name_faults(self.clauses)
        yield from termination_faults(self.clauses)
        for name, clause in self.clauses.items():
            if not isinstance(clause, Termination):
                cure = "A cooperative contract takes only an exit_fee with its guarantee."
                yield Fault(("clauses", name), f"needs model: contractual. {cure}")


Contract = Annotated[Contractual | Coordinated | Cooperative, Field(discriminator="model")]


def term_years(system: System, terms: Terms) -> int:
    return terms.term or system.economics.years
