import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "examples/paper-mill/power_lost.py"


def test_the_power_lost_follows_from_the_enthalpies():
    table = runpy.run_path(str(SCRIPT))["power_lost"]()
    assert list(table["power lost"].drop("summer")) == pytest.approx([0.95 * (2380 - 1950) / 2380] * 3)
    inlet = 1 / 2380 / 0.95  # kg for each kJ exported, with the 5 % that cool the last stages
    assert table.loc["summer", "fuel added"] == pytest.approx(inlet * 2950 / 0.88)
    assert table.loc["summer", "power lost"] == pytest.approx(-0.95 * inlet * (0.95 * 570 + 0.05 * 1000))
