"""What the forms show, derived from the parameter models and from the commands' options."""

from __future__ import annotations

from collections.abc import Iterator
from enum import EnumType
from functools import cache
from inspect import Parameter, signature
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from typer.main import get_command

from actors.components.base import Sized
from actors.variants import WIRED
from contracts.prices.form import OF_THE_PRICE
from heatpact.cases.sections import Sections
from heatpact.cli import app
from heatpact.studies import STUDIES

COMMANDS = tuple(study for study in STUDIES if study != "screen")  # a screening has no one case
# The workbench chooses the files, and solves on this machine alone.
WITHHELD = ("--out", "--workers", "--scheduler", "--plots", "--report", "--workbook", "--verbose")
ROUGH = {
    "about": "A value that is only roughly known.",
    "fields": {
        key: {"kind": "value", "required": True, "forms": [], "unit_from": "owner"} for key in ("low", "likely", "high")
    },
}


@cache
def models() -> dict[str, Any]:
    """Each with its fields. A field's `kind` says which control it gets."""
    schema = Sections.model_json_schema()
    found = {name: _model(own) for name, own in (schema["$defs"] | {"Case": schema}).items() if "properties" in own}
    return found | {"Rough": ROUGH}


def _model(schema: dict[str, Any]) -> dict[str, Any]:
    fields, is_wired = {}, schema["title"].endswith("Pattern")
    for key, own in schema["properties"].items():
        if "const" not in own and key != "extensions" and not (is_wired and _is_wiring(key, own)):
            notes = {note: own[note] for note in ("description", "unit", "default") if own.get(note) is not None}
            if own.get("is_size"):
                notes["unit_from"] = "owner" if own["unit"] == OF_THE_PRICE else "size"
            fields[key] = _control(own) | notes | {"required": key in schema.get("required", ())}
    return {"about": schema.get("description", "").partition("\n")[0], "fields": fields}


def size_unit(component: dict[str, Any]) -> str | None:
    """Also of a component whose form is only half filled in."""
    name = models()["Actor"]["fields"]["components"]["of"]["models"].get(str(component.get("type")))
    kinds: dict[str, Any] = {own.__name__: own for own in _kinds(Sized)}
    kind = kinds.get(name)
    return (
        kind.model_construct(**{key: component[key] for key in ("sized_by", "k") if key in component}).size_unit
        if kind
        else None
    )


def _kinds(base: Any) -> Iterator[Any]:
    for own in base.__subclasses__():
        yield own
        yield from _kinds(own)


def _is_wiring(key: str, field: dict[str, Any]) -> bool:
    return key in ("source", "ambient") or field.get("description") == WIRED


def _alternatives(schema: dict[str, Any]) -> list[dict[str, Any]]:
    if "discriminator" in schema or not (options := schema.get("anyOf") or schema.get("oneOf")):
        return [] if schema.get("type") == "null" else [schema]
    return [own for option in options for own in _alternatives(option)]


def _control(schema: dict[str, Any]) -> dict[str, Any]:
    options = _alternatives(schema)
    first, types = options[0], {own.get("type") for own in options}
    forms = [own["$ref"].rpartition("/")[2] for own in options if "$ref" in own]
    if tags := first.get("discriminator"):
        named = {tag: target.rpartition("/")[2] for tag, target in sorted(tags["mapping"].items())}
        return {"kind": "tagged", "key": tags["propertyName"], "models": named}
    if "grid" in schema:
        return {"kind": "grid" if types == {"string"} else "grids", "carriers": schema["grid"]}
    if len(options) == 1:
        if forms:
            return {"kind": "model", "model": forms[0]}
        if "enum" in first or types == {"boolean"}:
            return {"kind": "choice", "options": first.get("enum", [True, False])}
        if types == {"string"}:
            return {"kind": "text"}
        if types == {"object"}:
            inner: Any = first.get("additionalProperties") or next(
                iter(first.get("patternProperties", {}).values()), {}
            )
            return {"kind": "named", "of": _control(inner if isinstance(inner, dict) else {})}
        if types == {"array"} and (inner := _control(first.get("items", {}))).get("forms", [1]):
            return {"kind": "list", "of": inner}
        if types == {"array"} and "number" not in {own.get("type") for own in _alternatives(first.get("items", {}))}:
            return {
                "kind": "value",
                "forms": [],
                "is_list": bool(first.get("items")),
            }  # no comma in it is a decimal one
    is_rough = "number" in types and "unit" in schema
    return {"kind": "value", "forms": forms + ["Rough"] * is_rough, "series": "ScaledSeries" in forms}


@cache
def commands() -> dict[str, Any]:
    built, found = get_command(app).commands, {}  # type: ignore[attr-defined]
    functions = {own.name or own.callback.__name__: own.callback for own in app.registered_commands if own.callback}
    for name in COMMANDS:
        hints, given = get_type_hints(functions[name]), signature(functions[name]).parameters
        options = {
            own.opts[0]: _option(hints[own.name], given[own.name].default)
            | {"description": own.help, "negation": next(iter(own.secondary_opts), None)}
            for own in built[name].params
            if own.opts[0].startswith("--") and own.opts[0] not in WITHHELD
        }
        found[name] = {"options": options}
    return found


def _option(hint: Any, default: Any) -> dict[str, Any]:
    kinds = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    return {
        "default": None if default is Parameter.empty else default,
        "choices": [own.value for kind in kinds if isinstance(kind, EnumType) for own in kind],  # type: ignore[var-annotated]
        "flag": bool in kinds,
        "multiple": any(get_origin(kind) is list for kind in kinds),
        "required": default is Parameter.empty,
    }
