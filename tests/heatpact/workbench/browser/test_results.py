"""Results, the slider and comparisons."""

import re

import pytest

import heatpact
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.workbench.browser.steps import create, expect, field, press, solve, visit


def test_the_slider_and_a_comparison(page):
    """7 GWh save the utility 260,000 EUR."""
    create(page, "Slider")
    solve(page)
    press(page, "Find the bargaining range")
    page.get_by_role("link", name="See the results").click()
    page.get_by_role("slider").fill("40")
    expect(page.locator("#verdict")).to_contain_text("the utility would lose")
    page.get_by_role("slider").fill("20")
    expect(page.locator(".cards")).to_contain_text(re.compile("140,000 EUR.*120,000 EUR", re.DOTALL))
    press(page, "Put this price into the contract")
    expect(field(page, "contracts.flat.export_price").locator("input")).to_have_value("20")
    solve(page)
    visit(page, "Compare")
    expect(page.locator("#figures tbody tr").first).to_contain_text(re.compile("210,000.*140,000"))
    expect(page.locator("#figures")).to_contain_text("contracts.flat.export_price3020")


def test_typical_periods_become_a_case(page, served):
    pytest.importorskip("tsam")
    create(page, "Periods", "dairy")
    visit(page, "Typical periods")
    page.get_by_label("Periods", exact=True).fill("4")
    page.get_by_label("Check").select_option(label="no")
    press(page, "Reduce")
    expect(page.locator(".legend")).to_contain_text("elbow")
    press(page, "Use these periods as a new case")
    expect(page.get_by_label("Case", exact=True)).to_have_value("typical.yaml")
    assert heatpact.load(served[1] / "Periods/typical.yaml").system.timeline.hours.sum() == pytest.approx(
        8760, rel=0.01
    )


def test_a_case_with_sites_is_shown_as_text_and_its_results_as_their_report(page, served):
    (project := served[1] / "sellers").mkdir()
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    heatpact.run(heatpact.load(project / "case.yaml"), "flat").save(project / "results" / "earlier")
    for name in ("system", "connection", "contracts", "data", "scenarios", "periods", "results", "compare", "run"):
        page.goto(f"{served[0]}/#project=sellers&case=case.yaml&page={name}")
        shown = "Text" if name in ("system", "connection") else "Typical periods" if name == "periods" else name.title()
        expect(page.locator("nav [aria-current=page]")).to_have_text(shown)
        expect(page.get_by_text("This case has sites")).to_have_count(int(shown == "Text"))
    assert (project / "case.yaml").read_text(encoding="utf-8") == SELLERS


def test_the_offers_of_several_sites_are_weighed(page, served):
    (project := served[1] / "offers").mkdir()
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    page.goto(f"{served[0]}/#project=offers&case=case.yaml&page=run")
    page.get_by_label("Which of the sites' offers").check()
    expect(page).to_have_url(re.compile("command=offers"))
    press(page, "Start")
    page.get_by_role("link", name="See the results").click()
    expect(page.frame_locator("iframe").get_by_text("Both would sign from 10.00 to 40.00")).to_be_visible()
