import shutil
from pathlib import Path

import pytest

import heatpact
from contracts.negotiation import Negotiation

RUN = "run case.yaml --no-plots --out out"


@pytest.fixture
def refused(command, contents, monkeypatch):
    """Runs a command, which has to stop before any solve and change nothing. Gives its message."""

    def run(line):
        before = contents(".")
        monkeypatch.setattr(Negotiation, "__init__", lambda *_: pytest.fail("It began to solve."))
        ending = command(line)
        assert (ending.exit_code, contents(".")) == (2, before)
        return ending.stderr

    return run


def put(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("summary.json", '{"budget": 5}'),
        ("summary.json", '{"files": ["flat/exchange.csv"]}'),
        ("summary.json", '{"format": 1}'),
        ("summary.json", "[1]"),
        ("summary.json", "notes"),
        ("summary.json", ""),
        ("flat/exchange.csv", "mw\n1\n2\n"),
        ("flat/exchange.csv", "scenario,year,step,export_mw\nbase,1,1,5\n"),
        ("flat/term-sheet.html", "mine"),
        ("summary.xlsx", "mine"),
    ],
)
def test_a_run_and_a_save_refuse_a_users_file(write_case, result, refused, name, text):
    write_case()
    put(f"out/{name}", text)
    assert f"{name} is in the way" in refused(RUN)
    if not name.endswith(".html"):
        with pytest.raises(FileExistsError, match="in the way"):
            result.save("out", workbook=True)
    assert Path("out", name).read_text(encoding="utf-8") == text


@pytest.mark.parametrize("name", ["summary.json", "summary.xlsx"])
def test_the_remains_of_a_run_do_not_make_a_users_file_its_own(write_case, command, refused, name):
    write_case()
    command(RUN)
    Path("out/summary.json").unlink()
    put(f"out/{name}", '{"budget": 5}')
    assert f"{name} is in the way" in refused(RUN)


@pytest.mark.parametrize("kept", [None, 0, 1, 200])
def test_a_run_replaces_its_own_files_without_a_whole_summary(write_case, command, kept):
    write_case()
    command(RUN)
    summary = Path("out/summary.json")
    summary.unlink() if kept is None else summary.write_bytes(summary.read_bytes()[:kept])
    assert command(RUN).exit_code == 0
    assert heatpact.load_result("out")["flat"].site_npv == pytest.approx(210_000)


@pytest.mark.parametrize("contract", ["flat", "pool"])
def test_an_earlier_result_that_the_case_reads_is_neither_replaced_nor_removed(write_case, command, refused, contract):
    write_case()
    command(RUN)
    write_case({"{values: [10, 5]}": "{file: out/flat/exchange.csv, column: export_mw, unit: none}"})
    with pytest.raises(FileExistsError, match="it is an input"):
        heatpact.run(heatpact.load("case.yaml"), contract).save("out")
    assert "exchange.csv is in the way: it is an input" in refused(f"{RUN} --contract {contract}")


def test_a_copy_of_an_earlier_result_can_be_read(write_case, command):
    write_case()
    command(RUN)
    shutil.copy("out/flat/exchange.csv", "out/flat/kept.csv")
    write_case({"{values: [10, 5]}": "{file: out/flat/kept.csv, column: export_mw, unit: none}"})
    assert command(RUN).exit_code == 0


def test_a_study_does_not_replace_the_case_that_it_wrote(write_case, command, refused):
    write_case()
    assert command("tariff case.yaml --family flat --out out --no-report").exit_code == 0
    assert "it is an input" in refused("tariff out/tariff.yaml --family flat --out out")


def test_the_plot_of_a_series_replaces_only_a_plot(write_case, command, refused):
    put("load.csv", "mw\n1\n2\n")
    assert [command("series load.csv --plot load.png").exit_code for _ in range(2)] == [0, 0]
    put("load.png", "a photo")
    assert "load.png is in the way" in refused("series load.csv --plot load.png")
