"""Uploads, and how they are read."""

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.steps import create, expect, press, upload, visit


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


def test_the_preview_offers_to_mark_and_fill_missing_values(page):
    create(page, "Gaps", "foundry")
    visit(page, "Data")
    upload(page.get_by_label("Upload a series"), "gaps.csv", b"load\n4\n-1\n7\n")
    reading = page.locator("#reading")
    expect(reading).to_contain_text("sum 10")
    reading.get_by_text("Settle how it is read").click()
    reading.get_by_label("Missing").fill("-1")
    page.keyboard.press("Enter")
    expect(reading.locator(".fault")).to_be_visible()
    reading.get_by_label("Fill").select_option(label="previous")
    expect(reading).to_contain_text("3 values from 4 to 7; 1 missing value filled")


def test_a_series_is_shown_with_its_settings_which_are_saved_or_kept_only_on_request(page, served):
    (folder := served[1] / "Settings").mkdir()
    rows = "time;area;load\n2024-07-01 00:00;A;10\n2024-07-01 00:00;B;1\n2024-07-01 01:00;A;\n2024-07-01 01:00;B;2\n"
    (folder / "long.csv").write_text(f"{rows}2024-07-01 02:00;A;4\n2024-07-01 02:00;B;3\n")
    own = "{file: long.csv, column: load, where: {area: A}} # ours"
    (file := folder / "case.yaml").write_text(CASE.replace("{values: [10, 5]}", own).replace("[5, 2]", "2"))
    page.goto(f"{served[0]}/#project=Settings&case=case.yaml&page=data")
    reading = page.locator("#reading")
    expect(reading.get_by_label("Where")).to_have_value("{area: A}")
    reading.get_by_label("Fill").select_option(label="previous")
    expect(reading).to_contain_text("1 missing value filled")
    assert "fill" not in file.read_text()
    press(page, "Save these settings")
    press(page, "Take the steps from the series")
    press(page, "Let them stand for a year")
    expect(page.locator(".cure, .problems")).to_have_count(0)
    assert "where: {area: A}, fill: previous} # ours" in file.read_text()
    assert "{steps: 3, weight: 2920" in file.read_text()

    press(page, "long.csv")
    expect(reading).to_contain_text("How long.csv is read")
    reading.get_by_label("Where").fill("area = B")
    page.keyboard.press("Enter")
    expect(reading).to_contain_text("sum 6")
    press(page, "Use as a series")
    page.locator("dialog select").select_option(label="in place of town_load")
    press(page, "OK")
    expect(page.locator("dialog")).to_contain_text("town_load has settings of its own: fill")
    page.locator("dialog select").select_option(label="Keep them for this column")
    press(page, "OK")
    expect(reading).to_contain_text("How the series town_load is read")
    assert "where: {area: B}, fill: previous}" in file.read_text()


def test_a_bare_start_counts_a_year_and_leaves_an_uploaded_year_its_hours(page):
    create(page, "Bare", "Nothing but")
    visit(page, "Data")
    expect(page.locator(".lead")).to_contain_text("counting as 8,760 h")
    upload(page.get_by_label("Upload a series"), "year.csv", b"load\n" + b"0\n6\n" * 4380)
    press(page, "Use as a series")
    press(page, "OK")
    expect(page.locator(".lead")).to_contain_text("8,760 steps of 1 h in 1 period, counting as 8,760 h")
    expect(page.locator(".cure, .problems")).to_have_count(0)
