"""Writes a case as YAML that reads back to the same case."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from actors.parameters.base import Estimate, Fault
from heatpact.cases.case import Case, origin_of
from heatpact.cases.document import TAG
from heatpact.cases.errors import KeyPath, Origin
from heatpact.cases.paths import KINDS, children, stated_keys
from heatpact.cases.sections import FORMAT, Series

# Any other text is quoted, so that it cannot be taken for a number, a date or a merge.
BARE = re.compile(r"(?!(null|true|false)$)[^\W\d][\w.]*( [\w.]+)*", re.IGNORECASE)
BLOCKS = {(party, section) for party in ("site", "utility") for section in ("grids", "components", "rules")}
CONFIRMATIONS = {"co2_priced"}  # written at its default, such a key answers a warning


def content_of(node: Any) -> Any:
    """A case, or any part of one, as plain dicts and lists with the keys of the format, and without its defaults."""
    if isinstance(node, Estimate):
        return {"low": node.low, "likely": float(node), "high": node.high}
    if isinstance(node, BaseModel):
        fields = {field.alias or name: field for name, field in type(node).model_fields.items()}
        defaults = {key: f.get_default(call_default_factory=True) for key, f in fields.items() if not f.is_required()}
        content = {key: content_of(value) for key, value in children(node).items()}
        always = {*KINDS, *(CONFIRMATIONS & stated_keys(node))}
        return {
            key: content[key]
            for key in sorted(content, key=lambda key: key not in KINDS)
            if key in always or key not in defaults or content[key] != content_of(defaults[key])
        }
    if isinstance(node, Mapping) or hasattr(node, "columns"):
        return {key: content_of(value) for key, value in node.items()}
    if hasattr(node, "tolist"):
        return node.tolist()
    return [content_of(item) for item in node] if isinstance(node, list | tuple) else node


def case_text(case: Case, folder: str | os.PathLike[str], comment: str = "") -> str:
    """For a file in this folder. Series files are referred to, not copied. Raises `CaseError` for Python extensions."""
    content = {"format": FORMAT} | content_of(case)
    source, target = origin_of(case).folder, Path(folder).resolve()
    if "series" in content:
        content["series"] = _series(case.series, "series", source, target)
    for name, scenario in content.get("scenarios", {}).items():
        for kind in {"changes", "add"} & set(scenario):
            for path, value in getattr(case.scenarios[name], kind).items():
                if path.partition(".")[0] == "series":
                    scenario[kind][path] = _series(value, path, source, target)
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width = 118
    yaml.serialize(_node(content, (), yaml), text)
    return "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines()) + text.getvalue()


def flow_text(value: Any) -> str:
    """Plain content on one line."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width = 10**9
    yaml.serialize(_node({"v": value}, ("", ""), yaml), text)
    return text.getvalue().strip().removeprefix("{v: ")[:-1]


def _series(value: Any, path: str, source: Path, target: Path) -> Any:
    """What stands at a path within `series`: the section, one series, or one of its keys."""
    if path == "series":
        return {name: _series(series, f"series.{name}", source, target) for name, series in value.items()}
    if path.endswith(".file") and isinstance(value, str | os.PathLike):
        return _relative(source / value, target)
    if hasattr(getattr(value, "index", None), "nlevels") and not path.endswith(".values"):  # a pandas series has times
        value = Series.model_validate(value)
    content = content_of(value)
    if isinstance(content, dict) and content.get("file"):
        content["file"] = _relative(source / content["file"], target)
    return content


def _relative(file: Path, folder: Path) -> str:
    file = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def _node(value: Any, path: KeyPath, yaml: YAML) -> Node:
    if isinstance(value, dict):
        pairs = [(_node(key, path, yaml), _node(item, (*path, key), yaml)) for key, item in value.items()]
        is_block = len(path) < 2 or path in BLOCKS or (path[0] == "scenarios" and len(path) < 4)
        return MappingNode(f"{TAG}map", pairs, flow_style=not is_block)
    if isinstance(value, list):
        items = [_node(item, (*path, index), yaml) for index, item in enumerate(value)]
        return SequenceNode(f"{TAG}seq", items, flow_style=path != ("time", "periods"))
    if isinstance(value, str):
        return ScalarNode(f"{TAG}str", value, style=None if BARE.fullmatch(value) else '"')
    if value is None or isinstance(value, bool):
        text = {None: "null", True: "true", False: "false"}[value]
    elif isinstance(value, Real):
        # A scenario keeps the spelling of its numbers, because 1.50 may be a name.
        text = (
            str(value)
            if isinstance(value, Integral) or hasattr(value, "text")
            else repr(float(value)).removesuffix(".0")
        )
        text = "-0.0" if text == "-0" else text
    else:
        raise Origin().error([Fault(path, "is Python code or an object, which a case file cannot hold. Leave it out.")])
    return ScalarNode(yaml.resolver.resolve(ScalarNode, text, (True, False)), text)
