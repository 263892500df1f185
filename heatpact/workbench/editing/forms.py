"""What the forms show, derived from the parameter models and from the commands' options."""

from __future__ import annotations

from functools import cache
from typing import Any

from actors.components import COMPONENT_TYPES
from actors.components.base import Sized
from actors.variants import WIRED
from contracts.prices.form import OF_THE_PRICE
from heatpact.cases.plugin_schemas import models_schema

ROUGH = {
    "about": "A value that is only roughly known.",
    "fields": {
        key: {"kind": "value", "required": True, "forms": [], "unit_from": "owner"} for key in ("low", "likely", "high")
    },
}


@cache
def models() -> dict[str, Any]:
    """Each with its fields. A field's `kind` says which control it gets."""
    schema = models_schema()
    found = {
        name: _model(definition)
        for name, definition in (schema["$defs"] | {"Case": schema}).items()
        if "properties" in definition
    }
    return found | {"Rough": ROUGH}


def _model(schema: dict[str, Any]) -> dict[str, Any]:
    fields, is_wired = {}, schema["title"].endswith("Pattern")
    for key, field in schema["properties"].items():
        if "const" not in field and key != "extensions" and not (is_wired and _is_wiring(key, field)):
            notes = {note: field[note] for note in ("description", "unit", "default") if field.get(note) is not None}
            if field.get("is_size"):
                notes["unit_from"] = "owner" if field["unit"] == OF_THE_PRICE else "size"
            fields[key] = _control(field) | notes | {"required": key in schema.get("required", ())}
    return {"about": schema.get("description", "").partition("\n")[0], "fields": fields}


def size_unit(component: dict[str, Any]) -> str | None:
    """Also of a component whose form is only half filled in."""
    name = str(component.get("type"))
    if name not in models()["Actor"]["fields"]["components"]["of"]["models"]:
        return None
    kind = COMPONENT_TYPES.built_in.get(name) or COMPONENT_TYPES.find(name)
    if kind is None or not issubclass(kind, Sized):
        return None
    return kind.model_construct(**{key: component[key] for key in ("sized_by", "k") if key in component}).size_unit


def _is_wiring(key: str, field: dict[str, Any]) -> bool:
    return key in ("source", "ambient") or field.get("description") == WIRED


def _alternatives(schema: dict[str, Any]) -> list[dict[str, Any]]:
    if "discriminator" in schema or not (options := schema.get("anyOf") or schema.get("oneOf")):
        return [] if schema.get("type") == "null" else [schema]
    return [inner for option in options for inner in _alternatives(option)]


def _control(schema: dict[str, Any]) -> dict[str, Any]:
    options = _alternatives(schema)
    first, types = options[0], {option.get("type") for option in options}
    forms = [option["$ref"].rpartition("/")[2] for option in options if "$ref" in option]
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
            named = {"kind": "named", "of": _control(inner if isinstance(inner, dict) else {})}
            return named | ({"by_grid": True} if schema.get("by_grid") else {})
        if types == {"array"} and (inner := _control(first.get("items", {}))).get("forms", [1]):
            return {"kind": "list", "of": inner}
        if types == {"array"} and "number" not in {
            option.get("type") for option in _alternatives(first.get("items", {}))
        }:
            return {
                "kind": "value",
                "forms": [],
                "is_list": bool(first.get("items")),
            }  # no comma in it is a decimal one
    is_rough = "number" in types and "unit" in schema
    return {"kind": "value", "forms": forms + ["Rough"] * is_rough, "series": "ScaledSeries" in forms}
