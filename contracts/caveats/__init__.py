"""Warnings about a plan that is valid, but whose gain may not be what it seems."""
