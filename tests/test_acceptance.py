"""The acceptance cases, whose figures come from a separate implementation."""

import json

import pytest
from pytest import approx

import heatpact
from tests.heatpact.studies.run.sites.sellers import with_one_entry

NPVS = ("site_npv", "utility_npv", "total_npv")


def expectations(shared, file):
    return json.loads((shared / "acceptance" / "expected.json").read_text(encoding="utf-8"))[file]["contracts"]


@pytest.fixture(params=["site", "sites"])
def load(request, shared):
    """A case as it is written, and with its site as the one entry of `sites`."""

    def loaded(file):
        case = heatpact.load(shared / "acceptance" / file)
        return case if request.param == "site" else with_one_entry(case)

    return loaded


@pytest.mark.parametrize("file", ["withholding.yaml", "two-way.yaml", "utility-store.yaml", "firm-delivery.yaml"])
def test_small_case_gives_the_expected_figures(shared, load, file):
    expected = expectations(shared, file)
    result = heatpact.run(load(file), gap=1e-7)
    assert set(result) == set(expected)
    for name, figures in expected.items():
        found = result[name]
        assert found.status == "optimal" and found.gap <= 1e-7 and found.certificate["passed"], name
        euros = 1e-5 * max(abs(figures[key]) for key in NPVS) + 1
        for key in NPVS:
            assert getattr(found, key) == approx(figures[key], abs=euros), (name, key)
        for key in ("export_mwh", "import_mwh"):
            assert getattr(found, key) == approx(figures[key], rel=1e-3, abs=1e-6), (name, key)
        sizes = found.sizes.query("party != 'utility'").set_index("component")["size"]
        for component, size in figures.get("sizes", {}).items():
            assert sizes[component] == approx(size, abs=0.01), (name, component)


@pytest.mark.parametrize("contract", ["flat", "hourly", "pool"])
@pytest.mark.parametrize(("file", "gap"), [("real-year.yaml", 0.05), ("real-month-tank.yaml", 0.1)])
def test_real_case_brackets_the_known_optimum_with_its_plan_and_its_gap(shared, load, file, gap, contract):
    ((key, listed),) = expectations(shared, file)[contract].items()
    known_plan, known_bound = listed if key.endswith("_between") else (listed, listed)
    found = heatpact.run(load(file), contract, gap=gap)[contract]
    npv = getattr(found, key.removesuffix("_between"))
    assert found.status == "optimal" and found.gap <= gap and found.certificate["passed"]
    assert npv <= known_bound + 1
    assert npv * (1 + found.gap) >= known_plan - 1


def test_two_sellers_have_the_values_that_their_file_works_out_by_hand(shared, tmp_path):
    case = heatpact.load(shared / "acceptance" / "sites" / "two-sellers.yaml")
    heatpact.run(case, gap=1e-7).save(tmp_path)
    flat, hourly, pool = json.loads((tmp_path / "summary.json").read_bytes())["contracts"].values()

    def npvs(entry):
        return [entry["sites"]["mill"]["npv"], entry["sites"]["servers"]["npv"], entry["utility_npv"]]

    assert npvs(flat) == approx([90_000, 60_000, 180_000]) and flat["site_npv"] == approx(150_000)
    assert npvs(pool) == approx([80_000, 65_000, 185_000]) and pool["total_npv"] == approx(330_000)
    assert pool["in_core"] and [pool["core"]["mill"], pool["core"]["servers"]] == [
        approx([0, 120_000]),
        approx([0, 90_000]),
    ]
    mill, servers = (hourly["sites"][name]["export_mwh"] for name in case.sites)
    assert hourly["equilibrium"] and mill + servers == approx(4000) and 1000 <= mill <= 3000
    assert npvs(hourly) == approx([80 * mill, 70 * servers, 0], abs=0.01)
    for name, joint_gain in (("mill", 240_000), ("servers", 210_000)):
        alone = heatpact.run(case.with_sites([name]), gap=1e-7)
        assert (alone["pool"].total_npv, alone["flat"].utility_npv) == approx((joint_gain, 150_000))
