"""The workbook, as another library reads it."""

import openpyxl
import pandas as pd
import pytest

import heatpact

NAMES = ["=1+1", "+SUM(A1)", '<b>&\'"x"', "a/b:c[d]*?" + "x" * 40, "A/B:c[d]*?" + "x" * 40, "Öl 🔥", "'quoted'", "007"]


def test_it_holds_every_table(result, tmp_path):
    result.save(tmp_path, workbook=True)
    sheets = pd.read_excel(tmp_path / "summary.xlsx", sheet_name=None)
    assert sheets["summary"]["site_npv"].tolist() == pytest.approx([210_000, 240_000, 65_000])
    assert sheets["hourly exchange"]["export_price"].tolist() == [50, 20]
    assert sheets["flat dispatch"]["utility.base.output"].tolist() == [5, 3]
    assert sheets["books"].groupby("contract")["npv"].sum()["pool"] == pytest.approx(260_000)
    assert "counts 2,000 h as one year" in " ".join(sheets["notes"]["text"])
    assert heatpact.load_result(tmp_path) == result
    result.save(tmp_path)
    assert not (tmp_path / "summary.xlsx").exists()


def test_names_stay_text(case, tmp_path):
    heatpact.run(case.with_values({"contracts": dict.fromkeys(NAMES, case.contracts["flat"])})).save(
        tmp_path, workbook=True
    )
    book = openpyxl.load_workbook(tmp_path / "summary.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["summary"]["A"][1:]] == [(name, "s") for name in NAMES]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert len({name.casefold() for name in book.sheetnames if name.endswith("dispatch")}) == len(NAMES)
    assert max(len(name.encode("utf-16-le")) for name in book.sheetnames) <= 2 * 31
