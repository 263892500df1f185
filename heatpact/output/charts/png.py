"""Figures as PNG."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_png(figure: Figure) -> bytes:
    import matplotlib as mpl

    from heatpact.output.charts.style import UNHINTED, any_script

    image = io.BytesIO()
    with mpl.rc_context(UNHINTED), any_script():
        figure.savefig(image, format="png", pil_kwargs={"compress_level": 2})
    return image.getvalue()
