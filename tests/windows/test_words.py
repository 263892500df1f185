from pathlib import Path

import pytest

import heatpact
from heatpact.cli.quoting import quote


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\Wärme\case.yaml", r"C:\Wärme\case.yaml", r"C:\Wärme\case.yaml"),
        (r"my cases\case.yaml", r'"my cases\case.yaml"', r'"my cases\case.yaml"'),
        (",", '","', '","'),
        ("R&D's", '"R&D\'s"', '"R&D\'s"'),
        ("it's in $US", '"it\'s in $US"', "'it''s in $US'"),
        ("", '""', '""'),
    ],
)
def test_a_word_is_quoted_for_the_shell(monkeypatch, word, in_cmd, in_powershell):
    monkeypatch.setenv("PROMPT", "$P$G")
    assert quote(word) == in_cmd
    monkeypatch.delenv("PROMPT")
    assert quote(word) == in_powershell


def test_the_first_hint_has_double_quotes(write_case, command):
    assert f'heatpact run "{Path("my cases/case.yaml")}" --out out' in command(["init", "my cases"]).stdout


@pytest.mark.parametrize("path", [r"C:\Users\me\heat.csv", r"C:\data\heat.csv", r"C:\temp\new.csv", r"raw\town.csv"])
@pytest.mark.parametrize("line", ["town_load: {{file: {}}}", "town_load: {{values: [10, 5]}}\ninclude: [{}]"])
def test_backslashes_in_double_quotes_are_explained(write_case, path, line):
    file = write_case({"town_load: {values: [10, 5]}": line.format(f'"{path}"')})
    with pytest.raises(heatpact.CaseError, match=rf"case.yaml:{3 + line.count(chr(10))}: .*backslash.*single quotes"):
        heatpact.load(file)


@pytest.mark.parametrize("written", [r"'raw\town.csv'", r"raw\town.csv", r'"raw\\town.csv"'])
def test_the_other_spellings_of_a_path_are_read(write_case, written):
    Path("raw").mkdir()
    Path(r"raw\town.csv").write_text("load\n10\n5\n")
    file = write_case({"{values: [10, 5]}": f"{{file: {written}, column: load}}", "name: Works": r'name: "The\tworks"'})
    assert heatpact.run(heatpact.load(file), "flat")["flat"].utility_npv == pytest.approx(50_000)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Wärme der Stadt.csv", '"W\\xE4rme der\\\n      \\ Stadt.csv"'),  # as PyYAML folds a long line
        ("town\xa0load.csv", r'"town\_load.csv"'),
        ("Wärme.csv", r'".\/W\u00e4rme.csv"'),  # as in JSON
    ],
)
def test_escapes_that_programs_write_are_read(write_case, name, written):
    Path(name).write_text("load\n10\n5\n")
    case = heatpact.load(write_case({"{values: [10, 5]}": f"{{file: {written}, column: load}}"}))
    case.save("copy.yaml")
    assert Path(heatpact.load("copy.yaml").series["town_load"].file).name == name
