"""A contract's prices and clauses in words. They say what was agreed, and nothing of either party's costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from actors.parameters.varying import ByYear, Form
from actors.system import System
from actors.time.window import Window
from bilevel.arrays import Floats
from contracts.footprint.traded_co2 import TradedCo2
from contracts.prices import form as prices
from contracts.prices.by_temperature import ByTemperature
from contracts.prices.by_time import ByTime
from contracts.prices.marginal import ByMarginalCost
from contracts.prices.price import FormsByYear, Indexed
from contracts.terms import Contract, Contractual, Coordinated
from heatpact.cases.writing import content_of
from heatpact.output.numbers import exact, number, rounded

PRICES = {
    "export_price": ("Heat from the site", "EUR/MWh"),
    "import_price": ("Heat to the site", "EUR/MWh"),
    "firm_price": ("The site's lowest export in each period", "EUR/MW·a"),
    "import_capacity_price": ("The year's highest import", "EUR/MW·a"),
    "import_period_price": ("Each period's highest import", "EUR/MW·a"),
}
CLAUSES = {
    "avoided_cost": "The utility pays the site a share of the cost that it avoids.",
    "curtailment": "The utility may limit the site's export.",
    "firm_capacity": "The site vouches for a capacity, and the utility pays for it.",
    "investment_split": "One party refunds a share of the other's investments.",
    "take_or_pay": "The buyer pays for what it leaves of an agreed yearly volume.",
    "deliver_or_pay": "The site pays for what it lacks of an agreed yearly volume.",
    "temperature_bonus": "The site earns a bonus for a better temperature, and pays for a worse one.",
    "tiers": "The price changes with the year's volume.",
}


def tariff_rows(system: System, terms: Contract) -> Iterator[tuple[str, str]]:
    """What is paid for, and how much. A direction that is shut has no price."""
    if isinstance(terms, Coordinated):
        margin = f" The price has to hold for {exact(terms.margin, 'MW')} more or less." * bool(terms.margin)
        yield "Heat, either way", f"The utility's marginal cost of heat in each step.{margin}"
    elif not isinstance(terms, Contractual):
        share = _percent(terms.site_share)
        yield "Heat, either way", f"No price. A yearly payment gives the site {share} of the joint gain."
    for name, station in system.stations.items() if isinstance(terms, Contractual) else ():
        for key, (what, unit) in PRICES.items():
            assert isinstance(terms, Contractual)
            limit = station.import_limit if key.startswith("import") else station.export_limit
            is_open, price = limit is None or system.timeline.per_step(limit).any(), terms.price(key, name)
            if is_open and (price != 0 or unit == "EUR/MWh"):
                yield what + f", at {name}" * (len(system.stations) > 1), price_words(system, price, unit)


def price_words(system: System, price: Any, unit: str) -> str:
    def of(own: Any) -> str:
        return price_words(system, own, unit)

    if isinstance(price, ByTime):
        parts = [f"{of(rate.price)} {window_words(rate)}" for rate in price.by_time]
    elif isinstance(price, ByTemperature):
        parts = [f"{of(stair.price)} up to {exact(stair.up_to, '°C')} outdoors" for stair in price.by_temperature]
        parts += ["straight between those"] * (price.between == "linear")
    elif isinstance(price, ByMarginalCost):
        plus = f", plus {of(price.plus)}" * (price.plus != 0)
        parts = [f"{value_words(system, price.marginal_cost, 'share')} of the utility's marginal cost{plus}"]
    elif isinstance(price, Indexed):
        indices = (f"{_percent(own.weight)} follows {_name(own.index)} from {exact(own.base)}" for own in price.indices)
        parts = [f"{of(price.base_price)}, of which {' and '.join(indices)}"]
    elif isinstance(price, FormsByYear | ByYear):
        parts = _by_year(price, of)
    else:
        values, digits = system.timeline.per_step(price), 2 if unit == "EUR/MWh" else 0
        ends = values.min(), values.max()
        low, high = (exact(end, "", digits) if _is_stated(price, values) else number(end, digits) for end in ends)
        return f"{high} {unit}" if ends[0] == ends[1] else f"{low} to {high} {unit}, {_following(price)}"
    for key, words in (("otherwise", "otherwise"), ("floor", "at least"), ("cap", "at most")):
        parts += [] if (own := getattr(price, key, None)) is None else [f"{words} {of(own)}"]
    return "; ".join(parts)


def _by_year(form: FormsByYear | ByYear, words_of: Callable[[Any], str]) -> list[str]:
    parts = [f"{words_of(value)} from year {year}" for year, value in form.by_year.items()]
    parts += ["moving evenly between those"] * (form.between == "linear")
    return parts + [f"then changing by {_percent(form.escalation)} a year"] * bool(form.escalation)


def _percent(share: float) -> str:
    return f"{exact(100 * share)}\u00a0%"


def _is_stated(value: Any, per_step: Floats) -> bool:
    """Its numbers are written in the case. The ends of a series only describe it, and may be rounded."""
    return isinstance(value, tuple) or bool(per_step.min() == per_step.max())


def _name(value: Any) -> str:
    name = getattr(value, "series", value)
    return f"the series “{name}”" if isinstance(name, str) else "an agreed list"


def _following(value: Any) -> str:
    if hasattr(value, "scale"):
        offset = f" {'+' if value.offset > 0 else '−'} {exact(abs(value.offset))}" * bool(value.offset)
        return f"as {exact(value.scale)} × {_name(value)}{offset}"
    return f"following {_name(value)}"


def window_words(window: Window) -> str:
    listed = (
        ("in", "seasons"),
        ("in the months", "months"),
        ("on", "dates"),
        ("on", "weekdays"),
        ("in period", "periods"),
    )
    parts = [f"{word} {', '.join(map(str, own))}" for word, key in listed if (own := getattr(window, key))]
    if window.from_hour is not None or window.to_hour is not None:
        parts.append(
            f"from {exact(window.from_hour or 0)} to {exact(24 if window.to_hour is None else window.to_hour)} h"
        )
    if window.where is not None:
        condition = "not 0" if window.at_most is None else f"at most {exact(window.at_most)}"
        parts.append(f"where {_name(window.where)} is {condition}")
    return " ".join(parts) or "at all times"


def value_words(system: System, value: Any, unit: str | None) -> str:
    """Of any key of a case."""
    if isinstance(value, Window):
        return window_words(value)
    if isinstance(value, prices.Form | ByYear) and unit and unit.startswith("EUR"):
        return price_words(system, value, unit)
    if isinstance(value, ByYear):
        return "; ".join(_by_year(value, lambda of_a_year: value_words(system, of_a_year, unit)))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, BaseModel) and not isinstance(value, Form):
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
    low, high = shown(values.min()), shown(values.max(), {"share": "%", "1": ""}.get(unit, unit))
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
            if key == "invest":
                yield key, "(" + ", ".join(" ".join(own) for own in key_words(system, value, size_unit)) + ")"
            else:
                yield key.replace("_", " "), value_words(system, value, "share" if key.endswith("_pays") else unit)


def clause_rows(system: System, terms: Contract) -> Iterator[tuple[str, str]]:
    """Each clause goes by its line in the books."""
    for item, clause, _ in terms.all_clauses(system):
        if isinstance(clause, TradedCo2):
            yield item, "The site pays its CO2 price on the heat that it imports, and is paid it on what it exports."
        elif (kind := getattr(clause, "type", None)) in CLAUSES:
            keys = "; ".join(f"{key}: {words}" for key, words in key_words(system, clause))
            yield item, f"{CLAUSES[kind]} {keys[:1].upper()}{keys[1:]}{'.' * bool(keys)}"
    for title, rules in (("CO2", terms.co2), ("Primary energy", terms.primary_energy)):
        if rules is not None:
            yield title, value_words(system, rules, None)
