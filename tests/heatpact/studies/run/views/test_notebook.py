from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import heatpact

ODD = "<script>a & b</script> $1 or $2"


@pytest.fixture(scope="module")
def odd():
    """5 MW for 1,000 h at 30 EUR/MWh earn 150,000 EUR on an outlet of 50,000, and spare the town 250,000 of gas."""
    network = {"carrier": "heat", "supply": 80, "return": 50}
    outlet = {"type": "heat_exchanger", "source": "flue", "sink": "station", "invest": {"max": 7, "per_unit": 1e4}}
    return heatpact.Case(
        name=ODD,
        time={"periods": [{"steps": 1, "weight": 1000}]},
        economics={"years": 1, "interest": 0},
        site={
            "grids": {"flue": network | {"supply": 120}},
            "components": {"furnace": {"type": "waste_heat", "load": 5, "heat": "flue"}, ODD: outlet},
        },
        utility={
            "grids": {ODD: network},
            "components": {
                "town": {"type": "demand", "grid": ODD, "load": 8},
                ODD: {"type": "source", "grid": ODD, "capacity": 10, "cost": 50},
            },
        },
        station={"network": ODD, "export_limit": 6, "import_limit": 0},
        contracts={ODD: {"model": "contractual", "export_price": 30, "import_price": 60}},
        scenarios={ODD: {}},
    )


def shown(thing):
    """The text of the paragraphs, and that of each row's cells."""
    root = ElementTree.fromstring(thing._repr_html_())
    assert not list(root.iter("script"))
    assert all(text.count("$") < 2 for text in root.itertext()), "Jupyter would set this as a formula"
    rows = [["".join(cell.itertext()) for cell in row] for row in root.iter("tr")]
    return "\n".join("".join(line.itertext()) for line in root.iter("p")), rows


def test_a_case(odd):
    text, rows = shown(odd)
    assert text.count(ODD) == 2
    assert "1,000 h a year" in text
    assert ["site", ODD, "heat exchanger", "may be built, up to 7 MW"] in rows
    assert ["utility", ODD, "source", "10 MW"] in rows
    assert ["station", ODD, "up to 6 MW", "shut"] in rows


@pytest.mark.parametrize("name", ["dairy", "data-centre", "eta", "delta"])
def test_an_example_shows_its_contracts_and_its_generated_parts(checkout, name):
    case = heatpact.load(checkout / "examples" / name / "case.yaml")
    _, rows = shown(case)
    assert set(case.contracts) <= {row[0] for row in rows}
    assert set(case.system.site.components) <= {row[1] for row in rows}


def test_a_contract(odd):
    result = heatpact.run(odd)[ODD]
    text, rows = shown(replace(result, warnings=(ODD,)))
    assert text.count(ODD) == 2
    assert "exports 5,000 and imports 0 MWh" in text
    assert [row[:4] for row in rows[1:3]] == [
        ["site", "100,000", "50,000", "200.0\u00a0%"],
        ["utility", "100,000", "0", "no outlay"],
    ]
    assert rows[-1] == ["site", ODD, "5 MW", "0 MW"]


def test_a_contract_without_a_plan_says_why(odd):
    text, rows = shown(heatpact.run(odd.with_values({"utility.components.town.load": 12}))[ODD])
    assert "infeasible" in text
    assert "2 MW" in text
    assert not rows


def test_a_site_alone_has_no_row_for_the_utility(odd):
    _, rows = shown(heatpact.run(odd.with_values({"utility.components": {}}))[ODD])
    assert {row[0] for row in rows} == {"Party", "site"}


def test_a_result_of_an_earlier_version():
    result = heatpact.load_result(Path(__file__).parents[1] / "format_1/result")["flat"]
    assert shown(result)[1][0] == ["Party", "NPV, EUR"]


def test_a_reference(odd):
    text, rows = shown(heatpact.reference(odd, "utility"))
    assert "400,000 EUR a year" in text
    assert rows[1:] == [["energy", ODD, "400,000"]]
    assert "0 EUR a year" in shown(heatpact.reference(odd, "site"))[0]
