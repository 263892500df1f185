"""The command line."""

from __future__ import annotations

import codecs
import gc
import io
import os
import sys
from importlib import import_module

from heatpact.cli.app import app
from heatpact.cli.exits import ABORTED
from heatpact.studies import STUDIES
from heatpact.studies.frame.cancelling import attend_to_cancel_file

# Each module adds its commands to the application. The help lists them in this order.
for _module in (
    "case_files",
    *(f"studies.{study}" for study in STUDIES),
    "briefing",
    "series",
    "variants",
    "export",
    "serving",
):
    import_module(f"{__name__}.{_module}")


def main() -> None:
    gc.set_threshold(200_000)  # at the default of 700, imports and CSV rows spend much of their time being collected
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # names have to come out in any locale
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
    attend_to_cancel_file()
    try:
        app(prog_name="heatpact")
    except SystemExit as ending:
        if ending.code == ABORTED:  # a solver may still be running, and would hold up or crash an orderly exit
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ABORTED)
        gc.freeze()  # spares the exit a last walk through every object
        raise
