"""A contract's prices and clauses in words. They say what was agreed, and nothing of either party's costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import BaseModel

from actors.parameters.units.currencies import in_currency
from actors.parameters.varying import ByYear, ValueForm
from actors.system import System
from actors.time.window import Window
from bilevel.arrays import Floats
from contracts.clauses.curtailment import Curtailment
from contracts.prices.form import PriceForm
from contracts.terms import Contract, Contractual, Coordinated
from heatpact.cases.writing import content_of
from heatpact.output.numbers import exact, number, rounded
from heatpact.output.words import listed
from heatpact.studies.frame.window_words import window_words

PRICES = {
    "export_price": ("Heat from the site", "EUR/MWh"),
    "import_price": ("Heat to the site", "EUR/MWh"),
    "firm_price": ("The site's lowest export in each period", "EUR/MW·a"),
    "import_capacity_price": ("The year's highest import", "EUR/MW·a"),
    "import_period_price": ("Each period's highest import", "EUR/MW·a"),
}


@dataclass
class CaseWording:
    """The `Wording` that prices and clauses are handed."""

    system: System
    site: str = "site"
    utility: str = "utility"
    is_on_call: bool = False
    may_curtail: bool = False
    firm_mw: float | None = None

    def of_clause(self, terms: Contract, item: str, figures: Mapping[str, Any]) -> Self:
        """With what a clause needs to know of the rest of its contract, and of the result's `figures`."""
        clauses = {name: (clause, set(stations)) for name, clause, stations in terms.all_clauses(self.system)}
        may_curtail = any(isinstance(c, Curtailment) and at & clauses[item][1] for c, at in clauses.values())
        chosen = figures.get("firm_capacity_mw", {}).get(item)
        firm_mw = None if chosen is None else round(chosen, 3)
        return replace(self, is_on_call=terms.is_on_call, may_curtail=may_curtail, firm_mw=firm_mw)

    @property
    def last_year(self) -> str:
        return self.year(self.system.economics.years)

    def year(self, year: int) -> str:
        return f"year {year}"

    def unit(self, unit: str) -> str:
        return in_currency(unit, self.system.currency)

    def listed(self, items: Sequence[str]) -> str:
        return listed(items)

    def keys(self, part: BaseModel) -> str:
        text = "; ".join(f"{key}: {words}" for key, words in key_words(self.system, part))
        return f"{text[0].upper()}{text[1:]}." if text else ""

    def price(self, price: Any, unit: str) -> str:
        if isinstance(price, PriceForm):
            return price.words(self, unit)
        if isinstance(price, ByYear):
            return self._path(price, lambda value: self.price(value, unit))
        values, digits = self.system.timeline.per_step(price), 2 if unit == "EUR/MWh" else 0
        ends, unit = (values.min(), values.max()), self.unit(unit)
        low, high = (exact(end, "", digits) if _is_stated(price, values) else number(end, digits) for end in ends)
        return f"{high} {unit}" if ends[0] == ends[1] else f"{low} to {high} {unit}, {self.following(price)}"

    def value(self, value: Any, unit: str) -> str:
        if unit.startswith("EUR"):
            return self.price(value, unit)
        if isinstance(value, ByYear):
            return self._path(value, lambda of_a_year: self.value(of_a_year, unit))
        return value_words(self.system, value, unit)

    def number(self, value: float, unit: str = "") -> str:
        return exact(value, self.unit(unit))

    def percent(self, share: float) -> str:
        return f"{exact(100 * share)}\u00a0%"

    def series(self, value: Any) -> str:
        name = getattr(value, "series", value)
        return f"the series “{name}”" if isinstance(name, str) else "an agreed list"

    def following(self, value: Any) -> str:
        if hasattr(value, "scale"):
            offset = f" {'+' if value.offset > 0 else '−'} {exact(abs(value.offset))}" * bool(value.offset)
            return f"as {exact(value.scale)} × {self.series(value)}{offset}"
        return f"following {self.series(value)}"

    def window(self, window: Window) -> str:
        return window_words(window, self.series)

    def years(self, words: dict[int, str], between: str, escalation: float) -> list[str]:
        phrases = [f"{text} from {self.year(year)}" for year, text in words.items()]
        if between == "linear":
            phrases.append("moving evenly between those")
        if escalation:
            phrases.append(f"then changing by {self.percent(escalation)} a year")
        return phrases

    def _path(self, path: ByYear, words: Callable[[Any], str]) -> str:
        years = {year: words(value) for year, value in path.by_year.items()}
        return "; ".join(self.years(years, path.between, path.escalation))


def tariff_rows(system: System, terms: Contract) -> Iterator[tuple[str, str]]:
    """What is paid for, and how much. A direction that is shut has no price."""
    if isinstance(terms, Coordinated):
        margin = f" The price has to hold for {exact(terms.margin, 'MW')} more or less." * bool(terms.margin)
        yield "Heat, either way", f"The utility's marginal cost of heat in each step.{margin}"
    elif not isinstance(terms, Contractual):
        share = CaseWording(system).percent(terms.site_share)
        yield "Heat, either way", f"No price. A yearly payment gives the site {share} of the joint gain."
    else:
        if terms.is_on_call:
            yield "Heat on call", "The site offers heat, and delivers what the utility calls of it."
        for name, station in system.stations.items():
            where = f", at {name}" if len(system.stations) > 1 else ""
            for key, (what, unit) in PRICES.items():
                limit = station.import_limit if key.startswith("import") else station.export_limit
                is_open = limit is None or system.timeline.per_step(limit).any()
                price = terms.price(key, name)
                if is_open and (price != 0 or unit == "EUR/MWh"):
                    what = what.replace("lowest export", "lowest offer") if terms.is_on_call else what
                    yield what + where, CaseWording(system).price(price, unit)


def _is_stated(value: Any, per_step: Floats) -> bool:
    """Its numbers are written in the case. The ends of a series only describe it, and may be rounded."""
    return isinstance(value, tuple) or bool(per_step.min() == per_step.max())


def value_words(system: System, value: Any, unit: str | None) -> str:
    """Of any key of a case."""
    if isinstance(value, Window):
        return CaseWording(system).window(value)
    if isinstance(value, PriceForm | ByYear) and unit and unit.startswith("EUR"):
        return CaseWording(system).price(value, unit)
    if isinstance(value, ByYear):
        years = {year: value_words(system, of_a_year, unit) for year, of_a_year in value.by_year.items()}
        return "; ".join(CaseWording(system).years(years, value.between, value.escalation))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, BaseModel) and not isinstance(value, ValueForm):
        return ", ".join(f"{key} {words}" for key, words in key_words(system, value))
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {value_words(system, own, unit)}" for key, own in value.items())
    if isinstance(value, tuple) and not (unit and value and isinstance(value[0], float)):
        return "; ".join(value_words(system, own, unit) for own in value)
    if unit is None:
        return exact(value) if isinstance(value, float) else str(content_of(value))
    try:
        values = system.timeline.per_step(value) * (100 if unit == "share" else 1)
    except (ValueError, KeyError):  # a list or a name that is no series
        return str(content_of(value))
    shown = exact if _is_stated(value, values) else rounded
    low, high = (
        shown(values.min()),
        shown(values.max(), {"share": "%", "1": ""}.get(unit, in_currency(unit, system.currency))),
    )
    return high if low == shown(values.max()) else f"{low} to {high}"


def key_words(system: System, part: BaseModel, size_unit: str = "MW") -> Iterator[tuple[str, str]]:
    """The keys that differ from their defaults, each with its value and unit."""
    given, size_unit = content_of(part), getattr(part, "size_unit", size_unit)
    for name, declared in type(part).model_fields.items():
        if (key := declared.alias or name) in given and key not in ("type", "model", "extensions"):
            notes = declared.json_schema_extra if isinstance(declared.json_schema_extra, dict) else {}
            unit, value = str(notes["unit"]) if "unit" in notes else None, getattr(part, name)
            if notes.get("is_size") and unit:
                unit = f"EUR/{size_unit}" if unit.startswith("EUR") else size_unit
            if key == "start_year":  # a calendar year has no comma
                yield "start year", str(value)
            elif key == "invest":
                yield key, "(" + ", ".join(" ".join(own) for own in key_words(system, value, size_unit)) + ")"
            else:
                yield key.replace("_", " "), value_words(system, value, "share" if key.endswith("_pays") else unit)


def clause_rows(system: System, terms: Contract, figures: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each clause goes by its line in the books."""
    for item, clause, _ in terms.all_clauses(system):
        yield item, clause.words(CaseWording(system).of_clause(terms, item, figures)).rstrip()
    for title, rules in (("CO2", terms.co2), ("Primary energy", terms.primary_energy)):
        if rules is not None:
            yield title, value_words(system, rules, None)
    if terms.extensions:
        names = ", ".join(terms.extension_names)
        yield "Further conditions", f"They are set by Python code, and still have to be worded: {names}."
