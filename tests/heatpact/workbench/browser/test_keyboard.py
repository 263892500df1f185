"""Work without a mouse."""

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.quick_jobs import solve_here
from tests.heatpact.workbench.browser.steps import expect, field

MOST_STOPS = 150
NEXT_KEY = """target => {
    const isPast = target.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING;
    return target === document.activeElement ? null : isPast ? "Shift+Tab" : "Tab";
}"""


def reach(page, target):
    """Presses Tab, or Shift+Tab for what stands before the focus, until it is there."""
    expect(target).to_be_visible()
    for _ in range(MOST_STOPS):
        if not (key := target.evaluate(NEXT_KEY)):
            return
        page.keyboard.press(key)
    raise AssertionError(f"Tab does not lead to {target}")


def use(page, target):
    reach(page, target)
    page.keyboard.press("Enter")


def visit(page, title):
    use(page, page.locator("nav a", has_text=title))
    expect(page.locator("h1", has_text=title)).to_be_focused()


def test_from_the_first_page_to_an_answer(page, served, tmp_path):
    """7 GWh at 25 EUR/MWh earn the site 175,000 EUR, and leave the utility 85,000 of the 260,000 that it saves."""
    solve_here(page, served[1])
    (own := tmp_path / "Keys.yaml").write_text(CASE, encoding="utf-8")
    with page.expect_file_chooser() as chooser:
        use(page, page.get_by_label("Case file", exact=True))
    chooser.value.set_files(own)
    use(page, page.get_by_role("button", name="Create"))
    expect(page.locator("h1")).to_have_text("Data")

    visit(page, "Contracts")
    reach(page, field(page, "contracts.flat.export_price").locator("input"))  # Tab selects its text
    with page.expect_response("**/api/case?*"):
        page.keyboard.type("25\n")
    expect(page.locator("#bar .state")).to_have_text("Saved, no faults")
    visit(page, "Run")
    reach(page, page.get_by_label("flat", exact=True))
    page.keyboard.press("Space")
    use(page, page.get_by_role("button", name="Start"))
    use(page, page.get_by_role("link", name="See the results"))
    expect(page.locator(".answer")).to_contain_text("175,000")
    expect(page.locator(".answer")).to_contain_text("85,000")
