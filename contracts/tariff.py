"""What the site pays and is paid under given prices, as part of its program."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from actors.modelling.builder import Builder, Tidy, tidied
from actors.modelling.expression import Expression
from actors.modelling.ledger import Cost, running_costs, yearly_objective
from actors.timeline import HOURS_A_YEAR
from bilevel.arrays import Floats
from bilevel.linear.program import ZERO, Program
from contracts.parties import Link, Parties
from contracts.terms import Contractual


@dataclass(frozen=True, eq=False)
class Tariff:
    """The site's program, with the tariff's own columns and rows after the site's and the payments in its cost."""

    program: Program
    payments: tuple[Cost, ...]  # from the site to the utility
    export_price: Floats
    import_price: Floats
    tidying: tuple[Tidy, ...]

    def completed(self, site_values: Floats) -> Floats:
        return tidied(np.pad(site_values, (0, self.program.n_columns - len(site_values))), self.tidying)


def build_tariff(parties: Parties, terms: Contractual) -> Tariff:
    timeline, builder = parties.system.timeline, Builder(parties.site.program)
    export_price, import_price = timeline.per_step(terms.export_price), timeline.per_step(terms.import_price)
    payments: list[Cost] = []

    def pay(item: str, amount: Expression) -> None:
        payments.extend(running_costs(item, "transfer", amount, timeline, parties.system.economics.years))

    for link in parties.links:
        pay("export", link.export * (-export_price * timeline.hours))
        pay("import", link.import_ * (import_price * timeline.hours))
        if terms.firm_price:
            share_of_year = np.bincount(timeline.period, timeline.hours) / HOURS_A_YEAR
            pay("firm export", _firm(parties, link, builder) * (-terms.firm_price * share_of_year))
        if terms.import_capacity_price:
            pay("import capacity", builder.peaks(link.import_, timeline.stage) * terms.import_capacity_price)
    program = builder.program()
    cost, offset = yearly_objective(payments, parties.site.economics, program.n_columns)
    program = replace(program, cost=program.cost + cost, offset=program.offset + offset)
    prices = parties.at_every_link(export_price), parties.at_every_link(import_price)
    return Tariff(program, tuple(payments), *prices, tuple(builder.tidying))


def _firm(parties: Parties, link: Link, builder: Builder) -> Expression:
    """Each period's lowest export."""
    period, export = parties.system.timeline.period, link.export
    first_steps = np.flatnonzero(np.diff(period, prepend=-1))
    most = np.minimum.reduceat(parties.site.program.upper[export.columns], first_steps)
    firm = builder.columns(len(first_steps), most)
    builder.require(export - firm[period], lower=0.0)
    builder.derive(firm, lambda values: np.minimum.reduceat(export.value(values), first_steps))
    _bar_imports(parties, link, builder, firm, most)
    return firm


def _bar_imports(parties: Parties, link: Link, builder: Builder, firm: Expression, most: Floats) -> None:
    """A period with firm export has no import at all. One switch says so for all its steps.

    The one-way rule implies it, but a search would have to find that out step by step.
    """
    period, import_ = parties.system.timeline.period, link.import_
    limit = parties.site.program.upper[import_.columns]
    if not (limit.any() and most.any()):
        return
    is_firm = builder.switches(len(firm))
    builder.require(firm - is_firm * most, upper=0.0)
    builder.require(import_ + is_firm[period] * limit, upper=limit)
    builder.derive(is_firm, lambda values: firm.value(values) > ZERO)
