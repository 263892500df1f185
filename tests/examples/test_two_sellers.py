"""The page of the two sellers says what its commands give."""

import re

import pandas as pd
from pytest import approx

import heatpact
from tests.examples.pages import ROOT, assert_quoted, follow
from tests.examples.test_published_studies import script

FOLDER = ROOT / "examples/two-sellers"
NPVS = ["sites.mill.npv", "sites.data centre.npv", "utility_npv", "joint_npv"]


def test_the_series_are_what_their_script_makes():
    made = script("two-sellers/make_series.py")["series"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(FOLDER / "series.csv"), atol=0.011)


def test_the_page_is_up_to_date(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (FOLDER / "README.md").read_text(encoding="utf-8")
    commands, quoted = re.findall(r"^```\w+\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    options = f"--out '{tmp_path}' --no-plots --no-report"
    printed = [follow(line.replace("--out out", options)) for line in commands.splitlines()]
    assert_quoted(quoted, printed[0], rel=0.01)

    found, run = heatpact.load_result(tmp_path, "offers"), heatpact.load_result(tmp_path)
    offered, pool = (found.table[found.table["contract"] == name].set_index("sites") for name in ("offered", "pool"))
    rows = [line.split("|")[1:-1] for line in page.splitlines() if re.match(r"\| (mill|data centre)", line)]
    assert len(rows) == 3
    for sites, *cells in rows:
        npvs = [1e6 * float(cell.strip() or "nan") for cell in cells]
        assert npvs == approx(offered.loc[sites.strip(), NPVS].tolist(), abs=80_000, nan_ok=True)
    assert [offered["utility_npv"].max(), pool["utility_npv"].max()] == approx(
        list(run.summary["utility_npv"]), rel=0.005
    )
    assert pool["joint_npv"].max() == approx(offered["joint_npv"].max(), rel=0.01)
    assert pool["site_npv"].max() > offered["site_npv"].max()

    tariff = found.best.query("choice == 'tariff' and best_for == 'utility'").iloc[0]
    assert (tariff["price"], tariff["sites"]) == (approx(8.5, abs=0.5), "mill")
    assert found.tariffs.loc[found.tariffs["sites"].str.contains("centre"), "price"].min() == approx(37, abs=2)
