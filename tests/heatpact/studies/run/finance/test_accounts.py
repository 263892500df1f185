import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

import heatpact
from heatpact.cli import app
from heatpact.studies.run.answer import answer_of
from tests.heatpact.studies.run.finance.works import accounts, run, works

LOAN = {"loan_share": 0.7, "loan_interest": 0.1, "loan_years": 2}
NEW_PEAK = {"type": "source", "grid": "network", "cost": 60, "invest": {"max": 9, "per_unit": 40_000}}


def thousands(found, column):
    return approx((found.table[column] / 1000).tolist(), abs=1e-6)


def test_tax_is_on_the_payments_less_depreciation():
    """120 − 300 / 4 = 45 are taxed at 20 %, which leaves 111 a year."""
    found = accounts("site", {"site.finance": {"tax": 0.2}, "economics.start_year": 2028})
    assert thousands(found, "equity_cash_flow") == [-300, 111, 111, 111, 111]
    assert (found.npv_before_tax, found.npv_after_tax) == approx((180_000, 144_000))
    assert 111 * (1 - (1 + found.return_on_equity) ** -4) / found.return_on_equity == approx(300)
    assert found.table["calendar_year"].tolist() == [2027, 2028, 2029, 2030, 2031]
    assert found.lowest_debt_cover is None and found.heat_price_change is None


@pytest.mark.parametrize(("losses", "tax"), [("carried_forward", [0, 0, 0, 30, 60]), ("offset", [0, -90, 60, 60, 60])])
def test_a_loss_waits_for_later_profits_or_is_offset_at_once(losses, tax):
    """Written off at once, year 1 loses 180. Year 2 uses 120 of that, and year 3 the last 60."""
    found = accounts("site", {"site.finance": {"tax": 0.5, "depreciation_years": 1, "losses": losses}})
    assert thousands(found, "tax") == tax


def test_a_loan_is_an_annuity_whose_interest_lowers_the_tax():
    """210 at 10 % over two years are 121 a year: 21 + 100, and 11 + 110. Taxed are 120 − 75 − 21 and 120 − 75 − 11."""
    found = accounts("site", {"site.finance": {"tax": 0.5, **LOAN}})
    assert thousands(found, "debt") == [210, 110, 0, 0, 0]
    assert thousands(found, "tax") == [0, 12, 17, 22.5, 22.5]
    assert thousands(found, "equity_cash_flow") == [-90, -13, -18, 97.5, 97.5]
    assert found.table["debt_cover"].tolist() == approx([np.nan, 108 / 121, 103 / 121, np.nan, np.nan], nan_ok=True)
    assert found.lowest_debt_cover == approx(103 / 121)


def test_inflation_raises_a_fixed_price_but_not_depreciation():
    """Over two years at 10 %, 200 a year become 220 and 242. Less 150 each, half goes in tax: 35 and 46."""
    changes = {"economics.years": 2, "economics.inflation": 0.1, "contracts.flat.export_price": 200 / 3}
    found = accounts("site", changes | {"site.finance": {"tax": 0.5}})
    assert thousands(found, "equity_cash_flow") == [-300, 185, 196]
    assert found.npv_after_tax == approx(1000 * (-300 + 185 / 1.1 + 196 / 1.21))
    assert found.npv_without_indexation == approx(1000 * (-300 + 175 / 1.1 + 175 / 1.21))


def test_at_the_end_the_plant_is_sold_its_book_value_written_off_and_its_loan_paid_off():
    """Half of 8 years' life is left: 150. The book value is 300 − 4 × 50 = 100, and half of the loan is still owed."""
    finance = {"tax": 0.5, "depreciation_years": 6, "loan_share": 1, "loan_interest": 0, "loan_years": 8}
    found = accounts("site", {"station.invest.lifetime": 8, "site.finance": finance})
    assert thousands(found, "tax") == [0, 35, 35, 35, 60]
    assert thousands(found, "equity_cash_flow") == [0, 47.5, 47.5, 47.5, 120 + 150 - 60 - 37.5 - 150]
    assert found.table["debt_cover"][4] == approx(85 / 37.5)
    assert found.return_on_equity is None and "No equity is laid out" in found._repr_html_()


def test_a_subsidy_is_not_depreciated_and_a_replacement_is():
    changes = {"economics.subsidy": 0.8, "station.invest.lifetime": 2, "site.finance": {"depreciation_years": 2}}
    assert thousands(accounts("site", changes), "depreciation") == [0, 30, 30, 150, 150]


def test_whoever_pays_for_a_plant_depreciates_it_and_shared_upkeep_is_a_running_cost():
    """The utility bears two thirds of 300, and of the upkeep of 30."""
    split = {"type": "investment_split", "utility_pays": {"station": 2 / 3}, "with_maintenance": True}
    case, contract = run({"contracts.flat.clauses.split": split, "economics.maintenance": 0.1})
    site, utility = (heatpact.financial_case(case, contract, party) for party in ("site", "utility"))
    assert thousands(site, "depreciation") == [0, *[25] * 4] and thousands(utility, "depreciation") == [0, *[50] * 4]
    assert thousands(site, "payments") == [0, *[140] * 4] and thousands(utility, "payments") == [0, *[-140] * 4]


def test_an_avoided_investment_saves_depreciation_and_lowers_the_customers_price():
    """2 MW at 40 are not built. 130 − 120 + 80 / 4 = 30 a year go to 5,000 MWh, or are taxed."""
    found = accounts("utility", {"utility.components.peak": NEW_PEAK, "utility.finance": {"tax": 0.5}})
    assert thousands(found, "equity_cash_flow") == [80, -5, -5, -5, -5]
    assert found.heat_price_change == approx(-6) and found.table["heat_price_change"][1:].tolist() == approx([-6] * 4)
    assert found.return_on_equity is None and "Money comes first" in found._repr_html_()


def test_a_return_that_is_not_unique_is_not_given():
    """The NPV is negative near −100 %, where the last flow rules, and at high rates, but it is 180 at 0 %."""
    found = accounts("site", {"site.finance": {"loan_share": 0.9, "loan_interest": 0, "loan_years": 40}})
    assert thousands(found, "equity_cash_flow") == [-30, 113.25, 113.25, 113.25, 113.25 - 243]
    assert found.return_on_equity is None and "not unique" in found._repr_html_()


@settings(max_examples=15)
@given(
    inflation=st.floats(-0.05, 0.3),
    interest=st.floats(0, 0.1),
    lifetime=st.integers(2, 7),
    term=st.integers(3, 6),
    share=st.floats(0, 1),
    borrowed=st.floats(0, 1),
    loan_years=st.integers(1, 9),
)
def test_without_tax_the_nominal_npv_is_the_runs(inflation, interest, lifetime, term, share, borrowed, loan_years):
    """A loan at the nominal rate changes nothing either."""
    economics = {"years": 6, "interest": interest, "inflation": inflation, "subsidy": 0.5, "maintenance": 0.02}
    split = {"type": "investment_split", "utility_pays": {"station": share}, "with_maintenance": term % 2 == 0}
    nominal = (1 + interest) * (1 + inflation) - 1
    loan = {"loan_share": borrowed, "loan_interest": nominal, "loan_years": loan_years} if nominal >= 0 else {}
    changes = {"economics": economics | {"price_changes": {"capital": 0.03}}, "utility.interest": 0.04}
    changes |= {"station.invest.lifetime": lifetime, "utility.components.peak": NEW_PEAK, "site.finance": loan}
    terms = {"export_price": 70, "import_price": 99, "term": term, "clauses": {"split": split}}
    case, contract = run(changes | {"contracts.flat": {"model": "contractual", **terms}})
    assert contract.export_mwh > 0
    for party in ("site", "utility"):
        found, npv = heatpact.financial_case(case, contract, party), getattr(contract, f"{party}_npv")
        assert (found.npv_before_tax, found.npv_after_tax) == approx((npv, npv), abs=0.1)


def test_the_answer_says_where_the_verdict_after_tax_differs_and_the_plan_stays(tmp_path):
    """At 20 % the site gains 120 × 2.58873 − 300 = 10.648. After tax, 97.5 a year leave it 47.598 short."""
    plain = works({"economics.interest": 0.2})
    case = plain.with_values({"site.finance": {"tax": 0.5}})
    result, before = heatpact.run(case), heatpact.run(plain)["flat"]
    flat = result["flat"]
    assert flat.books.equals(before.books) and before.verdict == "go on" and "npv_after_tax" not in before.figures
    assert flat.figures["npv_after_tax"] == approx({"site": -47_598}, abs=1) and flat.verdict == "revise"
    answer = answer_of(result, case)
    assert answer.headline.endswith("But after tax and financing, the site loses.")
    assert "the site loses 47,598 EUR after them, and gains 10,648 EUR before" in answer.caveats[0]
    assert "The site&#39;s accounts" in heatpact.report(case, result)
    result.save(tmp_path)
    loaded = heatpact.load_result(tmp_path)["flat"]
    assert loaded == flat and heatpact.financial_case(case, loaded, "site").npv_after_tax == approx(-47_598, abs=1)


def test_a_run_writes_the_workbook_of_each_party_with_a_finance_and_removes_it_again(tmp_path):
    for changes, expected in (({"site.finance": {"tax": 0.2}}, ["accounts-site.xlsx"]), ({}, [])):
        works(changes).save(tmp_path / "case.yaml")
        arguments = ["run", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out"), "--no-plots", "--no-report"]
        assert CliRunner().invoke(app, arguments).exit_code == 0
        assert [file.name for file in (tmp_path / "out/flat").glob("*.xlsx")] == expected


def test_bad_input_is_refused():
    with pytest.raises(heatpact.CaseError, match=r"site\.finance\.loan_share needs a loan_interest"):
        works({"site.finance": {"loan_share": 0.5}})
    with pytest.raises(heatpact.CaseError, match=r"tax is 25\. It must be below 1\. Shares are fractions"):
        works({"site.finance": {"tax": 25}})
    case, contract = run()
    for changes in ({"site.interest": 0.1}, {"economics.years": 5}):
        with pytest.raises(ValueError, match="other years, interest or currency"):
            heatpact.financial_case(case.with_values(changes), contract, "site")
    for changes in ({"economics.closure_hazard": 0.1}, {f"contracts.{contract.name}.export_price": 1}):
        with pytest.raises(ValueError, match="has changed since it was run"):
            heatpact.briefing(case.with_values(changes), contract, "site")
    with pytest.raises(ValueError, match="no party called 'town'"):
        heatpact.financial_case(case, contract, "town")
