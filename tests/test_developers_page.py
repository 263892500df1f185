"""Follows the developers' page in a copy of the packages, and uses what that adds as a user would."""

import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from pytest import approx

from tests.heatpact.conftest import CASE

ROOT = Path(__file__).resolve().parents[1]
PAGE = (ROOT / "docs/developers.md").read_text(encoding="utf-8")
PACKAGES = ("heatpact", "contracts", "actors", "bilevel")

# The ORC makes 0.5 MW from 2 MW of heat, and so earns 50 EUR for each MWh of heat. Export earns 30 − 2.
# Alone, the site runs it in both steps. The deal adds the 3 MW that are left in the first: 3,000 MWh at 28 a year.
# The utility saves 50 on each of those, pays 30 and gets 2.
ORC = """\
    power: {carrier: electricity}
  components:
    turbine: {type: orc, source: flue, power: power, efficiency: 0.25, capacity: 0.5}
    mains: {type: market, grid: power, sell_price: 200}
    furnace"""
FEE = "import_price: 100, clauses: {meter: {type: metering_fee, rate: 2}}"
SCRIPT = """
import json, heatpact
from heatpact.cli import app
app("horizons case.yaml --contract flat --years 1 --years 3 --out out".split(), standalone_mode=False)
case, found = heatpact.load("case.yaml"), heatpact.load_result("out")
assert isinstance(case.site.components["turbine"], heatpact.Orc)
sheet = heatpact.term_sheet(case, heatpact.run(case, "flat")["flat"])
print(json.dumps([found.table["site_npv"].tolist(), found.table["utility_npv"].tolist(), sheet, found._repr_html_()]))
"""


def follow(root):
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        if language != "diff":
            heading, _, content = block.partition("\n")
            (file := root / heading.split()[1]).parent.mkdir(exist_ok=True)
            assert not file.exists()
            file.write_text(content, encoding="utf-8")
            continue
        for name, hunks in re.findall(r"^--- (\S+)\n((?:[ +].*\n)+)", block, re.MULTILINE):
            text = (root / name).read_text(encoding="utf-8")
            for context, added in re.findall(r"^ (.*\n)((?:\+.*\n)+)", hunks, re.MULTILINE):
                assert text.count(context) == 1, context
                text = text.replace(context, context + re.sub(r"^\+", "", added, flags=re.MULTILINE))
            (root / name).write_text(text, encoding="utf-8")


def test_the_component_the_clause_and_the_study_work_together(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package)
    follow(tmp_path)
    case = CASE.replace("  components:\n    furnace", ORC).replace("import_price: 100", FEE)
    (tmp_path / "case.yaml").write_text(case, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    site, utility, sheet, display = json.loads(done.stdout.splitlines()[-1])
    assert (site, utility) == (approx([84_000, 252_000]), approx([66_000, 198_000]))
    assert "The site pays 2 EUR/MWh for metering its export." in sheet
    assert "252,000" in display
    assert "The gain by horizon" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/horizons.png").is_file()


def test_each_name_is_in_the_file_that_the_page_gives():
    places = re.findall(r"\| `([\w/]+)\.py` \| `(\w+)` \|", PAGE)
    places += [(file, name) for name, file in re.findall(r"\| `(\w+)`[^|`]* \| `([\w/]+)\.py` \|", PAGE)]
    assert len(places) > 12
    for file, name in places:
        module = file.replace("/", ".")
        assert getattr(importlib.import_module(module), name).__module__ == module


def test_each_folder_of_the_map_exists():
    rows = re.findall(r"^\| ?(?:`(\w+)`)? \| (`.*?`) \|", PAGE.partition("### Where")[0], re.MULTILINE)
    assert {package for package, _ in rows} == {*PACKAGES, ""}
    package = ""
    for named, folders in rows:
        package = named or package
        assert all((ROOT / package / folder).exists() for folder in re.findall(r"`(.*?)`", folders))
