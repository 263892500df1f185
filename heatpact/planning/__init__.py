"""One party's own plan, and its trade-off between cost and a burden."""
