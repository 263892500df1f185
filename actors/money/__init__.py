"""Discounting, investments and what things cost to buy."""
