"""Processes and buildings: what needs energy, and what gives off heat."""
