"""Support years, a contract's term, held sizes and several stations, on the town of towns.py."""

import pytest
from pytest import approx

import heatpact
from tests.contracts.towns import IMPORTING, npvs, proven, settled, town

FLAT = "{model: contractual, export_price: 30, import_price: 100}"
THREE_YEARS = "economics: {years: 3, interest: 1}"  # worth 0.5, 0.25 and 0.125


def test_a_price_that_changes_counts_in_its_own_years():
    """The utility saves 4 × 80 + 3 × 20 = 380 in year 1, and 4 × 40 + 60 = 220 in years 2 and 3. It pays 210."""
    result = settled(FLAT, utility="peak: {cost: {by_year: {1: 80, 2: 40}}}", rest=THREE_YEARS)
    assert npvs(result) == approx((210 * 0.875, 170 * 0.5 + 10 * 0.375))
    assert result.exchange.index.get_level_values("year").tolist() == [1, 2]
    saved = result.books.query("party == 'utility' and kind == 'energy'").groupby("year")["npv"].sum()
    assert saved.tolist() == approx([190, 55, 27.5])


@pytest.mark.parametrize(
    ("price", "time", "paid"),
    [
        ("{by_year: {1: 10, 3: 30}}", "", [10, 10, 30]),
        ("{by_year: {1: 10, 3: 30}, between: linear}", "", [10, 20, 30]),
        ("{by_year: {1: 10, 5: 50}, between: linear}", "", [10, 20, 30]),
        ("{by_year: {1: 10, 3: 30}, between: linear}", "time: {support_years: [1]}", [10, 10, 30]),
        ("{by_year: {1: 10}, escalation: 0.1}", "", [10, 11, 12.1]),
    ],
)
def test_the_forms_of_a_path(price, time, paid):
    result = settled(FLAT.replace("30", price), rest=f"{THREE_YEARS}\n{time}")
    income = result.books.query("party == 'site' and item == 'export'")["cost"]
    assert income.tolist() == approx([-7 * value for value in paid])


@pytest.mark.parametrize("own_rate", ["", "utility: {interest: 0}"])
def test_the_leader_withholds_only_in_the_years_in_which_that_pays(own_rate):
    """Year 1: 4 MW at 80 beat 7 at 20. Later: 7 at 20 beat 4 at 30. The utility's own rate changes no price."""
    peak = "peak: {cost: {by_year: {1: 80, 2: 30}}}"
    result = settled("{model: coordinated}", utility=peak, rest=f"{THREE_YEARS}\n{own_rate}")
    assert result.exchange["export_price"].tolist() == approx([80, 20])
    assert result.site_npv == approx(320 * 0.5 + 140 * 0.375)
    assert result.export_mwh == approx((4 + 7 + 7) / 3)


def test_the_rent_of_a_plant_that_the_utility_builds_goes_into_the_prices():
    """The peak plant costs 3 EUR/MW to build. The site sells 4 MW, at the running cost plus that rent."""
    peak = "peak: {capacity: null, invest: {max: 10, per_unit: 3}, cost: {by_year: {1: 80, 2: 70}}}"
    case = town("{model: coordinated}", utility=peak, rest=THREE_YEARS)
    assert proven(case).site_npv == approx(4 * (80 * 0.5 + 70 * 0.375 + 3))
    assert heatpact.run(case.with_values({"utility.interest": 0}))["deal"].status == "refused"


@pytest.mark.parametrize(
    ("terms", "gains"),
    [
        (FLAT, (210 * 0.75 - 70, 170 * 0.75)),
        ("{model: coordinated}", (320 * 0.75 - 40, 0)),
        ("{model: cooperative}", ((380 * 0.75 - 70) / 2,) * 2),
    ],
)
def test_a_contract_earns_only_in_its_term(terms, gains):
    outlet = "outlet: {capacity: null, invest: {max: 7, per_unit: 10}}"
    result = settled(terms.replace("}", ", term: 2}"), site=outlet, rest=THREE_YEARS)
    assert npvs(result) == approx(gains, abs=1e-6)
    assert result.in_year(3).exchange["export_mw"].tolist() == [0]
    assert result.export_mwh == approx(result.in_year(2).exchange["export_mw"].sum())


def test_after_the_term_the_site_keeps_what_it_built():
    """Alone it builds 5 MW of boiler for 50. Importing for all three years would spare that, and for two does not."""
    site = IMPORTING.replace("}}", "}, boiler: {capacity: null, invest: {max: 9, per_unit: 10}}}")
    terms = "{model: contractual, export_price: 0, import_price: 60, term: %d}"
    assert settled(terms % 3, site=site, rest=THREE_YEARS).site_npv == approx(50)
    assert settled(terms % 2, site=site, rest=THREE_YEARS).site_npv == approx(0, abs=1e-6)


@pytest.mark.parametrize(("terms", "gain"), [(FLAT, 2 * 30 - 75), ("{model: coordinated}", 2 * 80 - 45)])
def test_held_sizes_are_paid_for_whatever_they_earn(terms, gain):
    """The outlet was built for 7 MW, or 4 by the leader, at 5 + 10 a MW. Then only 2 MW of heat come."""
    case = town(terms, site="outlet: {capacity: null, invest: {max: 9, fixed: 5, per_unit: 10}}")
    poorer = case.with_values({"site.components.furnace.load": 2})
    assert heatpact.run(poorer, sizes_from=proven(case))["deal"].site_npv == approx(gain)


def test_held_sizes_that_cannot_meet_the_load_have_no_plan():
    site = IMPORTING.replace("}}", "}, boiler: {capacity: null, invest: {max: 9, per_unit: 10}}}")
    case = town("{model: contractual, export_price: 0, import_price: 60}", site=site)
    cut_off = heatpact.run(case.with_values({"station.import_limit": 1}), sizes_from=proven(case))["deal"]
    assert cut_off.status == "infeasible"
    assert "held" in cut_off.problems[0]


SECOND = """
stations: {low: {network: cool, export_limit: 9, import_limit: 0}}
site: {components: {drain: {type: waste_heat, load: 3, heat: low}}}
utility:
  grids: {cool: {carrier: heat, supply: 30}}
  components:
    pool: {type: demand, grid: cool, load: 2}
    pool_boiler: {type: source, grid: cool, capacity: 5, cost: 45}
"""


@pytest.mark.parametrize(
    ("terms", "gains"),
    [(FLAT, (270, 200)), ("{model: coordinated}", (410, 0)), ("{model: cooperative}", (235, 235))],
)
def test_a_second_station_trades_with_its_own_network(terms, gains, tmp_path):
    """It adds 2 MW that save 45 each."""
    result = heatpact.run(town(terms, rest=SECOND), gap=1e-8)
    assert npvs(result["deal"]) == approx(gains, abs=1e-6)
    exchange = result["deal"].exchange.iloc[0]
    assert (exchange["low.export_mw"], exchange["export_mw"] - exchange["station.export_mw"]) == approx((2, 2))
    result.save(tmp_path, plots=True)
    assert heatpact.load_result(tmp_path) == result


def test_a_result_with_support_years_is_stored_whole(tmp_path):
    result = heatpact.run(town(FLAT, site="furnace: {load: {by_year: {1: [7, 1], 3: 2}}}", rest=THREE_YEARS, steps=2))
    assert result["deal"].exchange["export_mw"].tolist() == approx([7, 1, 2, 2])
    result.save(tmp_path, plots=True)
    assert heatpact.load_result(tmp_path) == result
