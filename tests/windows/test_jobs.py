"""Commands in processes of their own."""

import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from heatpact.workbench.jobs.orders import Subject, order_for
from heatpact.workbench.jobs.processes import Jobs
from heatpact.workbench.projects.folders import Project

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


def cancelled(command, options, is_under_way):
    """The result of a job on case.yaml, in the workbench."""
    project = Project(Path().resolve())
    known = {
        option: {"required": False, "flag": value is False, "negation": f"--no-{option[2:]}"}
        | {"multiple": isinstance(value, list)}
        for option, value in options.items()
    }
    jobs = Jobs({command: {"options": known}})
    subject = Subject(heatpact.load(project.folder / "case.yaml"), "case.yaml", project.folder)
    folder = project.path(jobs.start(project, order_for(project, subject, jobs.commands, command, options)))
    try:
        wait_until(lambda: is_under_way(folder))
        jobs.cancel(folder)
        wait_until(lambda: jobs.state(project, folder)["status"] == "cancelled")
    finally:
        jobs.stop_all()
    assert not (folder / ".heatpact-cancel").exists()
    return heatpact.load_result(folder)


def test_cancel_keeps_the_plans_of_a_run(write_case):
    more = "".join(f"  c{number}: {{model: coordinated}}\n" for number in range(90))
    write_case({"  pool:": f"{more}  pool:"})
    options = {"--plots": False, "--report": False, "--workbook": False}
    result = cancelled("run", options, lambda folder: b"flat: optimal" in (folder / "log.txt").read_bytes())
    assert result["flat"].site_npv == approx(210_000)
    assert result["pool"].status == "interrupted"


@only_real
def test_cancel_keeps_the_rows_of_a_sweep(write_case):
    """The site sells its 7 GWh at any price."""
    write_case()
    options = {"--set": [f"{PRICE}=1:90:0.1"], "--contract": ["flat"], "--plots": False}
    table = cancelled("sweep", options, lambda folder: (folder / ".heatpact-sweep/rows.jsonl").exists()).table
    assert set(table["status"]) == {"optimal", "interrupted"}
    solved = table[table["status"] == "optimal"]
    assert solved["site_npv"].tolist() == approx((7000 * solved[PRICE]).tolist())
