import pickle
import subprocess
import sys
import threading

import pytest
from pytest import approx

import heatpact


def test_the_summary_compares_the_contracts(result):
    npvs = result.summary[["site_npv", "utility_npv", "total_npv"]]
    assert npvs.loc["flat"].tolist() == approx([210_000, 50_000, 260_000])
    assert npvs.loc["hourly"].tolist() == approx([240_000, 0, 240_000], abs=0.1)
    assert npvs.loc["pool"].tolist() == approx([65_000, 195_000, 260_000])


def test_dispatch_and_flows_show_what_the_export_displaces(result):
    assert result["flat"].dispatch["utility", "base", "output"].tolist() == approx([5, 3])
    base = result["flat"].flows.set_index("component").loc["base"]
    assert (base["grid"], base["direction"], base["mwh"]) == ("network", "feeds", approx(8000))


def test_the_books_discount_each_year_and_add_up_to_the_npv(case):
    """5 MW at 1,000 EUR/MW now, then 210,000 twice at 25 %: −5,000 + 168,000 + 134,400."""
    outlet = {"site.components.outlet.capacity": None, "site.components.outlet.invest": {"max": 7, "per_unit": 1000}}
    flat = heatpact.run(case.with_values({"economics": {"years": 2, "interest": 0.25}, **outlet}), "flat")["flat"]
    by_year = flat.books.groupby(["party", "year"])["npv"].sum()
    assert by_year["site"].tolist() == approx([-5000, 168_000, 134_400])
    assert (flat.site_npv, flat.utility_npv) == approx((297_400, 72_000))
    assert by_year["utility"].sum() == approx(72_000)
    assert flat.sizes[["component", "size", "unit"]].to_numpy().tolist() == [["outlet", approx(5), "MW"]]


def test_a_case_without_utility_components_gives_the_sites_side_only(case, tmp_path):
    result = heatpact.run(case.with_values({"utility.components": {}}))
    assert (result["flat"].site_npv, result["flat"].utility_npv) == (approx(210_000), None)
    assert result.summary["status"].tolist() == ["optimal", "refused", "refused"]
    result.save(tmp_path, plots=True)
    assert heatpact.load_result(tmp_path) == result


def test_a_contract_without_a_plan_says_why_when_asked_for_a_table(case):
    flat = heatpact.run(case.with_values({"utility.components.peak.capacity": 3}), "flat")["flat"]
    assert (flat.has_plan, flat.site_npv) == (False, None)
    with pytest.raises(heatpact.NoPlanError, match="infeasible"):
        _ = flat.exchange


def test_progress_ends_with_the_npv_that_is_maximised(case):
    heard = []
    heatpact.run(case, ["hourly", "pool"], gap=1e-7, progress=heard.append)
    endings = [(progress.contract, progress.npv) for progress in heard if progress.status]
    assert endings == [("hourly", approx(240_000)), ("pool", approx(260_000))]


def test_an_event_interrupts_a_run(case):
    stop = threading.Event()
    result = heatpact.run(case, interrupt=stop, progress=lambda progress: progress.status and stop.set())
    assert result.summary["status"].tolist() == ["optimal", "interrupted", "interrupted"]


def test_a_result_pickles(result):
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_path_in_place_of_a_case_points_to_load():
    with pytest.raises(TypeError, match=r"heatpact\.load"):
        heatpact.run("case.yaml")


def test_the_reference_is_the_merit_order_without_the_site(case):
    """420,000 EUR in each of two years at 25 % is 336,000 + 268,800."""
    reference = heatpact.reference(case.with_values({"economics": {"years": 2, "interest": 0.25}}), "utility")
    assert reference.dispatch["utility", "base", "output"].tolist() == approx([6, 5])
    assert reference.dispatch["utility", "peak", "output"].tolist() == approx([4, 0])
    assert (reference.yearly_cost, reference.present_cost) == approx((420_000, 604_800))
    assert reference.books["present_cost"].sum() == approx(604_800)


def test_a_party_that_cannot_stand_alone_has_no_reference(case):
    with pytest.raises(heatpact.NoPlanError, match="The utility has no plan with the station closed"):
        heatpact.reference(case.with_values({"utility.components.peak.capacity": 3}), "utility")


def test_an_unknown_party_is_refused(case):
    with pytest.raises(ValueError, match="site, utility"):
        heatpact.reference(case, "town")


def test_running_imports_neither_pyomo_nor_matplotlib(write_case):
    write_case()
    script = "import heatpact as h, sys; c = h.load('case.yaml'); h.run(c); h.reference(c, 'site'); print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert imported & {"pandas", "pyomo", "matplotlib"} == {"pandas"}


def test_a_gain_of_nothing_is_no_loss_in_its_last_digits(case):
    """The utility pays just what it saves: each MW at the cost of the one plant that it displaces."""
    changes = {"economics": {"years": 15, "interest": 0.06}, "utility.grids.network.loss": 0.07}
    changes |= {"site.components.furnace.load": [1.1, 0.7], "utility.components.peak.cost": 63.4}
    assert str(heatpact.run(case.with_values(changes), "hourly")["hourly"].utility_npv) == "0.0"


def test_a_result_reads_like_a_dict(result):
    assert {name: contract.model for name, contract in result.items()} == result.summary["model"].to_dict()
    assert ("flat" in result, result.get("none"), dict(result)["pool"].name) == (True, None, "pool")
