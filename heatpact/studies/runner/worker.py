"""What runs inside a Dask worker."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

import heatpact

MOST_STREAMS = 8  # a client that is killed cannot say that its stream has ended


@dataclass
class _Stream:
    interrupt: threading.Event = field(default_factory=threading.Event)
    works: dict[int, Any] = field(default_factory=dict)  # by thread


_streams: dict[str, _Stream] = {}
_lock = threading.Lock()


def perform(version: str, name: str, work: bytes, task: bytes) -> bytes:
    """The pickled answer and error of a task. What this raises itself is a fault of the cluster."""
    if version != heatpact.__version__:
        raise RuntimeError(f"a worker has heatpact {heatpact.__version__}")
    stream, thread = _stream(name), threading.get_ident()
    if thread not in stream.works:
        stream.works[thread] = cloudpickle.loads(work)
    try:
        return bytes(cloudpickle.dumps((stream.works[thread](cloudpickle.loads(task), stream.interrupt), None)))
    except Exception as error:
        return bytes(cloudpickle.dumps((None, _portable(error))))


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
