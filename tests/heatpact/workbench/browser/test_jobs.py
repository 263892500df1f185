"""Starting and cancelling solves."""

from tests.heatpact.workbench.browser.steps import (
    create,
    expect,
    press,
    visit,
)

SWEPT = "site.components.dryer.max_use=0.1:1:0.001"


def test_a_sweep_is_cancelled_after_a_restart_and_asked_again(tab, restartable):
    (page := tab).goto(restartable.address)
    create(page, "Long", "dairy")
    visit(page, "Run")
    page.get_by_label("What if a price").check()
    page.get_by_label("Set").fill(SWEPT)
    press(page, "Start")
    expect(page.locator("#job pre")).to_contain_text("rows done")
    restartable.kill()
    expect(page.locator("#job .status")).to_have_text("not known just now")
    restartable.start()
    expect(page.locator("#job .status")).to_have_text("running")
    press(page, "Cancel")
    expect(page.locator("#job .status")).to_have_text("cancelled")
    expect(page.locator("#job pre")).not_to_contain_text("Ctrl-C")
    expect(page.locator("#history")).to_contain_text("cancelled")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".caution").first).to_contain_text("cancelled before it had finished")
    page.reload()  # which forgets what was typed
    expect(page.locator(".asked").first).to_contain_text(SWEPT)
    page.get_by_role("button", name="Take these settings").first.click()
    expect(page.get_by_label("Set", exact=True)).to_have_value(SWEPT)
