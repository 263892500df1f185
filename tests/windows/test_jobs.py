"""Commands in processes of their own."""

import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from heatpact.workbench.jobs import Jobs
from heatpact.workbench.projects import Project

PRICE = "contracts.flat.export_price"
only_real = pytest.mark.skipif(sys.platform != "win32", reason="other tests do this on other systems")


def start(*arguments):
    done = subprocess.run([sys.executable, "-m", "heatpact", *arguments], capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr


def wait_until(is_done):
    deadline = time.monotonic() + 300
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@only_real
def test_a_run_and_a_sweep_share_a_folder(write_case):
    """The figures are worked out beside the case."""
    write_case()
    start("run", "case.yaml", "--out", "Wärme 1")
    start("sweep", "case.yaml", "--contract", "flat", "--set", f"{PRICE}=10,20", "--no-plots", "--out", "Wärme 1")
    assert heatpact.load_result("Wärme 1").summary["site_npv"].tolist() == approx([210e3, 240e3, 65e3], rel=2e-3)
    assert heatpact.load_result("Wärme 1", "sweep").table["site_npv"].tolist() == approx([70_000, 140_000])
    assert all(Path("Wärme 1", name).stat().st_size for name in ("report.html", "summary.xlsx", "npv.png"))


@only_real
def test_the_example_of_the_readme(tmp_path):
    start("run", Path(__file__).parents[2] / "examples/dairy/case.yaml", "--out", tmp_path)
    assert {outcome.status for outcome in heatpact.load_result(tmp_path).values()} == {"optimal"}


def test_cancel_keeps_what_is_solved(write_case):
    """The site sells its 7 GWh at any price."""
    project = Project(write_case().resolve().parent)
    value, flag = {"required": False, "flag": False}, {"required": False, "flag": True, "negation": "--no-plots"}
    jobs = Jobs({"sweep": {"options": {"--set": value, "--contract": value, "--plots": flag}}})
    options = {"--set": f"{PRICE}=1:90:0.1", "--contract": "flat", "--plots": False}
    folder = project.path(jobs.start(project, "case.yaml", "sweep", options))
    try:
        wait_until((folder / ".heatpact-sweep/rows.jsonl").exists)
        jobs.cancel(folder)
        wait_until(lambda: jobs.state(project, folder)["status"] == "cancelled")
    finally:
        jobs.stop_all()
    table = heatpact.load_result(folder).table
    assert set(table["status"]) == {"optimal", "interrupted"}
    solved = table[table["status"] == "optimal"]
    assert solved["site_npv"].tolist() == approx((7000 * solved[PRICE]).tolist())
    assert not (folder / ".heatpact-cancel").exists()
