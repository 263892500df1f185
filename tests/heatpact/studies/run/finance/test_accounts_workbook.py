import io
import os
import shutil
import subprocess

import openpyxl
import pytest
from pytest import approx

import heatpact
from tests.heatpact.studies.run.finance.works import accounts, run

FINANCE = {"tax": 0.5, "loan_share": 0.7, "loan_interest": 0.1, "loan_years": 2}
PEAK = {"type": "source", "grid": "network", "cost": 60, "invest": {"max": 9, "per_unit": 40_000, "lifetime": 5}}
LONG = {
    "economics": {"years": 12, "interest": 0.04, "inflation": 0.03, "start_year": 2030, "maintenance": 0.02},
    "station.invest.lifetime": 7,
    "utility.components.peak": PEAK,
    "site.finance": FINANCE | {"depreciation_years": 2, "loan_years": 6, "equity_rate": 0.12},
    "utility.finance": FINANCE | {"losses": "offset"},
}


def opened(content, values=True):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def row_of(sheet, title):
    return [row[1:] for row in sheet.iter_rows() if str(row[0].value).startswith(title)][-1]


def cells(book):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


@pytest.fixture
def recalculated(tmp_path):
    """Gives LibreOffice workbooks, each with changed assumptions. openpyxl drops all values as it saves them."""
    if not (program := shutil.which("localc")):
        (pytest.fail if os.environ.get("HEATPACT_NEEDS_OFFICE") else pytest.skip)("needs LibreOffice Calc")

    def recalculate(*changed):
        files = [tmp_path / f"{number}.xlsx" for number in range(len(changed))]
        for file, (found, changes) in zip(files, changed, strict=True):
            book = opened(found.workbook(), values=False)
            for title, value in changes.items():
                row_of(book["Assumptions"], title)[0].value = value
            book.save(file)
        options = [f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
        subprocess.run([program, *options, "--outdir", tmp_path / "out", *files], check=True, capture_output=True)
        return [opened((tmp_path / "out" / file.name).read_bytes()) for file in files]

    return recalculate


def test_libreoffice_gives_the_accounts_of_the_changed_assumptions(recalculated):
    case, contract = run(LONG)
    site, utility = (heatpact.financial_case(case, contract, party) for party in ("site", "utility"))
    typed = {"Inflation": 0.06, "Tax rate": 0.3, "Years of depreciation": 20, "Years of a loan": 15, "Losses": "offset"}
    finance = LONG["site.finance"] | {"tax": 0.3, "depreciation_years": 20, "loan_years": 15, "losses": "offset"}
    other = case.with_values({"economics.inflation": 0.06, "site.finance": finance})
    unchanged = [
        site,
        utility,
        accounts("utility"),  # no outlay
        accounts("utility", {"utility.components.peak": PEAK, "contracts.flat.export_price": 45}),  # a loan
        accounts("site", {"site.finance": {"loan_share": 0.9, "loan_interest": 0, "loan_years": 40}}),  # two rates
        accounts("site", {"site.finance": {"tax": 0.9, "loan_share": 0.9, "loan_interest": 1}}),  # no rate
    ]
    by_hand, changed, bare, *same = recalculated(
        (accounts("site", {"site.finance": FINANCE | {"tax": 0.1}}), {"Tax rate": 0.5}),
        (site, typed),
        (site, {"Indexation": 0}),
        *((found, {}) for found in unchanged),
    )
    to_equity = [cell.value for cell in row_of(by_hand["Accounts"], "Cash flow to equity")]
    assert to_equity == approx([-90_000, -13_000, -18_000, 97_500, 97_500])  # as in the test of a loan
    assert row_of(bare["Summary"], "NPV after")[0].value == approx(site.npv_without_indexation)
    returns = [row_of(book["Summary"], "Return on equity")[0].value for book in same[2:]]
    assert returns == ["no outlay", "loan", "not unique", "none"]
    for book, found in zip(
        [changed, *same], [heatpact.financial_case(other, contract, "site"), *unchanged], strict=True
    ):
        stored, live = cells(opened(found.workbook())), cells(book)
        assert live.keys() == stored.keys()
        for place, value in stored.items():
            assert live[place] == (value if isinstance(value, str) else approx(value, rel=1e-5, abs=1e-4)), place


def test_it_reads_without_recalculation_and_is_set_up_for_print():
    content = accounts("site", {"site.finance": {"tax": 0.2}}).workbook()
    assert row_of(opened(content)["Summary"], "NPV after tax")[0].value == approx(144_000)
    sheet = opened(content, values=False)["Accounts"]
    assert all(cell.data_type == "f" for cell in row_of(sheet, "Cash flow to equity"))
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToWidth, sheet.print_title_cols) == (
        "landscape",
        1,
        "$A:$A",
    )


def test_users_text_stays_text():
    name = '=HYPERLINK("x")&<b>\x01'
    plant = {"type": "source", "grid": "network", "capacity": 9, "cost": 50}
    book = opened(accounts("utility", {"name": name, ("utility", "components", name): plant}).workbook(), values=False)
    holding = [cell for sheet in book for row in sheet.iter_rows() for cell in row if "HYPERLINK" in str(cell.value)]
    assert len(holding) == 2 and {cell.data_type for cell in holding} == {"s"}


@pytest.mark.parametrize(
    ("party", "of_the_other"),
    [
        ("site", {"utility.components.peak.cost": 31, "utility.interest": 0.1, "utility.finance": {"tax": 0.4}}),
        ("utility", {"station.invest.per_unit": 150_000, "site.finance": {"tax": 0.9, "equity_rate": 0.5}}),
    ],
)
def test_a_workbook_is_the_same_whatever_the_others_costs(party, of_the_other):
    assert accounts(party, of_the_other).workbook() == accounts(party).workbook()
