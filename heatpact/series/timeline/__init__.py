"""Lays the series of a case on one timeline, in the units of the keys that use them."""
