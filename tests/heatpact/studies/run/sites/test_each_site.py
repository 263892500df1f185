"""What holds for a single site is neither lost in the sum over all, nor told to another."""

from dataclasses import replace

import numpy as np
from pytest import approx

import heatpact
from heatpact.studies.run.answer import answer_of
from heatpact.studies.run.appraisal.added import dear_sites, open_sites
from heatpact.studies.run.plots.exchange import exchange_chart
from tests.heatpact.studies.run.sites.sellers import run, sellers
from tests.heatpact.studies.run.sites.test_papers import papers, words

DEAR = {"contracts.flat.sites.servers.export_price": 45}  # beside the mill, their 3,000 MWh save 40 each
BUYER = {
    "time.periods": [{"steps": 2, "weight": 1000}],
    "sites.mill.components.dryer.load": [3, 0],
    "sites.servers.components": {
        "wash": {"type": "demand", "grid": "station", "load": 1},
        "boiler": {"type": "source", "grid": "station", "capacity": 1, "cost": 120},
    },
    "sites.servers.station": {"network": "network", "export_limit": 0, "import_limit": 1},
}


def test_a_site_by_which_the_utility_loses_stands_beside_the_answer():
    case = sellers(DEAR)
    result = heatpact.run(case, "flat")
    answer, flat = answer_of(result, case), result["flat"]
    assert answer.headline.startswith("No deal with all sites") and "loses 15,000 EUR by “servers”" in answer.caveats[0]
    assert (flat.verdict, flat.verdict_reason) == ("revise", "The utility would gain more without “servers”.")
    for text in papers(case, flat, "servers").values():
        assert "would not sign" not in text and "15,000" not in text


def test_a_doubt_that_could_overturn_what_a_site_adds_leaves_it_open():
    _, flat = run(DEAR)
    sites = {n: replace(s, figures={**s.figures, "utility_npv_added_doubt": 40_000}) for n, s in flat._sites.items()}
    rough = replace(flat, _sites=sites)
    assert (dear_sites(rough), open_sites(rough)) == ({"servers": approx(15_000)}, ["mill"])
    vague = replace(rough, figures={**flat.figures, "utility_npv_doubt": 20_000})
    assert (dear_sites(vague), open_sites(vague)) == ({}, ["mill", "servers"])


def test_the_utilitys_sizes_are_not_blamed_for_export_that_relies_on_an_import():
    """The town takes 2 of the mill's 3 MW. The utility builds 1 MW more for the buyer, and so never lacks plant."""
    peak = {"type": "source", "grid": "network", "cost": 80, "invest": {"max": 10, "per_unit": 100}}
    town = {"town": {"type": "demand", "grid": "network", "load": 2}, "peak": peak}
    _, flat = run(BUYER | {"utility.components": town})
    assert flat.export_mwh == approx(3000) and any("rely on each other" in text for text in flat.warnings)
    assert not any("no feasible plan" in text for text in flat.warnings)


def test_a_buyer_has_a_lowest_price_and_a_mean_price_needs_heat():
    """Its 2,000 MWh cost the utility 80 each."""
    case, flat = run(BUYER)
    assert "servers 0 2,000 40,000 110.00 100.00 below 80.00" in words(heatpact.briefing(case, flat, "utility"))
    heat, prices = exchange_chart(flat).panels
    assert "Net export" not in repr(heat) and prices.marks[0].label == "mean export price over the sites"
    assert prices.marks[0].y[:2] == approx([30, np.nan], nan_ok=True)


def test_a_rivals_term_does_not_split_a_sites_years():
    """The town takes 5 MW. The servers sell 2 for three years, and 3 in the last."""
    case, flat = run(
        {"economics.years": 4, "utility.components.town.load": 5, "contracts.flat.sites.mill": {"term": 3}}
    )
    assert "From the Company 1 to 4 2,250 3 1,000" in words(heatpact.term_sheet(case, flat, "servers"))
    assert "1–4 −90 333 243" in words(heatpact.briefing(case, flat, "servers"))


def test_the_report_has_each_sites_reason_and_says_that_a_clause_holds_for_each():
    duty = {"duty": {"type": "take_or_pay", "minimum": 100, "rate": 1}}
    co2 = {"sites.servers.components.pump.co2": 100}  # 300 t, and beside the mill they save 200
    case = sellers(co2 | {"contracts.flat.clauses": duty})
    text = words(heatpact.report(case, heatpact.run(case, "flat")))
    assert "At “servers”: By itself, the verdict is revise. The plan pays, but it raises CO2." in text
    assert "duty, at each site" in text
