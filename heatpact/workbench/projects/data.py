"""Takes in a series file, and shows it as the case reads it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from heatpact.cases.assembly import ONE_STEP
from heatpact.cases.document import document_of, read_text
from heatpact.cases.errors import CaseError
from heatpact.cases.includes import with_includes
from heatpact.cases.messages import validation_faults
from heatpact.cases.partial_validation import PLACEHOLDERS
from heatpact.cases.paths import children, value_at
from heatpact.cases.sections import SOURCE_KEYS, Sections, Series
from heatpact.cases.series import CaseSeries, keys_of
from heatpact.cases.writing import flow_text
from heatpact.series.confinement import confined_to
from heatpact.series.errors import SeriesError
from heatpact.series.files import Files
from heatpact.series.keys import Keys
from heatpact.series.reading import Reading
from heatpact.series.tables.table import PLACE
from heatpact.series.timeline.aligning import Alignment
from heatpact.workbench.editing.cases import within
from heatpact.workbench.editing.yaml_text import typed_value
from heatpact.workbench.projects.folders import DATA, Project, RefusalError

MOST_POINTS = 40_000
SETTINGS = tuple(key for key in Series.model_fields if key not in (*SOURCE_KEYS, "generate"))
OF_THE_TIMELINE = ("series", "time", "currency", "exchange_rates")


def upload(project: Project, name: str, content: bytes) -> str:
    """Gives the name that it is kept under. A file without any table is not kept."""
    if Path(name).suffix.lower() not in DATA:
        raise RefusalError(f"{name[:80]} is no series file. Upload one that ends in {', '.join(DATA)}.")
    path = project.add(name, content)
    try:
        Files().table(path, Keys(), [])
    except SeriesError as error:
        if "`" not in str(error):  # else the message names a key that settles it
            path.unlink()
            raise RefusalError(f"{within(project, str(error))} It was not kept.") from None
    return path.name


def preview(
    project: Project, case: str, file: str | None, name: str | None, typed: Mapping[str, Any]
) -> dict[str, Any]:
    """Of a `file`, or of the case's series with this `name`. `typed` are settings to try, and an empty one is unset."""
    with confined_to(project.folder):
        content = _content(project, case)
        own = (
            children(value_at(content, ("series", name)))
            if name
            else {"file": project.name_of(project.path(file or ""))}
        )
        keys = own | {key: _setting(key, typed[key]) for key in ("column", *SETTINGS) if key in typed}
        keys = {key: value for key, value in keys.items() if value is not None}
        shown: dict[str, Any] = {"columns": [], "keys": keys, "settings": SETTINGS, "texts": _texts(keys)}
        try:
            _read(project, content, name, shown)
        except ValidationError as error:
            shown["fault"] = " ".join(map(str, validation_faults(error, root=Series)))
        except SeriesError as error:
            shown["fault"] = within(project, str(error))
    texts, own_texts = _texts(keys), _texts(own)
    changed = [key for key in ("column", *SETTINGS) if texts.get(key) != own_texts.get(key)]
    return shown | {"changed": changed}


def _content(project: Project, case: str) -> dict[str, Any]:
    file = project.case_path(case)
    with suppress(CaseError):
        return with_includes(document_of(read_text(file), file)).content
    return {}


def _setting(key: str, given: Any) -> Any:
    """`where` and `missing` as a message spells them, or without their brackets."""
    if not isinstance(given, str):
        return given
    if not (text := given.strip().removeprefix(f"{key}:").strip()):
        return None
    if key in ("where", "missing") and text.startswith(("[", "{")):
        with suppress(RefusalError):  # then the series' own check says what it needs
            return _as_texts(typed_value(text))
    elif key == "where":
        pairs = [re.split(r"\s*=\s*|:\s+", pair, maxsplit=1) for pair in re.split(r"\s*;\s*|,\s+(?=[^,]*[=:])", text)]
        return {pair[0]: pair[1] for pair in pairs} if all(len(pair) == 2 for pair in pairs) else text
    elif key == "missing":
        return re.split(r"\s*;\s*|,\s+", text)  # -999,9 is one mark
    return int(text) if key == "move_to" and text.isdecimal() else text


def _as_texts(node: Any) -> Any:
    return {key: str(text) for key, text in node.items()} if isinstance(node, dict) else list(map(str, node))


def _texts(keys: Mapping[str, Any]) -> dict[str, str]:
    """As the fields show them."""
    return {key: value if isinstance(value, str) else flow_text(value) for key, value in keys.items()}


def _read(project: Project, content: dict[str, Any], name: str | None, shown: dict[str, Any]) -> None:
    """Fills in `shown` as far as it gets, since the columns are of use also where one of them cannot be read."""
    series = Series.model_validate({"column": ""} | shown["keys"])
    path, files, keys = project.folder / (series.file or ""), Files(), keys_of(series)
    shown["columns"] = files.value_columns(files.table(path, keys, [series.column] if series.column else []), keys)
    chosen = series.column or next(iter(shown["columns"]), None)
    alone = _sections({key: content[key] for key in ("currency", "exchange_rates") if key in content} | _clock(content))
    read = Reading.of(files, path, chosen, keys, alone.time.timezone)
    # A twin goes by its place, since its name would not tell it from the other.
    shown["column"] = chosen if chosen and PLACE.fullmatch(chosen) else read.column.name
    shown["keys"].setdefault("column", shown["column"])
    shown["lines"] = {label: within(project, text) for label, text in read.lines().items()}

    sections = _with_series(content, name, shown["keys"]) if name else None
    label = name if name and sections else "it"
    sections = sections or alone.model_copy(update={"series": {label: Series.model_validate(shown["keys"])}})
    columns = {(path, str(sections.series[label].column), keys): read.column}
    aligned = CaseSeries(sections, project.folder, columns).aligned(
        sections.time.step_hours, sections.time.period_lengths
    )
    shown |= _in_the_case(project, aligned, label, read)
    if not (name or series.fill or series.unit or series.move_to):  # what becomes of it hangs on what will use it
        shown.pop("in_the_case", None)


def _clock(content: dict[str, Any]) -> dict[str, Any]:
    zone = value_at(content, ("time", "timezone"))
    return {"time": {"timezone": zone}} if zone else {}


def _sections(content: dict[str, Any]) -> Sections:
    with suppress(ValidationError):  # the page lists the case's own faults
        return Sections.model_validate(PLACEHOLDERS | content)
    return Sections.model_validate(PLACEHOLDERS)


def _with_series(content: dict[str, Any], name: str, keys: dict[str, Any]) -> Sections | None:
    """The keys that use a series decide its unit, so it is the whole case, unless that has faults elsewhere."""
    content = content | {"series": children(content.get("series")) | {name: keys}}
    for part in (content, {key: content[key] for key in OF_THE_TIMELINE if key in content}):
        if (sections := _sections(part)).series and not any(sections.time.faults(ONE_STEP)):
            return sections
    return None


def _in_the_case(project: Project, aligned: Alignment, name: str, read: Reading) -> dict[str, Any]:
    if name not in aligned.values:
        error = aligned.errors.get(name)
        return _curve(read.to_pandas(), read.unit) | {"obstacle": error and within(project, str(error))}
    source, values = aligned.sources[name], pd.Series(aligned.values[name])
    if len(aligned.timestamps or ()) == len(values):
        values.index = pd.DatetimeIndex([stamp[:16] for stamp in aligned.timestamps or ()])
    unit = source.scale.unit if source.scale.wanted or source.unit else read.unit
    figures = f"{len(values):,} values from {values.min():,.6g} to {values.max():,.6g} {unit or ''}".strip()
    said = ("steps of", "clock:", "in ", *(read.steps.notes if read.steps else ()))
    done = [note for note in source.notes if not note.startswith(said)]
    doubts = [within(project, doubt) for doubt in dict.fromkeys(source.warnings) if doubt not in read.warnings]
    return _curve(values, unit) | {"in_the_case": "; ".join([figures, *done]), "doubts": doubts}


def _curve(values: pd.Series, unit: str | None) -> dict[str, Any]:
    every = -(-len(values) // MOST_POINTS)
    means, index = values.groupby(np.arange(len(values)) // every).mean(), values.index[::every]
    if isinstance(index, pd.DatetimeIndex):
        means = _broken_at_gaps(means.set_axis(index).sort_index(kind="stable"))
        index = pd.DatetimeIndex(means.index).strftime("%Y-%m-%d %H:%M")
    return {"x": index + 1 if isinstance(index, pd.RangeIndex) else index, "y": means, "every": every, "unit": unit}


def _broken_at_gaps(values: pd.Series) -> pd.Series:
    """With an empty point after each run of steps, so that no line is drawn where there are no values."""
    lengths = values.index.to_series().diff().shift(-1)
    ends = values.index[lengths > 1.5 * lengths.median()] + lengths.median()
    return pd.concat([values, pd.Series(np.nan, ends)]).sort_index(kind="stable") if len(ends) else values
