"""Starting and cancelling solves. The figures are worked out beside the case."""

import re
import threading

import pandas as pd
import pytest

import heatpact
from heatpact.studies.frame.report import save_with_report
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.form_steps import begin
from tests.heatpact.workbench.browser.quick_jobs import solve_here
from tests.heatpact.workbench.browser.steps import expect, press, visit

SWEPT = "contracts.flat.export_price=1:36:0.01"  # the utility gains at each of these 3,501 prices
CANCELLED = "cancelled before it had finished"


def test_a_sweep_starts_once_is_cancelled_after_a_restart_and_is_asked_again(tab, restartable):
    file = begin(page := tab, (restartable.address, restartable.folder), "Long", "run&command=sweep")
    page.get_by_label("Set", exact=True).fill(SWEPT)
    page.get_by_label("flat", exact=True).check()
    page.get_by_role("button", name="Start").dblclick()
    expect(page.locator("#job pre")).to_contain_text(re.compile(r"[1-9]\d* of 3,501 rows done"))
    restartable.kill()
    expect(page.locator("#job .status")).to_have_text("not known just now")
    restartable.start()
    expect(page.locator("#job .status")).to_have_text("running")
    press(page, "Cancel")
    expect(page.locator("#job .status")).to_have_text("cancelled")
    expect(page.locator("#job pre")).not_to_contain_text("Ctrl-C")
    expect(page.locator("#history tbody tr")).to_contain_text(["cancelled"])
    (result,) = (file.parent / "results").glob("*-sweep")

    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".caution").first).to_contain_text(CANCELLED)
    done = (pd.read_csv(result / "sweep.csv")["status"] == "optimal").sum()
    expect(page.locator(".answer")).to_contain_text(f"a deal in {done:,} of {done:,} case")
    expect(page.locator(".answer")).to_contain_text(f"{3501 - done:,} of 3,501 rows not solved")
    page.reload()  # which forgets what was typed
    expect(page.locator(".asked").first).to_contain_text(SWEPT)
    page.get_by_role("button", name="Take these settings").first.click()
    expect(page.get_by_label("Set", exact=True)).to_have_value(SWEPT)


def test_a_sweep_that_is_started_again_reuses_its_rows(page, served):
    solve_here(page, served[1])
    begin(page, served, "Again", "run&command=sweep")
    page.get_by_label("Set", exact=True).fill("contracts.flat.export_price=10,20")
    page.get_by_label("flat", exact=True).check()
    press(page, "Start")
    expect(page.locator("#history tbody tr")).to_contain_text(["done"])
    press(page, "Start")
    expect(page.locator("#job pre")).to_contain_text("2 of them came from an earlier sweep")


def test_a_job_that_died_unseen_is_not_shown_as_running(page, served):
    file = begin(page, served, "Died", "files")
    (folder := file.parent / "results/001-run").mkdir(parents=True)
    (folder / "log.txt").touch()
    (folder / "job.json").write_text('{"format": 1, "command": "run", "started": 1.0}', encoding="utf-8")
    visit(page, "Run")
    expect(page.locator("#history tbody tr")).to_contain_text(["unfinished"])


def test_a_gap_is_taken_in_per_cent(page, served):
    solve_here(page, served[1])
    file = begin(page, served, "Per cent", "run")
    page.get_by_label("flat", exact=True).check()
    page.get_by_label("Gap").fill("1 %")
    press(page, "Start")
    expect(page.locator("#job .status")).to_have_text("done")
    assert "--gap=0.01" in (file.parent / "results/001-run/job.json").read_text(encoding="utf-8")


def test_a_cancelled_run_does_not_look_finished(page, served):
    file, stop = begin(page, served, "Cut run", "files"), threading.Event()
    cut = heatpact.run(heatpact.load(file), interrupt=stop, progress=lambda progress: progress.status and stop.set())
    cut.save(file.parent / "cut")
    visit(page, "Results")
    expect(page.locator(".caution").first).to_contain_text(CANCELLED)
    expect(page.get_by_label("Results", exact=True)).to_contain_text("cut (cancelled)")
    expect(page.locator(".answer")).to_contain_text(re.compile("210,000.*hourly.*interrupted", re.DOTALL))
    visit(page, "Compare")
    expect(page.locator(".caution").first).to_contain_text(CANCELLED)


def test_a_cancelled_check_of_typical_periods_does_not_look_finished(page, served):
    pytest.importorskip("tsam")
    text = CASE.replace("[10, 5]", "[10, 5, 9, 5, 8, 5, 7, 4]").replace("[5, 2]", "3").replace("steps: 2", "steps: 8")
    file, stop = begin(page, served, "Cut check", "files", text), threading.Event()
    # Progress is first told of once the contract is solved on the periods, and the full year is next.
    check = {"contracts": ["flat"], "interrupt": stop, "progress": lambda _: stop.set()}
    cut = heatpact.typical_periods(case := heatpact.load(file), 2, hours=2, **check)
    save_with_report(case, cut, file.parent / "cut", plots=False)
    page.goto(page.url.replace("page=files", "page=periods&result=cut"))
    expect(page.locator(".caution").first).to_contain_text(CANCELLED)
    expect(page.locator(".reported")).to_contain_text("was interrupted, and is not finished for “flat”")
