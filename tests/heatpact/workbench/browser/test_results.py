"""Results, the slider and comparisons. The figures are worked out beside the case."""

import re
import shutil

import pytest

import heatpact
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.steps import expect, field, press, visit
from tests.heatpact.workbench.solving import asking, rewrite, solved

RUN, RANGE = "results/001-run", "results/002-range"
TARIFF = "{by_time: [{periods: [1], price: 10}], otherwise: 12}"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A project with a run and a range, which each test gets a copy of."""
    (project := tmp_path_factory.mktemp("made") / "p").mkdir()
    stairs = f"  stairs: {{model: contractual, export_price: {TARIFF}, import_price: 100}}\n"
    (project / "case.yaml").write_text(CASE.partition("  hourly")[0] + stairs, encoding="utf-8")
    solved(ask := asking(project), "run", {"--disclose": True})
    solved(ask, "range", {"--contract": "stairs"})
    return project


@pytest.fixture
def project(made, served, request):
    return shutil.copytree(made, served[1] / request.node.name[5:45])


@pytest.fixture
def show(page, served, project):
    return lambda place, tab=page: tab.goto(f"{served[0]}/#project={project.name}&case=case.yaml&page={place}")


def downloaded(page, label):
    with page.expect_download() as started:
        press(page, label)
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_an_old_run_keeps_its_answer_for_the_contract_that_is_named(page, project, show):
    rewrite(project / "case.yaml", "cost: 50", "cost: 90")
    show("results&result=results/009-run")
    expect(page.locator("main")).to_contain_text("There is no result 009-run")
    expect(page.locator(".answer")).to_have_count(0)
    show(f"results&result={RUN}")
    expect(page.locator(".standing")).to_contain_text(re.compile("has changed.*peak.cost5090"))
    expect(page.locator(".answer")).to_contain_text(re.compile("“flat”.*30.00 EUR/MWh.*210,000", re.DOTALL))
    page.get_by_label("Contract", exact=True).select_option("stairs")
    expect(page.locator(".answer")).to_contain_text(re.compile("“stairs”.*70,000", re.DOTALL))

    page.emulate_media(media="print")
    expect(page.locator(".facts")).to_be_visible()
    expect(page.locator(".facts")).to_contain_text(re.compile("case.yaml.*001-run.*done.*stairs.*Key figures"))
    expect(page.get_by_role("row", name="Site's NPV")).to_have_text("Site's NPV, EUR210,00070,000")
    page.emulate_media(media="screen")

    press(page, "Term sheets")
    name, content = downloaded(page, "Download the term sheet of “stairs” as HTML")
    assert name == "stairs term sheet.html" and b"70,000" not in content
    press(page, "Find the bargaining range of “stairs”")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".answer")).to_contain_text(re.compile("price of “stairs”.* to 37.14"))


def test_the_slider_takes_a_typed_price_and_asks_before_it_replaces_a_tariff(page, project, show):
    """7 GWh save the utility 260,000 EUR."""
    show(f"results&result={RANGE}")
    page.get_by_role("slider").fill("40")
    expect(page.locator("#verdict")).to_contain_text("the utility would lose")
    page.get_by_label("Price, EUR/MWh").fill("20,5")
    expect(page.locator(".answer .fault")).to_contain_text("decimal point")
    page.get_by_label("Price, EUR/MWh").fill("20")
    expect(page.locator(".cards")).to_contain_text(re.compile("140,000 EUR.*120,000 EUR", re.DOTALL))
    press(page, "Put this price into the contract")
    expect(page.locator("#replacing")).to_contain_text(TARIFF)
    assert TARIFF in (project / "case.yaml").read_text(encoding="utf-8")
    press(page, "Replace it by 20 EUR/MWh")
    expect(field(page, "contracts.stairs.export_price").locator("input")).to_have_value("20")

    show(f"results&result={RANGE}")
    press(page, "Solve at this price")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".answer")).to_contain_text("140,000")
    visit(page, "Compare")
    expect(page.locator("#differences")).to_contain_text(f"contracts.stairs.export_price{TARIFF}20")
    expect(page.locator("#figures tbody tr").first).to_contain_text("70,000140,000+70,000")


def test_key_figures_in_two_tabs(page, project, show):
    def names():
        return [row["name"] for row in asking(project)("figures", {"results": [RUN]}).json["rows"]]

    show(f"results&result={RUN}")
    show(f"results&result={RUN}", other := page.context.new_page())
    expect(other.locator("#figures")).to_be_visible()
    before = names()
    page.get_by_role("button", name="Remove").first.dblclick()
    expect(page.get_by_label("name 1", exact=True)).to_have_value(before[1])
    other.get_by_label("formula 1", exact=True).fill("2 * site_npv")
    other.keyboard.press("Enter")
    expect(other.locator("#unsaved")).to_contain_text(re.compile(r"2 \* site_npv.*removed elsewhere"))
    press(other, "Discard it")
    press(other, "Add a key figure")
    expect(other.locator("#done")).to_contain_text("is added")
    assert names() == [*before[1:], "My figure"]
    press(page, "Take it back")
    expect(page.get_by_label("name 1", exact=True)).to_have_value(before[0])
    assert names() == [*before, "My figure"]


def test_settings_and_the_history(page, project, show):
    show("run")
    page.get_by_label("stairs").check()
    page.get_by_label("Gap").fill("1,5")
    rewrite(project / "case.yaml", "stairs:", "steps:")
    visit(page, "Compare")
    visit(page, "Run")
    expect(page.locator(".doubt")).to_contain_text("“stairs” is no longer there")
    press(page, "Start")
    expect(page.locator(".field", has_text="Gap").locator(".fault")).to_contain_text("0.01 or 1 %")
    page.get_by_label("What should be built").check()
    expect(page.locator("#obstacle")).to_contain_text("two scenarios")
    expect(page.get_by_role("button", name="Start")).to_be_disabled()

    page.get_by_role("button", name="Delete", exact=True).last.click()
    expect(page.locator("#history")).not_to_contain_text("001-run")
    press(page, "Take it back")
    expect(page.locator("#history")).to_contain_text("001-run")


def test_typical_periods_become_a_case_with_todays_price(page, project, show):
    pytest.importorskip("tsam")
    for old, new in {"[10, 5]": "[10, 5, 9, 5, 8, 5, 7, 4]", "[5, 2]": "3", "steps: 2": "steps: 8"}.items():
        rewrite(project / "case.yaml", old, new)
    show("periods")
    page.get_by_label("Periods", exact=True).fill("2")
    page.get_by_label("Hours").fill("2")
    page.get_by_label("Check").select_option(label="no")
    press(page, "Reduce")
    expect(page.locator(".legend")).to_contain_text("elbow")
    rewrite(project / "case.yaml", "export_price: 30", "export_price: 35")
    press(page, "Use these periods as a new case")
    expect(page.get_by_label("Case", exact=True)).to_have_value("typical.yaml")
    assert heatpact.load(project / "typical.yaml").contracts["flat"].export_price == 35


def test_several_sites_and_their_offers(page, project, show):
    (project / "case.yaml").write_text(SELLERS, encoding="utf-8")
    run, offers = (solved(asking(project), command, {"--contract": ["flat"]}) for command in ("run", "offers"))
    show(f"results&result={offers}")
    expect(page.get_by_text("Both would sign from 10.00 to 40.00")).to_be_visible()
    show(f"results&result={run}")
    expect(page.locator("#figures")).to_contain_text("servers: NPV, EUR60,000")
    press(page, "System")
    page.get_by_label("Site", exact=True).select_option("servers")
    page.locator('[data-component="pump"] rect').first.click()
    page.get_by_role("link", name="Show it over time").click()
    expect(page.get_by_label("What to show")).to_have_value("servers: component pump")
    press(page, "Accounts and briefing")
    expect(page.locator("main")).to_contain_text("For “mill” alone")
    name, content = downloaded(page, "Download the briefing for “mill”")
    assert name == "flat briefing for mill only.html" and b"90,000" in content and b"servers" not in content
