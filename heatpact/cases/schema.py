"""The JSON Schema of a case file, derived from the parameter models."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from heatpact.cases.includes import INCLUDE, SECTIONS
from heatpact.cases.paths import children
from heatpact.cases.plugin_schemas import models_schema

KEYWORDS = ("title", "discriminator", "is_size", "also", "grid", "by_grid", "names", "unit")  # no use to an editor
NAMED = ("properties", "$defs")  # their keys are names, not keywords
AMOUNT = {"type": "string", "pattern": r"^\s*[-+−]?[0-9.]+.*[^0-9.]|^\w+\.\w+", "description": "With a unit."}
ROUGH = {
    "type": "object",
    "description": "A value that is only roughly known.",
    "properties": {key: {"anyOf": [{"type": "number"}, AMOUNT]} for key in ("low", "likely", "high")},
    "required": ["low", "likely", "high"],
    "additionalProperties": False,
}


def schema_text() -> str:
    """It knows keys, types and plain ranges. What concerns several keys at once is left to `heatpact check`.

    The text is ASCII, so that it survives a shell that redirects it in another encoding than UTF-8.
    """
    original = models_schema()
    schema, tagged = _for_files(original), set(_tagged(original))
    kinds = schema["$defs"]
    kinds["Number"] = {"anyOf": [{"type": "number"}, AMOUNT, ROUGH]}
    kinds["Series"] = {"anyOf": [kinds["Series"], {"type": "array", "items": {"$ref": "#/$defs/Number"}}]}
    for name, key in tagged:
        kinds[name]["required"] = [key, *kinds[name].get("required", ())]
    kinds["Site"]["required"] = ["station"]
    for section in (part for kind in (schema, kinds["Actor"], kinds["Site"]) for part in kind["properties"].values()):
        if section.get("type") == "object":  # a bare key is an empty section
            section["type"] = ["object", "null"]
    schema["properties"][INCLUDE] = {
        "type": "object",
        "description": "The file that each of these sections is taken from, with the series that it uses there.",
        "properties": {section: {"type": "string"} for section in SECTIONS}
        | {"sites": {"type": ["string", "object"], "additionalProperties": {"type": "string"}}},
        "additionalProperties": False,
    }
    schema["anyOf"] = [{"required": schema.pop("required")}, {"required": [INCLUDE]}]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A heatpact case"}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(kind)}" for name, kind in kinds.items())
    top = json.dumps(head | {key: value for key, value in schema.items() if key != "$defs"})
    return f'{top[:-1]}, "$defs": {{\n{lines}\n}}}}\n'


def _tagged(node: Any) -> Iterator[tuple[str, str]]:
    """The kinds that a key such as `type` tells apart. A file has to give it, though the model has a default."""
    if isinstance(node, dict) and (tags := node.get("discriminator")):
        yield from ((target.rpartition("/")[2], tags["propertyName"]) for target in tags["mapping"].values())
    for part in children(node).values():
        yield from _tagged(part)


def _for_files(node: Any) -> Any:
    """A file may spell a number in more ways than the models' own types say, and a name may be a number."""
    if isinstance(node, list):
        return list(map(_for_files, node))
    if not isinstance(node, dict):
        return node
    keywords: dict[str, Any] = {
        "anyOf" if key == "oneOf" else key: {name: _for_files(part) for name, part in value.items()}
        if key in NAMED
        else value
        if key == "default"
        else _for_files(value)
        for key, value in node.items()
        if key not in KEYWORDS and not (key == "default" and value is None)
    }
    if "unit" in node and "description" in keywords:
        keywords["description"] += f" Unit: {node['unit']}."
    if keywords.get("type") == "number":
        keywords = {key: value for key, value in keywords.items() if key != "type"} | {"$ref": "#/$defs/Number"}
    elif keywords.get("type") == "integer":
        keywords = {key: value for key, value in keywords.items() if key != "type"} | {
            "anyOf": [{"type": "integer"}, AMOUNT]
        }
    elif keywords.get("type") == "string" and not {"const", "enum"} & set(keywords):
        keywords["type"] = ["string", "number"]
    return keywords
