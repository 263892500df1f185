"""Starts a Dask cluster on this machine, and connects to a scheduler."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from distributed import Client, LocalCluster

from heatpact.studies.frame.runner.tasks import ClusterError

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10.0


@contextmanager
def connected(address: str) -> Iterator[Client]:
    with _quiet():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise ClusterError(
                f"No Dask scheduler answers at {address}: {str(error).rstrip('.')}. "
                "Give the address that 'dask scheduler' prints, such as tcp://127.0.0.1:8786."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):  # the scheduler may be gone
                client.close()


@contextmanager
def local_cluster(workers: int, interrupt: threading.Event) -> Iterator[str]:
    """Gives the scheduler's address. Dask starts a worker anew if it dies, and ends it if this process dies."""
    no_dashboard = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    with (
        _quiet(),
        tempfile.TemporaryDirectory(prefix="heatpact-", ignore_cleanup_errors=True) as scratch,
        LocalCluster(n_workers=0, host=LOOPBACK, scheduler_kwargs=no_dashboard, silence_logs=False) as cluster,
        _workers(cluster.scheduler_address, workers, Path(scratch)) as process,
    ):
        while not cluster.scheduler.workers and not interrupt.is_set():
            if process.poll() is not None:
                log = (Path(scratch) / "log").read_text(errors="replace").strip()
                raise ClusterError(f"The workers did not start. Their log ends:\n{log[-1000:]}")
            time.sleep(0.05)
        yield cluster.scheduler_address


@contextmanager
def _workers(address: str, count: int, scratch: Path) -> Iterator[subprocess.Popen[bytes]]:
    """A program of its own. Workers from `LocalCluster` would run the user's script again, and die of Ctrl-C."""
    command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address, "--nworkers", str(count)]
    command += ["--nthreads", "1", "--memory-limit", "0", "--death-timeout", "60", "--local-directory", str(scratch)]
    command += ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    with (scratch / "log").open("wb") as log:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=os.environ | {"PYTHONPATH": paths},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        yield process
    finally:  # they hold nothing of value, and a solver inside one would hold up an orderly end
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(process.pid)
            parent.suspend()  # or it might start a worker that is not on the list
            for member in (*parent.children(recursive=True), parent):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what it then recovers from. What it cannot recover from becomes an error here."""
    names = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] == "distributed"]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
