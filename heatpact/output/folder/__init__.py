"""Writes files safely into a folder that heatpact shares with its user."""
