import re
import subprocess
from dataclasses import replace
from html import unescape

import pytest
from pytest import approx
from typer.testing import CliRunner

import heatpact
from contracts.appraisal import closure
from contracts.appraisal.replacement import Aftermath
from contracts.deal import UTILITY_NOT_BOUNDED
from heatpact.cli import app
from tests.heatpact.studies.run.finance.works import run, works

# A whole year, so that it is no sample: the same 3,000 MWh in one step of 8,760 h.
MW = 3000 / 8760
A_YEAR = {
    "time": {"step_hours": 8760},
    "site.components.furnace.load": MW,
    "station.invest.per_unit": 300_000 / MW,
    "utility.components.town.load": 5 * MW / 3,
    "utility.components.base.capacity": MW,
}
NEW_PEAK = {"type": "source", "grid": "network", "cost": 60, "invest": {"max": 9, "per_unit": 40_000}}
REFUND = {"contracts.flat.clauses.split": {"type": "investment_split", "utility_pays": {"station": 1}}}


def words(page):
    return " ".join(unescape(re.sub("<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


def briefed(party, changes=None, **options):
    return words(heatpact.briefing(*run(changes), party, **options))


def prices(text):
    """To open with, in the contract, and to walk away at."""
    return approx(
        [float(price) for price in re.findall(r"(?:Open with|The contract|Walk away \w+) ([\d.]+) EUR", text)]
    )


def test_each_party_gets_its_own_limit_and_opens_off_the_contracts_price():
    """The site needs 300,000 for 12,000 MWh, and the utility saves 130,000 on 3,000."""
    site, utility = briefed("site", A_YEAR), briefed("utility", A_YEAR, headroom=0.25)
    assert prices(site) == [44, 40, 25] and "no less than 25.00 EUR/MWh" in site
    assert prices(utility) == [30, 40, 43.33] and "no more than 43.33 EUR/MWh" in utility
    assert "If the utility leaves early, we lose up to 300,000 EUR" in site and "From year 4 on we would keep" in site
    assert "net investment is 60 % higher" in site and "running costs that we save are 8 % lower" in utility


def test_a_party_that_loses_is_told_not_to_sign_and_opens_off_its_limit():
    text = briefed("utility", {"contracts.flat.export_price": 50})
    assert "Do not sign on these terms" in text and prices(text) == [39, 50, 43.33]


def test_a_deal_that_only_breaks_even_is_not_said_to_pay():
    assert "We only break even" in briefed("utility", {"contracts.flat.export_price": 130 / 3})


def test_the_limit_is_that_after_tax_where_that_is_tighter():
    """At 20 %, equity needs 300 / 2.58873 = 115.887 a year. Before tax at 50 % that is 2 × 115.887 − 75 = 156.773."""
    text = briefed("site", {"site.finance": {"tax": 0.5, "equity_rate": 0.2}})
    assert "Do not sign" in text and prices(text) == [57.49, 40, 52.26]
    assert "falls to nothing after tax and financing" in text


def test_the_limit_counts_the_hazard_of_closure():
    """The utility pays 300,000, for years that count 0.9 + 0.81 + 0.729 + 0.6561: it affords 43.33 − 32.31."""
    text = briefed("utility", REFUND | {"economics.closure_hazard": 0.1, "contracts.flat.export_price": 10})
    assert prices(text) == [9, 10, 11.02] and "If the site closes early, we lose up to 300,000 EUR" in text
    assert "At a chance of 10 % a year, we can expect a gain of 9,510 EUR" in text


def test_where_the_heat_goes_to_the_site_it_is_the_buyer():
    """2 MW for 1,000 h, which cost the site 80 and the utility 60."""
    changes = {
        "site.components.furnace": {"type": "demand", "grid": "station", "load": 2},
        "site.components.boiler": {"type": "source", "grid": "station", "capacity": 2, "cost": 80},
        "station": {"network": "network", "import_limit": 2, "export_limit": 0},
        "contracts.flat.import_price": 70,
    }
    assert prices(briefed("site", changes)) == [63, 70, 80] and prices(briefed("utility", changes)) == [77, 70, 60]


def test_a_term_and_a_changing_price_are_weighed_by_their_years():
    """30 and then 60, at 100 %: (30 / 2 + 60 / 4) / (3 / 4) = 40. The station needs 45,000 / 3,000 / (3 / 4)."""
    terms = {"contracts.flat.term": 2, "contracts.flat.export_price": {"by_year": {1: 30, 2: 60}}}
    text = briefed("site", terms | {"economics.interest": 1, "station.invest.per_unit": 15_000})
    assert prices(text) == [44, 40, 20]


def test_an_indexed_price_is_also_given_as_the_contract_writes_it():
    """The index makes 40 of a base price of 32. So the limit of 43.33 is one of 34.66, and 43.33 there would lose."""
    index = {"index": {"by_year": {1: 100, 3: 150}}, "base": 100}
    text = briefed("utility", A_YEAR | {"contracts.flat.export_price": {"base_price": 32, "indices": [index]}})
    assert prices(text) == [36, 40, 43.33] and "no more than 43.33 EUR/MWh on average" in text
    assert "the contract says 32.00, where we open with 28.80 and walk away at about 34.66" in text
    flat = briefed("utility", A_YEAR)
    assert "on average" not in flat and "Before indexation" not in flat and "4-year mean in today's money" in flat


def test_it_names_the_board_and_what_it_pays_for():
    text = briefed("utility", REFUND | {"utility.name": "Søby A.m.b.a."})
    assert "Søby A.m.b.a. Private" in text and "We pay for 100 % of the site's station" in text
    assert "We pay for" not in briefed("site", REFUND)


def test_an_avoided_plant_is_not_taken_off_the_outlay_and_has_to_be_built_on_a_closure():
    """The utility pays 300,000 for the station, and needs no peak plant of 2 MW at 40,000 each."""
    text = briefed("utility", REFUND | {"utility.components.peak": NEW_PEAK, "economics.closure_hazard": 0.1})
    assert "We would invest 300,000 EUR at the start, and avoid investing 80,000 EUR." in text
    assert "a replacement, which is taken to be ready at once" in text
    text = briefed("utility", REFUND | {"economics.closure_hazard": 0.1})
    assert "We would invest 300,000 EUR at the start." in text and "ready at once" not in text


def test_slips_in_the_rates_and_the_contract_reach_both_and_the_stations_only_the_site():
    other = {"model": "contractual", "export_price": 0.07, "import_price": 99}
    slips = {"exchange_rates": {"DKK": 7.46}, "contracts.flat.import_price": 0.09, "contracts.other": other}
    case, contract = run(A_YEAR | slips | {"station.invest.per_unit": 90})
    site, utility = (" ".join(heatpact.financial_case(case, contract, p).warnings) for p in ("site", "utility"))
    for text in (site, utility):
        assert "exchange_rates.DKK" in text and "flat.import_price" in text and "contracts.other" not in text
    assert "per_unit" in site and "per_unit" not in utility


def test_a_sample_holds_back_the_signature_and_a_replay_moves_the_limit():
    case, contract = run()
    assert "do not sign yet" in (text := words(heatpact.briefing(case, contract, "utility"))) and "1 h" in text
    replay = heatpact.Replay(
        "optimal", "The site gains 777,777.", False, "the utility loses", 0, 777_777, -60_000, 0, 1500
    )
    text = words(heatpact.briefing(case, replace(contract, replay=replay), "utility"))
    assert "Do not sign" in text and prices(text) == [27, 40, 30] and "777" not in text
    assert "On a sample of hours, the contract brings" in text and "better guide, it is a loss of 60,000 EUR" in text


def test_a_board_is_told_of_scenarios_that_were_not_counted():
    cheap = {"scenarios.cheap": {"changes": {"utility.components.peak.cost": 1}}}
    assert "has 1 scenario, not counted" in (text := briefed("utility", cheap)) and "cheap" not in text
    assert "scenario" not in briefed("utility")


@pytest.mark.parametrize(
    ("party", "of_the_other"),
    [
        ("site", {"utility.components.peak.cost": 31, "utility.interest": 0.1, "utility.finance": {"tax": 0.4}}),
        ("site", {"utility.components.peak": NEW_PEAK | {"invest": {"max": 2, "per_unit": 9e5, "lifetime": 30}}}),
        ("utility", {"station.invest.per_unit": 155_000, "site.finance": {"tax": 0.9, "equity_rate": 0.5}}),
        ("utility", {"station.invest.per_unit": 400_000, "station.invest.lifetime": 40}),
    ],
)
def test_a_briefing_is_the_same_whatever_the_others_costs(party, of_the_other):
    """As long as the same heat flows. In each case the other party now loses, or gets a warning."""
    shared = {"economics.closure_hazard": 0.05, "economics.inflation": 0.02}
    (case, contract), (other_case, other) = run(shared), run(shared | of_the_other)
    assert other.warnings != contract.warnings
    assert heatpact.briefing(other_case, other, party) == heatpact.briefing(case, contract, party)


def test_only_the_partys_own_warnings_pass_and_an_unknown_one_is_withheld():
    case, contract = run()
    site, utility = (words(heatpact.briefing(case, contract, party)) for party in ("site", "utility"))
    assert "is built at its invest.max" in site and "invest.max" not in utility and "further warnings" not in utility
    text = words(heatpact.briefing(case, replace(contract, warnings=("Steam costs 31.41.",)), "utility"))
    assert "31.41" not in text and "further warnings" in text
    loose = f"{UTILITY_NOT_BOUNDED} Another plan may gain the site 2,718 EUR."
    text = words(heatpact.briefing(case, replace(contract, warnings=(loose,)), "utility"))
    assert UTILITY_NOT_BOUNDED in text and "2,718" not in text


def test_a_call_at_the_utilitys_own_cost_warns_the_site_without_telling_it_so():
    on_call = {"contracts.flat.dispatch": "utility", "contracts.flat.export_price": 60}
    site = briefed("site", on_call)
    assert "may take less heat" in site and "on a tie" not in site and "further warnings" not in site
    assert "The call hangs on a tie" in briefed("utility", on_call)
    assert "The call hangs on a tie" in run(on_call)[1].verdict_reason


def test_a_capacity_that_is_paid_but_never_called_is_a_gain_for_one_and_a_loss_for_the_other():
    """3 MW at 50,000 for 4 years are 600,000, of which the site's station takes 300,000."""
    idle = {"contracts.flat.dispatch": "utility", "contracts.flat.export_price": 100}
    idle["contracts.flat.clauses.firm"] = {"type": "firm_capacity", "price": 50_000}
    site, utility = briefed("site", idle), briefed("utility", idle)
    assert "We would be paid, but no heat would flow" in site and "a gain of 300,000 EUR" in site
    assert "Do not sign" in utility and "a loss of 600,000 EUR" in utility


def test_a_utility_without_a_plan_after_a_closure_waits_and_the_site_keeps_its_limit(monkeypatch):
    """The site needs 300,000 for 3,000 MWh in years that count 0.9 + 0.81 + 0.729 + 0.6561."""
    unknown = Aftermath(float("nan"), {}, is_known=False)
    monkeypatch.setattr(closure, "aftermaths", lambda terms, plan, years, budget: dict.fromkeys(years, unknown))
    risky = A_YEAR | {"economics.closure_hazard": 0.1}
    assert prices(briefed("site", risky)) == [44, 40, 32.31]
    assert "do not sign yet" in briefed("utility", risky)


def test_slips_in_the_rates_the_contract_and_the_station_reach_those_whom_they_concern():
    slips = {"currency": "DKK", "exchange_rates": {"EUR": 0.134}, "station.invest.per_unit": 100}
    slips |= {"contracts.flat.import_price": 0.5}
    slips["contracts.other"] = {"model": "contractual", "export_price": 0.04, "import_price": 99}
    case, contract = run(slips)
    site, utility = (" ".join(heatpact.financial_case(case, contract, party).warnings) for party in ("site", "utility"))
    for text in (site, utility):
        assert "exchange_rates.EUR" in text and "contracts.flat.import_price" in text and "other" not in text
    assert "station.invest.per_unit" in site and "station" not in utility


def test_range_and_tariff_say_that_they_count_neither_tax_nor_closure():
    case = works({"site.finance": {"tax": 0.5}, "economics.closure_hazard": 0.1})
    for result in (heatpact.bargaining_range(case), heatpact.design_tariff(case, "flat")):
        page = words(heatpact.report(case, result))
        assert "before tax and financing" in page and "a site that stays open" in page


def test_range_and_tariff_say_that_their_prices_are_no_base_price():
    indexed = {"base_price": 40, "indices": [{"index": 110, "base": 100, "weight": 1}]}
    for price, is_said in ((indexed, True), (40, False)):
        case = works({"contracts.flat.export_price": price})
        for result in (heatpact.bargaining_range(case), heatpact.design_tariff(case, "flat", contract="flat")):
            assert ("follow no index" in words(heatpact.report(case, result))) == is_said


def test_it_says_where_the_payments_themselves_tell_of_the_other():
    assert "follow the site's costs" in briefed("utility", REFUND) and "follow the" not in briefed("site", REFUND)
    pooled = briefed("site", {"contracts.flat": {"model": "cooperative"}})
    assert "follow the utility's costs" in pooled and prices(pooled) == [46.75, 42.5, 25]  # halfway from 25 to 60


def test_without_trade_there_is_no_price():
    text = briefed("utility", {"contracts.flat.export_price": 10})
    assert "no heat would flow" in text and "Open with" not in text and "still bring us" not in text
    fee = {"contracts.flat.clauses.right": {"type": "curtailment", "below": 5, "fee": 5000}}
    assert "still bring us a loss of 20,000 EUR" in briefed("utility", {"contracts.flat.export_price": 10} | fee)


def test_the_command_writes_only_that_partys_files(tmp_path):
    works({"contracts.pool": {"model": "cooperative"}, "name": "<b>Works</b>"}).save(tmp_path / "case.yaml")

    def command(*options):
        arguments = ["briefing", str(tmp_path / "case.yaml"), "--party", "site", "--out", str(tmp_path / "out")]
        return CliRunner().invoke(app, [*arguments, *options])

    assert (
        "--contract: flat, pool" in command().output
        and command("--contract", "flat", "--headroom", "10").exit_code == 2
    )
    assert command("--contract", "flat").exit_code == 0 and (again := command("--contract", "flat")).exit_code == 0
    assert "time counts 1,000 h as one year" in again.output
    assert sorted(file.name for file in (tmp_path / "out").glob("[!.]*")) == [
        "accounts-site.xlsx",
        "briefing-site.html",
    ]
    assert "<b>Works" not in (tmp_path / "out/briefing-site.html").read_text(encoding="utf-8")
    assert "other files" not in command("--contract", "flat").output
    (tmp_path / "out/briefing-utility.html").touch()
    assert "other files" in command("--contract", "flat").output


def crowded(years):
    """Large sums, long names, and more clauses, plants and warnings than there is room for."""
    long = "Fernwärmeversorgungsgesellschaft Münchenwörth-Süd " * 6
    plant = NEW_PEAK | {"cost": 5, "invest": {"max": 0.1, "per_unit": 2e5, "lifetime": 12}}
    clauses = {f"{long}{n}": {"type": "guarantee", "amount": 1e6, "guarantor": long} for n in range(6)}
    clauses |= {"fee": {"type": "exit_fee", "amount": 9e6}, "split": REFUND["contracts.flat.clauses.split"]}
    finance = {"tax": 0.25, "loan_share": 0.8, "loan_interest": 0.0525, "loan_years": 3}
    changes = {
        "name": long.upper(),
        "economics": {"years": years, "interest": 0.04, "inflation": 0.025, "start_year": 2030, "closure_hazard": 0.02},
        "time.periods": [{"steps": 1, "weight": 8000}],
        "station.invest.per_unit": 4e6,
        "contracts.flat": None,
        ("contracts", long): {"model": "contractual", "export_price": 3, "import_price": 99, "clauses": clauses},
        "site.finance": finance,
        "utility.finance": finance,
        "utility.components.town.load": 6,
        "utility.components.peak": NEW_PEAK | {"co2": 200},
        **{("utility", "components", f"{n} {long}"): plant | {"cost": 5 + 6 * n} for n in range(8)},
    }
    case = works(changes)
    contract = heatpact.run(case)[long]
    return case, replace(contract, warnings=(*(f"The utility's '{long}' {n}" for n in range(9)), *contract.warnings))


@pytest.mark.parametrize("years", [20, 30])
def test_it_prints_on_two_pages(chromium, tmp_path, years):
    page, pdf = tmp_path / "briefing.html", tmp_path / "briefing.pdf"
    page.write_text(heatpact.briefing(*crowded(years), "utility"), encoding="utf-8")
    options = ["--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={pdf}"]
    subprocess.run([chromium, *options, page], check=True, capture_output=True)
    assert len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) == 2
