import pytest

import heatpact
from tests.actors.cases import books, case_of, site_case, solve_site

PLANTS = """
load: {type: demand, grid: hot, load: [4, 4, 4]}
dear: {type: source, grid: hot, cost: 100, capacity: 9}
"""
DAYS = """
series: {day: {values: [1, 1, 1], timestamps: ["2023-07-14", "2023-07-15", "2023-07-16"]}}
time: {step_hours: 24}
"""


def test_a_given_plant_is_derated():
    cheap = "cheap: {type: source, grid: hot, cost: 10, capacity: 4, availability: [1, 0.5, 0]}"
    assert books(solve_site(PLANTS + cheap))["energy"] == pytest.approx(6 * 10 + 6 * 100)


def test_a_chosen_size_makes_up_for_its_availability():
    cheap = "cheap: {type: source, grid: hot, availability: [1, 0.5, 0], invest: {max: 20, per_unit: 1}}"
    assert solve_site(PLANTS + cheap).sizes["cheap"] == pytest.approx(8)


@pytest.mark.parametrize("outage", ["07-15 to 07-16", "2023-07-15 to 2023-07-16", "{weekdays: [sat, sun]}"])
def test_a_dated_outage_stops_a_plant(outage):
    cheap = f"cheap: {{type: source, grid: hot, capacity: 4, outages: [{outage}]}}"
    assert books(solve_site(PLANTS + cheap, DAYS))["energy"] == pytest.approx(2 * 24 * 4 * 100)


def test_a_storage_keeps_its_content_through_an_outage():
    parts = """
load: {type: demand, grid: hot, load: [0, 4, 4]}
plant: {type: source, grid: hot, cost: [1, 100, 50], capacity: 9}
tank: {type: storage, grid: hot, capacity: 4, rate: 4, availability: [1, 0, 0.5]}
"""
    assert books(solve_site(parts))["energy"] == pytest.approx(2 * 1 + 4 * 100 + 2 * 50)


@pytest.mark.parametrize("model", ["contractual, export_price: 20, import_price: 90", "coordinated", "cooperative"])
def test_a_station_trades_only_what_is_available(model):
    case = case_of(f"""
time: {{periods: [{{steps: 3}}]}}
site: {{components: {{waste: {{type: waste_heat, heat: station, load: 5}}}}}}
utility:
  grids: {{network: {{carrier: heat, supply: 80}}}}
  components:
    town: {{type: demand, grid: network, load: 9}}
    gas: {{type: source, grid: network, cost: 50, capacity: 9}}
station: {{network: network, export_limit: 4, import_limit: 0, availability: [1, 0.5, 0]}}
contracts: {{deal: {{model: {model}}}}}
""")
    assert list(heatpact.run(case)["deal"].exchange["export_mw"]) == pytest.approx([4, 2, 0])


@pytest.mark.parametrize(
    ("outage", "rest", "words"),
    [("07-15", "", "needs a calendar"), ("15 July", DAYS, "Write month and day"), ("{}", DAYS, "does not say when")],
)
def test_an_unclear_outage_is_refused(outage, rest, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(PLANTS + f"cheap: {{type: source, grid: hot, capacity: 4, outages: [{outage}]}}", rest)
