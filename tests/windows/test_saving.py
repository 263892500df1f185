import threading
from pathlib import Path

import pytest
from pytest import approx

import heatpact
from heatpact.cli.study_command import StudyCommand
from heatpact.output.folder import atomic_replace
from heatpact.output.folder.atomic_replace import HalfSavedError, opened
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.writing import write_files
from tests.stored.test_commands import LINES

RUN = "run case.yaml --contract flat --no-plots --no-report --out out"
SWEEP = Manifest("sweep")
UNTOUCHED = "Earlier results are untouched."


@pytest.fixture
def after_the_solve(monkeypatch):
    def do(action):
        deliver = StudyCommand.deliver
        monkeypatch.setattr(StudyCommand, "deliver", lambda *given, **named: (action(), deliver(*given, **named)))

    return do


@pytest.mark.parametrize("line", ["run case.yaml --out {}/new", "export case.yaml --contract flat --out {}/deal.lp"])
def test_a_folder_that_cannot_be_written_is_refused_at_once(write_case, command, read_only, line):
    write_case()
    done = command([word.format(read_only) for word in line.split()])
    assert done.exit_code == 2
    assert "cannot be written" in done.stderr
    assert "Permission denied" in done.stderr


def test_reading_needs_no_right_to_write_and_leaves_no_file(read_only, project, contents):
    for folder in (read_only, project / "results/run"):
        before = contents(folder)
        assert heatpact.load_result(folder)["flat"].site_npv == approx(50_000)
        assert contents(folder) == before


@pytest.mark.parametrize("study", [study for study in LINES if study != "typical"])
def test_every_study_names_its_open_files_before_it_solves(project, command, contents, excel, study):
    folder = Path("results", study)
    before, table = contents(folder), min(folder.rglob("*.csv"), default=None) or min(folder.glob("*.json"))
    for file in (table, folder / "report.html"):
        excel.open(file)
        done = command(f"{LINES[study]} --out results/{study}")
        excel.close()
        assert (done.exit_code, contents(folder)) == (2, before)
        assert f"{file} is open in another program. Close it there." in done.stderr


def test_a_workbook_that_is_opened_during_the_solve_costs_no_result(
    write_case, command, contents, excel, after_the_solve
):
    """The site sells 7 GWh, first at 30 and then at 40 EUR/MWh."""
    write_case()
    assert command(RUN).exit_code == 0
    before = contents("out")
    write_case({"export_price: 30": "export_price: 40"})
    after_the_solve(lambda: excel.open("out/summary.xlsx"))
    done = command(RUN)
    assert done.exit_code == 1
    assert f"{Path('out/summary.xlsx')} is open in another program" in done.stderr
    assert f"The new results are kept in {Path('out/new-results')}\n" in done.stderr
    assert {name: held for name, held in contents("out").items() if "new-results" not in name} == before
    assert heatpact.load_result("out/new-results")["flat"].site_npv == approx(280_000)
    assert Path("out/new-results/summary.xlsx").is_file()


@pytest.mark.parametrize(("study", "file"), [("sweep", "report.html"), ("screen", "cases/*.yaml")])
def test_a_study_that_fails_at_its_last_files_replaces_none(
    project, command, contents, excel, after_the_solve, monkeypatch, study, file
):
    """The file is opened even after the last check."""
    folder, replace_files = Path("results", study), atomic_replace.replace_files
    before = {}

    def opening_first(*arguments):
        excel.open(min(folder.glob(file)))
        replace_files(*arguments)

    monkeypatch.setattr("heatpact.output.folder.writing.replace_files", opening_first)
    after_the_solve(lambda: before.update(contents(folder)))
    done = command(f"{LINES[study]} --out results/{study}")
    assert done.exit_code == 1
    assert str(min(folder.glob(file))) in done.stderr
    assert UNTOUCHED in done.stderr
    assert {name: held for name, held in contents(folder).items() if "new-results" not in name} == before
    assert (folder / "new-results/report.html").is_file()
    assert type(heatpact.load_result(folder / "new-results")) is type(heatpact.load_result(folder, study))


def test_a_result_goes_to_the_temporary_folder_if_its_own_is_gone(
    write_case, command, after_the_solve, tmp_path, monkeypatch
):
    write_case()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    after_the_solve(Path("out").touch)
    kept = Path(command(RUN).stderr.partition("are kept in ")[2].strip())
    assert kept.parent == tmp_path
    assert heatpact.load_result(kept)["flat"].site_npv == approx(210_000)


def test_a_save_that_cannot_be_undone_says_so_and_is_undone_later(write_case, command, contents, excel, monkeypatch):
    write_case()
    out, move = Path("out"), Path.replace
    write_files(out, SWEEP, {"a.csv": b"old", "b.csv": b"old"})
    before = contents(out)

    def failing(source, target):
        if source.parent.name == "new" and source.name == "b.csv":
            excel.open(out / "a.csv")  # the new one, which has just arrived
            raise OSError("The disk is gone.")
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(HalfSavedError):
        patch.setattr(Path, "replace", failing)
        write_files(out, SWEEP, {"a.csv": b"new", "b.csv": b"new"})
    said = command(RUN).stderr
    assert "stopped half-way" in said
    assert "a.csv" in said
    assert UNTOUCHED not in said
    excel.close()
    with opened(out):
        pass
    assert contents(out) == before


def test_a_file_that_is_marked_read_only_is_replaced_without_remains(tmp_path):
    write_files(tmp_path, SWEEP, {"a.csv": b"old"})
    (tmp_path / "a.csv").chmod(0o444)
    write_files(tmp_path, SWEEP, {"a.csv": b"new"})
    assert {path.name for path in tmp_path.iterdir()} == {".heatpact-sweep", "a.csv"}
    assert (tmp_path / "a.csv").read_bytes() == b"new"


def test_a_reader_waits_for_a_save_in_progress(tmp_path, monkeypatch):
    write_files(tmp_path, SWEEP, {"a.csv": b"old", "b.csv": b"old"})
    move, seen = Path.replace, []

    def read():
        with opened(tmp_path):
            seen.extend((tmp_path / name).read_bytes() for name in ("a.csv", "b.csv"))

    reader = threading.Thread(target=read)

    def pausing(source, target):
        if target == tmp_path / "b.csv" and reader.ident is None:
            reader.start()
            reader.join(0.5)
        return move(source, target)

    monkeypatch.setattr(Path, "replace", pausing)
    write_files(tmp_path, SWEEP, {"a.csv": b"new", "b.csv": b"new"})
    reader.join()
    assert seen == [b"new", b"new"]
