"""One party's own plan, with the stations closed."""
