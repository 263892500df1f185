import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from heatpact.studies.frame.runner import cluster

PRICE = "contracts.flat.export_price"
JOURNAL = Path("out/.heatpact-sweep/rows.jsonl")


def wait_for_rows(count):
    deadline = time.monotonic() + 120
    while not (JOURNAL.exists() and JOURNAL.read_bytes().count(b"\n") >= count):
        assert time.monotonic() < deadline
        time.sleep(0.005)


def assert_complete(last_price):
    """The site sells its 7 GWh at any price."""
    table = pd.read_csv("out/sweep.csv")
    assert table[PRICE].tolist() == list(range(1, last_price + 1))
    assert table["site_npv"].tolist() == approx((7000 * table[PRICE]).tolist())


def test_a_sweep_shares_its_folder_and_replaces_only_its_own_files(write_case, command, contents):
    write_case()
    command("run case.yaml --no-plots --out out")
    before = contents("out")
    done = command(f"sweep case.yaml --set {PRICE}=10,-1e99 --set economics.years=1,2 --contract flat --out out")
    assert done.exit_code == 0
    assert "4 rows: 2 optimal, 2 invalid." in done.stdout
    assert "No plan in 2 of the rows: contracts.flat.export_price is -1e+99" in done.stderr
    plots = {"sweep_line_1.png", "sweep_line_2.png", "sweep_map.png", "sweep_tornado.png"}
    assert {path.name for path in Path("out").glob("sweep*")} == {"sweep.csv", "sweep.json", *plots}
    done = command(f"sweep case.yaml --set {PRICE}=10,20 --contract flat --no-plots --out out")
    assert "1 of them came from an earlier sweep" in done.stdout
    assert {path.name for path in Path("out").glob("sweep*")} == {"sweep.csv", "sweep.json"}
    assert b"There is a deal in 2 of 2 cases tried." in Path("out/report.html").read_bytes()
    del before["report.html"]
    assert before.items() <= contents("out").items()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set contracts.flat.exprot_price=1,2", "Did you mean 'export_price'?"),
        (f"--set {PRICE}", "is not PATH=VALUES"),
        ("--set =1", "is not PATH=VALUES"),
        (f"--set {PRICE}=", "has no values"),
        (f"--set {PRICE}=10:60", "not FIRST:LAST:STEP"),
        (f"--set {PRICE}=1 --set {PRICE}=2", "is swept twice"),
        (f"--set contracts.flat=null --set {PRICE}=2", "overlaps contracts.flat"),
        (f"--set {PRICE}=1:1000:1 --set economics.years=1:1000:1", "1,000,000 points"),
        (f"--set {PRICE}=1 --contract flta", "Did you mean 'flat'?"),
        (f"--set {PRICE}=1 --workers 0", "at least 1"),
        (f"--set {PRICE}=1 --gap -1", "The gap is -1"),
    ],
)
def test_bad_input_ends_before_any_solve(write_case, command, options, message):
    write_case()
    done = command(f"sweep case.yaml {options} --out out")
    assert done.exit_code == 2
    assert message in done.stderr
    assert not Path("out").exists()


def test_nothing_is_lost_to_a_slip(write_case, command, contents):
    write_case()
    Path("sweep.csv").write_text("mine")
    assert command(f"sweep case.yaml --set {PRICE}=1 --out .").exit_code == 2
    assert Path("sweep.csv").read_text() == "mine"
    command(f"sweep case.yaml --set {PRICE}=1 --out out")
    before = contents("out")
    assert command(f"sweep case.yaml --set {PRICE}=sopt --out out").exit_code == 2
    assert contents("out") == before


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 3), ("SIGKILL", -9)])
def test_a_stopped_sweep_goes_on(write_case, command, checkout, ending, status):
    write_case()
    line = f"sweep case.yaml --set {PRICE}=1:%d:1 --contract flat --no-plots --out out"
    program, environment = [sys.executable, "-m", "heatpact"], os.environ | {"PYTHONPATH": str(checkout)}
    with subprocess.Popen(program + (line % 5000).split(), env=environment, stderr=subprocess.PIPE) as process:
        try:
            wait_for_rows(4)
        finally:
            process.send_signal(getattr(signal, ending))
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert "3 of them came from an earlier sweep" in command(line % 3).stdout
    assert_complete(3)


def test_no_row_is_lost_when_one_of_two_workers_is_killed(write_case, command):
    import psutil

    write_case()
    with cluster.local_cluster(2, threading.Event()) as address, cluster.connected(address) as client:
        client.wait_for_workers(2, timeout=120)
        victim, done_by_then = psutil.Process(min(client.run(os.getpid).values())), []

        def kill():
            wait_for_rows(6)
            victim.kill()
            done_by_then.append(JOURNAL.read_bytes().count(b"\n"))

        threading.Thread(target=kill, daemon=True).start()
        done = command(
            f"sweep case.yaml --set {PRICE}=1:40:1 --contract flat --no-plots --scheduler {address} --out out"
        )
    assert done.exit_code == 0
    assert done_by_then[0] < 40
    assert_complete(40)
