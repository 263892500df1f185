"""Results, the slider and comparisons. The figures are worked out beside the case."""

import io
import json
import re
import shutil
import zipfile

import pytest

import heatpact
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.quick_jobs import solve_here
from tests.heatpact.workbench.browser.steps import expect, field, press, visit
from tests.heatpact.workbench.solving import asking, rewrite, solved

RUN, RANGE = "results/001-run", "results/002-range"
TARIFF = "{by_time: [{periods: [1], price: 10}], otherwise: 12}"
TITLES_APART = """(isNarrow) => {
  const lower = document.querySelector(".chart .g-y2title"), chart = lower?.closest(".chart");
  const box = (part) => chart.querySelector(part).getBoundingClientRect();
  return chart && (box(".main-svg").width < 600) === isNarrow && box(".g-ytitle").bottom < box(".g-y2title").top;
}"""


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
    solve_here(page, project.parent)
    rewrite(project / "case.yaml", "cost: 50", "cost: 90")
    show("results&result=results/009-run")
    expect(page.locator("main")).to_contain_text("There is no result 009-run")
    expect(page.locator(".answer")).to_have_count(0)
    show(f"results&result={RUN}")
    expect(page.locator(".standing")).to_contain_text(re.compile("has changed.*peak.cost5090"))
    expect(page.locator(".answer")).to_contain_text(re.compile("“flat”.*30.00 EUR/MWh.*210,000", re.DOTALL))
    page.get_by_label("Contract", exact=True).select_option("stairs")
    expect(page.locator(".answer")).to_contain_text(re.compile("“stairs”.*70,000", re.DOTALL))

    press(page, "Term sheets")
    name, content = downloaded(page, "Download the term sheet of “stairs” as HTML")
    assert name == "stairs term sheet.html" and b"70,000" not in content
    name, content = downloaded(page, "Download the term sheet of “stairs” as docx")
    words = zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml")
    assert name == "stairs term sheet.docx" and b"stairs" in words and b"70,000" not in words
    press(page, "Find the bargaining range of “stairs”")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".answer")).to_contain_text(re.compile("price of “stairs”.* to 37.14"))


def test_an_old_run_keeps_its_answer_and_its_range_after_its_data_has_changed(page, project, show):
    """7 GWh saved the utility 260,000 EUR. With today's 8 MW they would save 200,000, or 28.57 EUR/MWh."""
    solve_here(page, project.parent)
    (load := project / "load.csv").write_text("load\n10\n5\n", encoding="utf-8")
    rewrite(project / "case.yaml", "{values: [10, 5]}", "{file: load.csv, column: load}")
    old = solved(asking(project), "run", {"--contract": ["flat"]})
    rewrite(load, "10", "8")
    show(f"results&result={old}")
    expect(page.locator(".standing")).to_contain_text(re.compile("has changed.*load.csv"))
    expect(page.locator(".answer")).to_contain_text(re.compile("210,000.*50,000", re.DOTALL))
    press(page, "Find the bargaining range of “flat”")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator(".answer")).to_contain_text("to 37.14")


def test_the_slider_takes_a_typed_price_and_asks_before_it_replaces_a_tariff(page, project, show):
    """7 GWh save the utility 260,000 EUR."""
    solve_here(page, project.parent)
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


def test_the_slider_tells_of_the_import_where_nothing_is_exported(page, project, show):
    """At 1 EUR/MWh no outlet pays. The hall buys 1 GWh at 60, which would cost it 80 and costs the utility 50."""
    hall = """    hall: {carrier: heat, supply: 60, return: 40}
  components:
    radiators: {type: demand, grid: hall, load: [1, 0]}
    stove: {type: source, grid: hall, capacity: 1, cost: 80}
    intake: {type: heat_exchanger, source: station, sink: hall, capacity: 1}
    furnace"""
    for old, new in {
        "  components:\n    furnace": hall,
        "[5, 2]": "[0, 2]",
        "capacity: 7": "invest: {max: 7, per_unit: 35000}",
        "import_limit: 0": "import_limit: 1",
        "30, import_price: 100": "30, import_price: 60",
    }.items():
        rewrite(project / "case.yaml", old, new)
    show(f"results&result={solved(asking(project), 'range', {'--contract': 'flat'})}")
    page.get_by_label("Price, EUR/MWh").fill("1")
    expect(page.locator(".cards")).to_contain_text(re.compile(r"1\.00.*20,000 EUR.*10,000 EUR", re.DOTALL))
    expect(page.locator("#verdict")).to_contain_text(re.compile("Both can sign.*does not export.*its import"))


def test_compare_names_a_changed_data_file_and_what_it_cannot_know(page, project, show, command):
    """With 8 MW in place of 10, 2 GWh of the site's heat save 20 EUR/MWh in place of 50: 60,000 EUR less."""
    file, load = project / "case.yaml", project / "load.csv"
    load.write_text("load_kW\n10000\n5000\n", encoding="utf-8")
    rewrite(file, "{values: [10, 5]}", "{file: load.csv, column: load_kW}")
    rewrite(file, "load: town_load", "load: {series: town_load, scale: 1 kW}")
    solved(ask := asking(project), "run", {"--contract": ["flat"]})
    rewrite(load, "10000", "8000")
    second = solved(ask, "run", {"--contract": ["flat"]})
    show("compare")
    differences = page.locator("#differences")
    expect(differences.locator("tbody tr")).to_have_text([re.compile("load.csv.*mean 7,500.*mean 6,500")])
    expect(page.locator("#figures")).to_contain_text("50,000−10,000−60,000")
    # A solved copy that had the scale as 0.001 would be doubted, since that may or may not convert the kW.
    expect(page.locator(".runs .panel").last).to_contain_text("counts 2,000 h as one year")
    expect(page.locator(".warnings li", has_text="kW")).to_have_count(0)

    rewrite(load, "8000", "9000")
    assert command(f"run {file} --out {project / 'typed'} --contract flat --no-plots --no-report").exit_code == 0
    rewrite(load, "9000", "8000")
    show(f"compare&runs={json.dumps([second, 'typed'])}")
    expect(differences).to_contain_text(re.compile("Fingerprint.*more may differ.*does not keep its settings"))
    expect(page.locator("#figures")).to_contain_text("−10,00020,000+30,000")


def test_a_print_has_every_column_and_says_what_it_shows(page, project, show):
    """7 GWh earn the site 7,000 EUR for each EUR/MWh."""
    prices = range(11, 19)
    terms = "".join(f"  at{n}: {{model: contractual, export_price: {n}, import_price: 100}}\n" for n in prices)
    (project / "case.yaml").write_text(CASE.partition("  flat")[0] + terms, encoding="utf-8")
    show(f"results&result={solved(asking(project))}&plan=at12")
    expect(page.locator("#figures")).to_be_visible()
    page.set_viewport_size({"width": 720, "height": 1000})  # A4 within its margins
    page.emulate_media(media="print")
    facts = re.compile(f"{project.name}.*case.yaml.*003-run.*done.*at12.*Key figures")
    expect(page.locator(".facts")).to_be_visible()
    expect(page.locator(".facts")).to_contain_text(facts)
    cells = page.get_by_role("row", name="Site's NPV").locator("td:not(:first-child)")
    expect(cells).to_have_text([f"{7000 * price:,}" for price in prices])
    for table in page.get_by_role("table").all():
        assert table.evaluate("table => table.getBoundingClientRect().right") <= 720


def test_a_long_legend_takes_no_room_from_the_panels(page, project, show):
    """In a narrow window each entry takes a row, whether the chart was drawn there or has been narrowed."""
    narrow, wide = ({"width": width, "height": 800} for width in (600, 1366))
    page.set_viewport_size(narrow)
    show(f"results&result={RUN}")
    page.wait_for_function(TITLES_APART, arg=True)
    for size in (wide, narrow):
        page.set_viewport_size(size)
        page.wait_for_function(TITLES_APART, arg=size is narrow)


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
    solve_here(page, project.parent)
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
