import warnings

import pytest
from matplotlib.text import Text

import heatpact
from heatpact.output.charts.png import as_png

NAMES = ["MÜLLER & SÖHNE PAPIERFABRIK WERK ZWEI AN DER ALTEN DONAU " * 3, "W" * 150, "Kessel 🔥 漢字 हिन्दी"]


@pytest.mark.parametrize("name", NAMES, ids=["capitals", "one word", "other scripts"])
def test_any_name_stays_on_the_plot_and_brings_no_warning(name):
    name = name.strip()
    case = heatpact.Case(
        name=name,
        economics={"years": 2, "interest": 0},
        time={"periods": [{"steps": 2, "weight": 1000}]},
        site={"components": {name: {"type": "source", "grid": "station", "capacity": 3}}},
        station={"network": name, "export_limit": 3, "import_limit": 0},
        utility={
            "grids": {name: {"carrier": "heat", "supply": 80, "return": 50}},
            "components": {
                "town": {"type": "demand", "grid": name, "load": [4, 6]},
                name: {"type": "source", "grid": name, "capacity": 9, "cost": 40},
            },
        },
        contracts={name: {"model": "contractual", "export_price": 20, "import_price": 90}},
    )
    result, swept = heatpact.run(case), heatpact.sweep(case, {"economics.years": [2, 3]})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figures = [
            result.plot(),
            result[name].plot_dispatch("utility"),
            swept.plot(),
            heatpact.plan(case, "utility").plot(),
        ]
        for figure in figures:
            as_png(figure)
            figure._repr_png_()
    with warnings.catch_warnings(action="ignore"):
        for figure in figures:
            for text in figure.findobj(Text):
                if text.get_visible() and len(text.get_text()) > 20:
                    box = text.get_window_extent()
                    assert box.x0 >= -1 and box.x1 <= figure.bbox.x1 + 1 and box.y0 >= -1, text.get_text()
