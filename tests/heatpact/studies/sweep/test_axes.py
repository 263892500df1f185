"""What a sweep can reach in a case, and how it labels it."""

import pytest
from pytest import approx

import heatpact
from heatpact.studies.sweep.axes import axes_of
from tests.contracts.clauses.signing import terms
from tests.contracts.towns import town

PEAK = "utility.components.peak.cost"


def test_a_rough_value_is_swept_by_its_parts_or_as_a_whole():
    """The utility saves 4 MW at the peak cost and 3 at 20, and pays 210."""
    case = town(terms(), utility="peak: {cost: {low: 5 ct/kWh, likely: 80, high: 90}}")
    table = heatpact.sweep(case, {f"{PEAK}.likely": "60,7 ct/kWh,100"}).table
    assert table["utility_npv"][:2].tolist() == approx([90, 130])
    assert "must rise in this order" in table["reason"][2]
    assert heatpact.sweep(case, {PEAK: [100]}).table["utility_npv"].tolist() == approx([250])
    cost = case.with_values({f"{PEAK}.likely": 100, f"{PEAK}.high": 120}).utility.components["peak"].cost
    assert (cost.low, cost, cost.high) == (50, 100, 120)


def test_the_keys_of_price_forms_and_clauses_are_swept_with_their_units():
    """7 MWh earn the price, and the last 2 the tier's extra too."""
    case = town(terms("bulk: {type: tiers, tiers: [{above: 5, extra: -1}]}", "{by_time: [{price: 3 ct/kWh}]}"))
    values = {
        "contracts.deal.export_price.by_time.0.price": "2 ct/kWh,40",
        "contracts.deal.clauses.bulk.tiers.0.extra": "-0.5 ct/kWh,10",
    }
    assert heatpact.sweep(case, values).table["site_npv"].tolist() == approx([130, 160, 270, 300])


@pytest.mark.parametrize(
    ("path", "unit"),
    [
        ("site.components.tank.invest.max", "MWh"),
        ("site.components.tank.invest.per_unit", "EUR/MWh"),
        ("site.components.main.capacity", "m³/h"),
        ("site.components.main.invest.per_unit", "EUR/(m³/h)"),
        ("site.components.outlet.capacity", "MW"),
        ("station.invest.per_unit", "EUR/MW"),
        ("station.invest.fixed.likely", "EUR"),
        ("contracts.deal.firm_price.by_time.0.price", "EUR/MW·a"),
        ("contracts.deal.clauses.split.utility_pays.tank", "share"),
    ],
)
def test_an_axis_has_the_unit_of_its_value(path, unit):
    site = """
    tank: {type: storage, grid: flue, rate: 1, invest: {max: 9}}
    main: {type: pipe, source: flue, sink: halls, sized_by: flow, invest: {max: 9}}
    """
    rest = "site: {grids: {flue: {return: 60}}}\nstation: {invest: {max: 9, fixed: {low: 1, likely: 2, high: 3}}}"
    deal = terms("split: {type: investment_split, utility_pays: {tank: 1}}", more="firm_price: {by_time: [{price: 1}]}")
    assert axes_of(town(deal, site, rest=rest), [(path, [1])])[0].unit == unit
