"""The project that the first release wrote. Its figures are worked out in tests/stored."""

import shutil

import pytest

from tests.heatpact.workbench.browser.steps import expect, press, visit

SHOWN = {
    "001-range": "17.50 to 37.14",
    "tariff": "70,000",
    "sweep": "105,000",
    "plan_sweep": "460,000",
    "stress": "35,000",
    "regret": "1.42",
    "plan": "420,000",
    "pareto": "2.6",
    "typical": "reduced to 3 periods",  # two typical days, and that of the peak
    "run": "50,000",
}
PAGES = ("Data", "System", "Connection", "Contracts", "Scenarios", "Typical periods", "Run", "Compare", "Files", "Text")
VIEWS = ("System", "Behaviour", "Details", "Term sheets", "Accounts and briefing")


@pytest.fixture
def show(page, served, checkout, request):
    project = shutil.copytree(checkout / "tests/stored/format_1/project", served[1] / request.node.name[5:45])
    return lambda place: page.goto(f"{served[0]}/#project={project.name}&case=case.yaml&page={place}")


def test_it_opens_with_every_result(page, show):
    show("results&result=results/screen")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("Celle")
    expect(page.locator("#bar .state")).to_have_text("Saved, no faults")
    results = page.get_by_label("Results", exact=True)
    expect(results.locator("option")).to_have_count(len(SHOWN) + 1)
    for name, words in SHOWN.items():
        results.select_option(label="001-range, case.yaml" if name == "001-range" else name)
        expect(page.locator(".facts")).to_contain_text(f"Result: {name} ")
        expect(page.locator(".facts")).to_contain_text("Status: done")
        expect(page.locator("main")).to_contain_text(words)
    expect(page.locator("#figures tbody tr")).to_have_text(["70,000100,000Remove"])  # its own key figure


def test_every_page_fits_a_narrow_window(page, show):
    def fits(name):
        """A chart takes its width only once it is on the page."""
        expect(page.locator(".chart:not(:has(svg))")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 420, name

    page.set_viewport_size({"width": 420, "height": 800})
    page.get_by_role("link", name="Answer a few questions").click()
    expect(page.locator("h1")).to_have_text("A first estimate")
    fits("A first estimate")
    show("results&result=results/001-range")
    expect(page.locator("#verdict")).to_be_visible()
    fits("A range")
    show("results&result=results/run")
    expect(page.locator("#figures")).to_be_visible()
    fits("Key figures")
    for view in VIEWS:
        press(page, view)
        expect(page.locator(".facts")).to_contain_text(f"View: {view}")
        fits(view)
    for title in (*PAGES, "Projects"):
        visit(page, title)
        fits(title)
