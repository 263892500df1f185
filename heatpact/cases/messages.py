"""Messages for pydantic's validation errors, in the words of a case: the key's path, the cause and the cure."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from actors.parameters.base import Fault
from actors.parameters.custom import TAGGED
from actors.parameters.varying import FORMS
from actors.time.timeline import choices
from contracts.prices.price import PRICE_FORMS
from heatpact.cases.cures import key_cure
from heatpact.cases.errors import HOW_TO_INCLUDE, KeyPath
from heatpact.cases.sections import Sections
from heatpact.cases.site_faults import mixed_forms

UNKNOWN_KEY = "is not a known key."
EXPECTED = {
    "string_type": "text",
    "tuple_type": "a list, in square brackets",
    "callable_type": "a Python function",
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), "a mapping of keys to values"),
}


def missing_sections(content: Mapping[str, Any]) -> Iterator[Fault]:
    """A party alone needs no other and no station. Anything between the two needs both, and the station."""
    if content.get("sites"):
        yield from mixed_forms(content)
        if "utility" not in content:
            yield _missing(("utility",), Sections)
        return
    is_joint = any(content.get(key) for key in ("station", "stations", "contracts"))
    if is_joint and "sites" in content and "site" not in content:
        yield Fault(("sites",), "has no entry. Add at least one site, with its station.")
    elif is_joint:
        for key in ("site", "utility", "station"):
            if content.get(key) is None and (key == "station" or key not in content):
                yield _missing((key,), Sections)
    if not (is_joint or "site" in content or "utility" in content):
        yield Fault((), "has neither a site nor a utility. Add at least one.")


def _missing(path: KeyPath, owner: type[BaseModel]) -> Fault:
    description = _keys(owner)[str(path[-1])].description
    if not description:  # a key of a user's type may have none
        return Fault(path, "is missing. Add it.")
    return Fault(path, f"is missing. Add it: {description[:1].lower()}{description[1:]}")


def validation_faults(
    error: ValidationError, missing: Iterable[Fault] = (), root: type[BaseModel] = Sections
) -> list[Fault]:
    """One fault for each key. A misspelt key is not also reported as a missing one."""
    faults = {fault.path: fault for fault in missing}
    for finding in error.errors():
        fault = _fault(finding, root)
        faults.setdefault(fault.path, fault)
    hints = {(path[:-1], first_guess(fault.message)) for path, fault in faults.items()}
    return [fault for path, fault in faults.items() if not path or (path[:-1], path[-1]) not in hints]


def first_guess(message: str) -> str | None:
    guess = re.search("Did you mean '(.+?)'", message)
    return guess[1] if guess else None


def _fault(finding: Mapping[str, Any], root: type[BaseModel]) -> Fault:
    path, owner, annotation = _follow(finding["loc"], root)
    kind, given, context = finding["type"], finding["input"], finding.get("ctx", {})
    if kind == "extra_forbidden" and path == ("screen",):
        return Fault(path, "makes this file a template. Give it to 'heatpact screen', with a table of towns.")
    if kind == "extra_forbidden" and path == ("include",):
        return Fault(path, "is a key of case files only. In Python, give the section itself, as in other.utility.")
    if kind == "extra_forbidden" and len(path) <= 2 and str(path[-1]).casefold() in ("include", "includes"):
        return Fault(path, f"{UNKNOWN_KEY} {HOW_TO_INCLUDE}")
    if kind == "extra_forbidden":
        return Fault(path, f"{UNKNOWN_KEY} {key_cure(path, _keys(owner))}")
    if kind == "missing":
        return _missing(path, owner)
    if kind == "plugin":
        return Fault((*path, "type"), context["message"])
    if kind == "unknown_type":
        cure = f"{choices(context['tag'], context['known'])} If it is a plug-in's, install that package."
        return Fault((*path, "type"), f"is {context['tag']!r}, which is no known type. {cure}")
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        key = context["discriminator"].strip("'")
        known = [model.model_fields[key].default for model in _models(annotation)]
        if kind == "union_tag_not_found":
            return Fault((*path, key), f"is missing. Choose from: {', '.join(known)}.")
        return Fault((*path, key), f"is {context['tag']!r}, which is no known {key}. {choices(context['tag'], known)}")
    found = "is empty" if given is None else f"is {reprlib.repr(given)}"
    if kind == "literal_error":
        return Fault(path, f"{found}. It must be {context['expected']}.")
    if kind == "model_attributes_type" and isinstance(given, str):
        key = "model" if path[:-1] == ("contracts",) else "type"
        return Fault(path, f"{found}. It must be a mapping of keys to values, such as {{{key}: {given}}}.")
    if kind in EXPECTED:
        return Fault(path, f"{found}. It must be {EXPECTED[kind]}.")
    if kind != "value_error":
        return Fault(path, f"{found}. {finding['msg']}.")
    if path and isinstance(path[-1], int) and path[-2] != "by_year":
        cause, _, cure = str(context["error"]).rpartition(". ")
        place = "entry" if path[-2] in ("months", "periods") else "step"
        return Fault(path[:-1], f"{cause} in {place} {path[-1] + 1}. {cure}")
    return Fault(path, str(context["error"]))


def _follow(location: KeyPath, root: type[BaseModel]) -> tuple[KeyPath, type[BaseModel], Any]:
    """The path without pydantic's union tags, the model that owns its last key, and the type found there."""
    path: list[str | int] = []
    owner = root
    annotation: Any = root
    for part in location:
        models = _models(annotation)
        if part in FORMS or part in PRICE_FORMS:
            annotation = {**FORMS, **PRICE_FORMS}[str(part)]
        elif part in TAGGED:
            annotation = TAGGED[str(part)]
        elif len(models) > 1:
            annotation = next((model for model in models if part in _tags(model)), Any)
        elif part != "[key]":
            path.append(part)
            if models and isinstance(part, str):
                owner = models[0]
                annotation = getattr(_keys(owner).get(part), "annotation", Any)
            else:
                annotation = next(_members(annotation), Any)
    return tuple(path), owner, annotation


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for option in get_args(annotation):
            yield from _alternatives(option)
    else:
        yield annotation


def _models(annotation: Any) -> list[type[BaseModel]]:
    return [option for option in _alternatives(annotation) if hasattr(option, "model_fields")]


def _members(annotation: Any) -> Iterator[Any]:
    for option in _alternatives(annotation):
        if get_origin(option) in (dict, tuple):
            yield get_args(option)[get_origin(option) is dict]


def _tags(model: type[BaseModel]) -> list[Any]:
    return [field.default for field in model.model_fields.values() if get_origin(field.annotation) is Literal]


def _keys(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in model.model_fields.items()}
