"""Steps that the tests of the forms share."""

from contextlib import contextmanager
from urllib.parse import quote

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.steps import expect, press


def begin(page, served, name, first_page, text=CASE):
    """Opens a new project with this case, and gives its file."""
    (folder := served[1] / name).mkdir()
    (folder / "case.yaml").write_text(text, encoding="utf-8")
    page.goto(f"{served[0]}/#project={quote(name)}&case=case.yaml&page={first_page}")
    expect(page.locator("#bar")).to_contain_text(name)
    return folder / "case.yaml"


@contextmanager
def saving(page):
    """Waits until what is done within has been saved and drawn."""
    with page.expect_response(lambda response: "/api/case" in response.url and response.request.method == "POST"):
        yield
    expect(page.locator("#bar .state")).to_contain_text("Saved")


def pick(page, **options):
    for label, option in options.items():
        page.locator("dialog").get_by_label(label.replace("_", " "), exact=True).select_option(label=option)
    press(page, "OK")
