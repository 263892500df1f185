"""What runs inside a Dask worker."""

from __future__ import annotations

import ctypes
import gc
import itertools
import platform
import threading
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

import heatpact

MOST_STREAMS = 8  # a client that is killed cannot say that its stream has ended
TIDY_EVERY = 8  # tasks
GLIBC_SETTINGS = {-1: 2**28, -2: 2**20, -3: 2**25}  # M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD, in bytes


@dataclass
class _Stream:
    interrupt: threading.Event = field(default_factory=threading.Event)
    works: dict[int, Any] = field(default_factory=dict)  # by thread


_streams: dict[str, _Stream] = {}
_lock = threading.Lock()
_begun = itertools.count(1)


def perform(version: str, name: str, work: bytes, task: bytes) -> bytes:
    """The pickled answer and error of a task. What this raises itself is a fault of the cluster."""
    if version != heatpact.__version__:
        raise RuntimeError(f"a worker has heatpact {heatpact.__version__}")
    stream, thread = _stream(name), threading.get_ident()
    if thread not in stream.works:
        _keep_freed_memory()
        stream.works[thread] = cloudpickle.loads(work)
    if next(_begun) % TIDY_EVERY == 0:
        _give_back_memory()
    try:
        return bytes(cloudpickle.dumps((stream.works[thread](cloudpickle.loads(task), stream.interrupt), None)))
    except Exception as error:
        return bytes(cloudpickle.dumps((None, _portable(error))))


def _keep_freed_memory() -> None:
    """Dask has glibc hand every freed array back to the system, which makes array work three times as slow."""
    if platform.libc_ver()[0] == "glibc":
        for setting, size in GLIBC_SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, size)


def _give_back_memory() -> None:
    """Now and then, so that what is kept does not pile up over thousands of tasks."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def stop(name: str) -> None:
    _stream(name).interrupt.set()


def forget(name: str) -> None:
    with _lock:
        _streams.pop(name, _Stream()).interrupt.set()


def _stream(name: str) -> _Stream:
    with _lock:
        _streams[name] = _streams.pop(name, _Stream())
        if len(_streams) > MOST_STREAMS:
            del _streams[next(iter(_streams))]
        return _streams[name]


def _portable(error: Exception) -> Exception:
    """An error with a constructor of its own may not survive pickling."""
    try:
        if str(cloudpickle.loads(cloudpickle.dumps(error))) == str(error):
            return error
    except Exception:
        pass
    return RuntimeError(f"{type(error).__name__}: {error}")
