"""An edit reaches its own case, or stays on screen as unsaved."""

from tests.heatpact.workbench.browser.steps import create, download, expect, field, press, visit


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
