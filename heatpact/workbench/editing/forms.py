"""What the forms show, derived from the parameter models and from the commands' options."""

from __future__ import annotations

from functools import cache
from typing import Any

from actors.variants import WIRED
from heatpact.cases.plugin_schemas import models_schema

ROUGH = {
    "about": "A value that is only roughly known.",
    "fields": {key: {"kind": "value", "required": True, "forms": []} for key in ("low", "likely", "high")},
}
# An empty list mostly means the same as none. For these it is a choice of its own.
WHEN_EMPTY = {
    ("Variants", "export_from"): "No grid may export",
    ("Variants", "import_to"): "No grid may import",
    ("Series", "missing"): "Nothing marks a missing value",
}
NOTES = ("description", "unit", "default", "names", "is_size")
NEVER_ROUGH = ("exchange_rates", "objective")
Field = dict[str, Any]


@cache
def models() -> dict[str, Any]:
    """Each with its fields. A field's `kind` says which control it gets, and `names` what its texts refer to."""
    schema = models_schema()
    found = {
        name: _model(name, definition)
        for name, definition in (schema["$defs"] | {"Case": schema}).items()
        if "properties" in definition
    }
    return found | {"Rough": ROUGH}


def _model(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    fields, is_wired = dict[str, Field](), schema["title"].endswith("Pattern")
    for key, field in schema["properties"].items():
        if "const" in field or key == "extensions" or (is_wired and _is_wiring(key, field)):
            continue
        notes = {note: field[note] for note in NOTES if field.get(note) is not None}
        fields[key] = _control(field) | notes | {"required": key in schema.get("required", ())}
        if (name, key) in WHEN_EMPTY:
            fields[key]["when_empty"] = WHEN_EMPTY[name, key]
        if name == "Case" and key in NEVER_ROUGH:
            fields[key]["of"]["forms"] = []
    return {"about": schema.get("description", "").partition("\n")[0], "fields": fields}


def _is_wiring(key: str, field: dict[str, Any]) -> bool:
    return key in ("source", "ambient") or field.get("description") == WIRED


def _alternatives(schema: dict[str, Any]) -> list[dict[str, Any]]:
    if "discriminator" in schema or not (options := schema.get("anyOf") or schema.get("oneOf")):
        return [] if schema.get("type") == "null" else [schema]
    return [inner for option in options for inner in _alternatives(option)]


def _control(schema: dict[str, Any]) -> Field:
    options = _alternatives(schema)
    first, types = options[0], {option.get("type") for option in options}
    if tags := first.get("discriminator"):
        named = {tag: target.rpartition("/")[2] for tag, target in sorted(tags["mapping"].items())}
        return {"kind": "tagged", "key": tags["propertyName"], "models": named}
    if "grid" in schema:
        return {"kind": "name" if types == {"string"} else "ticks", "names": ["grid"], "carriers": schema["grid"]}
    if "names" in schema and types != {"object"}:
        return _naming(types)
    if len(options) > 1:
        return _value(options)
    if "$ref" in first:
        return {"kind": "model", "model": first["$ref"].rpartition("/")[2]}
    if "enum" in first or types == {"boolean"}:
        return {"kind": "choice", "options": first.get("enum", [True, False])}
    if types == {"string"}:
        return {"kind": "text"}
    if types == {"object"}:
        inner: Any = first.get("additionalProperties") or next(iter(first.get("patternProperties", {}).values()), {})
        by_grid = {"by_grid": True, "names": ["grid"]} if schema.get("by_grid") else {}
        return {"kind": "named", "of": _control(inner if isinstance(inner, dict) else {})} | by_grid
    return _list(first.get("items", {})) if types == {"array"} else _value(options)


def _naming(types: set[Any]) -> Field:
    """One name, or several, which may each have a factor."""
    if types == {"string"}:
        return {"kind": "name"}
    return {"kind": "names"} | ({"of": {"kind": "value", "forms": []}} if "object" in types else {})


def _list(items: dict[str, Any]) -> Field:
    inner, types = _control(items), {option.get("type") for option in _alternatives(items)}
    if inner["kind"] == "choice":
        return {"kind": "ticks", "options": inner["options"]}
    if not types & {"number", "integer"} and items:
        return {"kind": "list", "of": inner}
    # Numbers are typed in one line. Among whole ones no comma is a decimal one, so they need no brackets.
    return {"kind": "value", "forms": [], "is_list": types == {"integer"}}


def _value(options: list[dict[str, Any]]) -> Field:
    forms = [option["$ref"].rpartition("/")[2] for option in options if "$ref" in option]
    if "FormsByYear" in forms:  # it is written in the same way, and takes more
        forms.remove("ByYear")
    if any(option.get("type") == "number" for option in options):
        forms.append("Rough")
    return {"kind": "value", "forms": forms, "series": "ScaledSeries" in forms}
