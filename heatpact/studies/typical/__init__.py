"""Typical periods: a few weighted days or weeks that stand for a year."""
