"""Turns a case with one site into one with `sites`, and finds what goes with a site that is removed."""

from __future__ import annotations

from typing import Any

from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import OF_ONE_SITE, children, replaced, value_at
from heatpact.cases.site_faults import unfit_name
from heatpact.workbench.editing.places import mapping, scenario_lines
from heatpact.workbench.editing.yaml_text import Editor, Rewording, content_in, settled, with_rewordings, with_value
from heatpact.workbench.projects.folders import RefusalError

# A contract could not hold these for a second site.
OF_ITS_OWN = ("site_share", "stations")


def with_sites(text: str, name: str) -> str:
    """Its site and stations become the first entry of `sites`. The scenarios' paths and the contracts follow."""
    content = content_in(text)
    if mapping(content.get("sites")):
        raise RefusalError("This case has several sites already.")
    if cause := unfit_name(name, [name, ""]):
        raise RefusalError(f"The site then {cause} Choose another name.")
    text = with_value(with_rewordings(text, _paths_into(content, name)), ("sites",), None)
    for contract, terms in mapping(content.get("contracts")).items():
        text = _nested(text, ("contracts", contract), [key for key in OF_ITS_OWN if key in mapping(terms)], name)
    if keys := [key for key in OF_ONE_SITE if key in content]:
        return _nested(text, (), keys, name)
    return with_value(text, ("sites", name), {})


def _paths_into(content: dict[str, Any], name: str) -> list[Rewording]:
    found = []
    for line in scenario_lines(content):
        first, *rest = means = line.target.means
        if means == ("site",):
            raise RefusalError(f"The scenario {line.path[1]!r} replaces the whole site. Let it change single keys.")
        if first in OF_ONE_SITE:
            moved = ("sites", name, *(rest if first == "site" else means))
        elif first == "contracts" and len(means) > 2 and means[2] in OF_ITS_OWN:
            moved = (*means[:2], "sites", name, *means[2:])
        else:
            continue
        found.append(Rewording(line.path, line.is_key, ".".join(map(str, moved))))
    return found


def _nested(text: str, owner: KeyPath, keys: list[str], name: str) -> str:
    """With these keys of a mapping under its `sites` and the name. The key `site` gives its own keys."""
    if not keys:
        return text
    content = content_in(text)
    held = mapping(value_at(content, owner))
    entry = {key: held[key] for key in keys}
    entry = mapping(entry.pop("site", None)) | entry
    rest = {key: value for key, value in held.items() if key not in keys}
    wanted = replaced(content, owner, rest | {"sites": {name: entry}})
    return settled(Editor(text, wanted).nest([(*owner, key) for key in keys], ("sites", name), ("site",)), wanted)


def belonging_to(content: dict[str, Any], site: str) -> list[KeyPath]:
    """The contracts' terms for a site and the scenarios' lines about it, in an order in which they can be removed."""
    contracts = mapping(content.get("contracts"))
    paths: list[KeyPath] = [
        ("contracts", name, "sites", site)
        for name, terms in contracts.items()
        if site in children(mapping(terms).get("sites"))
    ]
    for line in scenario_lines(content):
        means = line.target.means
        if (means[2:4] if means[0] == "contracts" else means[:2]) == ("sites", site):
            paths.append(line.path)
    return paths[::-1]
