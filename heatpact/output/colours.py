"""Each party's colour, in every plot and page. They are from Okabe and Ito's palette for colour-blind readers."""

COLOURS = {"site": "#D55E00", "utility": "#0072B2", "total": "#777777"}
# Heat takes the colour of the party that it comes from.
DIRECTIONS = {"export": COLOURS["site"], "import": COLOURS["utility"]}
AGREEMENT = "#009E73"  # where both gain
PALE = "#b9c0c8"  # of what a figure is only compared with
INK = "#1d2733"  # of text and plain marks
