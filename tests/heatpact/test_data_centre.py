import re
import runpy

import pandas as pd
import pytest

import heatpact


@pytest.fixture(scope="module")
def folder(checkout):
    return checkout / "examples/data-centre"


@pytest.fixture(scope="module")
def result(folder):
    return heatpact.run(heatpact.load(folder / "case.yaml"))


def built(contract):
    return set(contract.sizes.query("size > 1e-6")["component"])


def test_every_contract_is_proven_and_none_beats_the_joint_one(result):
    assert set(result.summary["status"]) == {"optimal"}
    assert result.summary["total_npv"].max() <= result["joint"].total_npv * 1.001


def test_the_prices_decide_who_builds_the_heat_pump(result):
    pumps = {"racks to station heat pump", "large heat pump"}
    assert built(result["own_pump"]) & pumps == {"racks to station heat pump"}
    assert built(result["sell_at_30"]) & pumps == {"large heat pump"}


def test_it_sells_at_30_degrees_while_it_imports_at_80(result):
    exchange = result["sell_at_30"].exchange
    assert ((exchange["low.export_mw"] > 3) & (exchange["station.import_mw"] > 0.05)).mean() > 0.9


def test_its_page_is_up_to_date(result, folder):
    page = (folder / "README.md").read_text(encoding="utf-8").replace("−", "-")
    rows = re.findall(r"^\| `(\w+)` \| (\S+) \| (\S+) \| (\S+) \|", page, re.MULTILINE)
    assert [name for name, *_ in rows] == list(result)
    for name, *millions in rows:
        npvs = result.summary.loc[name, ["site_npv", "utility_npv", "total_npv"]]
        assert [1e6 * float(text) for text in millions] == pytest.approx(npvs.tolist(), abs=100_000)


def test_its_series_are_what_their_script_makes(folder):
    made = runpy.run_path(folder / "make_series.py")["series"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(folder / "series.csv"), atol=0.011)
