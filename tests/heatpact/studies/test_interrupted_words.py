"""A study that was interrupted never reads like a finished one."""

import threading
from dataclasses import replace

import pytest

import heatpact
from heatpact.studies.frame.rows import failure


@pytest.fixture
def after():
    """The options that interrupt a study once so many of its solves are done."""

    def options(count):
        interrupt = threading.Event()
        return {"interrupt": interrupt, "progress": lambda progress: progress.done >= count and interrupt.set()}

    return options


def test_a_sweep_counts_only_the_cases_that_were_solved(case, after):
    """Both gain at any price up to 37."""
    found = heatpact.sweep(case, {"contracts.flat.export_price": range(1, 31)}, "flat", **after(3))
    solved = int((found.table["status"] == "optimal").sum())
    assert 3 <= solved < 30
    page = found._repr_html_()
    assert f"a deal in {solved} of {solved} cases tried. The study was interrupted, with {30 - solved} of 30" in page


def test_a_stress_test_takes_no_unsolved_year_for_a_loss(case, after):
    found = heatpact.stress(case, "flat", years={n: {"town_load": [10, 5 + n]} for n in range(9)}, **after(2))
    assert "No answer yet. The study was interrupted" in found._repr_html_()


def test_a_trade_off_says_that_points_are_missing(case, after):
    plants = "utility.components"
    dirty = case.with_values({f"{plants}.base.co2": 300, f"{plants}.peak.co2": 100})
    found = heatpact.pareto(dirty, party="utility", points=9, **after(1))
    assert len(found.table) < 9 and "No answer yet" in found._repr_html_()


def test_a_run_names_the_contracts_that_it_never_reached(result):
    unreached = heatpact.ContractResult("pool", "cooperative", failure("interrupted")["status"])
    page = replace(result, contracts={"flat": result["flat"], "pool": unreached})._repr_html_()
    assert "Under “pool”: The search was interrupted before it found a plan." in page


def test_a_regret_study_does_not_call_its_design_the_least_regretted(case, after):
    futures = {f"scenarios.at {cost}": {"changes": {"utility.components.peak.cost": cost}} for cost in (40, 90)}
    uncertain = case.with_values(futures)
    assert "The design that is least regretted." in heatpact.regret(uncertain, "flat")._repr_html_()
    page = heatpact.regret(uncertain, "flat", **after(1))._repr_html_()
    assert "was interrupted, so a design with less regret may exist" in page and "least regretted" not in page


def test_a_reduction_says_which_contracts_were_not_checked(case, after):
    pytest.importorskip("tsam")
    longer = {"series.town_load.values": [10, 5, 9, 5], "site.components.furnace.load": 3, "time.periods.0.steps": 4}
    found = heatpact.typical_periods(case.with_values(longer), 1, hours=2, contracts=["flat", "pool"], **after(1))
    assert list(found.check["status"]) == ["optimal", "interrupted"]
    assert "was interrupted, and is not finished for “pool”." in found._repr_html_()
