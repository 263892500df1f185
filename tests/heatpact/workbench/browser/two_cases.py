"""A project with two cases, for the tests of saving."""

import re

from ruamel.yaml import YAML

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.steps import expect, field

FILES = ORIGINAL, VARIANT = "case.yaml", "variant.yaml"
PRICE, INTEREST, PERIODS = "contracts.flat.export_price", "economics.interest", "time.periods"


def write_project(folder, periods=1):
    """The weights of the periods are 1, 2, 3 and so on, which tells them apart."""
    folder.mkdir()
    listed = ", ".join(f"{{steps: 2, weight: {weight}}}" for weight in range(1, periods + 1))
    text = CASE.replace("{steps: 2, weight: 1000}", listed) if periods > 1 else CASE
    for name in FILES:
        (folder / name).write_text(f"# {name}\n{text}", encoding="utf-8")
    return folder


def on_disk(file, path):
    node = YAML(typ="safe").load(file.read_text(encoding="utf-8"))
    for key in path.split("."):
        node = node[key]
    return node


def weights_in(file):
    return [period["weight"] for period in on_disk(file, PERIODS)]


def box(page, path):
    return field(page, path).locator("input").first


def status(page):
    return page.locator("#bar .state")


def expect_saved(page):
    expect(status(page)).to_have_text(re.compile("^Saved"))


def expect_place(page, case, title):
    expect(page).to_have_title(re.compile(f"^{title} · {re.escape(case)} ·"))
