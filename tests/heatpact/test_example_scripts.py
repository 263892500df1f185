import runpy
import sys

import pandas as pd


def test_the_transfer_price_study_of_the_dairy(checkout, tmp_path, monkeypatch, capsys):
    """A site that is paid more for its heat can keep its plan, so its NPV cannot fall by more than the gap."""
    monkeypatch.setattr(sys, "argv", ["transfer_price.py", str(tmp_path)])
    runpy.run_path(str(checkout / "examples/dairy/transfer_price.py"), run_name="__main__")
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert set(table["status"]) == {"optimal"}
    assert table.groupby("contracts.flat.import_price")["site_npv"].pct_change().min() > -0.01
    signable = ((table["site_npv"] > 0) & (table["utility_npv"] > 0)).sum()
    assert f"Both gain at {signable} of the {len(table)} pairs." in capsys.readouterr().out
    assert (tmp_path / "sweep_map.png").exists()
