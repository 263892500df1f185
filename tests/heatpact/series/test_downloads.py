import json
from pathlib import Path
from shlex import quote

import pytest

KEYS = ("column", "unit", "n_values", "n_missing", "step_minutes", "first_timestamp_utc", "first_three")


def test_every_real_download_gives_its_expected_values(shared, command):
    folder = shared / "data/exports"
    for name, expected in json.loads((folder / "expected.json").read_bytes()).items():
        basis, line = (
            expected["time_basis"],
            f"series {quote(str(folder / name))} --column {quote(expected['column'])} --json",
        )
        zone = None if "not stated" not in basis else "UTC" if "UTC" in basis else "Europe/Berlin"
        read = json.loads(command(line + (f" --timezone {zone}" if zone else "")).stdout)
        assert {key: read[key] for key in KEYS} == {key: expected[key] for key in KEYS}, name
        assert read["sum"] == pytest.approx(expected["sum"], rel=1e-9), name
        if zone:
            assert json.loads(command(line).stdout) == read | {"first_timestamp_utc": None}, name


def test_the_command_shows_gaps_draws_them_and_names_its_own_options(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(
        "Zeit;Last [kW];b\n01.02.2024 00:00;1.234;1\n01.02.2024 01:00;-;1\n01.02.2024 02:00;2.000;1\n"
    )
    refused = command("series a.csv")
    assert refused.exit_code == 2
    assert "'1.234' in row 2. That may be 1.234 or 1234. Give --decimal comma or --decimal point." in refused.stderr
    shown = command("series a.csv --decimal comma --plot a.png").stdout
    assert "missing 1: 2024-02-01T01:00 to 2024-02-01T02:00" in shown
    assert "sum 3,234" in shown
    assert "others  b." in shown
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "Did you mean 'Europe/Berlin'?" in command("series a.csv --timezone Berlin").stderr
    assert command("series a.csv --decimal comma --plot a.csv").exit_code == 2


def test_check_says_how_a_series_was_read_and_every_command_warns_of_a_doubt(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "meter.csv").write_text("load_kW\n2000\n3000\n", encoding="utf-8")
    (tmp_path / "case.yaml").write_text(
        """
        series: {meter: {file: meter.csv, column: load_kW}}
        economics: {years: 1, interest: 0}
        site:
          grids: {hot: {carrier: heat, supply: 90}}
          components:
            load: {type: demand, grid: hot, load: {series: meter, scale: 0.001}}
            plant: {type: source, grid: hot, capacity: 5}
        """,
        encoding="utf-8",
    )
    assert "series.meter: meter.csv, column 'load_kW'" in command("check case.yaml").stdout
    assert (
        "case.yaml:2: series.meter may be misread. It is in kW" in command("plan case.yaml --out o --no-plots").stderr
    )
