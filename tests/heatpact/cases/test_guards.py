"""Limits, warnings of likely slips, the schema, and damaged files."""

import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import heatpact
from heatpact.cases import document
from heatpact.cases.schema import schema_text

STARTER = files("heatpact.cli").joinpath("starter.yaml").read_bytes()
BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))
PAST_A_LIMIT = {
    "32 MB": lambda: "# padding\n" * 3_300_000,
    "2,000 components": lambda: "".join(f"c{n}: {{type: demand}}\n" for n in range(2001)),
    "100,000 keys": lambda: "".join(f"k{n}: 1\n" for n in range(100_001)),
    "5,000 aliases": lambda: "a: &a 1\nb: [" + "*a, " * 5001 + "]",
    "1,000,000 values": lambda: "a: [" + "1," * 1_000_001 + "]",
    "2,000,000 values": lambda: "a:\n" + "- 1\n" * 2_000_001,
    "30 levels": lambda: "a: " + "[" * 100_000,
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_text_past_a_limit_is_refused_before_it_is_parsed(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "YAML", None)
    (tmp_path / "case.yaml").write_text(PAST_A_LIMIT[limit]())
    with pytest.raises(heatpact.CaseError, match=limit):
        heatpact.load(tmp_path / "case.yaml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOMB, "aliases that repeat"),
        ("a: &a [*a]", "30 levels"),
        ("".join(f"{' ' * n}a:\n" for n in range(900)), "30 levels"),
        ("a: &a {type: demand}\nsite:\n components:\n" + "".join(f"  c{n}: *a\n" for n in range(2001)), "2,000 comp"),
    ],
    ids=["aliases", "itself", "indents", "aliased components"],
)
def test_structure_past_a_limit_is_refused_before_it_is_expanded(text, words, tmp_path):
    (tmp_path / "case.yaml").write_text(text)
    with pytest.raises(heatpact.CaseError, match=words):
        heatpact.load(tmp_path / "case.yaml")


def test_many_components_in_many_steps_are_refused(case):
    plants = {f"p{n}": case.utility.components["base"] for n in range(200)}
    changes = {"site": {}, "series": {}, "utility.components": plants, "time.periods": [{"steps": 1_000_000}]}
    with pytest.raises(heatpact.CaseError, match="200 components in 1,000,000 steps"):
        case.with_values(changes)


def test_every_line_with_a_tab_is_named(write_case):
    with pytest.raises(heatpact.CaseError) as caught:
        heatpact.load(write_case({"    town: ": "\ttown: ", "    peak: ": "\tpeak: "}))
    assert [problem.line for problem in caught.value.problems] == [17, 19]


@pytest.mark.parametrize("text", ["interest: 0,5", "interest: 0\n  co2_price: 80,5"])
def test_a_decimal_comma_in_a_block_is_named(write_case, text):
    with pytest.raises(heatpact.CaseError, match=r"case.yaml:\d: economics.* decimal"):
        heatpact.load(write_case({"economics: {years: 1, interest: 0}": f"economics:\n  years: 1\n  {text}"}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"interest: 0": "interest: 3,5 %"}, "economics has a decimal comma before 5 %"),
        ({"capacity: 7": "capacity: 7,5 MW"}, "outlet has a decimal comma before 5 MW"),
        ({"price: 100": "price: 100, term: 2042"}, "Give its length in years"),
    ],
)
def test_a_slip_that_is_refused_gets_its_own_cure(write_case, changes, words):
    with pytest.raises(heatpact.CaseError, match=words):
        heatpact.load(write_case(changes))


WHOLE_YEAR = {"weight: 1000": "weight: 4380"}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"weight: 1000": "weight: 365"}, "case.yaml:4: time counts 730 h as one year"),
        ({"load: [5, 2]": "load: [5000, 2000]"}, "case.yaml:11: site.components.furnace.load reaches 5,000 MW"),
        ({"capacity: 7": "capacity: 7000"}, "outlet.capacity reaches 7,000 MW, where most others are near 8 MW"),
        ({"interest: 0": "interest: 1"}, "economics.interest is 1, which means 100 %. Shares are fractions: 1 % would"),
        ({"export_price: 30": "export_price: 0.03"}, "export_price is only 0.03 EUR/MWh at most. If you meant EUR/kWh"),
        ({"capacity: 7": "invest: {max: 7, per_unit: 90}"}, "write '90 EUR/kW'"),
        ({"capacity: 7": "invest: {max: 7, fixed: 150.000}"}, "fixed is only 150 EUR. If you meant thousands"),
        ({"export_price: 30": "export_price: {by_time: [{periods: [1], price: 0.03}]}"}, "write '0.03 EUR/kWh'"),
        ({"export_price: 30": "export_price: {marginal_cost: 90}"}, "90 % would be 0.9"),
        ({"export_price: 30": "export_price: 30, firm_price: 40"}, "write '40 EUR/kW·a'"),
        ({"price: 100": "price: 100, clauses: {on: {type: firm_capacity, price: 40}}"}, "on.price is only 40 EUR/MW·a"),
        ({"price: 100": "price: 100, clauses: {out: {type: exit_fee, amount: 500.000}}"}, "amount is only 500 EUR"),
        (
            {"export_price: 30": "export_price: {base_price: 30, indices: [{index: [90, 110], base: 1}]}"},
            "indices.0.base is 1, but the index averages 100 in year 1",
        ),
        ({"interest: 0": "interest: 0, co2_price: 0.08"}, "write '0.08 EUR/kg'"),
        (
            {"import_limit: 0": "import_limit: 0, variants: {exchanger: {invest: {max: 7, per_unit: 90}}}"},
            "station.variants.exchanger.invest.per_unit is only 90 EUR/MW",
        ),
    ],
)
def test_a_likely_slip_is_warned_of(write_case, command, changes, warning):
    write_case(WHOLE_YEAR | changes)
    checked, ran = command("check case.yaml"), command("run case.yaml --out out --no-plots --contract flat")
    (written,) = json.loads(Path("out/summary.json").read_bytes())["warnings"]
    assert (checked.exit_code, ran.exit_code) == (0, 0)
    assert all(warning in text for text in (checked.stdout, ran.stderr, written))


def test_sound_cases_get_no_warning(write_case, checkout):
    assert heatpact.load(write_case(WHOLE_YEAR | {"capacity: 10": "capacity: 10000"})).warnings == ()
    assert [own for file in checkout.glob("examples/*/case.yaml") for own in heatpact.load(file).warnings] == []


def schema_errors(text):
    content = json.loads(json.dumps(YAML(typ="safe", pure=True).load(text), default=str))
    return [error.message for error in jsonschema.Draft202012Validator(json.loads(schema_text())).iter_errors(content)]


def test_the_schema_takes_the_examples(checkout, command):
    jsonschema.Draft202012Validator.check_schema(json.loads(command("schema").stdout.encode("ascii")))
    for text in (STARTER, *(file.read_bytes() for file in checkout.glob("examples/*/*.yaml"))):
        is_template = b"screen:" in text.splitlines()  # its formulas make it a case only for each row
        assert is_template or schema_errors(text) == []


@pytest.mark.parametrize(
    ("old", "new", "is_sound"),
    [
        ("capacity: 7", "capacity: 7000 kW", True),
        ("cost: 50", "cost: {low: 40, likely: 5 ct/kWh, high: 60}", True),
        ("{values: [10, 5]}", "[10, 5]", True),
        ("capacity: 7", "capacty: 7", False),
        ("capacity: 7", "capacity: -7", False),
        ("type: demand, ", "", False),
        ("years: 1", "years: one", False),
    ],
)
def test_the_schema_tells_sound_from_wrong(write_case, old, new, is_sound):
    assert (schema_errors(write_case({old: new}).read_bytes()) == []) == is_sound


PIECES = [
    b"",
    *(bytes([b]) for b in b"\t\n\x00\xff:,-[]{}&*!|>'\"%#?.0 "),
    b"null",
    b"1e999",
    b"<<: ",
    b"!!set ",
    b"{}",
    b"[]",
]


@settings(max_examples=250)
@given(st.lists(st.tuples(st.integers(0, len(STARTER)), st.integers(0, 12), st.sampled_from(PIECES)), max_size=3))
def test_a_damaged_case_loads_or_names_its_file(tmp_path_factory, edits):
    text, file = STARTER, tmp_path_factory.getbasetemp() / "damaged.yaml"
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    file.write_bytes(text)
    try:
        problems = heatpact.load(file).warnings
    except heatpact.CaseError as error:
        problems = error.problems
        assert problems
    assert all(str(problem).startswith(str(file)) for problem in problems)
