"""Reads time series from files as users bring them, and lays them on one timeline."""
