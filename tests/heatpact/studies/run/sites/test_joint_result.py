import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import heatpact
from heatpact.studies.run.appraisal.verdict import verdict_on
from tests.heatpact.studies.run.finance.works import works
from tests.heatpact.studies.run.sites.sellers import run, sellers, with_one_entry


def entry_of(result, folder, name):
    result.save(folder)
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))["contracts"][name]


def test_the_summary_has_each_site_and_the_released_keys_hold_the_sums(tmp_path):
    built = {f"sites.{name}.station.invest": {"max": 3, "per_unit": 1000} for name in ("mill", "servers")}
    entry = entry_of(heatpact.run(sellers(built), "flat"), tmp_path, "flat")
    assert {name: own["npv"] for name, own in entry["sites"].items()} == approx({"mill": 87_000, "servers": 78_000})
    assert [own["sizes"] for own in entry["sites"].values()] == [{"station": approx(3)}] * 2
    assert [entry[key] for key in ("site_npv", "utility_npv", "export_mwh")] == approx([165_000, 159_000, 6000])
    assert entry["sizes"] == {"station": approx(6)}
    assert list(entry["key_figures"]) == ["site", "utility", "total"]
    assert entry["key_figures"]["site"]["investment"] == approx(6000)
    assert entry["key_figures"]["site"]["paid_per_mwh"] == approx(-33.5)
    assert entry["rationing"] == "priority"


def test_the_utilitys_books_are_its_whole_and_not_the_sum_of_what_each_site_adds():
    """Beside the other, each site displaces 1 MW at 80 and 2 MW at 20, which is worth 120,000."""
    _, flat = run()
    assert flat.sites["utility_npv_added"].to_dict() == approx({"mill": 30_000, "servers": 9000})
    books = flat.books.query("party == 'utility' and npv != 0").set_index("item")["npv"].to_dict()
    assert books == approx({"base": 40_000, "peak": 320_000, "mill.export": -90_000, "servers.export": -111_000})
    assert flat.books.groupby("party")["npv"].sum().to_dict() == approx(
        {"mill": 90_000, "servers": 81_000, "utility": 159_000}
    )


def test_the_tables_name_the_sites():
    _, flat = run()
    (step,) = flat.exchange.to_dict("records")
    assert [step[key] for key in ("export_mw", "mill.export_mw", "servers.export_mw")] == approx([6, 3, 3])
    assert [step[key] for key in ("export_price", "servers.export_price")] == approx([33.5, 37])
    assert flat.dispatch["utility", "servers.station", "export"].item() == approx(3)
    assert flat.dispatch["mill", "station", "export"].item() == approx(3)
    assert flat.merit_order.query("plan == 'contract'")["party"].tolist() == ["utility", "mill", "servers"]


def test_co2_adds_up_whatever_each_site_is_credited():
    """The peak plant saves 800 t and the pump adds 150. Only the mill is credited, with 3,000 x 0.1."""
    _, flat = run({"contracts.flat.sites.mill": {"co2": {"network": 100}}})
    saved = flat.key_figures["co2_saved_t"].to_dict()
    assert saved == approx({"mill": 300, "servers": -150, "utility": 500, "total": 650})


@pytest.mark.parametrize("seed", range(4))
def test_on_random_cases_the_tables_add_up(seed):
    """What the sites are paid, the utility pays. The CO2 that is saved is that of the peak plant, less the pump's."""
    rng = np.random.default_rng(seed)
    loads = rng.uniform(2, 12, 3).round(1)
    changes = {
        "time.periods": [{"steps": 3, "weight": 100}],
        "economics": {"years": 3, "interest": 0.05},
        "utility.components.town.load": loads.tolist(),
        "sites.mill.interest": rng.uniform(0, 0.2),
        "sites.servers.station.invest": {"max": 3, "per_unit": rng.uniform(0, 5000)},
        "contracts.flat.sites.mill": {"term": int(rng.integers(1, 4)), "co2": {"network": rng.uniform(0, 200)}},
    }
    for contract in heatpact.run(sellers(changes)).values():
        books, figures, flows = contract.books, contract.key_figures, contract.in_year(1).flows
        assert books.query("kind == 'transfer'").groupby("year")["cost"].sum().abs().max() < 1e-6
        npvs = contract.sites["npv"].to_dict() | {"utility": contract.utility_npv}
        assert books.groupby("party")["npv"].sum().to_dict() == approx(npvs, abs=1e-4)
        assert figures["npv"].to_dict() == approx(npvs | {"total": contract.total_npv}, abs=1e-4)
        mwh = flows.groupby("component")["mwh"].sum()
        saved = 0.2 * (100 * (loads - 6).clip(0).sum() - mwh["peak"]) - 0.05 * mwh["pump"]
        first_year = contract.yearly_figures.query("year == 1").set_index("party")["co2_saved_t"]
        assert [first_year["total"], first_year.drop("total").sum()] == approx([saved, saved], abs=1e-4)


def test_waste_heat_that_reaches_another_site_counts_as_used():
    buyer = {
        "components": {
            "need": {"type": "demand", "grid": "station", "load": 3},
            "own": {"type": "source", "grid": "station", "capacity": 3, "cost": 50},
        },
        "station": {"network": "network", "export_limit": 0, "import_limit": 3},
    }
    changes = {"sites.servers": buyer, "utility.components.town.load": 0}
    _, pool = run(changes, "pool")
    assert pool.key_figures.loc["mill", "waste_heat_used_share"] == approx(1)


def test_with_three_rates_no_payment_changes_the_joint_npv():
    """The plan saves 330,000 a year. A year's euro is worth 0.8, 0.5 and 1 to the three, and 2.3 / 3 on average."""
    for price in (30, 50):
        rates = {"sites.mill.interest": 0.25, "sites.servers.interest": 1, "contracts.flat.export_price": price}
        _, flat = run(rates)
        assert flat.sites.loc["mill", "npv"] == approx(0.8 * 3000 * price)
        assert flat.figures["joint_npv"] == approx(330_000 * 2.3 / 3)


def test_each_site_has_its_own_term():
    """In the second year the mill alone displaces 3 MW at 80, for 30."""
    _, flat = run({"economics.years": 2, "contracts.flat.sites.servers.term": 1})
    assert flat.sites["npv"].tolist() == approx([180_000, 81_000])
    assert flat.utility_npv == approx(159_000 + 150_000)
    assert flat.in_year(2).exchange["export_mw"].item() == approx(3)
    assert flat.of_site("servers").in_year(2).exchange["export_mw"].item() == 0


def test_it_is_no_deal_if_one_site_loses_while_the_sum_gains():
    duty = {"type": "deliver_or_pay", "minimum": 3000, "rate": 100}
    _, flat = run({"contracts.flat.sites.servers": {"export_price": 5, "clauses": {"duty": duty}}})
    assert flat.sites["npv"].tolist() == approx([90_000, -15_000])
    assert (flat.verdict, flat.verdict_reason) == ("revise", "The site “servers” loses on these terms.")
    assert flat.sites["verdict"].tolist() == ["go on", "revise"]


def test_a_site_that_trades_nothing_is_said_to():
    _, flat = run({"contracts.flat.sites.servers.export_price": 5})
    assert flat.verdict == "go on" and "“servers” trades no heat." in flat.verdict_reason
    assert flat.warnings == ("At “servers”: The site trades no heat on these terms.",)


def test_nothing_is_settled_without_an_equilibrium():
    _, hourly = run(contract="hourly")
    restless = replace(hourly, status="unproven", figures={**hourly.figures, "equilibrium": False})
    verdict, reason = verdict_on(restless, hourly.key_figures.to_dict("index") | {"site": {}}, False)
    assert verdict == "revise" and "No equilibrium was found" in reason


def test_a_tie_is_named_for_its_site_and_the_worst_npvs_are_summed():
    """All 4 MW are paid 80 at best and 20 at worst. The mill delivers 3 MW, and the servers 1 MW at a cost of 10."""
    _, hourly = run(contract="hourly")
    assert hourly.sites["site_npv_at_worst_prices"].tolist() == approx([60_000, 10_000])
    assert hourly.figures["site_npv_at_worst_prices"] == approx(70_000)
    assert hourly.warnings[1].startswith("At “servers”: The site's gain hangs on a tie")


def test_a_closure_has_the_utilitys_npv_from_all_sites():
    """Without the mill from the start, the servers displace 3 MW at 80 for 37. Without the servers, the mill for 30."""
    _, flat = run({"economics.closure_hazard": 0.1})
    assert flat.closures.set_index("party")["utility_npv"].to_dict() == approx({"mill": 129_000, "servers": 150_000})
    expected = {"site": 0.9 * 171_000, "utility": 159_000 - 0.1 * 30_000 - 0.1 * 9000}
    assert flat.figures["expected_npv"] == approx(expected)
    assert flat.of_site("mill").closures["utility_npv"].isna().all()


def test_one_sites_result_is_that_of_a_case_without_a_utility():
    case, flat = run()
    mill = flat.of_site("mill")
    alone = heatpact.Case(
        **{key: getattr(case, key) for key in ("time", "economics")},
        site={"components": case.sites["mill"].components},
        station=case.sites["mill"].station,
        utility={"grids": case.utility.grids},
        contracts={"flat": case.contracts["flat"].for_site("mill")},
    )
    expected = heatpact.run(alone)["flat"]
    assert (mill.site_npv, mill.utility_npv, mill.total_npv) == (approx(90_000), None, None)
    assert mill.tables.keys() == expected.tables.keys()
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(mill.tables[name], table, obj=name)
    assert "servers" not in repr(mill.figures)
    with pytest.raises(KeyError, match="no site 'mil'"):
        flat.of_site("mil")
    with pytest.raises(ValueError, match="without `sites`"):
        _ = expected.sites


def test_a_saved_result_loads_equal_with_its_sites(tmp_path):
    case = sellers(
        {
            "economics.closure_hazard": 0.1,
            "sites.mill.stations.b": {"network": "network", "export_limit": 1, "import_limit": 0},
        }
    )
    result = heatpact.run(case)
    result.save(tmp_path, workbook=True)
    loaded = heatpact.load_result(tmp_path)
    assert loaded == result
    assert all(loaded[name].of_site("mill") == result[name].of_site("mill") for name in result)
    assert "b.export_mw" in loaded["flat"].of_site("mill").exchange


FINANCE = {"tax": 0.3, "depreciation_years": 4}
SPLIT = {"type": "investment_split", "utility_pays": {"station": 0.5}, "with_maintenance": True}
ALL_MODELS = {
    "contracts.hourly": {"model": "coordinated"},
    "contracts.pool": {"model": "cooperative", "site_share": 0.3},
}


@pytest.mark.parametrize(
    "changes",
    [
        ALL_MODELS | {"site.interest": 0.1, "economics.closure_hazard": 0.05},
        {"site.finance": FINANCE, "utility.finance": FINANCE, "contracts.flat.clauses.split": SPLIT},
        {"contracts.flat.term": 3, "stations.b": {"network": "network", "export_limit": 1, "import_limit": 1}},
        {"contracts.flat.dispatch": "utility", "contracts.flat.firm_price": 1000},
        {"utility.components": {}},
    ],
)
def test_with_one_entry_all_is_as_with_site(changes, tmp_path):
    case = works(changes)
    expected, result = heatpact.run(case), heatpact.run(with_one_entry(case))
    for name in expected:
        entry = entry_of(result, tmp_path / "sites", name)
        assert entry.pop("sites")["works"]["npv"] == expected[name].site_npv
        assert entry == entry_of(expected, tmp_path / "site", name)
        assert result[name].of_site("works") == expected[name]
        assert heatpact.load_result(tmp_path / "sites")[name].of_site("works") == expected[name]


def test_sizes_from_holds_each_sites_own():
    built = {"sites.mill.station.invest": {"max": 1, "per_unit": 1000}, "sites.servers.station.invest": {"max": 2}}
    _, first = run(built)
    larger = sellers(built | {f"sites.{name}.station.invest.max": 3 for name in ("mill", "servers")})
    assert heatpact.run(larger, "flat", sizes_from=first)["flat"].sites["export_mwh"].tolist() == approx([1000, 2000])
    with pytest.raises(ValueError, match="of_site"):
        heatpact.run(works(), sizes_from=first)


def test_a_replay_tells_which_site_loses_on_the_whole_series():
    """The sample has only the hour in which the servers' heat costs 10. In the other it costs 70, and is owed too."""
    changes = {
        "series.cost": {"values": [10, 70]},
        "time.periods": [{"start": 1, "steps": 1, "weight": 1000}],
        "sites.servers.components.pump.cost": "cost",
        "contracts.flat.sites.servers.clauses": {
            "duty": {"type": "firm_capacity", "capacity": 3, "price": 0, "penalty": 100}
        },
    }
    flat = heatpact.run(sellers(changes), "flat", replay=True)["flat"]
    assert flat.replay.reversal == "“servers” loses"
    assert flat.verdict == "revise"
    mill, servers = (flat.of_site(name).replay for name in ("mill", "servers"))
    assert mill.holds and not servers.holds
    assert servers.site_npv / mill.site_npv == approx((37 - 40) / 30)


def test_a_sweep_has_columns_for_each_site():
    table = heatpact.sweep(sellers(), {"contracts.flat.export_price": [30, 40]}, contracts="flat").table
    assert table["sites.mill.npv"].tolist() == approx([90_000, 120_000])
    assert table["site_npv"].tolist() == approx([171_000, 201_000])


def test_one_sites_sizes_are_not_held_for_another():
    """At 90,000 EUR/MW the servers build no station. The mill's costs 20,000, and earns 30,000."""
    costs = {"mill": 20_000, "servers": 90_000}
    case = sellers({f"sites.{name}.station.invest": {"max": 3, "per_unit": cost} for name, cost in costs.items()})
    unbuilt = heatpact.run(case.with_sites("servers"), "flat")["flat"]
    assert heatpact.run(case.with_sites("mill"), "flat", sizes_from=unbuilt)["flat"].site_npv == approx(30_000)
