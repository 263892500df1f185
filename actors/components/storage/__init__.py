"""Stores of heat, cold, power and fuel."""
