from pathlib import Path

import pytest

import heatpact
from benchmarks.random_cases.trial import LONG_EVERY, draw
from heatpact.cases.includes import SECTIONS
from heatpact.cases.inputs import input_files
from heatpact.cases.writing import content_of, flow_text
from tests.heatpact.conftest import CASE

UTILITY = CASE[CASE.index("utility:") : CASE.index("station: {")]
SERIES = "series:\n  town_load: {values: [10, 5]}\n"
TOWN = f"""\
series:
  town_load: {{file: load.csv, column: MW}}
  network: {{file: lost.csv, column: only the name of a grid}}
{UTILITY}"""


@pytest.fixture
def write(write_case):
    """The usual case, with its utility and that one's series in a folder of their own."""

    def write(town=TOWN, changes=None):
        Path("town").mkdir(exist_ok=True)
        Path("town/load.csv").write_text("MW\n10\n5\n")
        Path("town/town.yaml").write_text(town)
        return write_case({UTILITY: "", SERIES: "include: {utility: town/town.yaml}\n"} | (changes or {}))

    return write


def fault_of(file):
    with pytest.raises(heatpact.CaseError) as error:
        heatpact.load(file)
    return str(error.value).replace("\\", "/")


def test_a_section_brings_the_series_that_it_uses(write, case):
    assert heatpact.load(write()) == case


def test_a_name_that_its_own_file_lacks_is_a_series_of_the_case(write, case):
    assert heatpact.load(write(UTILITY, {"time:": f"{SERIES}time:"})) == case


def test_a_series_in_both_files_has_to_be_the_same(write, case):
    same = "series: {town_load: {column: MW, file: ./town/../town/load.csv}}\ntime:"
    assert heatpact.load(write(changes={"time:": same})) == case
    fault = fault_of(write(changes={"time:": f"{SERIES}time:"}))
    assert fault.startswith("case.yaml:4: series.town_load differs from the series of that name in town/town.yaml:2")


def test_a_generated_series_brings_its_sources(write, case):
    town = TOWN.replace("  town_load:", "  town_load: {generate: {type: sum, of: [metered]}}\n  metered:")
    assert heatpact.load(write(town)).system.timeline.series["town_load"].tolist() == [10, 5]


def test_a_series_is_not_read_on_another_clock(write):
    assert "reads with time.timezone: Europe/Berlin" in fault_of(write(f"{TOWN}time: {{timezone: Europe/Berlin}}"))


def test_faults_are_reported_where_they_stand(write):
    town = TOWN.replace("cost: 50", "cost: 50, cost: 5, costs: 1").replace("column: MW", "column: kW")
    faults = fault_of(write(town, {"capacity: 7": "capacity: -7"})).splitlines()
    assert [fault.split(" ")[:2] for fault in faults] == [
        ["case.yaml:11:", "site.components.outlet.capacity"],
        ["town/town.yaml:2:", "series.town_load"],
        ["town/town.yaml:10:", "utility.components.peak.cost"],
        ["town/town.yaml:10:", "utility.components.peak.costs"],
    ]


@pytest.mark.parametrize(
    ("town", "include", "fault"),
    [
        (TOWN, "town/town.yaml", "case.yaml:2: include must name a file for each section"),
        (TOWN, "{utilty: town/town.yaml}", "Did you mean 'utility'?"),
        (TOWN, "{utility: [a, b]}", "include.utility must be the path of one file"),
        (TOWN, "{utility: }", "include.utility has no value"),
        (TOWN, "{utility: town.yaml}", "case.yaml:2: include.utility is 'town.yaml', but there is no such file"),
        (TOWN, "{utility: town}", "no such file"),
        (TOWN, '{utility: "a\\0"}', "backslash in double quotes"),
        (TOWN, '{utility: "a\\x00"}', "no such file"),
        (TOWN, f"{{utility: {'x' * 5000}}}", "no such file"),
        (TOWN, "{site: town/town.yaml}", "site stands here, and is included from town/town.yaml as well"),
        (TOWN, "{utility: case.yaml}", "in a circle"),
        ("include: {utility: ../case.yaml}", None, "town/town.yaml:1: include.utility is '../case.yaml', which leads"),
        ("grids: {}", None, "which has no section utility"),
        (f"format: 2\n{TOWN}", None, "town/town.yaml:1: format is 2"),
        ("utility: [", None, "town/town.yaml:1: The case is not valid YAML"),
        ("utility: 5", None, "town/town.yaml:1: utility is 5"),
    ],
    ids=range(16),
)
def test_bad_includes_are_refused(write, town, include, fault):
    assert fault in fault_of(write(town, include and {"{utility: town/town.yaml}": include}))


def test_files_may_include_others_and_all_are_inputs(write, case):
    file = write("include: {utility: deeper/town.yaml}\n")
    Path("town/deeper").mkdir()
    Path("town/deeper/town.yaml").write_text(TOWN.replace("load.csv", "../load.csv"))
    loaded = heatpact.load(file)
    assert loaded == case
    names = ("case.yaml", "town/town.yaml", "town/deeper/town.yaml", "town/load.csv")
    assert {file.resolve() for file in input_files(loaded)} == {Path(name).resolve() for name in names}
    for name in names:
        with pytest.raises(FileExistsError):
            loaded.save(name)


def test_a_chain_of_files_has_an_end(write):
    file = write("include: {utility: 0.yaml}\n")
    for number in range(40):
        Path(f"town/{number}.yaml").write_text(f"include: {{utility: {number + 1}.yaml}}\n")
    assert "30 files at most" in fault_of(file)


def test_the_files_of_included_scenarios_lie_beside_them(write):
    town = f"{TOWN}scenarios: {{cold: {{changes: {{series.town_load.file: cold.csv}}}}}}"
    file = write(town, {"town/town.yaml}": "town/town.yaml, scenarios: town/town.yaml}"})
    Path("town/cold.csv").write_text("MW\n12\n6\n")
    assert heatpact.load(file).scenario("cold").system.timeline.series["town_load"].tolist() == [12, 6]


def test_a_written_case_holds_everything(write, command):
    assert command(f"tariff {write()} --family flat --out out --no-plots --no-report").exit_code == 0
    Path("town/town.yaml").unlink()
    assert heatpact.load("out/tariff.yaml").system.timeline.series["town_load"].tolist() == [10, 5]


@pytest.mark.parametrize("seed", range(0, LONG_EVERY - 1, 4))
def test_any_case_can_be_put_together_from_its_sections(seed, tmp_path):
    """The series are not listed, so each has to come with a section that uses it."""
    case = heatpact.Case(**draw(seed))
    case.save(tmp_path / "parts" / "all.yaml")
    content = {"site": {}, "utility": {}} | content_of(case)
    own = {key: value for key, value in content.items() if key not in SECTIONS}
    include = {key: "parts/all.yaml" for key in content if key in SECTIONS and key != "series"}
    (tmp_path / "case.yaml").write_text(flow_text(own | {"include": include}), encoding="utf-8")
    loaded = heatpact.load(tmp_path / "case.yaml")
    assert loaded == case.with_values({("series", name): None for name in case.series if name not in loaded.series})


@pytest.mark.parametrize(
    "line", ["includes: {utility: town.yaml}", "utility: {include: town.yaml}", "utility: !include town.yaml"]
)
def test_other_ways_to_write_an_include_are_shown_the_right_one(write_case, line):
    assert "include: {utility: town.yaml}" in fault_of(write_case({UTILITY: f"{line}\n"}))
