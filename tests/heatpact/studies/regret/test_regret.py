"""The regret study, against hand values, an enumeration of designs and the thesis's tables."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import heatpact
from bilevel.budget import Budget
from contracts.negotiation import Negotiation
from contracts.parties import Held
from contracts.regret.minimax import largest_regrets
from tests.contracts.towns import IMPORTING, town

FLAT = "{model: contractual, export_price: 30, import_price: 100}"
MODELS = [FLAT, "{model: coordinated}", "{model: cooperative}"]
OUTLET = "outlet: {capacity: null, invest: {max: 9, per_unit: 10}}"
LOADS = """
scenarios:
  low: {changes: {site.components.furnace.load: 1}}
  high: {changes: {site.components.furnace.load: 4}}
"""


@pytest.mark.parametrize(("terms", "worth"), list(zip(MODELS, (30, 80, 80), strict=True)))
def test_the_design_of_least_regret_lies_between_the_scenarios_own(terms, worth):
    """A size x wastes 10 (x − 1) with little heat, and forgoes (worth − 10) (4 − x) with much."""
    result = heatpact.regret(town(terms, site=OUTLET, rest=LOADS), gap=1e-6)
    size = (10 + 4 * (worth - 10)) / worth
    assert result.designs["size"].tolist() == approx([1, 4, size], abs=1e-5)
    expected = [[0, 3 * (worth - 10)], [30, 0], [10 * (size - 1)] * 2]
    assert result.matrix().to_numpy() == approx(np.array(expected), abs=1e-4)
    assert result.summary.loc["deal", ["status", "bound"]].tolist() == ["optimal", approx(10 * (size - 1), abs=1e-4)]


def test_a_design_that_cannot_serve_a_scenario_has_no_plan_there():
    """The boiler has to cover what import does not. Only the larger design serves both, and it wastes 3 × 10."""
    site = IMPORTING.replace("}}", "}, boiler: {capacity: null, invest: {max: 9, per_unit: 10}}}")
    rest = "scenarios: {wide: {changes: {station.import_limit: 4}}, narrow: {changes: {station.import_limit: 1}}}"
    result = heatpact.regret(town("{model: contractual, export_price: 0, import_price: 60}", site=site, rest=rest))
    assert result.matrix().to_numpy() == approx(np.array([[0, np.nan], [30, 0], [30, 0]]), nan_ok=True, abs=1e-4)
    assert result.summary["status"].tolist() == ["optimal"]
    assert result.plot().axes


def random_case(terms, seed, steps, has_tank):
    random = np.random.default_rng(seed)

    def drawn(most):
        return random.integers(0, most, steps).tolist()

    site = f"""
    outlet: {{capacity: null, invest: {{max: 6, fixed: {random.integers(0, 25) * steps}, per_unit: {6 * steps}}}}}
    engine: {{type: source, grid: station, cost: 22, min_load: {0.4 * (steps < 9)},
             invest: {{max: 4, per_unit: {5 * steps}}}}}
    """
    scenarios = {
        name: {"changes": {"site.components.furnace.load": drawn(most), "utility.components.town.load": drawn(15)}}
        for name, most in (("a", 2), ("b", 5), ("c", 9))
    }
    utility = "tank: {type: storage, grid: network, capacity: 3, rate: 2, loss: 0.1}" * has_tank
    return town(terms, site=site, utility=utility, steps=steps).with_values({"scenarios": scenarios})


@pytest.mark.parametrize("terms", MODELS)
@pytest.mark.parametrize(("seed", "steps", "has_tank"), [(0, 3, False), (1, 2, True), (2, 60, False)])
def test_no_design_on_a_grid_has_less_regret(terms, seed, steps, has_tank):
    case = random_case(terms, seed, steps, has_tank)
    result = heatpact.regret(case, gap=1e-4)
    found = result.summary.loc["deal"]

    def npv(name, sizes):
        held = None if sizes is None else Held(deal={"site": dict(zip(("outlet", "engine"), sizes, strict=True))})
        plan = Negotiation(case.scenario(name).system, held).settle(case.contracts["deal"], Budget(gap=1e-8)).plan
        return plan.npv("site") + plan.npv("utility") * ("cooperative" in terms)

    best = {name: npv(name, None) for name in case.scenarios}
    own = result.designs.query("design == 'minimax'")["size"].tolist()
    around = [np.clip(np.add(own, move), 0, [6, 4]) for move in ([0.2, 0], [-0.2, 0], [0, 0.2], [0, -0.2])]
    grid = [own, *around, *itertools.product((0, 3, 6), (0, 2))]
    regrets = [max(best[name] - npv(name, sizes) for name in best) for sizes in grid]
    assert found["status"] == "optimal"
    assert found["largest_regret"] == approx(regrets[0], rel=1e-4, abs=1e-3) == approx(min(regrets), rel=2e-4, abs=1e-3)
    assert found["largest_regret"] <= result.matrix().max(axis="columns").min() + 1e-6


def test_with_sizes_that_are_all_or_nothing_it_is_the_best_of_all_designs():
    """Three plants of 1 MW cost 12, 15 and 18, and earn 30 in their own scenario only. Building all regrets 33 at most.

    Building none regrets 18, the first alone 27, the second alone 33, and the third alone 36.
    """
    plants = {f"p{k}": 12 + 3 * k for k in range(3)}
    site = "furnace: {load: 0}\n" + "\n".join(
        f"{name}: {{type: source, grid: station, cost: 30, invest: {{min: 1, max: 1, per_unit: {price}}}}}"
        for name, price in plants.items()
    )
    scenarios = {name: {"changes": {f"site.components.{name}.cost": 0}} for name in plants}
    result = heatpact.regret(town(FLAT, site=site).with_values({"scenarios": scenarios}))
    assert result.matrix().max(axis="columns").tolist() == approx([27, 33, 36, 18])
    assert result.designs.query("design == 'minimax'")["size"].tolist() == [0, 0, 0]


def test_the_published_matrix_of_the_delta_study():
    """Kohne (2023), table 4.9: NPVs in million EUR, and regrets in thousand EUR from before their rounding."""
    npvs = np.array([[4.69, 4.00, 3.45], [4.51, 4.06, 3.46], [4.49, 4.01, 3.51], [4.68, 4.05, 3.50]])
    assert 1000 * largest_regrets(npvs) == approx([65.5, 185.0, 199.1, 11.9], abs=10)
    assert largest_regrets(npvs).argmin() == 3


def test_the_published_matrix_of_the_eta_study(shared):
    """Kohne (2023), table 4.5, gives the largest regrets of table 4.6 within its rounding."""
    lines = (shared / "sources/kohne-2023.txt").read_text(encoding="utf-8").split("\n")[2793:2803]
    rows = [re.findall(r"-?\d+,\d", line) for line in lines]
    npvs = np.array([[float(n.replace(",", ".")) for n in row[:9]] for row in rows if row])
    assert largest_regrets(npvs) == approx([55.9, 10.7, 10.7, 8.9, 10.8, 10.8, 59.3, 11.5, 11.5, 7.6], abs=0.11)


SCENARIOS = "scenarios:\n  a: {}\n  b: {changes: {site.components.furnace.load: 1}}\ncontracts:\n"
INVESTING = {"capacity: 7": "invest: {max: 7, per_unit: 10000}", "contracts:\n": SCENARIOS}


def test_the_command(write_case, command):
    """Flat: a size x from 2 to 5 forgoes 20,000 (5 − x) in a, and wastes 10,000 (x − 1) in b: equal at 11 / 3."""
    write_case(INVESTING)
    outcome = command("regret case.yaml --out out --gap 1e-6")
    assert outcome.exit_code == 0
    flat = json.loads(Path("out/regret.json").read_bytes())["contracts"]["flat"]
    assert flat["designs"]["minimax"] == {"largest_regret": approx(80_000 / 3), "sizes": {"outlet": approx(11 / 3)}}
    assert "outlet 3.67 MW" in outcome.stdout
    assert Path("out/regret.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        ({}, 2, "needs at least two"),
        (INVESTING | {"furnace.load: 1": "outlet.invest.max: 3"}, 2, "allows other sizes of outlet than 'a' does"),
        (INVESTING | {"site.components.furnace.load: 1": "utility.components.town.load: 99"}, 3, "In the scenario 'b'"),
    ],
)
def test_what_has_no_regret_is_explained(write_case, command, changes, status, message):
    write_case(changes)
    outcome = command("regret case.yaml --out out --no-plots")
    assert (outcome.exit_code, message in outcome.stderr) == (status, True), outcome.stderr
