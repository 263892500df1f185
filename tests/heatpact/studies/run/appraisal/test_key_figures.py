"""The figures that Kohne (2023) prints, from its own sums. It gives no interest rate: 4.5 % over 10 years fits."""

import pytest
from pytest import approx

from tests.contracts.clauses.signing import THREE_YEARS, terms
from tests.contracts.towns import settled

TEN_YEARS = "economics: {years: 10, interest: 0.045}\nutility: {components: null}"


def connection(investment, saving):
    """1 MWh a year, whose price is the saving."""
    outlet = f"outlet: {{capacity: null, invest: {{max: 1, fixed: {investment}}}}}"
    return settled(terms(export=saving), outlet, rest=TEN_YEARS).key_figures.loc["site"]


@pytest.mark.parametrize(
    ("investment", "saving", "npv", "digit"),
    [
        (1.09e6, 731_000, 4.69e6, 1e4),  # DELTA with gas, Table A.7
        (15_900, 5_330, 26_300, 100),  # ETA with hydrogen, Table 4.3
        (15_900, 4_130, 16_800, 100),  # ETA electrified
        (1.08e6, "{by_year: {1: 729000, 3: 532750}}", 3.50e6, 1e4),  # DELTA electrified from year 3, Table 4.10
    ],
)
def test_the_published_npvs(investment, saving, npv, digit):
    figures = connection(investment, saving)
    assert (figures["npv"], figures["investment"]) == approx((npv, investment), abs=digit / 2)
    assert figures["annuity"] == approx(figures["npv"] / 7.912718)


def test_the_key_figures_of_the_delta_regret_design():
    """Table 4.10: 5 MW export 354.89 GWh, and save 7.29 M€ (2.15 %), 6.75 kt (0.76 %) and 116.46 GWh (2.64 %).

    At 60 EUR/MWh, 130 kg/MWh and 0.69, the heat itself must have cost 1,400,340 EUR, 3,938.57 t and 12,841.41 MWh a
    year. The works beside it has the reference's 33.9 M€, 89 kt and 441 GWh a year.
    """
    mwh = 35_489
    site = f"""
    furnace: {{load: 0}}
    lift: {{type: source, grid: flue, capacity: 5, cost: {1_400_340 / mwh}, co2: {3_938_570 / mwh},
            primary_energy: {12_841.41 / mwh}}}
    heating: {{load: 5}}
    boiler: {{cost: {33.9e6 / mwh}, co2: {89e6 / mwh}, primary_energy: {441e3 / mwh}}}
    """
    factors = "co2: {network: 130}, primary_energy: {network: 0.69}"
    figures = settled(terms(export=60, more=factors), site, rest=TEN_YEARS, weight=mwh / 5).key_figures.loc["site"]
    assert (figures["saving"], figures["co2_saved_t"]) == approx((7.29e6, 6750))
    assert figures[["saving_per_mwh", "co2_saved_kg_per_mwh"]].tolist() == approx([20.54, 19.02], abs=0.005)
    assert figures["primary_energy_saved_per_mwh"] == approx(0.3282, abs=5e-5)
    assert figures["full_load_hours"] == approx(7098, abs=0.5)
    shares = figures[["saving_share", "co2_saved_share", "primary_energy_saved_share"]]
    assert shares.tolist() == approx([0.0215, 0.0076, 0.0264], abs=5e-5)


def test_factors_move_the_co2_saving_between_the_parties_but_leave_the_total():
    """Export displaces 4 GWh at 250 kg/MWh, and from year 3 at 100. The site is credited 7 GWh at 100."""
    peak = "peak: {co2: {by_year: {1: 250, 3: 100}}}"
    result = settled(terms(more="co2: {network: 100}"), utility=peak, rest=THREE_YEARS, weight=1000)
    saved = result.yearly_figures.pivot(index="party", columns="year", values="co2_saved_t")
    assert saved.to_numpy().ravel().tolist() == approx([0, 700, 700, 700, 0, 1000, 1000, 400, 0, 300, 300, -300])
    assert result.key_figures.loc["total", "co2_saved_share"] == approx(1)


BURNING = "{furnace: {load: 0}, burner: {type: source, grid: flue, capacity: 7, cost: %d, co2: 90}}"


@pytest.mark.parametrize(
    ("contract", "site", "verdict", "reason"),
    [
        (terms(), "", "go on", "No party loses"),
        (terms(export=60), "", "revise", "The utility loses"),
        (terms(export=-1), "", "revise", "No heat is traded"),
        (terms(), BURNING % 5, "revise", "raises CO2"),
        (terms(export=95), BURNING % 90, "stop", "together gain nothing"),
        ("{model: cooperative}", BURNING % 90, "stop", "No exchange of heat pays"),
    ],
)
def test_the_verdict(contract, site, verdict, reason):
    result = settled(contract, site)
    assert result.verdict == verdict and reason in result.verdict_reason
