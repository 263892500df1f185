"""The first questions, and renaming, deleting and importing."""

import re

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.steps import answer, download, expect, press, upload, visit

SNAKE_CASE = re.compile(r"[a-z]_[a-z]")


def in_view(page):
    """With what stands in fields, and without the entries of closed lists."""
    return page.locator("main").evaluate("""main => {
        const fields = [...main.querySelectorAll("input, select")].filter((field) => field.checkVisibility());
        const closed = [...main.querySelectorAll("select")].map((list) => list.innerText);
        const text = closed.reduce((rest, entries) => rest.replace(entries, ""), main.innerText);
        return [text, ...fields.map((field) => field.value)].join(" ");
    }""")


def test_plain_questions_lead_to_an_answer_that_stays_with_its_renamed_case(page):
    """2 MW all year, at 30 EUR/MWh in place of 70: the utility gains 40 × 17,520 EUR in the one year."""
    page.get_by_role("link", name="Answer a few questions").click()
    typed = {"waste heat": "17.520", "How warm is it?": "120", "does it sell": "900 GWh", "plant deliver": "0"}
    for label, text in (typed | {"how many years": "1", "interest": "0", "its return": "85"}).items():
        page.get_by_label(label).fill(text)
    page.get_by_label("When does the works run?").select_option(label="Day and night, all week")
    page.reload()
    press(page, "Show the answer")
    expect(page.get_by_label("waste heat")).to_be_focused()
    expect(page.locator(".fault")).to_have_text([re.compile("Write 17520 or 17.52"), re.compile("has to be colder")])
    assert not SNAKE_CASE.search(in_view(page))
    page.get_by_label("its return").clear()
    page.get_by_label("waste heat").clear()
    page.keyboard.type("17,52 GWh")
    page.keyboard.press("Enter")

    expect(page.locator(".answer")).to_contain_text("700,800 EUR")
    expect(page.get_by_role("note")).to_contain_text("typical profiles and round costs")
    assert not SNAKE_CASE.search(in_view(page))
    page.go_back()
    expect(page.get_by_label("waste heat")).to_have_value("17,52 GWh")
    page.go_forward()

    visit(page, "Files")
    press(page, "Rename case.yaml")
    answer(page, New_name="guess")
    expect(page.get_by_label("Case", exact=True)).to_have_value("guess.yaml")
    visit(page, "Results")
    expect(page.locator(".answer")).to_contain_text("700,800 EUR")
    expect(page.get_by_label("Results", exact=True)).to_contain_text("guess.yaml")
    expect(page.locator(".caution")).to_have_count(0)


def test_files_and_projects_are_renamed_deleted_restored_and_imported(page, served, contents):
    (folder := served[1] / "Tidy").mkdir()
    (folder / "load.csv").write_text("load\n10\n5\n")
    (folder / "town.yaml").write_text("series: {town_load: {file: load.csv, column: load}}\n")
    (folder / "case.yaml").write_text(re.sub("series:\n.*\n", "include: {series: town.yaml}\n", CASE))
    (folder / "other.yaml").write_text(CASE)
    before = contents(folder)
    page.goto(f"{served[0]}/#project=Tidy&case=case.yaml&page=files")
    expect(page.get_by_label("Case", exact=True).locator("option")).to_have_text(["case.yaml", "other.yaml"])
    press(page, "Rename load.csv")
    answer(page, New_name="meter")
    expect(page.locator("#done")).to_contain_text("load.csv is now meter.csv. Updated: town.yaml.")
    press(page, "Take it back")
    press(page, "Delete load.csv")
    expect(page.locator("#done")).to_contain_text("case.yaml and town.yaml cannot be run without it")
    expect(page.locator("#bar")).to_contain_text("1 fault")
    press(page, "Delete case.yaml")
    expect(page.get_by_label("Case", exact=True)).to_have_value("other.yaml")
    press(page, "Take it back")
    expect(page.get_by_role("link", name="case.yaml", exact=True)).to_be_visible()
    press(page, "Restore load.csv")
    expect(page.locator("#trash")).to_have_count(0)
    page.get_by_role("link", name="town.yaml", exact=True).click()
    expect(page.locator(".lead")).to_contain_text("a part of case.yaml")
    expect(page.locator("#bar")).to_contain_text("no faults")
    exported = download(page, "Export project").read_bytes()

    visit(page, "Projects")
    upload(page.get_by_label("Zip file"), "Tidy again.zip", exported)
    press(page, "Rename Tidy")
    answer(page, New_name="Neat")
    expect(page.get_by_role("link", name="Neat", exact=True)).to_be_visible()
    assert not folder.exists() and (served[1] / "Neat/load.csv").is_file()
    press(page, "Delete Neat")
    press(page, "Empty the trash")
    page.locator("dialog select").select_option(label="Yes, erase them for good")
    press(page, "OK")
    expect(page.locator("#trash")).to_have_count(0)
    press(page, "Create")
    expect(page.locator("#bar")).to_contain_text("Tidy again")
    assert ((served[1] / "Neat").exists(), contents(served[1] / "Tidy again")) == (False, before)
