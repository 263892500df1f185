from contextlib import ExitStack, contextmanager

import pytest


@pytest.fixture(scope="session")
def served(serving, tmp_path_factory):
    """One server for all tests, so each gives its project a name of its own."""
    with serving(folder := tmp_path_factory.mktemp("projects")) as (address, _):
        yield address, folder


@contextmanager
def watched_page(browser, served):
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


@pytest.fixture
def page(browser, served):
    with watched_page(browser, served) as page:
        yield page


@pytest.fixture(scope="module")
def lasting_page(browser, served):
    """For all tests of a file, which saves each the loading of the scripts."""
    with watched_page(browser, served) as page:
        yield page


class Restartable:
    """A server that can be killed, and started again at the same address."""

    def __init__(self, serving, folder):
        self.folder, self.address, self.is_up = folder, "http://127.0.0.1:0", False
        self._serving, self._stack = serving, ExitStack()

    def start(self):
        port = self.address.rpartition(":")[2]
        self.address, self._process = self._stack.enter_context(self._serving(self.folder, port))
        self.is_up = True

    def kill(self):
        self._process.kill()
        self._stack.close()
        self.is_up = False


@pytest.fixture
def restartable(serving, tmp_path):
    server = Restartable(serving, tmp_path)
    server.start()
    yield server
    server.kill()


@pytest.fixture
def tab(browser):
    """A page whose requests may fail. An error in a script still fails the test."""
    context, errors = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("weberror", lambda error: errors.append(error.error.message))
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("dialog", lambda dialog: dialog.accept())  # whether to leave with unsaved edits
    yield page
    context.close()
    assert errors == []
