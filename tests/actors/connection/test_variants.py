from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import heatpact
from heatpact.cases.writing import case_text
from heatpact.cli import app
from tests.actors.cases import case_of

# The flue is warmer than the network in step 1, and colder in step 2.
CROSSING = """
economics: {years: 1, interest: 0}
site:
  grids:
    power: {carrier: electricity}
    flue: {carrier: heat, supply: [100, 60], return: [70, 55]}
  components:
    furnace: {type: waste_heat, load: 3, heat: flue}
    power: {type: market, grid: power, buy_price: 40}
utility:
  grids: {network: {carrier: heat, supply: 80, return: 50}}
  components:
    town: {type: demand, grid: network, load: 10}
    gas: {type: source, grid: network, capacity: 20, cost: 50}
station:
  network: network
  export_limit: 9
  import_limit: 0
  variants:
    exchanger: {k: 1, invest: {max: 500, per_unit: 0.1}}
    heat_pump: {power: power, cop: 4, invest: {max: 9, per_unit: 5}}
    pipe: {laying_cost: 0.1, invest: {max: 9, per_unit: 1}}
    lengths: {flue: 0.1 km}
contracts:
  flat: {model: contractual, export_price: 50, import_price: 99}
  marginal: {model: coordinated}
  joint: {model: cooperative}
"""


def sizes(contract):
    return contract.sizes.set_index("component")["size"].to_dict()


@pytest.mark.parametrize("contract", ["flat", "marginal", "joint"])
def test_where_temperatures_cross_both_converters_are_built(contract):
    """Step 1: 3 MW across 20 K need 150 m². Step 2: the pump makes 4 MW with 1 MW of power.

    350 − 40 for power − 15 for the exchanger − 20 for the pump − (10 + 3) for the pipe = 262.
    """
    found = heatpact.run(case_of(CROSSING), contracts=[contract], gap=0)[contract]
    assert found.total_npv == approx(262)
    assert sizes(found) == approx(
        {"flue to station pipe": 3, "flue to station exchanger": 150, "flue to station heat pump": 4}
    )


def test_a_candidate_that_does_not_pay_is_left_and_a_held_one_is_paid():
    """A pump at 50 EUR/MW costs 200 and earns 160. With a flue that is always hot, a held pump still costs 20."""
    case = case_of(CROSSING)
    dear = case.with_values({"station.variants.heat_pump.invest.per_unit": 50})
    assert heatpact.run(dear, contracts=["flat"])["flat"].site_npv == approx(150 - 15 - 13)
    hot = case.with_values({"site.grids.flue": {"carrier": "heat", "supply": [100, 100], "return": 70}})
    held = heatpact.run(hot, contracts=["flat"], sizes_from=heatpact.run(case, contracts=["flat"])["flat"])
    assert held["flat"].site_npv == approx(300 - 15 - 20 - 13)


def test_a_store_at_the_station():
    """Heat sells only in step 2. Both steps' 3 MW go by exchanger, and a store of 3 MWh at 2 EUR keeps the first."""
    changes = {
        "site.grids.flue": {"carrier": "heat", "supply": 100, "return": 70},
        "station.variants.store": {"rate": 9, "invest": {"max": 9, "per_unit": 2}},
        "contracts.flat.export_price": [0, 50],
    }
    found = heatpact.run(case_of(CROSSING).with_values(changes), contracts=["flat"])["flat"]
    assert (sizes(found)["station store"], found.site_npv) == approx((3, 300 - 15 - 13 - 6))


def test_the_usable_share_counts_through_a_pipe():
    """Of 100 → 20 °C, 50 / 80 lie above the return. A fifth of that is lost in the pipe: 3 × 0.625 × 0.8."""
    changes = {
        "site.grids.flue": {"carrier": "heat", "supply": 100, "return": 20},
        "site.components": {
            "furnace": {"type": "waste_heat", "load": 3, "heat": "flue"},
            "dump": {"type": "market", "grid": "flue", "sell_price": 0},
        },
        "station.variants": {"exchanger": {"capacity": 9}, "pipe": {"capacity": 9, "loss": 0.2}},
    }
    case = case_of(CROSSING).with_values(changes)
    assert heatpact.run(case, contracts=["flat"])["flat"].export_mwh == approx(1.5)
    assert heatpact.variants(case)["min_usable_share"].tolist() == approx([0.625])


def test_the_table_says_when_and_why():
    table = heatpact.variants(case_of(CROSSING))
    assert table[["converter", "possible", "steps", "hours", "why"]].to_numpy().tolist() == [
        ["exchanger", True, "1", 1, "the source is warm enough"],
        ["exchanger", False, "2", 1, "the source is colder than the sink"],
        ["heat_pump", False, "1", 1, "the source is not colder than the sink"],
        ["heat_pump", True, "2", 1, "it can lift the heat"],
    ]
    assert heatpact.variants(case_of(CROSSING), by_step=True)["cop"].tolist() == approx([*[np.nan] * 3, 4], nan_ok=True)


def test_kohnes_rule_for_the_eta_factory():
    """At 70/50 °C: a hotter grid exports by exchanger and imports by pump, a colder one the reverse."""
    case = case_of("""
        site:
          grids:
            high: {carrier: heat, supply: 85, return: 60}
            low: {carrier: heat, supply: 40, return: 30}
            cold: {carrier: cold, supply: 12, return: 20}
        utility: {grids: {network: {carrier: heat, supply: 70, return: 50}}}
        station: {network: network, export_limit: 1, import_limit: 1}
    """)
    assert set(heatpact.variants(case).query("possible")["variant"]) == {
        "high to station exchanger",
        "station to high heat pump",
        "low to station heat pump",
        "station to low exchanger",
        "cold to station heat pump",
    }


@pytest.mark.parametrize(
    ("water", "prices", "npv", "used"),
    [
        ("supply: 18, return: 25", (0, 10), 2 * (30 - 10 / 0.8), "station to water exchanger"),
        ("supply: 2, return: 8", (50, 99), 2 * (50 * 0.8 - 30), "water to station exchanger"),
    ],
)
def test_cooling_is_bought_and_sold(water, prices, npv, used):
    """The site's own cooling costs 30, and it has 2 MW of load or of room. The pipe loses a fifth of the cooling."""
    case = case_of(f"""
        site:
          grids: {{water: {{carrier: cold, {water}}}}}
          components:
            load: {{type: demand, grid: water, load: 2}}
            chiller: {{type: source, grid: water, capacity: 4, cost: 30}}
        utility: {{grids: {{network: {{carrier: cold, supply: 6, return: 12}}}}}}
        station: {{network: network, export_limit: 9, import_limit: 9,
                  variants: {{exchanger: {{invest: {{max: 9}}}}, pipe: {{capacity: 9, loss: 0.2}}}}}}
        contracts: {{flat: {{model: contractual, export_price: {prices[0]}, import_price: {prices[1]}}}}}
    """)
    found = heatpact.run(case)["flat"]
    assert found.site_npv == approx(npv)
    assert [name for name, size in sizes(found).items() if size] == [used]


@pytest.mark.parametrize("seed", range(12))
def test_no_circle_of_lossy_parts_cools_for_nothing(seed):
    """The site's first grid has 1 MW that costs 1,000 to get rid of, and no other grid has a use for heat.

    The utility has none either. So whatever moved would have to go round, and the cost has to stay at 1,000.
    """
    random = np.random.default_rng(seed)
    names = ["a", "b", "c"]
    supply = dict(zip(names, sorted(random.uniform(30, 110, 3).tolist(), reverse=True), strict=True))
    parts = {
        "load": {"type": "waste_heat", "load": 1, "heat": "a", "max_loss": 0},
        "dump": {"type": "market", "grid": "a", "sell_price": -1000},
        "power": {"type": "market", "grid": "power", "buy_price": 0},
    }
    if seed % 2:
        for sink, source in pairwise(names):
            parts[source] = {
                "type": "heat_pump",
                "source": source,
                "sink": sink,
                "power": "power",
                "cop": 9,
                "capacity": 9,
            }
    elif seed % 4:
        parts["own"] = {"type": "heat_exchanger", "source": "a", "sink": "station", "capacity": 9}
    variants = {
        "exchanger": {"capacity": 9},
        "heat_pump": {"power": "power", "cop": 9, "capacity": 9},
        "pipe": {"capacity": 9, "loss": 0.3},
    }
    station = {"network": "network", "export_limit": 9, "import_limit": 9, "variants": variants}
    grids = {name: {"carrier": "heat", "supply": own} for name, own in supply.items()}
    case = heatpact.Case(
        economics={"years": 1, "interest": 0},
        site={"grids": grids | {"power": {"carrier": "electricity"}}, "components": parts},
        utility={
            "grids": {name: {"carrier": "heat", "supply": own} for name, own in (("network", 70), ("other", 50))},
            "components": {"town": {"type": "demand", "grid": "network", "load": 0}},
        },
        station=station,
        stations={"second": station | {"network": "network" if seed % 3 else "other"}},
        contracts={"joint": {"model": "cooperative"}},
    )
    books = heatpact.run(case, gap=0)["joint"].books.query("item == 'dump'")
    assert (books["cost"].sum(), books["reference_cost"].sum()) == approx((1000, 1000))


def test_heat_passes_through_the_station_to_another_grid():
    """The flue's 3 MW replace heat at 70, even with the station closed."""
    case = case_of("""
        site:
          grids: {flue: {carrier: heat, supply: 100}, rooms: {carrier: heat, supply: 40}}
          components:
            furnace: {type: waste_heat, load: 3, heat: flue}
            load: {type: demand, grid: rooms, load: 4}
            boiler: {type: source, grid: rooms, capacity: 4, cost: 70}
        station: {network: network, export_limit: 9, import_limit: 9, variants: {exchanger: {capacity: 9}}}
        contracts: {flat: {model: contractual, export_price: 0, import_price: 60}}
    """)
    assert heatpact.run(case)["flat"].site_npv == approx(10)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"export_from": ["flu"]}, "export_from is 'flu', but this party has no such grid. Did you mean 'flue'?"),
        ({"import_to": ["power"]}, "It must be a heat or cold grid"),
        ({"lengths": {"flu": 1}}, "lengths.flu is no heat or cold grid"),
        ({"lengths": {"flue": "3 kW"}}, "kW cannot be converted to m"),
        ({"lengths": {}}, "pipe.laying_cost is part of an investment"),
        ({"heat_pump.power": "mains"}, "variants.heat_pump.power is 'mains'"),
        ({"heat_pump.cop": None}, "variants.heat_pump needs exactly one of cop"),
        ({"exchanger.invest.max": "5 MW"}, "MW cannot be converted to m²"),
        ({"exchanger.source": "flue"}, "wired by itself"),
    ],
)
def test_faults_name_the_section(changes, words):
    with pytest.raises(heatpact.CaseError) as error:
        case_of(CROSSING).with_values({f"station.variants.{path}": value for path, value in changes.items()})
    assert words in str(error.value)


def test_a_generated_name_replaces_nothing():
    own = {"flue to station pipe": {"type": "demand", "grid": "flue", "load": 0}}
    with pytest.raises(heatpact.CaseError, match="clashes with a name"):
        case_of(CROSSING).with_values({"site.components": own})


def test_a_case_with_variants_is_written_as_it_was_given(tmp_path):
    case = case_of(CROSSING)
    (tmp_path / "case.yaml").write_text(case_text(case, tmp_path), encoding="utf-8")
    assert heatpact.load(tmp_path / "case.yaml") == case
    assert list(case.site.components) == ["furnace", "power"]


def test_the_command(tmp_path):
    (tmp_path / "case.yaml").write_text(CROSSING, encoding="utf-8")
    ending = CliRunner().invoke(app, ["variants", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out")])
    assert ending.exit_code == 0
    assert "flue to station heat pump (export)\n  yes      1 h  it can lift the heat, COP 4.0\n" in ending.stdout
    assert len((tmp_path / "out/variants_by_step.csv").read_text(encoding="utf-8").splitlines()) == 5
    assert CliRunner().invoke(app, ["variants", str(tmp_path / "none.yaml")]).exit_code == 2
