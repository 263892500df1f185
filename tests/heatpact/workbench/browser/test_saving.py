"""An edit reaches its own case, or stays on screen as unsaved."""

import json

import pytest

import heatpact
from tests.heatpact.workbench.browser.steps import answer, create, download, enter, expect, field, press, visit
from tests.heatpact.workbench.browser.two_cases import (
    INTEREST,
    ORIGINAL,
    PERIODS,
    PRICE,
    VARIANT,
    box,
    expect_place,
    expect_saved,
    on_disk,
    status,
    weights_in,
    write_project,
)


@pytest.fixture
def opened(tab, served, request):
    """Opens a page of a new project with two cases, and gives its folder."""

    def open_page(page, periods=1):
        folder = write_project(served[1] / request.node.name[:50], periods)
        tab.goto(f"{served[0]}/#project={folder.name}&case={ORIGINAL}&page={page}")
        expect_saved(tab)
        return folder

    return open_page


def test_typing_goes_on_across_the_redraw_after_a_save(page, served):
    """Tab selects the next value, so that what is typed replaces it."""
    create(page, "Typing", "Nothing but")
    visit(page, "Contracts")
    field(page, "contracts.flat.export_price").locator("input").fill("28")
    page.keyboard.press("Tab")
    expect_saved(page)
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
    page.get_by_label("The case file").fill("# begun anew\n")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    press(page, "Save it in place of this one")
    expect(page.get_by_label("The case file")).to_have_value(mine)
    assert file.read_text(encoding="utf-8") == mine


def test_what_is_typed_before_back_reaches_the_copy_and_not_the_original(tab, opened):
    folder = opened("contracts")
    original = (folder / ORIGINAL).read_bytes()
    press(tab, "Copy")
    answer(tab, Name="copy")
    expect_place(tab, "copy.yaml", "Contracts")
    box(tab, PRICE).fill("41")
    expect(status(tab)).to_have_text("Editing")
    tab.go_back()
    expect(box(tab, PRICE)).to_have_value("30")
    tab.locator("h1").click()
    tab.go_forward()
    expect(box(tab, PRICE)).to_have_value("41")
    expect_saved(tab)
    assert on_disk(folder / "copy.yaml", PRICE) == 41

    visit(tab, "Text")
    tab.get_by_label("Case", exact=True).select_option(VARIANT)
    expect_place(tab, VARIANT, "Text")
    tab.get_by_label("The case file").fill("name: other\n")
    tab.go_back()
    expect_place(tab, "copy.yaml", "Text")
    tab.locator("h1").click()
    tab.go_forward()
    expect_place(tab, VARIANT, "Text")
    expect_saved(tab)
    assert (on_disk(folder / VARIANT, "name"), on_disk(folder / "copy.yaml", "name")) == ("other", "Works")
    assert (folder / ORIGINAL).read_bytes() == original


def test_edits_wait_for_a_server_that_is_down_and_undo_keeps_its_steps(tab, restartable):
    file = write_project(restartable.folder / "p") / ORIGINAL
    tab.goto(f"{restartable.address}/#project=p&case={ORIGINAL}&page=contracts")
    for price in ("31", "32"):
        enter(tab, PRICE, price)
    expect_saved(tab)
    restartable.kill()
    for _ in range(3):
        press(tab, "Undo")
        expect(tab.locator("#message")).to_contain_text("Nothing was undone")
        tab.keyboard.press("Escape")
    visit(tab, "Results")
    visit(tab, "Contracts")
    box(tab, INTEREST).fill("0.04")
    tab.keyboard.press("Enter")
    expect(status(tab)).to_have_text("Not saved")
    expect(tab.locator("#unsaved")).to_contain_text(f"{INTEREST}: 0.04")
    visit(tab, "Text")
    expect(tab.get_by_label("The case file")).to_be_disabled()  # its text lacks the edit that waits
    visit(tab, "Contracts")
    expect(box(tab, INTEREST)).to_have_value("0.04")

    restartable.start()
    expect_saved(tab)
    assert (on_disk(file, PRICE), on_disk(file, INTEREST)) == (32, 0.04)
    for path, value in ((INTEREST, "0"), (PRICE, "31"), (PRICE, "30")):
        press(tab, "Undo")
        expect(box(tab, path)).to_have_value(value)
    expect(tab.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_removal_happens_once_after_a_double_click_or_a_lost_answer(tab, opened):
    file = opened("data", periods=5) / ORIGINAL
    remove = tab.locator(f'[data-entry="{PERIODS}.0"]').get_by_role("button", name="Remove")
    entries = tab.locator(f'[data-entry^="{PERIODS}."]')
    remove.click()
    expect(entries).to_have_count(4)
    tab.mouse.down(click_count=2)  # the second half of a slow double click, on the next entry's button
    tab.mouse.up(click_count=2)
    remove.evaluate("(button) => [button.click(), button.click()]")
    expect(entries).to_have_count(3)
    expect_saved(tab)
    assert weights_in(file) == [3, 4, 5]

    tab.route("**/api/case?*", lambda route: (route.fetch(), route.abort()), times=1)
    remove.click()
    expect(entries).to_have_count(2)
    expect_saved(tab)
    assert weights_in(file) == [4, 5]
    tab.reload()
    press(tab, "Undo")
    expect(entries).to_have_count(3)
    assert weights_in(file) == [3, 4, 5]


def test_an_edit_that_never_reached_the_server_outlasts_a_reload(tab, opened):
    file = opened("contracts") / ORIGINAL
    tab.route("**/api/case?*", lambda route: route.abort())
    box(tab, PRICE).fill("44")
    tab.reload()
    expect(tab.locator("#unsaved")).to_contain_text(f"{PRICE}: 44")
    assert on_disk(file, PRICE) == 30
    tab.unroute("**/api/case?*")
    expect(box(tab, PRICE)).to_have_value("44")
    expect_saved(tab)
    assert on_disk(file, PRICE) == 44


def test_a_refused_value_stays_in_its_field_and_holds_up_a_run(tab, opened):
    folder = opened("contracts")
    enter(tab, PRICE, "[1, 2")
    enter(tab, INTEREST, "0.03")
    expect(status(tab)).to_have_text("Not saved")
    expect(box(tab, PRICE)).to_have_value("[1, 2")
    visit(tab, "Run")
    press(tab, "Start")
    expect(tab.locator("#message")).to_contain_text("not saved")
    assert not (folder / "results").exists()
    tab.get_by_label("Case", exact=True).select_option(VARIANT)
    expect(tab.locator("#unsaved")).to_contain_text(f"{ORIGINAL}: {PRICE}: [1, 2")
    tab.go_back()
    expect_place(tab, ORIGINAL, "Run")
    visit(tab, "Contracts")
    enter(tab, PRICE, "[1, 2]")
    expect_saved(tab)
    assert on_disk(folder / ORIGINAL, PRICE) == [1, 2]


def test_a_change_from_elsewhere_is_not_overwritten_by_what_was_being_typed(tab, opened):
    file = opened("text") / ORIGINAL
    tab.get_by_label("The case file").fill("name: mine\n")
    file.write_bytes(theirs := file.read_bytes().replace(b"Works", b"Theirs").replace(b"\n", b"\r\n"))
    with tab.expect_response("**/api/case?*"):
        tab.evaluate("dispatchEvent(new Event('focus'))")
    tab.keyboard.press("Tab")
    expect(status(tab)).to_have_text("Not saved")
    assert file.read_bytes() == theirs
    press(tab, "Discard it")
    expect_saved(tab)
    tab.get_by_label("The case file").press("Control+End")
    tab.keyboard.type("# more")
    tab.keyboard.press("Tab")
    expect_saved(tab)
    assert file.read_bytes() == theirs + b"# more"


def test_a_clash_puts_no_edit_into_another_entry_of_a_list(tab, opened):
    file = opened("data", periods=4) / ORIGINAL
    file.write_text(file.read_text(encoding="utf-8").replace("{steps: 2, weight: 1}, ", ""), encoding="utf-8")
    held = []
    tab.route("**/api/case?*", lambda route: held.append(route), times=1)
    box(tab, f"{PERIODS}.0.weight").fill("50")
    box(tab, f"{PERIODS}.1.weight").fill("60")
    expect(status(tab)).to_have_text("Saving…")
    tab.evaluate("fetch('/')")  # by its answer, the request before it is held
    held[0].continue_()
    expect(tab.locator("#unsaved")).to_contain_text(f"{PERIODS}.1.weight: 60")
    expect(box(tab, f"{PERIODS}.1.weight")).to_have_value("3")
    expect(tab.get_by_role("button", name="Save it now")).to_have_count(0)
    assert weights_in(file) == [2, 3, 4]


def test_undo_does_not_drop_an_edit_that_may_have_arrived(tab, opened):
    file = opened("contracts") / ORIGINAL
    tab.route("**/*", lambda route: route.abort())
    tab.route("**/api/case?*", lambda route: (route.fetch(), route.abort()), times=1)
    box(tab, PRICE).fill("99")
    press(tab, "Undo")
    expect(tab.locator("#message")).to_contain_text("Nothing was undone")
    expect(status(tab)).to_have_text("Not saved")
    assert on_disk(file, PRICE) == 99
    tab.unroute_all()
    expect_saved(tab)
    press(tab, "Undo")
    expect(box(tab, PRICE)).to_have_value("30")
    assert on_disk(file, PRICE) == 30


def test_an_answer_that_comes_after_another_case_was_opened_changes_nothing(tab, opened):
    folder = opened("contracts")
    held = []
    tab.route("**/api/variants?*", lambda route: held.append(route))
    tab.evaluate("""import("/static/state.js").then(({ call, change }) => {
        window.late = call("variants").then(() => change({ path: ["name"], value: "late" })).catch(() => "ended");
    })""")
    tab.get_by_label("Case", exact=True).select_option(VARIANT)
    expect_place(tab, VARIANT, "Contracts")
    held[0].continue_()
    assert tab.evaluate("window.late") == "ended"
    assert on_disk(folder / VARIANT, "name") == "Works"


def test_another_form_is_not_built_on_typed_text_that_the_server_has_yet_to_read(tab, opened):
    file = opened("contracts") / ORIGINAL
    forms, held = field(tab, PRICE).locator("select").first, []
    tab.route("**/*", lambda route: route.abort())
    box(tab, PRICE).fill("6")
    forms.select_option(label="by year")
    expect(status(tab)).to_have_text("Not saved")
    expect(forms).to_have_value("a number, a [list] or a series")
    tab.unroute_all()
    expect_saved(tab)
    assert on_disk(file, PRICE) == 6

    tab.route("**/api/case?*", lambda route: held.append(route), times=1)
    box(tab, PRICE).fill("[7, 8]")
    with tab.expect_request("**/api/case?*"):
        tab.keyboard.press("Enter")
    forms.select_option(label="by year")
    held[0].continue_()
    expect(box(tab, f"{PRICE}.by_year.1")).to_be_visible()
    expect_saved(tab)
    assert list(on_disk(file, f"{PRICE}.by_year").values()) == [[7, 8]]


def test_a_key_figure_waits_for_the_server_like_any_edit(tab, opened):
    """Twice the site's 210,000 EUR."""
    folder = opened("text")
    heatpact.run(heatpact.load(folder / ORIGINAL), "flat").save(folder / "run")
    visit(tab, "Results")
    formula = tab.get_by_label("formula 1", exact=True)
    expect(formula).to_be_visible()
    tab.route("**/*", lambda route: route.abort())
    tab.get_by_label("name 1", exact=True).fill("Twice")
    formula.fill("2 * site_npv")
    visit(tab, "Text")
    expect(status(tab)).to_have_text("Not saved")
    expect(tab.locator("#unsaved")).to_contain_text("“Twice”")
    tab.unroute_all()
    expect_saved(tab)
    stored = json.loads((folder / "key-figures.json").read_bytes())["figures"]
    assert stored[0] == {"name": "Twice", "formula": "2 * site_npv"}
    visit(tab, "Results")
    expect(tab.locator("#figures tbody tr").first).to_contain_text("420,000")
