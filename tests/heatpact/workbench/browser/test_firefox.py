"""The main path in Firefox. Playwright drives only its own build of it, so this goes through Mozilla's Marionette."""

import os
import shutil

import pytest

from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.browser.two_cases import PRICE, on_disk

marionette = pytest.importorskip("marionette_driver.marionette")
from marionette_driver import By, Wait, errors  # noqa: E402
from marionette_driver.keys import Keys  # noqa: E402

# The page may be drawn anew, or be locked for a moment, between finding an element and using it.
PASSING = (
    errors.NoSuchElementException,
    errors.StaleElementException,
    errors.ElementClickInterceptedException,
    errors.ElementNotInteractableException,
)


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def on(self, selector, action, by=By.CSS_SELECTOR):
        """Tries until the action is done, which it denies by giving False."""
        wait = Wait(self.driver, timeout=60, ignored_exceptions=PASSING)
        wait.until(lambda driver: action(driver.find_element(by, selector)) is not False, message=selector)

    def click(self, label):
        xpath = f"//*[self::a or self::button][starts-with(normalize-space(), '{label}')]"
        self.on(xpath, lambda element: element.click(), By.XPATH)

    def type(self, selector, *keys):
        def overwrite(element):
            element.click()
            element.send_keys(Keys.CONTROL, "a")
            element.send_keys(*keys)

        self.on(selector, overwrite)

    def sees(self, selector, words):
        self.on(selector, lambda element: words in element.text)

    def has_value(self, selector, value):
        self.on(selector, lambda element: element.get_property("value") == value)


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("HEATPACT_NEEDS_BROWSER") else pytest.skip)("needs Firefox")
    driver = marionette.Marionette(bin=program, headless=True, port=0, gecko_log=str(tmp_path / "firefox.log"))
    try:
        driver.start_session()
        driver.set_window_rect(width=1366, height=900)
        yield Firefox(driver)
    finally:
        print(driver.find_element(By.CSS_SELECTOR, "body").text)  # shown when it fails
        driver.cleanup()


def test_from_a_case_file_to_its_answer(firefox, served, tmp_path):
    """7 GWh at 25 EUR/MWh earn the site 175,000 EUR, and leave the utility 85,000 of the 260,000 that it saves."""
    (own := tmp_path / "works.yaml").write_text(CASE, encoding="utf-8")
    price = f'[data-field="{PRICE}"] input'
    firefox.driver.navigate(served[0])
    firefox.type("input[placeholder='Foundry and town']", "Firefox")
    firefox.on("input[aria-label='Case file']", lambda element: element.send_keys(str(own)))
    firefox.click("Create")
    firefox.sees("h1", "Data")
    firefox.click("System")
    firefox.on('[data-component="furnace"] rect', lambda element: element.click())
    firefox.sees(".panel h3", "furnace")

    firefox.click("Contracts")
    firefox.type(price, "25")
    firefox.driver.go_back()
    firefox.sees("h1", "System")
    firefox.driver.go_forward()
    firefox.has_value(price, "25")
    firefox.sees("#bar .state", "Saved")
    firefox.type(price, "99", Keys.ENTER)
    firefox.click("Undo")
    firefox.has_value(price, "25")
    firefox.sees("#bar .state", "Saved")
    assert on_disk(served[1] / "Firefox/case.yaml", PRICE) == 25

    firefox.click("Run")
    firefox.click("Start")
    firefox.click("See the results")
    firefox.sees("#figures", "175,000")
    firefox.sees("#figures", "85,000")
    firefox.on(".chart .barlayer .point", lambda _: None)
    firefox.click("Behaviour")
    firefox.sees(".legend", "export")
