import itertools
import os
import socket
import sys
import threading
import time
from pathlib import Path

import cloudpickle
import psutil
import pytest

import heatpact
from heatpact.studies.frame import runner as runners
from heatpact.studies.frame.runner import ClusterError, cluster, open_runner
from heatpact.studies.frame.supervisor import Supervisor

cloudpickle.register_pickle_by_value(sys.modules[__name__])  # no worker can import a test


class Squares:
    """Also tells who worked, and how many tasks this copy has had."""

    def __init__(self):
        self.calls = 0

    def __call__(self, task, interrupt):
        self.calls += 1
        if task == "bad case":
            heatpact.load("nowhere.yaml")
        return task**2, os.getpid(), self.calls


def stalls_once(task, interrupt):
    """The first worker to get task 3 says who it is, and stays at it until it is killed."""
    number, note = task
    if number == 3 and not Path(note).exists():
        Path(f"{note}.draft").write_text(str(os.getpid()))
        Path(f"{note}.draft").rename(note)
        time.sleep(120)
    return number**2


def waits_for_the_interrupt(task, interrupt):
    return task == 0 or interrupt.wait(20)


@pytest.fixture(scope="module")
def address():
    with cluster.local_cluster(2, threading.Event()) as address:
        with cluster.connected(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


@pytest.fixture(params=["in process", "on Dask"])
def runner(request):
    scheduler = request.getfixturevalue("address") if request.param == "on Dask" else None
    with open_runner(None, scheduler, threading.Event()) as runner:
        yield runner


def test_every_task_has_an_outcome_and_a_failure_gives_its_reason(runner):
    told = []
    outcomes = sorted(runner.stream(Squares(), [2, None, "bad case", 5], told.append), key=lambda o: o.index)
    assert [outcome.answer and outcome.answer[0] for outcome in outcomes] == [4, None, None, 25]
    assert outcomes[0].reason is None
    assert outcomes[1].reason.startswith("TypeError: unsupported operand")
    assert outcomes[2].reason.startswith("nowhere.yaml: The case cannot be read")
    assert isinstance(outcomes[2].error, heatpact.CaseError)
    assert (told[0].done, told[-1].done, told[-1].total) == (0, 4, 4)


def test_each_worker_keeps_its_copy_of_the_work(runner):
    calls = {}
    for outcome in runner.stream(Squares(), range(12)):
        calls.setdefault(outcome.answer[1], []).append(outcome.answer[2])
    assert sum(map(len, calls.values())) == 12
    assert all(sorted(counts) == list(range(1, len(counts) + 1)) for counts in calls.values())


def test_tasks_are_drawn_only_as_they_are_needed(runner):
    endless = itertools.count()
    assert len(list(itertools.islice(runner.stream(Squares(), endless), 5))) == 5
    assert next(endless) <= 5 + 2 + 1  # those done, one at each worker and one waiting


def test_an_interrupt_reaches_the_running_tasks_and_begins_no_more(runner):
    outcomes = []
    for outcome in runner.stream(waits_for_the_interrupt, range(50)):
        outcomes.append(outcome)
        threading.Timer(0.3, runner.interrupt.set).start()
    assert 1 <= len(outcomes) <= 3
    assert all(outcome.answer is True for outcome in outcomes)


def test_a_local_cluster_listens_on_the_loopback_only(address):
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    hosts = [c.laddr.ip for member in family for c in member.net_connections() if c.status == psutil.CONN_LISTEN]
    assert len(hosts) >= 3
    assert set(hosts) == {"127.0.0.1"}


def test_a_worker_of_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(heatpact, "__version__", "0.0.1")
    with Supervisor(scheduler=address) as runner, pytest.raises(ClusterError, match=r"need heatpact 0\.0\.1"):
        list(runner.stream(Squares(), [1]))


def test_no_task_is_lost_when_a_worker_is_killed(address, tmp_path):
    note = tmp_path / "pid"

    def kill():
        while not note.exists():
            time.sleep(0.02)
        psutil.Process(int(note.read_text())).kill()

    threading.Thread(target=kill, daemon=True).start()
    with Supervisor(scheduler=address) as runner:
        outcomes = list(runner.stream(stalls_once, [(number, str(note)) for number in range(10)]))
    assert note.exists()
    assert sorted((outcome.index, outcome.answer) for outcome in outcomes) == [(n, n * n) for n in range(10)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"workers": 0}, "at least 1"),
        ({"workers": 1.5}, "whole number"),
        ({"scheduler": ""}, "Give its address"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "Give one"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Supervisor(**settings)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(runners, "find_spec", lambda name: None)
    with pytest.raises(ClusterError, match=r"heatpact\[dask\]"):
        Supervisor(workers=2)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ClusterError, match=f"answers at {address}"), Supervisor(scheduler=address) as supervisor:
            supervisor.connect()
