"""The figures that a run has too: at different rates, with terms of different lengths, and with extensions."""

from functools import partial

import pytest
from pytest import approx

import heatpact
from tests.contracts.test_contract_extensions import export_at_least
from tests.heatpact.studies.offers.sellers import two_sellers

NPVS = ["sites.mill.npv", "sites.servers.npv", "utility_npv"]


@pytest.mark.parametrize("price", [30, 39])
def test_the_gain_of_all_is_the_runs_joint_npv_at_any_price(price):
    """Over two years, 1 a year counts 2 for the mill and the utility, and 1/2 + 1/4 for the servers: 4.75 / 3 for all.

    The servers sign for one year, and their costs of 30 count 15, which is 20 a year.
    The utility saves 240 in each year with the mill alone, 120 a year with the servers alone, and 300 with both.
    """
    own = {"term": 1, "export_price": price}
    changes = {"economics.years": 2, "sites.servers.interest": 1, "contracts.flat.sites.servers": own}
    case = two_sellers().with_values(changes)
    result = heatpact.offers(case, "flat", max_solves=2)
    assert result.table["joint_npv"].tolist() == approx([4750 / 3 * yearly for yearly in (0, 240, 100, 280)])
    assert heatpact.run(case, "flat")["flat"].figures["joint_npv"] == approx(4750 / 3 * 280)
    assert any("A run of only some sites" in text for text in result.warnings)


def test_the_most_that_a_site_can_get_is_at_its_own_interest():
    """The mill adds 120 a year, and the servers 90, which count 90 / 1.25."""
    case = two_sellers().with_values({"sites.servers.interest": 0.25})
    answer = heatpact.offers(case, "pool").answer
    assert "an NPV of more than 120,000 EUR" in answer and "an NPV of more than 72,000 EUR" in answer
    core = heatpact.run(case, "pool")["pool"].figures["core"]
    assert [core["mill"][1], core["servers"][1]] == approx([120e3, 72e3])


def test_what_an_extension_costs_a_site_without_any_trade_stays_its_own():
    """Each site owes a fee of 6. The Shapley values of the rest are still 80, 65 and 185."""

    def fee(block):
        block.pay("fee", eur_per_year=6000)

    result = heatpact.offers(two_sellers().with_values({"contracts.pool.extensions": [fee]}), "pool")
    assert result.table[NPVS].iloc[-1].tolist() == approx([74e3, 59e3, 185e3])
    assert "would do better without it" not in result.answer


def test_a_duty_that_no_rule_can_share_is_refused_as_in_a_run():
    case = two_sellers().with_values({"contracts.pool.extensions": [partial(export_at_least, mwh=1000)]})
    summary = heatpact.offers(case, "pool").summary.loc["pool"]
    assert summary["status"] == "refused" and "site_share" in summary["reason"]
