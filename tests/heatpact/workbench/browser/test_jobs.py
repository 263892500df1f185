"""Starting and cancelling solves."""

import json

from tests.heatpact.workbench.browser.steps import (
    create,
    expect,
    press,
    visit,
)


def test_a_run_is_cancelled(page, served):
    create(page, "Long", "dairy")
    visit(page, "Run")
    page.get_by_label("What if a price").check()
    page.get_by_label("Set").fill("site.components.dryer.max_use=0.1:1:0.001")
    press(page, "Start")
    expect(page.locator("#job pre")).to_contain_text("rows done")
    page.route("**/api/job?*", lambda route: route.fulfill(json={"error": "away"}))
    expect(page.locator("#job .status")).to_have_text("not known just now")
    page.unroute("**/api/job?*")
    expect(page.locator("#job .status")).to_have_text("running")
    press(page, "Cancel")
    expect(page.locator("#job .status")).to_have_text("cancelled")
    assert json.loads((served[1] / "Long/results/001-sweep/job.json").read_bytes())["exit"] == 3
    expect(page.locator("#history")).to_contain_text("cancelled")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".caution").first).to_contain_text("cancelled before it had finished")
