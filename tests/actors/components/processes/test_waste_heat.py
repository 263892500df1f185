import pytest
from pytest import approx

from heatpact import CaseError
from tests.actors.cases import site_case, solve_site

COOLING = """
exchange: {type: market, grid: power, buy_price: 100}
chiller: {type: cooler, grid: cold, power: power, eer: 5, capacity: 20}
backup: {type: source, grid: hot, capacity: 9, cost: 30}
"""


@pytest.mark.parametrize(
    ("load", "shares", "used", "cooled", "lost", "cost"),
    [
        (3, "", 3, 0, 7, 0),
        (8, "max_use: 0.5", 5, 0, 5, 3 * 30),
        (3, "max_loss: 0.2", 3, 5, 2, 5 * 20),
        (8, "max_use: 0.5, max_loss: 0.1, max_cool: 0.4", 5, 4, 1, 3 * 30 + 4 * 20),
    ],
)
def test_ten_megawatts_are_used_then_lost_then_cooled(load, shares, used, cooled, lost, cost):
    """Using saves the backup's 30 EUR/MWh, losing is free, and cooling costs 100 / 5 = 20."""
    plan = solve_site(
        COOLING
        + f"dryer: {{type: demand, grid: hot, load: {load}}}\n"
        + f"kiln: {{type: waste_heat, load: 10, heat: hot, cold: cold, {shares}}}"
    )
    assert [plan.of("kiln", part)[0] for part in ("used", "cooled", "lost")] == approx([used, cooled, lost])
    assert plan.present_cost == approx(cost)


def test_max_cool_forces_the_rest_into_use():
    """Only 6 of 10 MW may be cooled (120), so 4 are used and go through the fans at 100 / 2 (200)."""
    plan = solve_site(
        COOLING
        + "fans: {type: cooler, grid: hot, power: power, eer: 2, capacity: 20}\n"
        + "kiln: {type: waste_heat, load: 10, heat: hot, cold: cold, max_cool: 0.6, max_loss: 0}"
    )
    assert plan.present_cost == approx(320)


def test_shares_that_leave_heat_over_are_refused():
    with pytest.raises(CaseError, match=r"only 0\.7 of its load"):
        site_case("kiln: {type: waste_heat, load: 10, heat: hot, max_use: 0.5, max_loss: 0.2}")


FLUE = """
flue: {{type: waste_heat, load: 10, heat: hot, cooled_to: 25, approach: 5, {}}}
dear: {{type: market, grid: hot, sell_price: 10}}
cheap: {{type: market, grid: warm, sell_price: {}}}
"""
LEVELS = "{hot: {carrier: heat, supply: 90, return: 60}, warm: {carrier: heat, supply: 70, return: 30}}"


def test_only_what_lies_above_the_return_is_usable():
    """Of 125 → 25 °C, 60 % lie above 65 °C. A stream at 94 °C cannot make 90."""
    assert solve_site(FLUE.format("temperature: [125, 94]", 0), grids=LEVELS).of("flue", "used") == approx([6, 0])


def test_several_grids_share_the_stream_by_temperature():
    """9 MW lie above 35 °C, and 6 above 65. The warm grid needs a quarter of its heat above 65.

    hot + warm / 4 = 6 and hot + warm = 9 give 5 and 4. That earns 50 + 20, and the hot grid alone 60.
    """
    plan = solve_site(FLUE.format("temperature: 125, further_heat: [warm]", 5), grids=LEVELS)
    assert [plan.of("flue", name)[0] for name in ("used in hot", "used in warm", "used", "lost")] == approx(
        [5, 4, 9, 1]
    )
