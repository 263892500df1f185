"""Time reading ten years of quarter-hours against plain `pandas.read_csv` with date parsing.

Run from the checkout:  python -m benchmarks.series
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import heatpact

ZONE, MOST = "Europe/Berlin", 3
GERMAN = {"sep": ";", "decimal": ","}


def files(folder: Path, load: pd.Series) -> dict[str, tuple[Path, dict[str, Any], str | None]]:
    """Each with the options that pandas needs, and the zone that heatpact is told."""
    times = pd.DatetimeIndex(load.index)
    utc, local = times.tz_convert(None), times.tz_localize(None)
    kinds: dict[str, tuple[Any, dict[str, Any], dict[str, Any], str | None]] = {
        "ISO": (utc.strftime("%Y-%m-%dT%H:%M:%S"), {}, {}, "UTC"),
        "ISO, local time": (local.strftime("%Y-%m-%d %H:%M"), {}, {}, ZONE),
        "ISO, with offsets": ([time.isoformat() for time in times], {}, {}, None),
        "German, local time": (local.strftime("%d.%m.%Y %H:%M"), GERMAN, {"date_format": "%d.%m.%Y %H:%M"}, ZONE),
    }
    written = {}
    for number, (name, (stamps, dialect, dates, zone)) in enumerate(kinds.items()):
        path = folder / f"{number}.csv"
        pd.DataFrame({"time": stamps, "load": load.to_numpy()}).to_csv(path, index=False, **dialect)
        written[name] = path, dialect | dates, zone
    return written


def with_pandas(path: Path, options: dict[str, Any]) -> None:
    times = pd.read_csv(path, parse_dates=["time"], **options)["time"]
    if not hasattr(times, "dt"):  # it leaves changing offsets as text
        pd.to_datetime(times, utc=True)


def seconds(work: Callable[[], Any]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.series", description=__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="runs of each reader, of which the median counts")
    repeats, ratios = max(parser.parse_args().repeats, 1), []
    times = pd.date_range("2015-01-01", "2025-01-01", freq="15min", inclusive="left", tz=ZONE)
    load = pd.Series(np.random.default_rng(0).uniform(0, 3000, len(times)).round(2), times)
    print(f"{len(load):,} rows, pandas {pd.__version__}, processor time")
    with tempfile.TemporaryDirectory() as scratch:
        for name, (path, options, zone) in files(Path(scratch), load).items():
            ours = partial(heatpact.read_series, path, "load", timezone=zone)
            read = ours()
            if not (np.array_equal(read, load) and (read.index == times).all()):
                raise SystemExit(f"{name}: the series is misread.")
            pairs = [(seconds(ours), seconds(partial(with_pandas, path, options))) for _ in range(repeats)]
            own, theirs = map(statistics.median, zip(*pairs, strict=True))
            ratios.append(own / theirs)
            print(f"{name:<20} heatpact {own:.3f} s   pandas {theirs:.3f} s   ratio {ratios[-1]:.2f}")
    return int(max(ratios) > MOST)


if __name__ == "__main__":
    raise SystemExit(main())
