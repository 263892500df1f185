from pytest import approx

from tests.actors.supply import serving

ENGINE = "type: engine, fuel: gas, power: power, electric_efficiency: 0.33, thermal_efficiency: 0.57, capacity: 5"


def test_the_means_of_deecos_tutorial():
    """Published: 3.6228 MW of fuel give 2.065 MW of heat and 1.19552 MW of power."""
    plan = serving(f"{ENGINE}, heat: hot", load=2.065)
    assert [plan.of("plant", "fuel")[0], plan.of("plant", "power")[0]] == approx([3.6228, 1.19552], abs=1e-5)


def test_it_is_shut_outside_its_window():
    keys = "heat: hot, max_supply: 90, max_return: 78, auxiliary: {power: power, share: 0.02}"
    plan = serving(f"{ENGINE}, {keys}", ends="supply: [90, 91, 90], return: [78, 60, 79]")
    assert plan.of("plant", "heat") == approx([5, 0, 0])
    assert plan.of("plant", "auxiliary") == approx([0.1, 0, 0])


def test_a_mixer_behind_it_is_an_emergency_cooler():
    """The engine keeps 90/70 °C. A return of 80 °C takes only the upper half of its heat."""
    plan = serving(
        f"{ENGINE}, heat: jacket",
        ends="supply: 90, return: 80",
        grids="jacket: {carrier: heat, supply: 90, return: 70}",
        more="link: {type: mixer, source: jacket, sink: hot, capacity: 9}",
    )
    assert (plan.of("link", "heat"), plan.of("link", "dumped")) == (approx([2.5]), approx([2.5]))
