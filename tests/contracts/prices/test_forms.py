import pytest
from pytest import approx

import heatpact
from actors.time.calendar import SEASONS, calendar_of
from tests.contracts.clauses.signing import SECOND, THREE_YEARS, income, refusal, terms
from tests.contracts.towns import IMPORTING, column, npvs, settled, town

# A Monday in winter, and in UTC still Sunday; that Monday's morning; a Saturday night in summer; New Year's Eve.
STAMPS = ["2025-01-06T00:00+01:00", "2025-01-06T06:00+01:00", "2025-07-19T22:00+02:00", "2025-12-31T21:00+01:00"]
DATED = f"""
series: {{air: {{values: [-8, -2, 20, 4], timestamps: {STAMPS}}}}}
time: {{step_hours: 1, periods: [{{steps: 1}}, {{steps: 1}}, {{steps: 1}}, {{steps: 1}}]}}
"""
STAIRS = "outdoor: air, by_temperature: [{up_to: -8, price: 50}, {up_to: 4, price: 30}, {up_to: 16, price: 14}]"


def test_the_calendar_follows_the_local_clock():
    calendar = calendar_of(town(terms(), rest=DATED).system.timeline)
    assert [SEASONS[index] for index in calendar.season] == ["winter", "winter", "summer", "winter"]
    assert (calendar.month.tolist(), calendar.hour.tolist()) == ([1, 1, 7, 12], [0, 6, 22, 21])
    assert calendar_of(town(terms()).system.timeline) is None


@pytest.mark.parametrize(
    ("window", "is_open"),
    [
        ("seasons: [winter]", [1, 1, 0, 1]),
        ("months: [7, 12]", [0, 0, 1, 1]),
        ("weekdays: [mon]", [1, 1, 0, 0]),
        ("from_hour: 6, to_hour: 22", [0, 1, 0, 1]),
        ("from_hour: 22, to_hour: 6", [1, 0, 1, 0]),
        ("dates: [12-24 to 01-06]", [1, 1, 0, 1]),
        ("dates: [2025-07-19, 01-07 to 02-29]", [0, 0, 1, 0]),
        ("periods: [2, 3]", [0, 1, 1, 0]),
        ("where: [0, 0, 0, 1]", [0, 0, 0, 1]),
        ("where: air, at_most: -2, from_hour: 1", [0, 1, 0, 0]),
    ],
)
def test_the_steps_of_a_window(window, is_open):
    result = settled(terms(export=f"{{by_time: [{{{window}, price: 1}}], otherwise: 0}}"), rest=DATED)
    assert column(result, "export_price") == is_open


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        ("{by_time: [{months: [1], to_hour: 6, price: 9}, {months: [1], price: 5}, {price: 2}]}", [9, 5, 2, 2]),
        ("{by_time: [{periods: [1], price: 4.2 ct/kWh}], otherwise: 5 EUR/GJ, floor: 2 ct/kWh}", [42, 20, 20, 20]),
        (f"{{{STAIRS}}}", [50, 30, 14, 30]),
        (f"{{{STAIRS}, otherwise: 11, cap: 45}}", [45, 30, 11, 30]),
        (f"{{{STAIRS}, between: linear, floor: 15}}", [50, 40, 15, 30]),
        # 20 × (0.25 + 0.5 × index / 40 + 0.25 × 2)
        (
            "{base_price: 20, cap: 34, indices: "
            "[{index: [40, 20, 80, 0], base: 40, weight: 0.5}, {index: 6, base: 3, weight: 0.25}]}",
            [25, 20, 34, 15],
        ),
        (f"{{base_price: {{{STAIRS}}}, indices: [{{index: 110, base: 100}}]}}", [55, 33, 15.4, 33]),
    ],
)
def test_the_forms_of_a_price(price, expected):
    result = settled(terms(export=price), rest=DATED)
    assert column(result, "export_price") == approx(expected)
    assert result.site_npv == approx(7 * sum(expected))


def test_whole_forms_follow_the_years():
    """Half of the marginal cost of 80 from year 2, and a tenth more in year 3."""
    price = "{by_year: {1: 10, 2: {marginal_cost: 0.5}}, escalation: 0.1}"
    assert income(settled(terms(export=price), rest=THREE_YEARS), "export") == approx([70, 280, 308])


def test_a_posted_price_is_the_cost_on_the_side_that_the_heat_moves_to():
    """A load of 4.8 MW just fills the base plant, with a fifth lost. Export saves 20, and import costs 80 / 0.8."""
    posted = terms(export="{marginal_cost: 1, plus: -3}", import_="{marginal_cost: 1, plus: 5}")
    lossy = "utility: {grids: {network: {loss: 0.2}}}"
    result = settled(posted, utility="town: {load: [4.8, 8]}", rest=lossy, steps=2)
    assert column(result, "export_price") == approx([17, 77])
    assert column(result, "import_price") == approx([105, 105])


def test_capacity_prices_differ_by_period():
    """Two periods of half a year. Firm: 2 × 100 / 2 + 5 × 40 / 2. Peaks of import: 5 × 100 / 2 + 3 × 40 / 2."""
    halves = "time: {periods: [{steps: 2, weight: 2190}, {steps: 2, weight: 2190}]}"
    price = "{by_time: [{periods: [1], price: 0.1 EUR/kW/a}], otherwise: 40}"
    firm = settled(terms(more=f"firm_price: {price}"), "furnace: {load: [7, 2, 5, 6]}", rest=halves)
    assert income(firm, "firm export") == approx([200]) and not firm.warnings
    site = IMPORTING.replace("load: 5", "load: [5, 1, 2, 3]")
    peaks = settled(terms(import_=40, more=f"import_period_price: {price}"), site, rest=halves)
    assert income(peaks, "import period capacity") == approx([-310])


def test_a_capacity_price_follows_the_years():
    """Import saves 20 on each MW, which is worth a capacity price of 5 but not of 25."""
    yearly = terms(import_=40, more="import_capacity_price: {by_year: {1: 5, 3: 25}}")
    assert income(settled(yearly, IMPORTING, rest=THREE_YEARS), "import capacity") == approx([-25, -25, 0])


def test_a_station_has_its_own_prices_and_clauses():
    """7 MW at 30, and 2 MW at 10 of which one earns 4 more. The contract's tier counts all 9."""
    own = "stations: {low: {export_price: 10, clauses: {more: {type: tiers, tiers: [{above: 1, extra: 4}]}}}}"
    result = settled(terms("all: {type: tiers, tiers: [{above: 8, extra: 1}]}", more=own), rest=SECOND)
    assert (income(result, "low.more"), income(result, "all")) == (approx([4]), approx([1]))
    assert npvs(result) == approx((235, 470 - 235))


def test_a_shutdown_that_voids_the_firm_price_is_warned_of(tmp_path):
    result = heatpact.run(town(terms(more="firm_price: 8760"), "furnace: {load: [7, 0, 7]}", steps=3))
    (warning,) = result["deal"].warnings
    assert "0 in 1 of 3 steps, first in step 2" in warning
    result.save(tmp_path)
    assert heatpact.load_result(tmp_path)["deal"].warnings == (warning,)


@pytest.mark.parametrize(
    ("price", "rest", "message"),
    [
        ("{by_time: [{months: [1], price: 5}], otherwise: 1}", "", "months needs a calendar.*periods or where"),
        ("{by_time: [{months: [1], price: 5}]}", DATED, "gives no price in step 3"),
        ("{by_time: [{months: [13], price: 5}]}", DATED, "Months run from 1 to 12"),
        ("{by_time: [{month: [1], price: 5}]}", DATED, "Did you mean 'months'"),
        ("{by_time: [{dates: [24-12], price: 5}]}", DATED, "Write month and day"),
        ("{by_time: [{from_hour: 6.5, price: 5}]}", DATED, "within a step of 1 h"),
        ("{by_time: [{periods: [2], price: 5}]}", "", "the case has 1 period"),
        ("{by_time: [{price: spot}]}", "", "neither a number nor a series"),
        ("{by_time: [{price: 5 EUR/kW}]}", "", "cannot be converted to EUR/MWh"),
        ("{by_year: {1: {marginal_cost: 1, cap: 5 MW}}}", "", "cannot be converted to EUR/MWh"),
        ("{by_time: [{}]}", "", "price is missing"),
        ("{outdoor: 3, by_temperature: [{up_to: 4, price: 1}, {up_to: 2, price: 1}]}", "", "temperatures that rise"),
        ("{outdoor: 3, by_temprature: []}", "", "Did you mean 'by_temperature'"),
        ("{base_price: 3, indices: [{index: 1, base: 0}]}", "", "base is 0. It must be above 0"),
        ("{base_price: 3, indices: [{index: 1, base: 1}, {index: 1, base: 1}]}", "", "add up to 2"),
        ("{marginal_cost: 1, floor: 9, cap: 3}", "", "floor is above the cap"),
        ("{by_year: {2: {marginal_cost: 1}}}", "", "has to begin with year 1"),
        ("{by_year: {1: {marginal_cost: 1}, 2: [1, 2]}}", "", "has 2 values"),
    ],
)
def test_a_faulty_price_is_named(price, rest, message):
    with pytest.raises(heatpact.CaseError, match=f"export_price.*{message}"):
        town(terms(export=price), rest=rest)


def test_terms_that_do_not_fit_the_system_are_refused():
    assert "Did you mean 'low'" in refusal(terms(more="stations: {lowe: {export_price: 1}}"), rest=SECOND)
    alone = "utility: {components: null}"
    assert "Describe its plants" in refusal(terms(export="{marginal_cost: 1}"), rest=alone)
