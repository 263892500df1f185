import re
import runpy
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import heatpact

ROOT = Path(__file__).resolve().parents[2]


def script(name):
    return runpy.run_path(ROOT / "examples" / name)


def ours(heading, column):
    """The first figure of each cell in one column of the page's table under this heading."""
    page = (ROOT / "docs/methods/published-studies.md").read_text(encoding="utf-8")
    section = page.split(f"## {heading}")[1].split("\n## ")[0]
    titles, _, *rows = (line.strip("| ").split(" | ") for line in re.findall(r"^\|.*", section, re.MULTILINE))
    return {row[0]: float(row[titles.index(column)].split(" / ")[0]) for row in rows}


@pytest.mark.parametrize("name", ["eta", "delta"])
def test_the_series_are_what_their_script_makes(name):
    made = script(f"{name}/make_series.py")["series"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(ROOT / "examples" / name / "series.csv"), atol=0.011)


@pytest.mark.parametrize(("plant", "built"), [("gas", "export"), ("electric", "import")])
def test_eta_builds_the_published_exchanger_and_the_page_is_up_to_date(plant, built):
    eta = script("eta/compare.py")
    figures = eta["figures"](eta["first_year_only"](heatpact.load(eta["CASE"]).scenario(f"1 {plant}")), "fixed")
    assert [way for way in ("export", "import") if figures[f"{way} exchanger, m²"] > 0] == [built]
    assert figures == approx(ours("ETA at fixed prices", plant), rel=0.05, abs=0.02)


def test_more_cooling_brings_etas_heat_pump_on_gas():
    """The page's other two plants build none, which takes minutes to prove."""
    eta = script("eta/compare.py")
    case = eta["with_more_cooling"](eta["first_year_only"](heatpact.load(eta["CASE"]).scenario("1 gas")), 4)
    size = eta["figures"](case, "fixed")["heat pump, kW"]
    assert size > 0
    assert size == approx(ours("ETA's missing heat pump", "gas")["the machines' heat × 4"], rel=0.1)


def test_etas_electric_reference_has_the_published_totals():
    """Table 4.3 saves 102.4 t, or 27.7 %, and 0.41 GWh, or 26.2 %: the reference has 370 t and 1,565 MWh."""
    eta = script("eta/compare.py")
    case = eta["first_year_only"](heatpact.load(eta["CASE"]).scenario("1 electric"))
    site = heatpact.run(case, "fixed", gap=0.02)["fixed"].key_figures.loc["site"]
    assert site["co2_saved_t"] / site["co2_saved_share"] == approx(370, rel=0.03)
    assert site["primary_energy_saved_mwh"] / site["primary_energy_saved_share"] == approx(1565, rel=0.03)


def test_deltas_gas_reference_has_the_published_totals_and_the_page_is_up_to_date():
    """Table A.7 saves 7.31 M€, or 2.16 %, 6.78 kt, or 0.76 %, and 116.9 GWh, or 2.66 %."""
    delta = script("delta/compare.py")
    figures = delta["figures"](heatpact.load(delta["CASE"]), 7.39)
    assert figures.pop("reference's cost, M€") == approx(7.31 / 0.0216, rel=0.02)
    assert figures.pop("reference's CO2, kt") == approx(6.78 / 0.0076, rel=0.02)
    assert figures.pop("reference's primary energy, GWh") == approx(116.9 / 0.0266, rel=0.1)
    assert figures == approx(ours("DELTA's design of least regret", "gas"), rel=0.02)


def test_deltas_plants_change_in_year_3():
    delta = heatpact.load(ROOT / "examples/delta/case.yaml")
    years = {name: sorted(set(delta.scenario(name).system.timeline.year)) for name in delta.scenarios}
    assert years == {"gas": [1], "hydrogen": [1, 3], "electric": [1, 3]}
