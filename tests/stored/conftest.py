"""The folder format_1 is a workbench project with a result of every study, as the first release wrote it.

Never write it again: users have such folders.

Its case has two steps of 1,000 h. The town needs 10 and 5 MW, of which the first 6 cost 20 EUR/MWh and the rest 50.
The site has 5 and 2 MW, and an outlet costs it 35,000 EUR a MW. At 30 EUR/MWh each of the first 2 MW earns 60,000
and each further one 30,000. So it builds 2 MW and gains 50,000. The utility saves 140,000 and keeps 20,000.
"""

import shutil
from pathlib import Path

import pytest

from tests.heatpact.conftest import command, contents  # noqa: F401


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A copy of the project, as the working folder."""
    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "served") / "project"
    monkeypatch.chdir(folder)
    return folder
