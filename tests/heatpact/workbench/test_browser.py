"""The workbench in Chromium, as a user goes through it."""

import json
import re
import zipfile

import openpyxl
import pytest

import heatpact
from tests.heatpact.cases.sellers import SELLERS
from tests.heatpact.conftest import CASE

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=90_000)
TAGGED = "<b>x</b>"


@pytest.fixture(scope="module")
def served(serving, tmp_path_factory):
    with serving(folder := tmp_path_factory.mktemp("projects")) as (address, _):
        yield address, folder


@pytest.fixture
def page(browser, served):
    """Fails on any error in the console, and on any request to another place."""
    context, errors = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(error.error.message))
    context.on("request", lambda own: own.url.startswith((served[0], "data:", "blob:")) or errors.append(own.url))
    page = context.new_page()
    page.set_default_timeout(90_000)
    page.goto(served[0])
    yield page
    context.close()
    assert errors == []


def upload(field, name, content):
    field.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def create(page, name, start=None):
    page.get_by_label("Name", exact=True).fill(name)
    if start:
        page.get_by_label(start).check()
    else:
        upload(page.get_by_label("Case file", exact=True), "works.yaml", f"# Our works\n{CASE}".encode())
    press(page, "Create")
    expect(page.locator("#bar")).to_contain_text(name)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def visit(page, title):
    page.locator("nav a", has_text=title).click()
    expect(page.locator("h1")).to_have_text(title)


def field(page, path):
    return page.locator(f'[data-field="{path}"]')


def enter(page, path, text):
    with page.expect_response(re.compile("/api/case")):
        field(page, path).locator("input").first.fill(text)
        page.keyboard.press("Enter")


def answer(page, **texts):
    for label, text in texts.items():
        page.locator("dialog").get_by_label(label.replace("_", " ")).fill(text)
    press(page, "OK")


def drag(page, source, grid):
    source.hover()
    page.mouse.down()
    box = page.locator(f'[data-grid="{grid}"] rect').bounding_box()
    page.mouse.move(box["x"] + 4, box["y"] + 30, steps=4)
    page.mouse.up()


def solve(page):
    visit(page, "Run")
    press(page, "Start")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator("#figures")).to_be_visible()


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    return started.value.path()


def test_from_a_new_project_to_the_downloads(page, served):
    """The town takes 10 and 4 MW, and a new 1 MW of waste heat joins the 5 and 2: 9 GWh at 25 EUR/MWh.

    The utility saves 4 × 50 + 2 × 20 and 3 × 20 thousand, which is 300,000 EUR.
    """
    create(page, "Works")
    upload(page.get_by_label("Upload a series"), "meter.csv", "Wärme [kW];Note\n10000,0;a\n4000,0;b\n".encode("cp1252"))
    expect(page.locator("#reading")).to_contain_text("sum 14,000")
    press(page, "Use as a series")
    page.locator("dialog select").select_option(label="in place of town_load")
    press(page, "OK")
    expect(field(page, "series.town_load.file").locator("input")).to_have_value("meter.csv")

    visit(page, "System")
    drag(page, page.get_by_role("button", name="waste heat"), "flue")
    answer(page, Name=TAGGED)
    load = f"site.components.{TAGGED}.load"
    expect(field(page, load).locator(".fault")).to_contain_text("is missing")
    enter(page, load, "0,5")
    expect(field(page, load).locator(".fault")).to_contain_text("decimal point")
    enter(page, load, "1000 kW")
    expect(page.locator("#bar")).to_contain_text("no faults")
    expect(page.locator(".schematic")).to_contain_text(TAGGED)

    visit(page, "Connection")
    press(page, "3 Temperatures")
    expect(page.locator("table")).to_contain_text("flue to station exchanger")
    visit(page, "Contracts")
    enter(page, "contracts.flat.export_price", "25")
    solve(page)
    expect(page.locator("#figures")).to_contain_text("225,000")
    press(page, "Add a key figure")
    page.get_by_label("formula 15").fill("utility_npv / export_mwh")
    page.keyboard.press("Enter")
    expect(page.locator("#figures tr").last).to_contain_text("8.33")

    press(page, "System")
    page.locator(f'[data-component="{TAGGED}"] rect').click()
    expect(page.locator(".panel h3")).to_have_text(TAGGED)
    page.get_by_role("link", name="Show it over time").click()
    page.get_by_label("What to show").select_option(label="site: grid flue")
    expect(page.locator(".legend")).to_contain_text(TAGGED)
    for form, drawn in (
        ("Carpet", ".heatmaplayer image"),
        ("Duration", ".scatterlayer .js-line"),
        ("Stacked", ".barlayer .point"),
    ):
        page.get_by_label("Form of the chart").select_option(label=form)
        expect(page.locator(drawn).first).to_be_attached()
    assert page.locator("main b, main tspan[style*=bold]").count() == 0

    assert download(page, "Download case").read_text(encoding="utf-8").startswith("# Our works\nname: Works\n")
    assert "225,000" in download(page, "Download report").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(download(page, "Download workbook").open("rb")).sheetnames
    assert "results/001-run/summary.json" in zipfile.ZipFile(download(page, "Export project")).namelist()
    flat = heatpact.run(heatpact.load(served[1] / "Works/case.yaml"), "flat")["flat"]
    assert (flat.site_npv, flat.utility_npv) == pytest.approx((225e3, 75e3))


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


def test_a_bad_upload_is_explained_and_not_kept(page, served):
    create(page, "Uploads", "foundry")
    visit(page, "Data")
    for name, content, words in (("a.csv", b"\x89PNG\0\0\1", "neither text nor"), ("a.exe", b"1", "no series file")):
        upload(page.get_by_label("Upload a series"), name, content)
        expect(page.get_by_role("alert")).to_contain_text(words)
    assert [own.name for own in (served[1] / "Uploads").iterdir()] == ["case.yaml"]
    upload(page.get_by_label("Upload a series"), "open.csv", b"hour;load\n1;1.234\n2;2.345\n")
    expect(page.locator("#reading .fault")).to_contain_text("1.234 or 1234")
    page.locator("#reading").get_by_label("Decimal").select_option(label="comma")
    expect(page.locator("#reading")).to_contain_text("sum 3,579")


def test_a_run_is_cancelled(page, served):
    create(page, "Long", "dairy")
    visit(page, "Run")
    page.get_by_label("What if a price").check()
    page.get_by_label("Set").fill("site.components.dryer.max_use=0.1:1:0.001")
    press(page, "Start")
    expect(page.locator("#job pre")).to_contain_text("rows done")
    press(page, "Cancel")
    expect(page.locator("#job .status")).to_have_text("cancelled")
    assert json.loads((served[1] / "Long/results/001-sweep/job.json").read_bytes())["exit"] == 3


def test_a_system_is_wired_by_dragging_and_a_change_is_undone(page, served):
    create(page, "Wiring")
    visit(page, "System")
    drag(page, page.locator('[data-component="furnace"] rect'), "station")
    press(page, "OK")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("station")
    assert "load: [5, 2], heat: station}" in (served[1] / "Wiring/case.yaml").read_text(encoding="utf-8")
    press(page, "Undo")
    expect(field(page, "site.components.furnace.heat").locator("select")).to_have_value("flue")

    visit(page, "Scenarios")
    press(page, "Add a scenario")
    answer(page, Name="dear")
    field(page, "scenarios.dear.changes").get_by_role("button", name="Add").click()
    answer(page, Name="utility.components.peak.cost", Value="80")
    expect(field(page, "scenarios.dear.changes.utility.components.peak.cost")).to_be_visible()
    assert heatpact.load(served[1] / "Wiring/case.yaml").scenario("dear").utility.components["peak"].cost == 80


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


def test_typing_goes_on_across_the_redraw_after_a_save(page, served):
    """Tab selects the next value, so that what is typed replaces it."""
    create(page, "Typing", "Nothing but")
    visit(page, "Contracts")
    field(page, "contracts.flat.export_price").locator("input").fill("28")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    page.keyboard.type("70")
    assert "export_price: 28, import_price: 70}" in download(page, "Download case").read_text(encoding="utf-8")

    field(page, "contracts.flat.export_price").locator("input").fill("29")
    press(page, "Undo")
    expect(field(page, "contracts.flat.export_price").locator("input")).to_have_value("28")
    assert "export_price: 28, import_price: 70}" in download(page, "Download case").read_text(encoding="utf-8")


def test_a_text_that_was_refused_is_not_lost(page, served):
    create(page, "Clash", "Nothing but")
    visit(page, "Text")
    file = served[1] / "Clash/case.yaml"
    page.get_by_label("The case file").fill(mine := f"# mine\n{file.read_text(encoding='utf-8')}")
    file.write_text(mine.replace("mine", "theirs"), encoding="utf-8")
    page.keyboard.press("Tab")
    expect(page.get_by_role("alert")).to_contain_text("changed elsewhere")
    press(page, "Save it in place of this one")
    expect(page.get_by_label("The case file")).to_have_value(mine)
    assert file.read_text(encoding="utf-8") == mine


def test_a_size_shows_the_unit_of_its_component(page):
    create(page, "Units", "Nothing but")
    press(page, "storage")
    answer(page, Name="tank")
    expect(field(page, "site.components.tank.capacity").locator(".unit")).to_have_text("MWh")
    field(page, "site.components.tank.invest").get_by_role("button", name="Add").click()
    expect(field(page, "site.components.tank.invest.per_unit").locator(".unit")).to_have_text("EUR/MWh")


def test_a_seasonal_price_takes_its_months_without_brackets(page, served):
    create(page, "Seasons", "Nothing but")
    visit(page, "Contracts")
    field(page, "contracts.flat.export_price").locator("select").select_option(label="by time")
    expect(field(page, months := "contracts.flat.export_price.by_time.0.months")).to_be_visible()
    enter(page, months, "11,12, 1")
    assert "{by_time: [{months: [11, 12, 1]}]}" in (served[1] / "Seasons/case.yaml").read_text(encoding="utf-8")


def test_a_converter_is_wired_by_dragging_and_in_its_form(page, served):
    create(page, "Converter")
    visit(page, "System")
    page.get_by_label("Other types").select_option(label="converter")
    answer(page, Name="cell")
    drag(page, page.locator('[data-component="cell"]'), "flue")
    press(page, "OK")
    expect(field(page, "site.components.cell.inputs.flue")).to_be_visible()
    field(page, "site.components.cell.outputs").get_by_role("button", name="Add").click()
    page.locator("dialog").get_by_label("Grid").select_option(label="station")
    answer(page, Value="0.9")
    expect(field(page, "site.components.cell.outputs.station")).to_be_visible()
    enter(page, "site.components.cell.capacity", "2")
    cell = heatpact.load(served[1] / "Converter/case.yaml").site.components["cell"]
    assert (cell.inputs, cell.outputs) == ({"flue": 1}, {"station": 0.9})


def test_forms_and_results_follow_the_currency(page):
    create(page, "Crowns")
    visit(page, "Contracts")
    with page.expect_response(re.compile("/api/case")):
        field(page, "currency").locator("select").select_option("DKK")
    expect(field(page, "contracts.flat.export_price")).to_contain_text("DKK/MWh")
    expect(page.locator("main")).not_to_contain_text("EUR/")
    solve(page)
    expect(page.locator("main")).to_contain_text("210,000 DKK")
    expect(page.locator("main")).not_to_contain_text("EUR")
    assert "Site's NPV, DKK" in page.locator("#figures input").evaluate_all("all => all.map((each) => each.value)")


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
