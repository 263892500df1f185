import json
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import heatpact

OUTLET = "{type: heat_exchanger, source: flue, sink: station, capacity: 7}"
PUMP = "{type: heat_pump, source: flue, sink: station, power: flue, cop: 3, capacity: 7}"
BOILER = "{type: boiler, fuel: flue, heat: station, efficiency: 90, capacity: 7}"

# What is typed wrong, and the one line that must come of it.
SLIPS = {
    "unknown key": ("cost: 20", "costs: 20", 18, "base.costs is not a known key. Did you mean 'cost'?"),
    "misspelt required key": ("load: town_load", "laod: town_load", 17, "Did you mean 'load'?"),
    "unknown section": ("economics:", "economic:", 6, "Did you mean 'economics'?"),
    "unknown type": ("type: waste_heat", "type: wasteheat", 11, "Did you mean 'waste_heat'?"),
    "unknown model": ("model: coordinated", "model: coordinate", 23, "Did you mean 'coordinated'?"),
    "missing key": (", import_price: 100", "", 22, "contracts.flat.import_price is missing"),
    "missing grid": ("source: flue", "source: flu", 12, "no such grid. Did you mean 'flue'?"),
    "missing network": ("network: network", "network: net", 20, "the utility has no such grid"),
    "missing series": ("load: town_load", "load: townload", 17, "Did you mean 'town_load'?"),
    "long series": ("[10, 5]", "[10, 5, 3]", 3, "has 3 values, but time.periods add up to 2 steps"),
    "short list": ("[5, 2]", "[5]", 11, "furnace.load has 1 value, but the case has 2 steps"),
    "nan in a series": ("[10, 5]", "[10, .nan]", 3, "is .nan in step 2"),
    "text in a list": ("[5, 2]", "[5, NaN]", 11, "is 'NaN' in step 2"),
    "infinite number": ("capacity: 6", "capacity: .inf", 18, "It must be a finite number"),
    "negative capacity": ("capacity: 6", "capacity: -6", 18, "base.capacity is -6. It must be at least 0."),
    "true for a number": ("capacity: 6", "capacity: true", 18, "is 'true', which is neither a number nor a series"),
    "quoted number": ("capacity: 6", "capacity: '6'", 18, "Write numbers without quotes"),
    "quoted years": ("years: 1", "years: '1'", 6, "Write numbers without quotes"),
    "series in place": ("load: town_load", "load: {file: a.csv, column: b}", 17, "Define it in the section series"),
    "per cent for a boiler": (OUTLET, BOILER, 12, "efficiency is 90. It must be at most 20. Shares are fractions"),
    "no-break space": ("name: Works", "name:\xa0Works", 1, "has a no-break space"),
    "half an emoji": ("name: Works", r'name: "\ud83d"', 1, "only half a character"),
    "two cases": ("contracts:", "---\ncontracts:", 22, "Give each case its own file"),
    "impossible path": ("{values: [10, 5]}", r'{file: "a\x00", column: b}', 3, "no possible path"),
    "heat pump downhill": (OUTLET, PUMP, 12, "is at 120 °C, not colder than the sink at 80 °C"),
    "per cent for a share": ("interest: 0", "interest: 5", 6, "0.05 is 5 %"),
    "unit of another kind": ("interest: 0", "interest: 5 kW", 6, "kW cannot be converted to a share"),
    "unknown unit where a series may be": ("return: 50", "return: 50 C", 15, "Did you mean '°C'?"),
    "bare model": ("{model: coordinated}", "coordinated", 23, "such as {model: coordinated}"),
    "period without a list": ("[{steps: 2, weight: 1000}]", "{steps: 2}", 5, "a list, in square brackets"),
    "fractional years": ("years: 1", "years: 1.5", 6, "whole number"),
    "decimal comma": ("cost: 20", "cost: 20,5", 18, "decimal comma"),
    "decimal commas in a list": ("[5, 2]", "[5,5, 2]", 11, "Write a decimal point"),
    "key given twice": ("    peak:", "    base:", 19, "is given twice, first on line 18"),
    "key without value": ("cost: 20", "cost: ", 18, "has no value"),
    "tab": ("    peak:", "\tpeak:", 19, "has a tab"),
    "open bracket": ("[10, 5]}", "[10, 5}", 3, "is not valid YAML"),
    "python tag": ("name: Works", "name: !works x", 1, "has the tag !works"),
    "later format": ("name: Works", "format: 2", 1, "reads format 1"),
}


@pytest.mark.parametrize(("right", "wrong", "line", "cause"), SLIPS.values(), ids=SLIPS)
def test_a_slip_exits_2_with_file_line_and_cause(write_case, command, right, wrong, line, cause):
    write_case({right: wrong})
    for ending in (command("check case.yaml"), command("run case.yaml --out out")):
        assert ending.exit_code == 2
        assert any(said.startswith(f"case.yaml:{line}: ") and cause in said for said in ending.stderr.splitlines())
    assert not Path("out").exists()


def test_all_faults_are_reported_at_once_in_the_order_of_the_file(write_case):
    file = write_case({"cost: 50": "price: 50", "capacity: 6": "capacity: -6", "heat: flue": "heat: stack"})
    with pytest.raises(heatpact.CaseError) as caught:
        heatpact.load(file)
    assert [(problem.line, problem.path[-1]) for problem in caught.value.problems] == [
        (11, "heat"),
        (18, "capacity"),
        (19, "price"),
    ]


def test_a_broken_series_is_not_also_blamed_on_its_users(write_case):
    with pytest.raises(heatpact.CaseError) as caught:
        heatpact.load(write_case({"[10, 5]": "[10, x]"}))
    assert [problem.line for problem in caught.value.problems] == [3]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same_case(write_case, case, encoding):
    file = write_case({"weight: 1000": "weight: 1e3"})
    file.write_text(file.read_text(), encoding=encoding, newline="\r\n")
    assert heatpact.load(file) == case


def test_anchors_and_merges_are_the_same_case(write_case, case):
    file = write_case({"base: {": "base: &plant {", "peak: {type: source, grid: network,": "peak: {<<: *plant,"})
    assert heatpact.load(file) == case


@pytest.mark.parametrize("name", ["no", "true", ".5e3", "1.50", "007", "2025-01-01", "Kühlturm 1"])
def test_a_grids_name_is_text_whatever_it_looks_like(write_case, name):
    file = write_case({"flue: {": f"{name}: {{", "heat: flue": f"heat: {name}", "source: flue": f"source: {name}"})
    site = heatpact.load(file).site
    assert (list(site.grids), site.components["furnace"].heat) == ([name], name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"- 1\n", "has no keys"),
        (b"name: \x00\n", "is not valid YAML"),
        (b"a: &a [*a]\n", "nested more than 30 levels"),
        (b"a: " + b"[" * 5000, "nested more than 30 levels"),
    ],
    ids=["empty", "list", "binary", "endless", "deep"],
)
def test_a_file_that_is_no_case_is_named_as_such(tmp_path, content, cause):
    (tmp_path / "case.yaml").write_bytes(content)
    with pytest.raises(heatpact.CaseError, match=cause):
        heatpact.load(tmp_path / "case.yaml")


def test_a_missing_file_is_a_case_error(tmp_path):
    with pytest.raises(heatpact.CaseError, match=r"nowhere\.yaml: .*cannot be read"):
        heatpact.load(tmp_path / "nowhere.yaml")


@pytest.mark.parametrize(
    "dress",
    [{"weight: 1000": "weight: .1e4"}, {"name:": "%YAML 1.2\n---\nname:"}, {"0.25}\n": "0.25}\n---\n# the end\n"}],
)
def test_odd_but_legal_yaml_is_the_same_case(write_case, case, dress):
    assert heatpact.load(write_case(dress)) == case


def test_json_is_a_case_too_even_with_an_emoji(write_case):
    file = write_case({"flat:": "flat 🔥:", "Works": "🏭"})
    case = heatpact.load(file)
    file.write_text(json.dumps(YAML(typ="safe").load(file)))
    assert heatpact.load(file) == case


@pytest.mark.parametrize("nothing", ["", "null", "{}", "[]"])
def test_an_empty_section_is_empty_however_it_is_written(tmp_path, nothing):
    """Nothing varies, so there is one step of 1 h, in which 5 MW sell at 30."""
    (tmp_path / "case.yaml").write_text(f"""
        name:
        series: {nothing}
        time: {nothing}
        economics: {{years: 1, interest: 0}}
        site:
          grids: {nothing}
          components: {{furnace: {{type: waste_heat, load: 5, heat: station}}}}
        utility:
          grids: {{network: {{carrier: heat, supply: 80}}}}
          components: {nothing}
        station: {{network: network, export_limit: 8, import_limit: 0}}
        contracts: {{flat: {{model: contractual, export_price: 30, import_price: 100}}}}
    """)
    flat = heatpact.run(heatpact.load(tmp_path / "case.yaml"))["flat"]
    assert (flat.site_npv, flat.utility_npv) == (pytest.approx(150), None)


NO_PERIODS = {"time:\n  periods: [{steps: 2, weight: 1000}]\n": ""}


@pytest.mark.parametrize(
    "rest",
    [
        {"steps: 2": "steps: 4", "[10, 5]": "[9,9, 5,5]", "[5, 2]": "[5,5, 2,2]"},
        NO_PERIODS | {"[10, 5]": "[9, 9, 5, 5]", "[5, 2]": "[5,5, 2,2]"},
        NO_PERIODS | {"[10, 5]": "[9,9,5, 5]", "[5, 2]": "[5,5,2, 2]"},
    ],
    ids=["the periods agree", "another list agrees", "no decimal number has two commas"],
)
def test_numbers_grouped_by_spaces_are_no_decimal_commas(write_case, rest):
    assert heatpact.load(write_case(rest)).site.components["furnace"].load == (5, 5, 2, 2)


def test_decimal_commas_in_every_list_do_not_double_the_steps(write_case):
    with pytest.raises(heatpact.CaseError, match="holds 9,5"):
        heatpact.load(write_case(NO_PERIODS | {"[10, 5]": "[9,5, 5,5]", "[5, 2]": "[5,5, 2,5]"}))


def test_a_later_format_is_not_blamed_for_its_new_keys(write_case):
    with pytest.raises(heatpact.CaseError, match="Install a newer heatpact") as caught:
        heatpact.load(write_case({"name: Works": "format: 2\nscenarios: {}"}))
    assert len(caught.value.problems) == 1
