import pytest


@pytest.fixture(scope="session")
def served(serving, tmp_path_factory):
    """One server for all tests, so each gives its project a name of its own."""
    with serving(folder := tmp_path_factory.mktemp("projects")) as (address, _):
        yield address, folder


@pytest.fixture
def page(browser, served):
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
