"""The questions' settings: the options of the commands, and what a user has typed for them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from enum import EnumType
from functools import cache
from inspect import Parameter, signature
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from typer import Typer
from typer.main import get_command

from heatpact.studies import STUDIES
from heatpact.workbench.projects.folders import RefusalError

COMMANDS = tuple(study for study in STUDIES if study != "screen")  # a screening has no one case
# The workbench chooses the files, and solves on this machine alone.
WITHHELD = ("--out", "--workers", "--scheduler", "--plots", "--report", "--workbook", "--verbose")
NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)", re.IGNORECASE | re.ASCII)
OF_FILES, UPWARDS = ("--year", "--sizes-from"), re.compile(r"(\.\./)+")  # from where a job runs
SHARE = {"%": 0.01}
UNITS = {
    "--gap": SHARE,
    "--min-share": SHARE,
    "--headroom": SHARE,
    "--time-limit": {"s": 1.0, "min": 60.0, "h": 3600.0},
    "--hours": {"h": 1.0, "d": 24.0},
}
EXAMPLES = {
    **dict.fromkeys(("--gap", "--min-share", "--headroom"), "0.01 or 1 %"),
    "--time-limit": "90 or 5 min",
    "--hours": "24 or 7 d",
}
LIMITS = {
    "--gap": (0, 0.99),
    "--min-share": (0, 0.5),
    "--headroom": (0, 1),
    "--time-limit": (0, math.inf),
    "--hours": (0, math.inf),
    "--periods": (1, math.inf),
    "--points": (2, 1000),
    "--max-solves": (2, math.inf),
    "--max-combinations": (1, math.inf),
}


class SettingsError(RefusalError):
    """`faults` has a message for each option's field."""

    def __init__(self, faults: Mapping[str, str]) -> None:
        self.faults = dict(faults)
        super().__init__(" ".join(f"{label_of(option)}: {fault}" for option, fault in faults.items()))


def label_of(option: str) -> str:
    return option.removeprefix("--").replace("-", " ").capitalize()


@cache
def commands(app: Typer) -> dict[str, Any]:
    """Each study of the command line, with its options."""
    built, found = get_command(app).commands, {}  # type: ignore[attr-defined]
    functions = {
        command.name or command.callback.__name__: command.callback
        for command in app.registered_commands
        if command.callback
    }
    for name in COMMANDS:
        hints, given = get_type_hints(functions[name]), signature(functions[name]).parameters
        options = {
            parameter.opts[0]: _option(hints[parameter.name], given[parameter.name].default)
            | {"description": parameter.help, "negation": next(iter(parameter.secondary_opts), None)}
            for parameter in built[name].params
            if parameter.opts[0].startswith("--") and parameter.opts[0] not in WITHHELD
        }
        found[name] = {"options": options}
    return found


def _option(hint: Any, default: Any) -> dict[str, Any]:
    kinds = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    return {
        "default": None if default is Parameter.empty else default,
        "choices": [member.value for kind in kinds if isinstance(kind, EnumType) for member in kind],  # type: ignore[var-annotated]
        "flag": bool in kinds,
        "number": "whole" if int in kinds else "any" if float in kinds else None,
        "multiple": any(get_origin(kind) is list for kind in kinds),
        "required": default is Parameter.empty,
    }


def settings_of(known: Mapping[str, Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """In the order of the command's options: a flag, a text, or a list of texts. Raises `SettingsError`."""
    if unknown := [option for option in typed if option not in known]:
        raise RefusalError(f"This question has no option {unknown[0]!r} here.")
    settings, faults = {}, {}
    for option, about in known.items():
        try:
            if option in typed:
                settings[option] = _setting(option, about, typed[option])
            elif about["required"]:
                faults[option] = f"This question needs the setting {label_of(option)}."
        except RefusalError as error:
            faults[option] = str(error)
    if faults:
        raise SettingsError(faults)
    return settings


def _setting(option: str, about: Mapping[str, Any], typed: Any) -> Any:
    if about["flag"]:
        return bool(typed)
    texts = [str(each).replace("\0", "").strip() for each in (typed if isinstance(typed, list) else [typed])]
    if about.get("number"):
        texts = [f"{number_in(text, option, is_whole=about['number'] == 'whole'):.15g}" for text in texts]
    if about.get("choices") and not set(texts) <= set(about["choices"]):
        raise RefusalError(f"Choose from: {', '.join(about['choices'])}.")
    return texts if about.get("multiple") else texts[-1]


def number_in(text: str, option: str = "", is_whole: bool = False) -> float:
    """Some options take a unit, such as "1 %"."""
    units, example = {"": 1.0, **UNITS.get(option, {})}, EXAMPLES.get(option, "12" if is_whole else "12.5")
    found = NUMBER.fullmatch(text.strip().replace("−", "-"))
    if found is None or found[2] not in units or not math.isfinite(value := float(found[1]) * units[found[2]]):
        comma = " Use a decimal point, and no commas." if "," in text else ""
        raise RefusalError(f"“{text[:40]}” is no number that fits here.{comma} Write it as {example}.")
    if is_whole and not value.is_integer():
        raise RefusalError(f"It takes a whole number, such as {example}.")
    low, high = LIMITS.get(option, (-math.inf, math.inf))
    if not low <= value <= high:
        if "%" in units:
            raise RefusalError(f"That is {100 * value:g} %, and it takes 0 to {100 * high:g} %. Write it as {example}.")
        raise RefusalError(f"It takes at least {low:g}." if value < low else f"It takes at most {high:g}.")
    return value


def arguments_of(known: Mapping[str, Any], settings: Mapping[str, Any]) -> Iterator[str]:
    """Each is one word that starts with its option's name, so that no text can become another option."""
    for option, given in settings.items():
        if isinstance(given, bool):
            yield from filter(None, [option if given else known[option]["negation"]])
        else:
            yield from (f"{option}={text}" for text in (given if isinstance(given, list) else [given]))


def typed_in(arguments: list[str] | None) -> dict[str, bool | list[str]]:
    """The settings of a job as `settings_of` takes them, with files by their names in the project."""
    flags, texts = {}, dict[str, list[str]]()
    for argument in arguments or ():
        option, sign, text = str(argument).partition("=")
        if sign:
            texts.setdefault(option, []).append(UPWARDS.sub("", text) if option in OF_FILES else text)
        else:
            flags[option.replace("--no-", "--", 1)] = not option.startswith("--no-")
    return {**texts, **flags}


def settings_in(arguments: list[str] | None) -> dict[str, str]:
    """Those of a job in words. Repeated ones are joined."""
    return {
        option: ", ".join(given) if isinstance(given, list) else "yes" if given else "no"
        for option, given in typed_in(arguments).items()
    }
