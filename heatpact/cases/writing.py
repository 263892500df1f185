"""Writes a case as YAML that reads back to the same case."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping
from datetime import date
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from actors.parameters.base import Estimate, Fault
from actors.parameters.custom import TypeName
from actors.parameters.units.spelt import Spelt
from actors.system import PARTIES
from heatpact.cases.case import Case, origin_of, variants_of
from heatpact.cases.custom_types import is_read_as_another
from heatpact.cases.document import TAG
from heatpact.cases.entries import OF_A_SITE
from heatpact.cases.errors import KeyPath, Origin
from heatpact.cases.exchange import has_a_default_amount
from heatpact.cases.file_keys import with_files_moved
from heatpact.cases.inputs import input_files
from heatpact.cases.limits import MOST_BYTES, TO_A_FILE, excess_in
from heatpact.cases.paths import KINDS, children, replaced, stated_keys, value_at
from heatpact.cases.sections import FORMAT, Sections, Series
from heatpact.cases.series import parts_of
from heatpact.output.folder.atomic_replace import write_whole

# Any other text is quoted, so that it cannot be taken for a number, a date or a merge.
BARE = re.compile(r"(?!(null|true|false)$)[^\W\d][\w.]*( [\w.]+)*", re.IGNORECASE)
BLOCKS = {(party, section) for party in ("site", "utility") for section in ("grids", "components", "rules")}
PACKAGES = ("heatpact", "contracts", "actors")
CONFIRMATIONS = {"co2_priced"}  # written at its default, such a key answers a warning


def content_of(node: Any, keep_rates: bool = False) -> Any:
    """A case, or any part of one, as plain dicts and lists with the keys of the format, and without its defaults.

    With `keep_rates`, an amount in another currency stays as it was written, and so goes on following its rate.
    """
    if isinstance(node, Estimate):
        return {key: content_of(part, keep_rates) for key, part in children(node).items()}
    if keep_rates and isinstance(node, Spelt) and node.rate is not None:
        return node.text
    if isinstance(node, BaseModel):
        fields = {field.alias or name: field for name, field in type(node).model_fields.items()}
        defaults = {key: f.get_default(call_default_factory=True) for key, f in fields.items() if not f.is_required()}
        content = {key: content_of(value, keep_rates) for key, value in children(node).items()}
        always = {*KINDS, *(CONFIRMATIONS & stated_keys(node))}
        always |= {key for key in stated_keys(node) if has_a_default_amount(node, key)}
        return {
            key: content[key]
            for key in sorted(content, key=lambda key: key not in KINDS)
            if key in always or key not in defaults or content[key] != content_of(defaults[key])
        }
    if isinstance(node, Mapping) or hasattr(node, "columns"):
        return {key: content_of(value, keep_rates) for key, value in node.items()}
    if isinstance(node, date):
        return node.isoformat()
    if hasattr(node, "tolist"):
        return node.tolist()
    return [content_of(item, keep_rates) for item in node] if isinstance(node, list | tuple) else node


def save_case(case: Case, file: Path) -> None:
    if file.exists() and any(read.exists() and file.samefile(read) for read in input_files(case)):
        raise FileExistsError(f"{file} is a file that this case was read from. Save it under another name.")
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Give the path of a file, such as {file / 'case.yaml'}.")
    text = case_text(case, file.parent)
    _check_types(case, must_be_registered=True)
    if excess := excess_in(text) or (len(text.encode()) > MOST_BYTES and (None, f"is too large. {TO_A_FILE}")):
        raise Origin().error([Fault((), f"could not be read back from a file, as it {excess[1]}")])
    file.parent.mkdir(parents=True, exist_ok=True)
    write_whole(file.resolve(), text.encode())


def case_text(case: Case, folder: str | os.PathLike[str], comment: str = "") -> str:
    """For a file in this folder. Series files are referred to, not copied. Raises `CaseError` for Python code."""
    content = {"format": FORMAT} | content_of(case, keep_rates=True)
    if case.sites:
        content.setdefault("utility", {})
    elif case.station is not None or not content.keys() & set(PARTIES):  # even an empty party has to be there
        content |= {party: {} for party in PARTIES if party not in content}
    for name, scenario in content.get("scenarios", {}).items():
        for kind in {"changes", "add"} & set(scenario):
            for path, value in getattr(case.scenarios[name], kind).items():
                if path.partition(".")[0] == "series":
                    scenario[kind][path] = _series(value, path)
    source, target = origin_of(case).folder, Path(folder).resolve()
    content = with_files_moved(content, lambda file: _relative(source / file, target))
    root = _node(content, (), yaml := YAML(typ="safe", pure=True))
    _check_types(case, must_be_registered=False)  # a result is stored anyway, and its case loads once they are
    yaml.width = 118
    yaml.serialize(root, text := io.StringIO())
    return "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines()) + text.getvalue()


def flow_text(value: Any) -> str:
    """Plain content on one line."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width = 10**9
    yaml.serialize(_node({"v": value}, ("", ""), yaml), text)
    return text.getvalue().strip().removeprefix("{v: ")[:-1]


def _series(value: Any, path: str) -> Any:
    """What a scenario gives at a path within `series`: the section, one series, or one of its keys."""
    if path == "series":
        return {name: _series(series, "series.*") for name, series in value.items()}
    values = value.get("values") if isinstance(value, Mapping) else value
    has_an_index = hasattr(getattr(values, "index", None), "nlevels")  # which may hold the times
    return content_of(Series.model_validate(value) if has_an_index and not path.endswith(".values") else value)


def _check_types(case: Case, must_be_registered: bool) -> None:
    """Raises `CaseError` for the user's own classes that a file would not bring back."""
    faults = []
    for variant in variants_of(case):
        own = {
            path: node
            for path, node in parts_of(variant)
            if isinstance(node, BaseModel) and type(node).__module__.partition(".")[0] not in PACKAGES
        }
        for path, node in own.items():
            if type(_read_back(variant, path, must_be_registered)) is not type(node):
                cure = "Register it in a package, or keep this case in Python."
                cause = f"is a {type(node).__name__}, a class of your own that case files do not know"
                faults.append(Fault(path, f"{cause}. {cure}"))
    if faults:
        raise Origin().error(faults)


def _read_back(case: Case, path: KeyPath, by_name: bool) -> Any:
    """The part at this path, as it is made anew from its keys."""
    keys = content_of(value_at(case, path))
    if by_name and "type" in keys:
        keys["type"] = str(keys["type"])  # a `TypeName` brings its class along, which a file cannot
    section = replaced(value_at(case, path[:1]), path[1:], keys)
    try:
        return value_at(Sections.model_validate({"economics": case.economics, path[0]: section}), path)
    except ValidationError:
        return None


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
        is_block |= path[:1] == ("sites",) and (len(path) == 2 or (len(path) == 3 and path[2] in OF_A_SITE))
        return MappingNode(f"{TAG}map", pairs, flow_style=not is_block)
    if isinstance(value, list):
        items = [_node(item, (*path, index), yaml) for index, item in enumerate(value)]
        return SequenceNode(f"{TAG}seq", items, flow_style=path != ("time", "periods"))
    if isinstance(value, TypeName) and is_read_as_another(value):
        cause = f"is {value!r}, which a file would read as another class than your {value.kind.__name__}."
        raise Origin().error([Fault(path, f"{cause} Give yours a type of its own.")])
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
