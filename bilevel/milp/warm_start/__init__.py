"""Warm starts for a series of programs that share their matrix, such as the points of a price sweep."""
