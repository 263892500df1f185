"""The figures and tables of how plants run, and of what their power earns."""
