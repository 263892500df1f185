"""Draws valid and mostly feasible cases, as the plain mappings that a case file holds."""
