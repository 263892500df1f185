from pathlib import Path

import pytest
from typer.testing import CliRunner

import heatpact
from heatpact.cli import app

# Two steps that count 1,000 h each. The town needs 10 and 5 MW: the first 6 cost 20 EUR/MWh, the rest 50.
# Alone, the utility pays 320 + 100 = 420 thousand EUR a year. The site has 5 and 2 MW for nothing.
#   flat:   7 GWh at 30 earn the site 210,000. The utility saves 220 + 40 thousand, and keeps 50,000.
#   hourly: a fifth MW would drop the first price to 20, so the site sells 4 at 50 and 2 at 20: 240,000.
#   pool:   the 260,000 saved are split 1 : 3.
CASE = """\
name: Works
series:
  town_load: {values: [10, 5]}
time:
  periods: [{steps: 2, weight: 1000}]
economics: {years: 1, interest: 0}
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, load: [5, 2], heat: flue}
    outlet: {type: heat_exchanger, source: flue, sink: station, capacity: 7}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: town_load}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 50}
station: {network: network, export_limit: 8, import_limit: 0}
contracts:
  flat: {model: contractual, export_price: 30, import_price: 100}
  hourly: {model: coordinated}
  pool: {model: cooperative, site_share: 0.25}
"""


@pytest.fixture
def write_case(tmp_path, monkeypatch):
    """Writes the case above, with some of its text replaced, as case.yaml in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def write(replacements=None):
        text = CASE
        for old, new in (replacements or {}).items():
            assert text.count(old) == 1, old
            text = text.replace(old, new)
        Path("case.yaml").write_text(text, encoding="utf-8")
        return Path("case.yaml")

    return write


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    file = tmp_path_factory.mktemp("case") / "case.yaml"
    file.write_text(CASE, encoding="utf-8")
    return heatpact.load(file)


@pytest.fixture(scope="session")
def result(case):
    return heatpact.run(case, gap=1e-7)


@pytest.fixture
def command():
    """Runs a command line in this process. A traceback fails the test."""
    return lambda line: CliRunner().invoke(app, line, catch_exceptions=False)


@pytest.fixture(scope="session")
def contents():
    """Everything in a folder, to compare before and after."""
    return lambda folder: {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")
    }


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[2]
