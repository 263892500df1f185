"""The preview of a file or a series."""

import re

import pytest

import heatpact
from heatpact.workbench.projects.data import SETTINGS
from tests.heatpact.workbench.asking import change

LONG = """\
time;area;load [kW]
2024-07-01 00:00;A;10000
2024-07-01 00:00;B;1
2024-07-01 01:00;A;defect
2024-07-01 01:00;B;2
2024-07-01 02:00;A;4000
2024-07-01 02:00;B;3
"""


def test_every_key_that_a_message_about_a_file_asks_for_is_offered(checkout):
    sources = (file.read_text(encoding="utf-8") for file in (checkout / "heatpact/series").rglob("*.py"))
    asked = {key for source in sources for key in re.findall(r"`(\w+)[`:]", source)} & set(heatpact.Series.model_fields)
    assert (
        {"where", "missing", "fill", "unit", "move_to"}
        <= asked
        <= {*SETTINGS, "column", "file", "values", "timestamps"}
    )


@pytest.mark.parametrize("where", ["area = A", "area=A", "area: A", "{area: A}", "where: {area: A}"])
@pytest.mark.parametrize("missing", ["defect", "-999,9; defect", "[-1, defect]"])
def test_each_message_is_settled_by_the_field_that_it_names(ask, project, where, missing):
    (project / "long.csv").write_text(LONG)
    assert "`missing" in ask("reading", {"where": where}, file="long.csv").json["fault"]
    assert "`fill" in ask("reading", {"where": where, "missing": missing}, file="long.csv").json["obstacle"]
    typed = {"where": where, "missing": missing, "fill": "linear", "unit": "kW", "move_to": "2025"}
    read = ask("reading", typed, file="long.csv").json
    assert (read["y"], read["unit"], read["x"][0]) == ([10, 7, 4], "MW", "2025-07-01 00:00")
    assert ask("reading", read["texts"], file="long.csv").json["keys"] == read["keys"]


def test_a_series_is_shown_as_the_case_reads_it(ask, project):
    (project / "long.csv").write_text(LONG)
    own = {"file": "long.csv", "column": "load", "where": {"area": "A"}, "missing": ["defect"], "fill": "previous"}
    change(ask, ["time"], {"timezone": "Europe/Berlin"})
    change(ask, ["site", "components", "furnace", "load"], 2)
    change(ask, ["series", "town_load"], own | {"running_total": False})
    read = ask("reading", {}, series="town_load").json
    assert read["y"] == [10, 10, 4] == heatpact.load(project / "case.yaml").system.timeline.series["town_load"].tolist()
    assert ("Europe/Berlin" in read["lines"]["clock"], read["changed"], read["texts"]["running_total"]) == (
        True,
        [],
        "false",
    )
    tried = ask("reading", {"timezone": "UTC", "fill": "zero", "running_total": ""}, series="town_load").json
    assert (tried["y"], tried["x"][0]) == ([10, 0, 4], "2024-07-01 02:00")
    assert set(tried["changed"]) == {"timezone", "fill", "running_total"}


@pytest.mark.parametrize("key", SETTINGS)
@pytest.mark.parametrize("text", ["?", "{", "[[1]]", "{a: [1]}"])
def test_a_bad_setting_gets_a_message_and_keeps_the_form(ask, project, key, text):
    (project / "load.csv").write_text("load\n1\n2\n")
    read = ask("reading", {key: text}, file="load.csv").json
    assert read["settings"] and (read.get("fault") or read["y"] == [1, 2])


def test_an_upload_is_limited_and_replaces_nothing(ask):
    assert ask("upload", bytes(50 * 10**6 + 1), name="big.csv").status_code == 413
    assert [ask("upload", b"load\n1\n2\n", name="a.csv").json["file"] for _ in range(2)] == ["a.csv", "a-2.csv"]


def test_no_line_is_drawn_through_the_time_between_two_runs_of_steps(ask, project):
    rows = [f"2025-01-{day} 0{hour}:00,{10 * day + hour}" for day in (10, 20) for hour in range(3)]
    (project / "days.csv").write_text("\n".join(["time,load", *rows]), encoding="utf-8")
    read = ask("reading", {}, file="days.csv").json
    assert read["y"][:4] == [100, 101, 102, None] and read["y"][-3:] == [200, 201, 202]
