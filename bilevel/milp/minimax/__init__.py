"""Minimises the largest objective of several programs that share a few columns."""
