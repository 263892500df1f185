"""The tariff as a table, and how its prices move."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from actors.parameters.base import counted
from actors.parameters.varying import ByYear
from contracts.prices.by_temperature import ByTemperature
from contracts.prices.by_time import ByTime
from contracts.prices.form import PriceForm, needs_the_utility
from contracts.prices.price import FormsByYear, Index, Indexed
from contracts.terms import Contractual, Coordinated
from heatpact.cases.paths import walk
from heatpact.output.documents.description import Blank, Block, Content, Grid, text
from heatpact.output.numbers import exact, number
from heatpact.output.words import label_of
from heatpact.studies.run.term_sheet.sheet import Sheet, SheetWording

PAYERS = {"export": "Utility to Company", "import": "Company to Utility"}


class Charge(NamedTuple):
    title: str
    way: str
    unit: str


CHARGES = {
    "export_price": Charge("Energy price", "export", "EUR/MWh"),
    "firm_price": Charge("Capacity price", "export", "EUR/MW·a"),
    "import_price": Charge("Supply price", "import", "EUR/MWh"),
    "import_capacity_price": Charge("Yearly demand charge", "import", "EUR/MW·a"),
    "import_period_price": Charge("Period demand charge", "import", "EUR/MW·a"),
}


def charged(sheet: Sheet) -> Iterator[tuple[str, str, Any]]:
    """Each price that can fall due: its key, its title, and the price."""
    if not isinstance(terms := sheet.terms, Contractual):
        return
    for key, charge in CHARGES.items():
        prices = {station: terms.price(key, station) for station in sheet.stations_for(charge.way)}
        first = next(iter(prices.values()), None)
        is_common = all(price == first for price in prices.values())
        for station, price in list(prices.items())[: 1 if is_common else None]:
            if price != 0 or charge.unit == "EUR/MWh":
                yield key, charge.title + ("" if is_common else sheet.at(station)), price


def tariff(sheet: Sheet) -> Iterator[Block]:
    if isinstance(sheet.terms, Coordinated):
        yield from _marginal_prices(sheet.terms)
    elif not isinstance(sheet.terms, Contractual):
        yield from _shared_gain(sheet, sheet.terms.site_share)
    else:
        yield from _given_prices(sheet)


def _given_prices(sheet: Sheet) -> Iterator[Block]:
    rows, rules, prices = [], list[str](), list(charged(sheet))
    for key, title, price in prices:
        table = _PriceTable(sheet.wording, CHARGES[key].unit, f"the {title[0].lower()}{title[1:]}")
        for place, (when, rate) in enumerate(table.rows(price)):
            head = ("", "") if place else (title, PAYERS[CHARGES[key].way])
            rows.append((*head, label_of(when or "always"), rate))
        rules += (f"{label_of(rule)}." for rule in dict.fromkeys(table.rules))
    yield "The parties pay each other these prices, beside the payments under any other clause."
    yield Grid(("Charge", "Paid by", "When", "Rate"), rows, words=4)
    yield from (_basis(sheet, key) for key in dict.fromkeys(key for key, _, _ in prices))
    yield from rules
    if any(isinstance(part, ByTemperature) for _, _, price in prices for _, part in walk([price])):
        yield text("The outdoor temperature is that of [weather station], as the mean of each [hour or day].")
    if any(needs_the_utility(price) for _, _, price in prices):
        yield text(
            "The Utility's marginal cost is what it would save on the first MWh from the Company, or spend on the "
            "first MWh to it, if no heat were exchanged. The Utility posts it [number] hours ahead. The Company may "
            "have it audited by [auditor]."
        )


def _basis(sheet: Sheet, key: str) -> str:
    """What a charge is paid on."""
    count, each = len(sheet.system.timeline.periods), " at each delivery point" * (len(sheet.system.stations) > 1)
    if count > 1 and key in ("firm_price", "import_period_price"):
        sheet.wording.periods.update(range(1, count + 1))
    span = "in the year" if count == 1 else "in each period, for that period's share of the year"
    basis = {
        "export_price": "each MWh that the Company delivers",
        "firm_price": f"the lowest MW that the Company {'offers' if sheet.is_on_call else 'delivers'}{each} {span}",
        "import_price": "each MWh that the Utility delivers",
        "import_capacity_price": f"the highest MW that the Company takes{each} in the year",
        "import_period_price": f"the highest MW that the Company takes{each} {span}",
    }
    return f"The {CHARGES[key].title.lower()} is paid on {basis[key]}."


class _PriceTable:
    """Lays a price out as rows of a condition and a rate. What fits no row is kept as its `rules`."""

    def __init__(self, wording: SheetWording, unit: str, name: str) -> None:
        self.wording, self.unit, self.name, self.rules = wording, unit, name, list[str]()

    def rows(self, price: Any, scope: str = "", is_a_base: bool = False) -> Iterator[tuple[str, str]]:
        """`scope` is the condition under which the whole price holds. One that `is_a_base` is indexed afterwards."""
        wording, unit = self.wording, self.unit
        if isinstance(price, Indexed):
            yield from ((when, f"{rate}, indexed") for when, rate in self.rows(price.base_price, scope, True))
        elif isinstance(price, ByYear | FormsByYear | ByTime | ByTemperature):
            for when, inner in self._parts(price):
                yield from self.rows(inner, ", ".join(filter(None, (scope, when))), is_a_base)
        elif isinstance(price, PriceForm):
            yield scope, "; ".join(price.unbounded_words(wording, unit))
        else:
            yield scope, wording.price(price, unit)
        stage = ", before indexation" if is_a_base else ", after indexation" * isinstance(price, Indexed)
        for key, limit in (("floor", "at least"), ("cap", "at most")):
            if (value := getattr(price, key, None)) is not None:
                self.rules.append(f"{scope}{scope and ', '}{self.name} is {limit} {wording.price(value, unit)}{stage}")

    def _parts(self, price: ByYear | FormsByYear | ByTime | ByTemperature) -> Iterator[tuple[str, Any]]:
        if isinstance(price, ByTime):
            yield from ((self.wording.window(rate), rate.price) for rate in price.by_time)
            if len(price.by_time) > 1:
                self.rules.append(f"where several rows of {self.name} apply, the first of them counts")
            if price.otherwise is not None:
                yield "at all other times", price.otherwise
        elif isinstance(price, ByTemperature):
            yield from self._stairs(price)
        else:
            yield from self._years(price)

    def _stairs(self, price: ByTemperature) -> Iterator[tuple[str, Any]]:
        below = ""
        for stair in price.by_temperature:
            corner = exact(stair.up_to, "°C")
            if not below:
                yield f"at {corner} outdoors or colder", stair.price
            else:
                yield f"at {corner}" if price.between == "linear" else f"above {below}, up to {corner}", stair.price
            below = corner
        yield f"above {below}", price.by_temperature[-1].price if price.otherwise is None else price.otherwise
        if price.between == "linear":
            self.rules.append(f"between two temperatures of the table, {self.name} moves in a straight line")

    def _years(self, price: ByYear | FormsByYear) -> Iterator[tuple[str, Any]]:
        year = self.wording.year
        yield from ((f"from {year(first)}", own) for first, own in sorted(price.by_year.items()))
        if price.between == "linear":
            self.rules.append(f"between two years of the table, {self.name} moves in equal yearly steps")
        if price.escalation:
            change = f"{'rises' if price.escalation > 0 else 'falls'} by {self.wording.percent(abs(price.escalation))}"
            self.rules.append(f"{self.name} {change} in each year after {year(max(price.by_year))}")


def _marginal_prices(terms: Coordinated) -> Iterator[Block]:
    yield (
        "In each hour, heat is priced at the Utility's marginal cost of heat in that hour, after the exchange. "
        "The Utility pays the Company that price on heat from the Company, less the share that its network loses. "
        "The Company pays the Utility that price on heat from the Utility."
    )
    if terms.pricing == "relaxed":
        yield "The marginal cost is worked out as if the Utility's plants had no minimum load."
    if terms.margin:
        yield f"The Company plans so that each price would also hold for {exact(terms.margin, 'MW')} more or less."
    yield text("Where the exchange just displaces a plant, so that two marginal costs are valid, [which] counts.")
    yield text("The Utility posts its costs [number] hours ahead. The Company may have them audited by [auditor].")


def _shared_gain(sheet: Sheet, share: float) -> Iterator[Block]:
    percent = sheet.wording.percent
    rest, who = f", and the Utility {percent(round(1 - share, 12))}", "both"
    if sheet.standing is not None:
        rest, who = "", "the Company, the Utility and any other suppliers"
    yield (
        f"Heat has no price. A payment in each contract year gives the Company {percent(share)} of the joint gain"
        f"{rest}. That gain is what {who} save, investments included, against their own best plans without the "
        "connection."
    )
    if sheet.disclose:  # with the share, the payment would tell each party of the other's costs
        paid = sheet.result.books.query("party == 'site' and kind == 'transfer' and year == 1")["cost"].sum()
        payer = "The Company pays the Utility" if paid > 0 else "The Utility pays the Company"
        yield f"{payer} {number(abs(paid))} {sheet.system.currency} a year."
    else:
        yield text(
            "The payer is [party], and it pays the other [amount] {currency} a year.", currency=sheet.system.currency
        )
    yield text("The parties open their books to [auditor]. The payment is reviewed every [number] years.")


def indexation(sheet: Sheet) -> Iterator[Block]:
    has_an_index = has_a_fixed_part = False
    for _, title, price in charged(sheet):
        for path, part in walk(price):
            if isinstance(part, Indexed):
                since = f" from {sheet.wording.year(int(path[1]))}" if path[:1] == ("by_year",) else ""
                yield from _formula(sheet, title, since, part)
                has_an_index = True
                has_a_fixed_part |= bool(_fixed_part(part))
    # All money of a case is real, so an amount that stays the same in it has to follow inflation.
    too = ", the fixed part of a formula above included," * has_a_fixed_part
    yield text(
        "All amounts are at the prices of [base date], and this proposal assumes that they keep their value. {which} "
        "adjusted once a year by [consumer price index], averaged over [number] months that end [number] months before "
        "the adjustment.",
        which=f"Whatever follows no index of its own{too} is therefore" if has_an_index else "They are therefore",
    )


def _fixed_part(price: Indexed) -> float:
    return round(1 - sum(index.weight for index in price.indices), 12)


def _formula(sheet: Sheet, title: str, years: str, price: Indexed) -> Iterator[Block]:
    letters = [chr(ord("A") + place) for place in range(len(price.indices))]
    fixed = _fixed_part(price)
    parts = [exact(fixed)] * bool(fixed)
    parts += [
        f"{exact(i.weight)} × {letter} / {exact(i.base)}".removeprefix("1 × ")
        for letter, i in zip(letters, price.indices, strict=True)
    ]
    formula = " + ".join(parts).replace("+ −", "− ")
    yield f"Each indexed rate of the {title[0].lower()}{title[1:]}{years} is multiplied by ({formula}), where:"
    rows = [(letter, *_index(sheet, index)) for letter, index in zip(letters, price.indices, strict=True)]
    yield Grid(("", "Index", "Weight", "Base value", "Averaged over", "Ending"), rows, words=6)
    if all(_is_followed_at_once(sheet, index) for index in price.indices):
        return
    yield text("The price is adjusted every [number] months, first on [date]. If an index ends: [its replacement].")


def _is_followed_at_once(sheet: Sheet, index: Index) -> bool:
    return index.changes_within_a_month(sheet.system.timeline)


def _index(sheet: Sheet, index: Index) -> tuple[Content, ...]:
    name: Content = index.name or Blank("title and publisher")
    if not index.name and isinstance(getattr(index.index, "series", index.index), str):
        name = sheet.wording.series(index.index)
    window: Content = Blank("months") if index.mean_months is None else counted(index.mean_months, "month")
    lag: Content = Blank("months") if index.lag_months is None else counted(index.lag_months, "month")
    timing = (window, text("{lag} before the adjustment", lag=lag))
    if _is_followed_at_once(sheet, index):
        timing = ("Not averaged", ("Its value at the time of delivery",))
    return name, sheet.wording.percent(index.weight), exact(index.base), *timing
