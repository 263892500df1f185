import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The acceptance cases and measured data, which lie beside the checkout and are not part of it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "acceptance").is_dir():
        pytest.skip("needs the folder ../shared")
    return folder


@pytest.fixture(scope="session")
def chromium():
    """The program's path. Its headless shell comes first, since that opens a page with half the work."""
    programs = filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser")))
    if not (program := next(programs, None)):
        (pytest.fail if os.environ.get("HEATPACT_NEEDS_BROWSER") else pytest.skip)("needs Chromium")
    return program
