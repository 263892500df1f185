import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case

MIXER = "type: mixer, source: warm, sink: hot, capacity: 20"
WASTE = "waste: {type: source, grid: warm, cost: 0.001, capacity: 1000}\n"
SINK = "supply: 80, return: 40"


def mixed(supply, back, keys="", more="", grids=""):
    grids = f"warm: {{carrier: heat, supply: {supply}, return: {back}}}\n{grids}"
    return serving(MIXER + keys, ends=SINK, more=WASTE + more, grids=grids)


def test_deecos_four_sources():
    """The guide's check 2."""
    plan = mixed([60, 60, 90, 35], [30, 45, 30, 20], ", reheater: backup")
    assert plan.of("plant", "source") == approx([7.5, 5, 12, 0])
    assert plan.of("backup", "output") == approx([5, 5, 0, 10])
    assert plan.of("plant", "dumped") == approx([2.5, 0, 2, 0])


def test_a_reheater_gets_the_preheated_water():
    """At 60 °C the boiler has 0.9518. In the second step the source is useless, and it gets the return."""
    boiler = "boiler: {type: condensing_boiler, fuel: gas, heat: hot, capacity: 10}"
    plan = mixed([60, 35], 30, ", reheater: boiler", boiler)
    assert plan.of("boiler", "fuel") == approx([5 / 0.9518, 10 / (1.0921194 - 0.0121316 - 0.0569344)])


def test_an_approach_cools_the_source():
    assert mixed(60, 45, ", approach: 4").of("plant", "heat") == approx([4])


@settings(max_examples=12)
@given(st.integers(30, 90), st.integers(30, 90))
def test_two_cool_sources_together_reach_only_the_warmer_ones_share(first, second):
    other = """
other: {type: mixer, source: mild, sink: hot, capacity: 20}
more: {type: source, grid: mild, cost: 1, capacity: 1000}"""
    plan = mixed(first, 29, more=other, grids=f"mild: {{carrier: heat, supply: {second}, return: 29}}")
    own, both = (10 * min(max((warmth - 40) / 40, 0), 1) for warmth in (first, max(first, second)))
    assert plan.of("plant", "heat") == approx([own], abs=1e-6)
    assert plan.of("backup", "output") == approx([10 - both], abs=1e-6)


def test_a_reheater_has_to_heat_the_sink():
    with pytest.raises(heatpact.CaseError, match="It must be a plant that heats 'hot'"):
        serving_case(f"{MIXER}, reheater: gas")
