import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "examples/notebooks"
# What each notebook's text claims, checked in its kernel after the last cell.
CLAIMS = {
    "contract_design.ipynb": """
assert found["site_floor"] < 45 < found["utility_ceiling"]
assert banded.bands["most_worth_asking"] == "utility.components.gas.cost"
assert compared["flat"].total_npv < signed.total_npv <= compared["joint"].total_npv
assert min(signed.site_npv, signed.utility_npv) > 0
assert list(test.table.query("utility_npv < 0")["scenario"]) == ["cheap gas"] * 2
""",
    # Each day by itself: heat is exported if its price beats what it earns in the ORC. Ten years at 5 % count 7.7217.
    "own_plant.ipynb": """
in_the_orc, load = 150 * 0.4 * (235 - series["air"]) / 523.15, series["town_load"]
assert (round(in_the_orc.min()), round(in_the_orc.max())) == (25, 27)
for row in study.table.to_dict("records"):
    mwh = 24 * (load - 3).clip(0, 6) * (row[price] > in_the_orc)
    by_hand = [7.7217 * (mwh * margin).sum() for margin in (row[price] - in_the_orc, 55 - row[price])]
    assert np.allclose([row["site_npv"], row["utility_npv"]], by_hand, rtol=1e-4, atol=1)
assert np.isclose(result["free"].export_mwh, 24 * load.clip(0, 6).sum())
assert result["free"].utility_npv < 0 < result["capped"].utility_npv
assert result["free"].total_npv < result["capped"].total_npv
assert np.isclose(monthly["capped"].iloc[0], 6 * 744)
assert list(monthly.index.month[monthly["capped"] < 1e-6]) == [6, 7, 8]
assert (figure.axes, left.get_xlabel()) == ([left, right], "Export price (EUR/MWh)")
""",
    "two_sellers.ipynb": """
centre = found.sites.set_index("site").loc["data centre"]
assert found.sites["taken"].all() and centre["added_utility_npv"] < centre["alone_utility_npv"] / 2
assert centre["lowest_price"] < 50 < centre["highest_price"]
assert list(found.best.query("choice == 'tariff'")["sites"]) == ["mill", "mill + data centre"]
assert list(swapped.best.query("choice == 'combination'")["sites"])[0] == "mill"
assert swapped.sites.set_index("site").loc["data centre", "highest_price"] < 50
assert pooled.table["joint_npv"].max() >= found.table["joint_npv"].max()
assert abs(result["pool"].utility_npv / pooled.table["utility_npv"].max() - 1) < 0.005
""",
    "two_way_connection.ipynb": """
heat = {name: own.exchange.groupby("period")[["export_mw", "import_mw"]].sum() > 1e-6 for name, own in final.items()}
assert heat["joint"].to_numpy().tolist() == heat["seasonal"].to_numpy().tolist() == [[True, False], [False, True]]
assert heat["flat"].loc[1, "import_mw"] and found.has_deal
assert abs(final["marginal"].utility_npv) < 1
assert min(final["seasonal"].site_npv, final["seasonal"].utility_npv) > final["flat"].site_npv
""",
}


def test_notebooks_use_nothing_private():
    for file in FOLDER.glob("*.ipynb"):
        code = "\n".join(cell.source for cell in nbformat.read(file, as_version=4).cells if cell.cell_type == "code")
        assert not re.findall(r"\._\w|(?:from|import) (?:heatpact\.|actors|contracts)", code)


def test_every_notebook_has_its_claims():
    assert {file.name for file in FOLDER.glob("*.ipynb")} == set(CLAIMS)


@pytest.mark.parametrize("name", CLAIMS)
def test_a_notebook_runs_shows_what_it_asks_for_and_tells_the_truth(name, monkeypatch):
    notebook = nbformat.read(FOLDER / name, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells), "store it without outputs"
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS[name]))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": FOLDER}}).execute()
    for cell in cells:
        assert not [output.text for output in cell.outputs if output.get("name") == "stderr"]
        assert ("image/png" if ".plot" in cell.source else "text/html") in cell.outputs[-1].data
