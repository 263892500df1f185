import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

for _extra in ("flask", "waitress", "plotly"):
    pytest.importorskip(_extra)


@pytest.fixture(scope="session")
def serving(checkout):
    """Starts `heatpact serve` on a free port, and gives its address and its process."""

    @contextmanager
    def serve(folder):
        command = [sys.executable, "-m", "heatpact", "serve", folder, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=checkout) as process:
            try:
                yield re.search(r"http://[\d.:]+", process.stdout.readline())[0], process
            finally:
                process.terminate()

    return serve


@pytest.fixture(scope="session")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("HEATPACT_NEEDS_BROWSER") else pytest.skip)("needs Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        playwright_browser = playwright.chromium.launch(executable_path=program)
        yield playwright_browser
        playwright_browser.close()
