"""What all studies share: options, interruption, progress, the runner, the journal and the result's base."""

PACKAGES = ("heatpact", "contracts", "actors", "bilevel")  # all code that a solve runs through
