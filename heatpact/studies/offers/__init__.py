"""Which of several sites' offers the utility should take, and at what prices."""

MOST_COMBINATIONS = 127  # that are solved by default: all of seven sites
