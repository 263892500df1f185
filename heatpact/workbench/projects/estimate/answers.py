"""Reads the answers as people type them. What could mean two things is asked again, and never guessed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from actors.parameters.base import counted
from actors.parameters.units.conversion import UnitError, convert, unit_named
from heatpact.workbench.projects.estimate.questions import BASE_HOURS, QUESTIONS, Question
from heatpact.workbench.projects.folders import RefusalError

AMOUNT = re.compile(r"(?P<digits>-?[.,]?\d(?:[\d.,']|\s(?=\d{3}(?!\d)))*)\s*(?P<unit>[^\d.,].{0,30})?", re.ASCII)
IN_DOUBT = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"(-?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
PLAIN = re.compile(r"-?\d*[.,]?\d*")
A_YEAR = re.compile(r"(?i)\s*(/\s*(a|y|yr|year)|(a|per) year|p\.\s?a\.?)$")
SPELLINGS = {unit.lower(): unit for unit in ("kWh", "MWh", "GWh", "kW", "MW", "GJ", "TJ", "km", "EUR")}
SPELLINGS |= {
    "€": "EUR",
    "euro": "EUR",
    "cent": "ct",
    "c": "°C",
    "°c": "°C",
    "°": "°C",
    "degrees": "°C",
    "percent": "%",
}


@dataclass
class Answers:
    values: dict[str, float] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    assumed: set[str] = field(default_factory=set)

    def in_words(self, key: str) -> str:
        question, value = QUESTIONS[key], self.values[key]
        if question.is_whole:
            return counted(int(value), question.unit.removesuffix("s"))
        return dict(question.options).get(int(value)) or f"{value:,.10g} {question.unit}"


def answers_of(typed: Mapping[str, str]) -> Answers:
    answers = Answers()
    for key, question in QUESTIONS.items():
        if text := " ".join(str(typed.get(key, "")).replace("\N{MINUS SIGN}", "-").split()):
            try:
                answers.values[key] = _value(question, text)
            except RefusalError as error:
                answers.faults[key] = str(error)
        elif question.default is not None:
            answers.values[key] = question.default
            answers.assumed.add(key)
        elif not question.is_optional:
            answers.faults[key] = "This needs an answer. A rough one will do."
    _relate(answers)
    return answers


def _relate(answers: Answers) -> None:
    values, faults = answers.values, answers.faults
    if "sold" in values and "base_size" not in {*values, *faults}:
        values["base_size"] = float(f"{values['sold'] / BASE_HOURS:.3g}")
        answers.assumed.add("base_size")
    if {"sold", "base_size"} <= set(values) and values["base_size"] > values["sold"] / 100:
        faults["base_size"] = (
            f"That is far more than this network can need. If you mean kW, write {values['base_size']:g} kW."
        )
    if {"supply", "back"} <= set(values) and values["back"] >= values["supply"]:
        back, supply = answers.in_words("back"), answers.in_words("supply")
        both = f"The return, at {back}, has to be colder than the supply, at {supply}."
        faults["supply" if "back" in answers.assumed else "back"] = both


def _value(question: Question, text: str) -> float:
    if question.options:
        if text not in (str(option) for option, _ in question.options):
            raise RefusalError("Choose one from the list.")
        return int(text)
    if not (found := AMOUNT.fullmatch(text)):
        raise RefusalError(f"Write one number, in {question.unit}.")
    digits, unit = found["digits"], found["unit"]
    value = _number(digits)
    if unit:
        value = _converted(value, unit, question.unit)
    elif question.slip and 0 < value < question.slip[0]:
        other = "EUR/kWh" if question.slip[1] == "ct/kWh" and value < 1 else question.slip[1]
        raise RefusalError(f"That is very little. Please add the unit: {digits} {other} or {digits} {question.unit}.")
    elif question.unit == "%" and 0 < value < 0.3:
        raise RefusalError(f"Please add the sign: {100 * value:g} % or {digits} %.")
    if not question.least <= value <= question.most:
        raise RefusalError(f"It has to be between {question.least:,.0f} and {question.most:,.0f} {question.unit}.")
    if question.is_whole and not value.is_integer():
        raise RefusalError(f"Give whole {question.unit}.")
    return value


def _number(digits: str) -> float:
    if IN_DOUBT.fullmatch(digits):
        whole, rest = re.split("[.,]", digits)
        small = f"{whole}.{rest}".rstrip("0").rstrip(".") if rest.endswith("0") else f"{whole}.{rest}0"
        raise RefusalError(f"{digits} can be read in two ways. Write {whole}{rest} or {small}.")
    if grouped := GROUPED.fullmatch(digits):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if PLAIN.fullmatch(digits):
        return float(digits.replace(",", "."))
    raise RefusalError(f"{digits[:30]} is no number. Write it like 12000 or 12.5.")


def _converted(value: float, unit: str, wanted: str) -> float:
    plain = A_YEAR.sub("", unit) if wanted in ("MWh", "%") else unit
    plain = "/".join(SPELLINGS.get(part.strip().lower(), part.strip()) for part in re.split("/| per ", plain))
    if not plain or (plain == "EUR" and wanted == "EUR/MWh"):
        return value
    try:
        if not any(symbol not in ("EUR", "ct") for symbol, _ in unit_named(plain).money):
            return float(f"{convert(value, plain, wanted):.12g}")
    except UnitError:
        pass
    raise RefusalError(f"“{unit}” does not fit here. Give one number, in {wanted}.")
