from pytest import approx

from heatpact.cli.clock import PLOT_SECONDS, REPORT_SECONDS, TABLE_SECONDS, solving_times


def test_only_the_first_contract_pays_for_the_start():
    times = solving_times(["a", "b"], 60, elapsed=4, plots=False)
    assert times == approx({"a": 56 - TABLE_SECONDS, "b": 60 - TABLE_SECONDS})


def test_plots_and_the_report_take_their_time_from_the_solve():
    with_a_report = solving_times(["a"], 60, elapsed=0, plots=False, report=True)
    assert with_a_report == approx({"a": 60 - TABLE_SECONDS - REPORT_SECONDS})
    assert solving_times(["a"], 60, elapsed=0, plots=True) == approx({"a": 60 - TABLE_SECONDS - PLOT_SECONDS})


def test_a_slow_start_leaves_half_of_the_limit():
    assert solving_times(["a"], 2, elapsed=5, plots=True) == {"a": 1}


def test_no_limit_stays_none():
    assert solving_times(["a"], None, elapsed=5, plots=True) == {"a": None}


def test_many_support_years_take_their_time_from_the_solve():
    assert solving_times(["a"], 60, elapsed=0, plots=False, support_years=1001) == approx({"a": 56 - TABLE_SECONDS})
