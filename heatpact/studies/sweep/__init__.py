"""Sweeps: every contract at every combination of some values of a case."""
