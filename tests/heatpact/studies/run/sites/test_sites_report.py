from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import heatpact
from heatpact.studies.run.answer import answer_of
from heatpact.studies.run.appraisal.caveats import doubts_of
from heatpact.studies.run.sites.plots import core_chart, supply_chart
from heatpact.studies.run.sites.words import rule_words
from tests.heatpact.studies.run.finance.works import works
from tests.heatpact.studies.run.sites.sellers import run, sellers, with_one_entry
from tests.heatpact.studies.run.sites.test_papers import words


@pytest.fixture(scope="module")
def crowded():
    """The town takes 5 MW, all from the base plant at 20. The mill goes first with 3 MW, which leaves the servers 2."""
    case = sellers({"utility.components.town.load": 5, "contracts.flat.export_price": 15, "contracts.flat.sites": {}})
    return case, heatpact.run(case)


def test_the_report_says_who_displaces_whom(crowded):
    text = words(heatpact.report(*crowded))
    assert "base 5,000 0 −5,000 servers 0 2,000 +2,000 mill 0 3,000 +3,000" in text
    assert "Loses export to MWh/a servers mill 1,000" in text
    assert "if the utility took any amount, as far as the rivals who go before it" in text
    assert "This is a proven equilibrium" in text and "The gain is shared by the Shapley value." in text


def test_the_supply_is_stacked_by_site_and_plant():
    case, flat = run()
    (panel,) = supply_chart(case, flat).panels
    stack = {band.label: (band.low[0], band.high[0]) for band in panel.marks}
    assert stack == {"mill": approx((0, 3)), "servers": approx((3, 6)), "utility: base": approx((6, 10))}


def test_the_shares_are_drawn_within_the_core():
    """Alone the mill gains 240,000 with the utility and the servers 210,000. Together they gain 330,000."""
    core, shapley, nucleolus, _ = core_chart(run(contract="pool")[1]).panels[0].marks
    assert np.column_stack([core.starts, core.starts + core.lengths]) == approx(
        np.array([[0, 120], [0, 90], [120, 330]])
    )
    assert shapley.x == approx([80, 65, 185])
    assert nucleolus.x == approx([60, 45, 225])


def test_the_headline_looks_at_every_party():
    def headline(changes):
        case = sellers(changes)
        return answer_of(heatpact.run(case, "flat"), case).headline

    duty = {"type": "deliver_or_pay", "minimum": 3000, "rate": 100}
    assert headline({}) == "There is a deal: under “flat”, all parties gain."
    losing = {"contracts.flat.sites.servers": {"export_price": 5, "clauses": {"duty": duty}}}
    assert headline(losing) == "No deal on these terms: under “flat”, “servers” loses."
    assert headline({"contracts.flat.sites.servers.export_price": 5}).endswith("No heat is traded with “servers”.")


def test_the_answer_has_each_sites_yearly_payment():
    """The servers gain 65,000, and their pump costs them 30,000."""
    case = sellers()
    terms = dict(answer_of(heatpact.run(case, "pool"), case).terms)
    assert terms["Yearly payment, at “servers”"] == "The utility pays the site 95,000 EUR a year."


def test_without_an_equilibrium_there_is_no_answer_yet():
    result = heatpact.run(sellers(), "hourly")
    hourly = replace(result["hourly"], status="unproven", figures={**result["hourly"].figures, "equilibrium": False})
    answer = answer_of(replace(result, contracts={"hourly": hourly}), None)
    assert answer.headline == "No answer yet: under “hourly”, no equilibrium of the sites was found."
    assert "proven" not in answer.remarks


def test_a_sole_site_has_the_answer_of_the_same_case_with_site():
    case = works()
    one = with_one_entry(case)
    assert answer_of(heatpact.run(one), one) == answer_of(heatpact.run(case), case)
    assert "The two systems" in heatpact.report(one, heatpact.run(one))


def test_a_notebook_and_the_plots_show_each_site(crowded):
    _, result = crowded
    # The servers have a pump, and so raise the CO2.
    assert "mill go on 45,000 3,000 0 0 servers revise 10,000 2,000 0 1,000" in words(result["flat"]._repr_html_())
    assert "Nucleolus" in result["pool"]._repr_html_() and "“servers” gains" in result._repr_html_()
    labels = [text.get_text() for text in result.plot().axes[0].get_legend().get_texts()]
    assert labels == ["mill", "servers", "utility", "total"]
    assert "mill's grids" in result["flat"].plot_dispatch("mill").get_suptitle()


def test_sites_beside_a_utility_without_components_are_shown_too():
    case = sellers({"utility.components": {}, "economics.closure_hazard": 0.1})
    result = heatpact.run(case)
    assert result["pool"].status == "refused" and result["flat"].site_npv == approx(171_000)
    assert "It pays: under “flat”, all sites gain." in heatpact.report(case, result)


def test_what_time_has_left_unknown_is_not_counted_as_nothing():
    (_, flat), (case, pool) = run(), run(contract="pool")
    unknown = {name: replace(own, figures={}) for name, own in flat._sites.items()}
    assert "takes all" in rule_words(flat) and "takes all" not in rule_words(replace(flat, _sites=unknown))
    unbounded = replace(pool, figures={**pool.figures, "share_doubt": None})
    assert set(doubts_of(unbounded).values()) == {np.inf}
    assert "gains" in answer_of(replace(heatpact.run(case, "pool"), contracts={"pool": unbounded}), case).cards[0].title
