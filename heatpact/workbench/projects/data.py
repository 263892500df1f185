"""Takes in a series file, and shows how it is read."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from heatpact.cases.messages import validation_faults
from heatpact.cases.sections import Series
from heatpact.cases.series import keys_of
from heatpact.series.errors import SeriesError
from heatpact.series.files import Files
from heatpact.series.keys import Keys
from heatpact.series.reading import Reading
from heatpact.series.tables.table import PLACE
from heatpact.workbench.editing.cases import within
from heatpact.workbench.projects.folders import DATA, Project, RefusalError

MOST_POINTS = 40_000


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


def reading(project: Project, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given` are keys of a series."""
    path, files, shown = project.path(name), Files(), dict[str, Any](columns=[])
    try:
        series = Series.model_validate({"column": "", **given, "file": name})
        keys, column = keys_of(series), series.column
        shown["columns"] = files.value_columns(files.table(path, keys, [column] if column else []), keys)
        chosen = column or next(iter(shown["columns"]), None)
        read = Reading.of(files, path, chosen, keys)
    except ValidationError as error:
        return shown | {"fault": " ".join(map(str, validation_faults(error, root=Series)))}
    except SeriesError as error:
        return shown | {"fault": within(project, str(error))}
    values = read.to_pandas()
    every = -(-len(values) // MOST_POINTS)
    means, index = values.groupby(np.arange(len(values)) // every).mean(), values.index[::every]
    times = index.strftime("%Y-%m-%d %H:%M") if isinstance(index, pd.DatetimeIndex) else index + 1
    lines = {label: within(project, text) for label, text in read.lines().items()}
    return shown | {
        # A twin goes by its place, since its name would not tell it from the other.
        "column": chosen if chosen and PLACE.fullmatch(chosen) else read.column.name,
        "unit": read.unit,
        "lines": lines,
        "x": times,
        "y": means,
        "every": every,
    }
