"""What a user does on the pages."""

import re

import pytest

from tests.heatpact.conftest import CASE

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)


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
        field(page, path).locator("input").first.clear()
        page.keyboard.type(text)  # with real keys, which a page can swallow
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
