"""From a new project to its answer."""

import re
import zipfile

import openpyxl
import pytest

import heatpact
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.quick_jobs import solve_here
from tests.heatpact.workbench.browser.steps import (
    answer,
    create,
    download,
    drag,
    enter,
    expect,
    field,
    press,
    solve,
    upload,
    visit,
)

TAGGED = "<b>x</b>"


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


def test_forms_and_results_follow_the_currency(page, served):
    solve_here(page, served[1])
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


def test_periods_are_drawn_side_by_side_and_a_print_has_the_whole_text(page, served):
    (project := served[1] / "side by side").mkdir()
    stamps = "timestamps: [2025-01-13T00:00, 2025-01-13T01:00, 2025-07-14T00:00, 2025-07-14T01:00]"
    text = CASE.replace("[10, 5]", f"[10, 10, 5, 5], {stamps}").replace("[5, 2]", "2")
    text = text.replace("{steps: 2, weight: 1000}", "{steps: 2, weight: 500}, {steps: 2, weight: 500}")
    (project / "case.yaml").write_text(text + "# more\n" * 90 + "# the end\n", encoding="utf-8")
    heatpact.run(heatpact.load(project / "case.yaml"), "flat").save(project / "run")
    page.goto(f"{served[0]}/#project=side+by+side&case=case.yaml&page=results&view=Behaviour")
    expect(page.locator(".xtick text")).to_have_text(["2025-01-13", "2025-07-14"])
    visit(page, "Text")
    page.emulate_media(media="print")
    expect(page.get_by_label("The case file")).to_be_hidden()
    expect(page.locator("pre", has_text="# the end")).to_be_visible()
