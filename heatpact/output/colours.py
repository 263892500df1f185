"""Each party's colour, in every plot and page. They are from Okabe and Ito's palette for colour-blind readers."""

from collections.abc import Iterable
from itertools import cycle

COLOURS = {"site": "#D55E00", "utility": "#0072B2", "total": "#777777"}
# Heat takes the colour of the party that it comes from.
DIRECTIONS = {"export": COLOURS["site"], "import": COLOURS["utility"]}
AGREEMENT = "#009E73"  # where both gain
PALE = "#b9c0c8"  # of what a figure is only compared with
INK = "#1d2733"  # of text and plain marks
OF_SITES = (COLOURS["site"], "#E69F00", "#CC79A7", "#8C510A", "#882255", "#999933")  # none is like the utility's


def party_colours(parties: Iterable[str]) -> dict[str, str]:
    """Several sites get theirs by their order."""
    return COLOURS | dict(zip((name for name in parties if name not in COLOURS), cycle(OF_SITES), strict=False))
