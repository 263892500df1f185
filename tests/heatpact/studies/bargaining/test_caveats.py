"""What a range and a tariff say of unfinished solves, and of all else that their figures hang on."""

import threading
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from contracts.negotiation import Negotiation
from contracts.terms import Contractual, Cooperative
from heatpact.studies.bargaining.caveats import said_once
from tests.contracts.clauses.signing import terms
from tests.contracts.towns import IMPORTING, town
from tests.heatpact.studies.bargaining.test_bargaining import FLAT

NO_HEAT = "furnace: {load: 0}"
# 1 EUR in the one year is worth 0.5 to the site and 1 to the utility.
TWO_RATES = "site: {interest: 1}\nstation: {import_limit: 0, export_limit: null, invest: {max: 7, fixed: 300}}"


@pytest.fixture
def cut_short(monkeypatch):
    """Ends the solves of some contracts with a status, and without a bound."""

    def cut(status, applies=lambda terms: True):
        settle = Negotiation.settle

        def settled(self, terms, budget):
            deal = settle(self, terms, budget)
            return replace(deal, status=status, gap=None) if applies(terms) else deal

        monkeypatch.setattr(Negotiation, "settle", settled)

    return cut


@pytest.mark.parametrize(("status", "why"), [("time_limit", "ran out of time"), ("unproven", "ended without a proof")])
@pytest.mark.parametrize("site", ["", NO_HEAT])
def test_unfinished_solves_give_no_answer_yet(cut_short, status, why, site):
    cut_short(status)
    case = town(FLAT, site=site)
    found, tariff = heatpact.bargaining_range(case), heatpact.design_tariff(case, "flat", max_solves=8)
    for result in (found, tariff):
        assert result.answer.startswith(f"No answer yet: the search {why}.")
        assert not result.proven
        assert not any(claim in result.answer for claim in ("no deal", "does not export", "gain 0", "gain nothing"))
    assert f"no answer yet: the search {why}" in " ".join(found.plot().get_suptitle().split())


def test_large_limits_are_named_where_a_search_is_unfinished(cut_short):
    case = town(FLAT, site="outlet: {capacity: 1000000}")
    assert "Large limits" not in heatpact.bargaining_range(case).answer
    cut_short("time_limit")
    for result in (heatpact.bargaining_range(case), heatpact.design_tariff(case, "flat", max_solves=8)):
        assert "site.components.outlet.capacity" in result.answer


def test_ctrl_c_gives_no_answer_yet():
    interrupt = threading.Event()

    def stop(progress):
        if progress.done >= 2:
            interrupt.set()

    found = heatpact.bargaining_range(town(FLAT), interrupt=interrupt, progress=stop)
    assert found.answer.startswith("No answer yet: the search was interrupted.")


@pytest.mark.parametrize("line", ["range", "tariff --family flat"])
def test_the_commands_and_their_reports_claim_no_deal_after_a_time_limit(cut_short, write_case, command, line):
    cut_short("time_limit")
    write_case()
    printed = command(f"{line} case.yaml --out out --max-solves 6").stdout
    for text in (printed, Path("out/report.html").read_text(encoding="utf-8")):
        assert "No answer yet: the search ran out of time." in text
        assert "There is a deal" not in text
        assert "Both can sign" not in text


@pytest.mark.parametrize(
    ("option", "search", "widest"), [("", "0.0001 %", "0.1000 %"), ("--gap 0.01", "1.0000 %", "1.0000 %")]
)
def test_the_proof_of_a_range_names_the_gap_of_its_runs_too(write_case, command, option, search, widest):
    """The search has a gap of 1e-6 and the runs at the stated prices one of 0.001, unless a gap is given."""
    write_case()
    command(f"range case.yaml --out out --no-plots {option}")
    report = Path("out/report.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    assert f"to a gap of {search}" in report
    assert f"none with a gap above {widest}" in report


def test_an_unfinished_cooperative_plan_leaves_the_range_standing(cut_short):
    """The zone is 0 to 380 / 7."""
    cut_short("time_limit", lambda terms: isinstance(terms, Cooperative))
    answer = heatpact.bargaining_range(town(FLAT)).answer
    assert answer.startswith("Both can sign at an export price of 0.00 to 54.28")
    assert "The search for the cooperative plan ran out of time." in answer
    assert "gain together is open" in heatpact.bargaining_range(town(FLAT, site=NO_HEAT)).answer


def test_an_unfinished_search_for_other_tariffs_is_named(cut_short):
    cut_short("time_limit", lambda terms: isinstance(terms, Contractual) and terms.import_price != 100)
    found = heatpact.bargaining_range(town(FLAT, site=IMPORTING, utility="town: {load: 1}"))
    assert found.alternatives == ()
    assert "The search for other tariffs ran out of time." in found.answer


def test_the_warnings_of_the_runs_and_the_sample_stand_beside_the_answer():
    """The full tank loses 0.5 MW, for 8,760 h."""
    utility = "town: {load: 1}\ntank: {type: storage, grid: network, capacity: 100, rate: 10, loss: 0.005}"
    case = town(FLAT, utility=utility, weight=8760)
    for result in (heatpact.bargaining_range(case), heatpact.design_tariff(case, "flat")):
        assert result.answer.count("takes 4,380 MWh a year only to lose them in 'tank'") == 1
        assert result.answer.count("a sample in place of a year: 1 h, counting as 8,760 h") == 1
    year = town(FLAT, steps=12, rest="time: {step_hours: 730}")
    assert "sample" not in heatpact.bargaining_range(year).answer


def test_a_warning_names_its_prices_unless_it_holds_at_all():
    warnings = {
        5.0: ["Always.", "It loses 10 in 'a1'.", "It loses 3 in 'a2'."],
        9.0: ["Always.", "It loses 2,000 in 'a1'."],
    }
    assert list(said_once(warnings)) == [
        "Always.",
        "At 5.00, and likewise at 9.00: It loses 10 in 'a1'.",
        "At 5.00: It loses 3 in 'a2'.",
    ]


def test_a_firm_tariff_shares_evenly_too():
    """The waste heat saves 4 × 50 + 20 in one step and 50 + 20 in the other. An outlet of 5 MW costs 2.5 million."""
    site = """
    furnace: {load: [5, 2]}
    spare: {type: source, grid: flue, capacity: 1000, cost: 41}
    outlet: {capacity: null, min_load: 0.3, invest: {max: 1000, per_unit: 300000, fixed: 1000000}}
    """
    rest = "economics: {years: 10, interest: 0.05}\nstation: {import_limit: 0}"
    case = town(FLAT, site, "town: {load: [10, 7]}\npeak: {cost: 50}", rest, steps=2, weight=4380)
    tariff = heatpact.design_tariff(case, "firm")
    half = (290 * 4380 * (1 - 1.05**-10) / 0.05 - 2.5e6) / 2
    assert (tariff.site_npv, tariff.utility_npv) == approx((half, half), abs=2000)  # a cent is worth 2,367


def test_a_loan_between_the_parties_is_named_where_it_beats_the_cooperative_plan():
    """The station costs the site 600 in next year's money, and the utility 300. The heat saves 380.

    That leaves 80 where the utility pays, and half of it for each is worth 20 + 40.
    """
    without = town(FLAT, rest=TWO_RATES)
    for result in (heatpact.bargaining_range(without), heatpact.design_tariff(without, "flat")):
        assert "no other tariff would help" not in result.answer
        assert "try an investment_split" in result.answer
    case = town(terms("split: {type: investment_split, utility_pays: {station: 1}}"), rest=TWO_RATES)
    found = heatpact.bargaining_range(case)
    assert found.figures["lost_npv"]["nash_price"] == approx(-60, abs=0.01)
    for result in (found, heatpact.design_tariff(case, "flat", "deal")):
        assert "gains up to 60 EUR more than the cooperative plan" in result.answer
        assert "lends to the other" in result.answer


def test_a_deal_by_export_alone_is_not_called_no_deal():
    """At 30 the site earns 210 of the 380 that its heat saves. It has no use for import."""
    found = heatpact.bargaining_range(town(FLAT), price="import")
    assert found.answer.startswith("The site never imports at a price from 0 to 300")
    assert "the site gains 210 EUR and the utility 170 EUR" in found.answer
    assert "no deal" not in found.answer
    assert "There is no deal" in heatpact.bargaining_range(town(FLAT.replace("30", "60")), price="import").answer
