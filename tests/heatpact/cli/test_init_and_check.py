import subprocess
import sys
from pathlib import Path

import pytest

import heatpact


def test_the_starter_runs_with_a_gain_for_both_under_every_model(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("init").exit_code == 0
    ending = command("run case.yaml --out out")
    assert (ending.exit_code, "Note" in ending.stdout) == (0, False)
    summary = heatpact.load_result("out").summary
    assert summary["model"].tolist() == ["contractual", "coordinated", "cooperative"]
    assert (summary[["site_npv", "utility_npv"]] > 1000).all(axis=None)
    # What its comments promise.
    total = summary["total_npv"]
    assert total["marginal_cost"] < 0.99 * total["fixed_price"] < 0.99**2 * total["joint"]
    assert summary["site_npv"].idxmax() == "marginal_cost"
    for plot in ("npv", "joint/exchange", "joint/duration", "joint/dispatch_site", "joint/dispatch_utility"):
        assert Path(f"out/{plot}.png").read_bytes().startswith(b"\x89PNG")


def test_init_never_overwrites(write_case, command):
    before = write_case().read_text()
    ending = command("init")
    assert (ending.exit_code, Path("case.yaml").read_text()) == (2, before)
    assert "case.yaml exists already" in ending.stderr


@pytest.mark.parametrize(("given", "written"), [("a/b.yaml", "a/b.yaml"), ("study", "study/case.yaml")])
def test_init_takes_a_file_or_a_folder(command, tmp_path, given, written):
    command(["init", str(tmp_path / given)])
    assert heatpact.load(tmp_path / written).contracts


def test_check_says_how_it_understood_the_time_axis(write_case, command):
    write_case()
    ending = command("check case.yaml")
    assert ending.exit_code == 0
    assert "2 steps of 1 h in 1 period, counting as 2,000 h a year" in ending.stdout


def test_check_finds_a_contract_that_would_be_refused(write_case, command):
    write_case({"cost: 50": "cost: 50, min_load: 0.1"})
    ending = command("check case.yaml")
    assert ending.exit_code == 2
    assert "peak.min_load" in ending.stderr


@pytest.mark.parametrize(("line", "status"), [("--help", 0), ("run case.yaml --out out", 2)])
def test_help_and_bad_input_do_not_wait_for_heavy_libraries(write_case, line, status):
    write_case({"capacity: 6": "capacity: -6"})
    arguments = [sys.executable, "-X", "importtime", "-m", "heatpact", *line.split()]
    process = subprocess.run(arguments, capture_output=True, text=True)
    imported = {row.rpartition("|")[2].strip() for row in process.stderr.splitlines()}
    assert (process.returncode, "typer" in imported) == (status, True)
    assert not imported & {"pandas", "scipy", "highspy", "pyomo", "matplotlib"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_init_on_a_full_disk_leaves_no_file(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)); import heatpact.cli as c; c.main()"
    ending = subprocess.run([sys.executable, "-B", "-c", full, "init", tmp_path], capture_output=True, text=True)
    assert ending.returncode == 2 and "case.yaml cannot be written" in ending.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("module", ["lazy_loader", "typer", "heatpact.cli.exits"])
def test_ctrl_c_while_the_command_starts_gives_no_traceback(module):
    script = f"""
import runpy, signal, sys
sys.addaudithook(lambda event, args: event == "import" and args[0] == {module!r} and signal.raise_signal(signal.SIGINT))
runpy.run_module("heatpact", run_name="__main__")
"""
    ending = subprocess.run([sys.executable, "-c", script, "schema"], capture_output=True, text=True)
    assert (ending.returncode, ending.stderr.strip()) == (130, "")
