"""The terms of a contract under each participation model, as a case states them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from actors.parameters import Fault, Number, Parameters, WholeNumber, quantity
from actors.system import System
from actors.varying import Varying


class Terms(Parameters):
    term: WholeNumber | None = quantity(
        "a", "The years that the contract runs. After them the stations are closed. By default all years.", None, ge=1
    )

    def refusals(self, system: System) -> Iterator[Fault]:
        """Why this contract cannot be made in an otherwise sound system. Paths start at the top of the case."""
        if not system.utility.components:
            yield Fault(("utility",), "has no components, so only a contractual contract can be worked out.")


class Contractual(Terms):
    """The prices are given. The site plans for its own gain, and the utility dispatches around that exchange."""

    model: Literal["contractual"] = "contractual"
    export_price: Varying = quantity("EUR/MWh", "What the utility pays for heat from the site.")
    import_price: Varying = quantity("EUR/MWh", "What the site pays for heat from the utility.")
    firm_price: Number = quantity(
        "EUR/MW·a", "Paid to the site on each period's lowest export, for the period's share of 8,760 h.", 0.0, ge=0
    )
    import_capacity_price: Number = quantity("EUR/MW·a", "Paid by the site on the year's highest import.", 0.0, ge=0)

    def refusals(self, system: System) -> Iterator[Fault]:
        return iter(())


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

    def refusals(self, system: System) -> Iterator[Fault]:
        yield from super().refusals(system)
        utility, has_stages = (
            system.utility,
            len(system.timeline.stages) > 1 or (self.term or system.term) < system.term,
        )
        is_tied = utility.extensions or any(getattr(part, "invest", None) for part in utility.components.values())
        if is_tied and has_stages and system.economics_of("site").interest != system.economics_of("utility").interest:
            yield Fault(
                ("utility",),
                "plans across years that differ, and discounts them at another rate than the site. "
                "The coordinated model has no exact form for that. Give both parties the same interest.",
            )
        for name, component in system.utility.components.items():
            for key in component.integer_keys(system.timeline):
                path = ("utility", "components", name, *key.split("."))
                cause = "is a yes-or-no decision, so the utility has no marginal prices for the coordinated model."
                if key != "min_load":
                    yield Fault(path, f"{cause} Remove it.")
                elif self.pricing == "exact":
                    yield Fault(path, f"{cause} Remove it, or give the contract 'pricing: relaxed'.")


class Cooperative(Terms):
    """Both systems are optimised as one, and a yearly payment shares out the gain."""

    model: Literal["cooperative"] = "cooperative"
    site_share: Number = quantity("share", "The site's share of the joint gain.", 0.5, ge=0, le=1)


Contract = Annotated[Contractual | Coordinated | Cooperative, Field(discriminator="model")]
