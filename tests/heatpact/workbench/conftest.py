import re
import subprocess
import sys
from contextlib import contextmanager

import pytest

from heatpact.cli import app
from tests.heatpact.conftest import CASE
from tests.heatpact.workbench.asking import asking_through

for _extra in ("flask", "waitress", "plotly"):
    pytest.importorskip(_extra)


@pytest.fixture(scope="session")
def serving(checkout):
    """Starts `heatpact serve` by default on a free port, and gives its address and its process."""

    @contextmanager
    def serve(folder, port=0):
        command = [sys.executable, "-m", "heatpact", "serve", folder, "--port", str(port)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=checkout) as process:
            try:
                yield re.search(r"http://[\d.:]+", process.stdout.readline())[0], process
            finally:
                process.terminate()

    return serve


@pytest.fixture(scope="session")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        playwright_browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield playwright_browser
        playwright_browser.close()


@pytest.fixture
def project(tmp_path):
    (folder := tmp_path / "served" / "p").mkdir(parents=True)
    (folder / "case.yaml").write_text(CASE, encoding="utf-8")
    (tmp_path / "secret.csv").write_text("load\n4711\n4712\n", encoding="utf-8")
    return folder


@pytest.fixture
def client(project):
    from heatpact.workbench.server import create_app  # it needs the extras

    return create_app(project.parent, app).test_client()


@pytest.fixture
def ask(client):
    return asking_through(client)
