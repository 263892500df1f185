"""Tiers, curtailment and minimum volumes. The site has 7 MW, and the town's last 4 MW cost 80 and the others 20."""

import pytest
from pytest import approx

import heatpact
from tests.contracts.clauses.signing import BURNER, THREE_YEARS, income, terms
from tests.contracts.towns import IMPORTING, column, npvs, settled, town


@pytest.mark.parametrize(
    ("tiers", "mwh", "npv"),
    [
        ("[{above: 5, extra: -40}]", 5, 150),
        ("[{above: 2, extra: -10}, {above: 5, extra: -25}]", 7, 60 + 60 + 10),
        # The burner loses 20 on the 8th and 9th MWh. The 10th makes up for that with an extra of 70, but not of 50.
        ("[{above: 9, extra: 70}]", 10, 210 - 60 + 70),
        ("[{above: 9, extra: 50}]", 7, 210),
        ("[{above: 2, extra: -35}, {above: 4, extra: 0}, {above: 6, extra: -31}]", 6, 60 - 10 + 60),
    ],
)
def test_tiers_are_filled_in_their_order(tiers, mwh, npv):
    result = settled(terms(f"volume: {{type: tiers, tiers: {tiers}}}"), BURNER)
    assert (result.export_mwh, result.site_npv) == approx((mwh, npv))


def test_a_rebate_on_import_can_carry_the_dear_first_tier():
    """At 70 the first 2 MWh lose 10 each against the boiler, and the other 3 gain 20 each."""
    rebate = "rebate: {type: tiers, direction: import, tiers: [{above: 2, extra: -30}]}"
    assert settled(terms(rebate, import_=70), IMPORTING).site_npv == approx(40)


def test_tiers_count_each_year_of_the_term_within_their_window():
    tiers = "tiers: [{above: {by_year: {1: 50, 2: 60}}, extra: 2}], during: {where: [1, 0]}"
    result = settled(terms(f"more: {{type: tiers, {tiers}}}", more="term: 2"), rest=THREE_YEARS, steps=2, weight=10)
    assert income(result, "more") == approx([40, 20, 0])


@pytest.mark.parametrize(
    ("keys", "export"),
    [
        ("below: 30", [4, 0, 2]),
        ("below: 20", [7, 5, 7]),
        ("below: 30, keep: 3", [4, 3, 3]),
        ("during: {where: [1, 0, 0]}", [0, 5, 7]),
        ("below: 30, max_hours: 2.5", [7, 0, 2]),
        ("max_hours: 1", [7, 0, 7]),
    ],
)
def test_the_utility_curtails_the_heat_that_saves_it_too_little(keys, export):
    result = settled(terms(f"cut: {{type: curtailment, {keys}, fee: 9}}"), utility="town: {load: [10, 5, 8]}", steps=3)
    assert column(result, "export_mw") == approx(export)
    assert result.site_npv == approx(30 * sum(export) + 9)


def test_held_sizes_leave_the_posted_limits_as_they_were():
    """The peak plant is not built, and the outlet for the 4 MW that are taken. 3 of the offer are still refused."""
    clauses = "cut: {type: curtailment, below: 30}, least: {type: take_or_pay, minimum: 7, rate: 10}"
    invest = "{capacity: null, invest: {max: 9, min: 1, per_unit: 1}}"
    case = town(terms(clauses), f"outlet: {invest}", f"peak: {invest}")
    held = heatpact.run(case, sizes_from=heatpact.run(case)["deal"])["deal"]
    assert (held.export_mwh, *income(held, "least")) == approx((4, 30))


CUT = "cut: {type: curtailment, below: 30}"


@pytest.mark.parametrize(("load", "minimum", "paid"), [(7, 6, 20), (7, 9, 30), (7, 4, 0), (2, 9, 15), (0, 9, 0)])
def test_take_or_pay_is_owed_on_refused_heat_that_the_site_had(load, minimum, paid):
    """Of an offer of 7 the utility takes 4 and refuses 3. A site that delivers 2 of the 4 is deemed to have had 1.5."""
    clause = f"{CUT}, least: {{type: take_or_pay, minimum: {minimum}, rate: 10, offer: 7}}"
    result = settled(terms(clause), f"furnace: {{load: {load}}}")
    assert income(result, "least") == approx([paid])
    assert not result.warnings


def test_take_or_pay_counts_heat_that_the_network_cannot_take():
    """The minimum of 12 is offered as 6 in each step, and the second takes only 2. The site delivers 9."""
    clause = "least: {type: take_or_pay, minimum: 12, rate: 10}"
    assert income(settled(terms(clause), utility="town: {load: [10, 2]}", steps=2), "least") == approx([30])
    assert "never fall due" in settled(terms(clause), steps=2).warnings[0]


@pytest.mark.parametrize(("rate", "mwh", "npv"), [(15, 3, -30), (5, 0, -15)])
def test_take_or_pay_on_import_makes_the_site_take_dear_heat(rate, mwh, npv):
    """Each MWh at 70 loses 10 against the boiler."""
    clause = f"least: {{type: take_or_pay, direction: import, minimum: 3, rate: {rate}}}"
    result = settled(terms(clause, import_=70), IMPORTING)
    assert (result.import_mwh, result.site_npv) == approx((mwh, npv))


@pytest.mark.parametrize(("rate", "gains"), [(25, (210 - 40, 420 - 270)), (15, (210 - 30, 380 - 210 + 30))])
def test_deliver_or_pay_burns_fuel_only_if_the_penalty_is_dearer(rate, gains):
    """2 MWh are lacking, and the burner loses 20 on each."""
    assert npvs(settled(terms(f"duty: {{type: deliver_or_pay, minimum: 9, rate: {rate}}}"), BURNER)) == approx(gains)


@pytest.mark.parametrize(("load", "paid"), [(7, 0), (2, 30)])
def test_deliver_or_pay_excuses_curtailed_heat(load, paid):
    """Of 6 the utility refuses 2. Delivering 2 of the other 4 counts as 3."""
    result = settled(
        terms(f"{CUT}, duty: {{type: deliver_or_pay, minimum: 6, rate: 10}}"), f"furnace: {{load: {load}}}"
    )
    assert income(result, "duty") == approx([-paid])


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("a: {type: tier}", "Did you mean 'tiers'"),
        ("a: tiers", "such as {type: tiers}"),
        ("a: {type: tiers, tiers: []}", "volumes that rise"),
        ("a: {type: tiers, tiers: [{above: -1, extra: 1}]}", "above is -1. It must be at least 0"),
        ("a: {type: take_or_pay, minimum: [1, 2], rate: 1}", "minimum varies within a year"),
        ("a: {type: take_or_pay, minimum: 1, rate: 1, during: {where: 0}}", "covers none"),
        ("a: {type: curtailment}", "Give it during, below or max_hours"),
        ("export: {type: curtailment, below: 3}", "a line that the books have anyway"),
    ],
)
def test_a_faulty_clause_is_named(clause, message):
    with pytest.raises(heatpact.CaseError, match=message):
        town(terms(clause), steps=2)
