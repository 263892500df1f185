import json
import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from contracts.negotiation import Negotiation
from heatpact.cases.writing import case_text
from heatpact.output.numbers import money_within
from heatpact.studies.run.answer import answer_of
from heatpact.workbench.projects.folders import Project
from heatpact.workbench.results.overview import overview_of
from heatpact.workbench.results.plans import numbers_of
from heatpact.workbench.results.reading import opened_results
from tests.actors.cases import case_of

# For 1,000 h, 3 MW of free heat meet a town of 5 MW. Its first 3 MW cost 10 EUR/MWh, and the rest 60 and 200 kg of CO2.
# All 3 MW save 2 × 60 + 10 = 130 EUR an hour, and 400 t a year.
WORKS = """
time: {periods: [{steps: 1, weight: 1000}]}
economics: {years: 4, interest: 0}
site:
  components:
    furnace: {type: waste_heat, heat: station, load: 3}
utility:
  grids: {network: {carrier: heat, supply: 80, return: 50}}
  components:
    town: {type: demand, grid: network, load: 5}
    base: {type: source, grid: network, capacity: 3, cost: 10}
    peak: {type: source, grid: network, capacity: 9, cost: 60, co2: 200}
station: {network: network, import_limit: 0, export_limit: 3}
contracts:
  flat: {model: contractual, export_price: 20, import_price: 99}
  hourly: {model: coordinated}
  pool: {model: cooperative}
"""
STATION = {"station.invest": {"max": 3, "per_unit": 100_000}}


def works(changes=None):
    return case_of(WORKS).with_values(changes or {})


def answered(case, *names):
    result = heatpact.run(case, names, gap=1e-7)
    return result, answer_of(result, case)


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def ending_as(monkeypatch, figures=None, **changes):
    real = Negotiation.settle

    def settle(self, terms, budget):
        deal = real(self, terms, budget)
        return replace(deal, plan=replace(deal.plan, figures={**deal.plan.figures, **(figures or {})}), **changes)

    monkeypatch.setattr(Negotiation, "settle", settle)


def test_a_gain_that_hangs_on_a_tie_says_so_everywhere(tmp_path):
    """At 2 MW any price from 10 to 60 is valid. Each MW earns 4,000 h of it, and costs 100,000.

    That is 280,000 at 60 and −120,000 at 10. A margin of 0.02 MW leaves 1.98 × 140,000.
    """
    result, answer = answered(works(STATION), "hourly")
    result.save(tmp_path)
    entry = json.loads((tmp_path / "summary.json").read_bytes())["contracts"]["hourly"]
    assert re.search("hangs on a tie.*“hourly”.*gains 280,000 EUR.*loses 120,000 EUR", answer.headline)
    assert entry["verdict"] == "revise" and re.search("hangs on a tie.*−120,000 EUR", entry["verdict_reason"])
    assert re.search("hangs on a tie.*−120,000 EUR.*0.02 MW.*277,200 EUR", entry["warnings"][0])
    assert answer.caveats[0] == entry["warnings"][0] and answer.warnings == result.warnings


def test_a_tie_that_leaves_a_gain_is_a_deal_with_a_caveat():
    result, answer = answered(works(), "hourly")
    assert result["hourly"].verdict == "go on" and "would be 80,000 EUR" in result["hourly"].verdict_reason
    assert re.search("There is a deal.*hangs on a tie", answer.headline)


def test_a_margin_leaves_no_tie():
    result, answer = answered(works({"contracts.hourly.margin": 0.1}), "hourly")
    assert "tie" not in answer.headline + result["hourly"].verdict_reason and not result["hourly"].warnings


def test_the_command_the_report_and_the_workbench_show_one_answer(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = works(STATION)
    Path("case.yaml").write_text(case_text(case, "."), encoding="utf-8")
    printed = " ".join(command("run case.yaml --out out --no-plots").stdout.split())
    answer = answer_of(heatpact.load_result("out"), case)
    page = overview_of(opened_results(Project(tmp_path), "out"))["answer"]
    parts = [answer.headline, *answer.caveats, *answer.warnings, answer.remarks, answer.basis]
    parts += [text for _, text in answer.terms] + [card.figure for card in answer.cards]
    assert "Under “hourly”: The site's gain hangs on a tie" in answer.warnings[0]
    for shown in (printed, words(Path("out/report.html").read_text(encoding="utf-8")), words(page)):
        assert not [part for part in parts if " ".join(part.split()) not in shown]


@pytest.mark.parametrize("status", ["time_limit", "interrupted", "unproven"])
@pytest.mark.parametrize("name", ["flat", "pool"])
def test_a_search_that_ends_before_any_trade_is_no_refusal(monkeypatch, status, name):
    ending_as(monkeypatch, status=status, gap=None)
    case = works({"station.export_limit": 0})
    result, answer = answered(case, name)
    swept = heatpact.sweep(case, {"utility.components.peak.cost": [60]}, name)
    assert answer.headline.startswith(f"No answer yet: under “{name}”")
    assert result[name].verdict == swept.table["verdict"][0] == "revise"
    pages = heatpact.report(case, result, swept) + heatpact.term_sheet(case, result[name]) + result[name]._repr_html_()
    assert not re.search("no deal|no heat is|no exchange", pages, re.IGNORECASE)


def test_an_open_gap_stands_at_the_top_and_rounds_the_gains(monkeypatch):
    """At 20.37 the site gains 244,440, and 5 % of that leave two digits."""
    ending_as(monkeypatch, status="interrupted", gap=0.05)
    result, answer = answered(works({"contracts.flat.export_price": 20.37}), "flat")
    assert answer.headline.endswith("The search was interrupted.")
    assert (
        "up to 5.00 % better for the site" in answer.caveats[0] and answer.caveats[0] in result["flat"].verdict_reason
    )
    assert answer.cards[0][:3] == ("The site gains", "about 240,000 EUR", "or about 61,000 EUR a year")


def test_an_unproven_loss_is_no_reason_to_stop(monkeypatch):
    ending_as(monkeypatch, status="time_limit", gap=0.5)
    dear = {"station.invest": {"max": 3, "per_unit": 300_000}, "contracts.flat.export_price": 90}
    result, answer = answered(works(dear), "flat")
    assert result["flat"].total_npv == approx(520_000 - 900_000)
    assert result["flat"].verdict == "revise" and answer.headline.startswith("No answer yet")


@pytest.mark.parametrize(
    ("doubt", "caveat", "headline"),
    [(12_345.0, "± 13,000 EUR.", "There is a deal"), (3e5, "± 300,000 EUR, so it may gain or lose.", "There may be")],
)
def test_the_doubt_in_the_utilitys_npv_is_stated(monkeypatch, doubt, caveat, headline):
    ending_as(monkeypatch, {"utility_npv_doubt": doubt}, warnings=("Mind the tank.",))
    _, answer = answered(works(), "flat")
    assert answer.caveats[0].endswith(caveat) and answer.headline.startswith(headline)
    assert (answer.cards[1].figure, answer.warnings[0]) == ("about 280,000 EUR", "Under “flat”: Mind the tank.")


@pytest.mark.parametrize(
    ("amount", "doubt", "text"),
    [
        (13_524_321.4, 0, "13,524,321 EUR"),
        (13_524_321, 250, "about 13,524,300 EUR"),
        (13_524_321, 13_000, "about 13.52 million EUR"),
        (-13_524_321, float("inf"), "about −14 million EUR"),
        (-0.2, 5000, "0 EUR"),
    ],
)
def test_money_is_rounded_to_what_is_known(amount, doubt, text):
    assert money_within(amount, "EUR", doubt) == text


def test_only_less_than_a_year_is_a_sample():
    assert "sample in place of a year: 1 h, counting as 1,000 h" in answered(works(), "flat")[1].caveats[0]
    assert not answered(works({"time": {"step_hours": 24, "periods": [{"steps": 365}]}}), "flat")[1].caveats


def test_a_cooperative_answer_gives_the_yearly_payment():
    terms = dict(answered(works({"contracts.pool.term": 2}), "pool")[1].terms)
    assert terms["Yearly payment"] == "The utility pays the site 65,000 EUR a year, for 2 years."


def test_the_answer_names_every_clause_that_moves_money():
    """The site is paid 50 EUR for each of 300 t a year, and a tenth of the station's 300,000."""
    terms = {
        "contracts.flat.co2": {"network": 100, "priced": True},
        "contracts.flat.clauses": {"split": {"type": "investment_split", "utility_pays": {"station": 0.1}}},
        "contracts.flat.stations": {"station": {"clauses": {"firm": {"type": "firm_capacity", "price": 1000}}}},
    }
    rows = dict(answered(works(STATION | terms | {"economics.co2_price": 50}), "flat")[1].terms)
    worths = {"traded co2": 60_000, "split": 30_000, "station.firm": 12_000}
    assert all(f"adds {worth:,} EUR to the site's NPV" in rows[item] for item, worth in worths.items())


def test_figures_a_year_are_all_over_the_term():
    case = works({"contracts.flat.term": 2, "economics.interest": 0.07})
    result, answer = answered(case, "flat")
    site, utility, heat, co2 = answer.cards
    assert (site.remark, utility.remark) == ("or 60,000 EUR a year", "or 70,000 EUR a year")
    assert (heat.figure, co2.figure) == ("3,000 MWh/a", "400 t/a")
    report = words(heatpact.report(case, result))
    assert "Total 0 130,000" in report and "without: 400 t/a" in report and "with: 0 t/a" in report


@pytest.mark.parametrize(("term", "mean_value"), [(4, (4 + 0.9375) / 2), (2, (2 + 0.75) / 2)])
def test_at_two_rates_no_payment_changes_the_joint_npv(term, mean_value):
    """The site halves each year's money, and the utility does not discount. Both plans save 130,000 a year."""
    case = works({"site.interest": 1, "contracts.flat.term": term, "contracts.pool.term": term})
    result, answer = answered(case.with_values({"contracts.flat.export_price": 1}), "flat", "pool")
    assert result["flat"].total_npv > result["pool"].total_npv
    assert result.summary["joint_npv"].tolist() == approx([130_000 * mean_value] * 2)
    assert "more together" not in answer.remarks
    assert [bar.get_width() for bar in result.plot_npv().axes[0].patches[-2:]] == approx([130 * mean_value] * 2)


def test_a_refund_at_the_start_does_not_beat_the_cooperative_plan():
    split = {"split": {"type": "investment_split", "utility_pays": {"station": 1}}}
    result, _ = answered(works(STATION | {"site.interest": 0.2, "contracts.flat.clauses": split}), "flat", "pool")
    assert result["flat"].figures["joint_npv"] < result["pool"].figures["joint_npv"]


def test_a_sweeps_best_row_has_the_highest_joint_npv():
    """A low price for three years has the higher sum of NPVs, though the same plan for four saves more."""
    case = works({"site.interest": 1})
    offers = [{"model": "contractual", "export_price": 1, "import_price": 99, "term": 3}, {"model": "cooperative"}]
    case = case.with_values({"contracts": dict(zip(("short", "pool"), offers, strict=True))})
    swept = heatpact.sweep(case, {"utility.components.peak.cost": [60]})
    assert swept.table["total_npv"].idxmax() == 0
    assert "“pool” gains most" in words(heatpact.report(case, swept))


def test_a_loan_has_no_return_and_says_so(command, tmp_path, monkeypatch):
    """The utility spares 2 MW of plant at 100,000 each, and then pays 20,000 a year more than it saves."""
    monkeypatch.chdir(tmp_path)
    plant = {"type": "source", "grid": "network", "cost": 15, "invest": {"max": 9, "per_unit": 100_000}}
    case = works({"utility.components.peak": plant})
    Path("case.yaml").write_text(case_text(case, "."), encoding="utf-8")
    printed = " ".join(command("run case.yaml --contract flat --out out --no-plots").stdout.split())
    flat = heatpact.load_result("out")["flat"]
    assert flat.cash_flows.query("party == 'utility'")["cash_flow"].tolist() == approx([200_000, *[-20_000] * 4])
    assert flat.key_figures[["irr", "payback_years"]].isna().all(axis=None)
    assert "no outlay no outlay loan loan" in printed and "are a loan" in flat.warnings[-1]
    assert "loan loan" in words(Path("out/report.html").read_text(encoding="utf-8"))
    assert numbers_of(opened_results(Project(tmp_path), "out"))["flat"]["key_figures.utility.irr"] == "loan"


def test_money_that_moves_without_trade_is_shown():
    clauses = {"right": {"type": "curtailment", "during": {"periods": [1]}, "fee": 500}}
    case = case_of(WORKS).with_values({"contracts.flat.clauses": clauses})
    answer = answer_of(heatpact.run(case, "flat"), case)
    assert answer.headline.startswith("No deal") and "right" in dict(answer.terms)
    assert answer.cards[1][:2] == ("The utility loses", "2,000 EUR")


def test_an_npv_of_zero_without_a_bound_has_its_card():
    case = case_of(WORKS)
    result = heatpact.run(case, "hourly")
    unbounded = replace(result["hourly"], gap=None, status="time_limit", utility_npv=0.0)
    assert answer_of(replace(result, contracts={"hourly": unbounded}), case).cards[1].remark == "or 0 EUR a year"


def test_agreed_terms_are_quoted_exactly():
    clauses = {
        "steps": {"type": "tiers", "tiers": [{"above": 1000.5, "extra": 10.45}]},
        "volume": {"type": "deliver_or_pay", "minimum": {"by_year": {1: 1000, 2: 1234.5, 3: 2000}}, "rate": 12.75},
        "firm": {"type": "firm_capacity", "price": 20_500.25, "capacity": 1.255, "penalty": 125.5},
        "avoided": {"type": "avoided_cost", "share": 0.12345},
    }
    price = {"by_temperature": [{"up_to": 12.25, "price": 25.125}], "outdoor": 5, "cap": 1234.5678}
    changes = {"contracts.flat.clauses": clauses, "contracts.flat.export_price": price, "station.export_limit": 2.125}
    case = works(changes | {"contracts.pool.site_share": 0.335})
    result, answer = answered(case, "flat")
    sheet, terms = words(heatpact.term_sheet(case, result["flat"])), " ".join(text for _, text in answer.terms)
    quoted = [
        "1,000.5",
        "10.45",
        "1,234.5 MWh a year from",
        "12.75",
        "20,500.25",
        "1.255 MW",
        "125.5",
        "12.345 %",
        "12.25 °C",
    ]
    for shown in (sheet, terms):
        assert not [text for text in (*quoted, "25.125 EUR/MWh", "1,234.5678") if text not in words(shown)]
    assert "2.125 MW" in sheet and "33.5\u00a0%" in answered(case, "pool")[1].terms[0][1]


@pytest.mark.parametrize("item", ["firm", "station.firm"])
def test_a_firm_capacity_is_worth_its_price_less_its_penalties(item):
    """In 4 years, 3 MW earn 120,000. Half a MW is lacking for 4,000 h, at 150 EUR/MWh: 300,000."""
    clauses = {"firm": {"type": "firm_capacity", "price": 10_000, "capacity": 3, "penalty": 150}}
    terms = {"clauses": clauses} if item == "firm" else {"stations": {"station": {"clauses": clauses}}}
    case = works({f"contracts.flat.{key}": own for key, own in terms.items()} | {"site.components.furnace.load": 2.5})
    assert "takes 180,000 EUR from the site's NPV" in dict(answered(case, "flat")[1].terms)[item]


def test_shares_are_over_the_term():
    """In each year of the term all waste heat is used, all CO2 is saved, and 130 of the utility's 150 EUR an hour."""
    total = answered(works({"contracts.flat.term": 1}), "flat")[0]["flat"].key_figures.loc["total"]
    assert total[["waste_heat_used_share", "co2_saved_share", "saving_share"]].tolist() == approx([1, 1, 13 / 15])


@pytest.mark.parametrize(("refunded", "party", "loss"), [(0, "site", "360,000"), (1, "utility", "320,000")])
def test_a_gain_that_rests_on_residual_values_says_so(refunded, party, loss):
    """The site earns 240,000 and the utility 280,000. Of the station's 600,000, nine tenths are left at the end."""
    split = {"split": {"type": "investment_split", "utility_pays": {"station": refunded}}}
    invest = {"max": 3, "per_unit": 200_000, "lifetime": 40}
    result, answer = answered(works({"station.invest": invest, "contracts.flat.clauses": split}), "flat")
    assert f"540,000 EUR of the {party}'s NPV. Without them, the {party} loses {loss} EUR." in answer.caveats[0]
    assert answer.caveats[0] in result["flat"].verdict_reason and "residual" not in answer.caveats[1]


def test_a_gain_that_stays_without_residual_values_has_no_such_caveat():
    _, answer = answered(works({"station.invest": {"max": 3, "per_unit": 50_000, "lifetime": 40}}), "flat")
    assert "residual" not in " ".join(answer.caveats)


def test_a_gain_from_the_financing_is_called_that():
    """A MW costs 80,000 and saves at most 60,000 a year: 56,250 to the site, which halves each year's money.

    The utility does not discount, so it can pay for 3 MW and still keep 280,000 − 240,000.
    """
    split = {"split": {"type": "investment_split", "utility_pays": {"station": 1}}}
    invest = {"max": 3, "per_unit": 80_000}
    case = works({"station.invest": invest, "site.interest": 1, "contracts.flat.clauses": split})
    result, answer = answered(case, "flat", "pool")
    assert (result["flat"].site_npv, result["flat"].utility_npv) == approx((56_250, 40_000))
    assert "comes from the financing" in answer.caveats[0] and "more together" not in answer.remarks
    assert result["pool"].verdict == "revise" and "moves no investment" in result["pool"].verdict_reason
    assert "Between which payments both gain" not in heatpact.report(case, result)


@pytest.mark.parametrize("export_limit", [0, 3])
def test_the_cure_for_an_unproven_search_names_the_large_limits(monkeypatch, export_limit):
    ending_as(monkeypatch, status="unproven", gap=None)
    large = {"utility.components.peak.capacity": 1e5, "station.invest": {"max": 1e6, "per_unit": 10_000}}
    result, answer = answered(works(large | {"station.export_limit": export_limit}), "flat", "pool")
    named = "or more: station.invest.max, utility.components.peak.capacity. Lower them"
    assert named in result["flat"].verdict_reason and named in answer.caveats[1]
    assert "with more time" not in result["flat"].verdict_reason + answer.remarks
    assert named not in " ".join(answer.warnings)
