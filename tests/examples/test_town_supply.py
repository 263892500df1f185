import re
import runpy
from pathlib import Path

from pytest import approx

import heatpact

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "examples/town-supply"


def number(text):
    return float(text.replace(",", ""))


def test_the_pit_carries_the_summer_into_the_autumn_and_the_page_is_up_to_date():
    found = heatpact.plan(heatpact.load(FOLDER / "case.yaml"))
    assert (found.status, found.certificate["passed"]) == ("simulated", True)
    warmth = found.dispatch["utility", "store", "temperature"].to_numpy()
    assert warmth.argmin() / 730 < 4 and 7 < warmth.argmax() / 730 < 10
    page = (FOLDER / "README.md").read_text(encoding="utf-8")
    printed = map(number, re.search(r"as planned \| (\S+) \| (\S+) \| (\S+) \|", page).groups())
    ours = [found.burdens["primary_energy"], found.burdens["co2"], found.yearly_cost]
    assert ours == approx(list(printed), rel=0.005)


def test_the_published_ratios_are_met_and_the_manual_has_our_figures():
    table = runpy.run_path(FOLDER / "published.py")["figures"]()
    ratios = table.loc[["engine: power per heat", "engine: heat per fuel"]]
    assert ratios["ours"].tolist() == approx(ratios["published"].tolist(), rel=1e-4)
    page = (ROOT / "docs/methods/deeco.md").read_text(encoding="utf-8")
    printed = re.findall(r"\| [\d.,]+ \| ([\d.,]+) \|", page)
    assert sorted(map(number, printed)) == approx(sorted(table["ours"]), rel=1e-3)
