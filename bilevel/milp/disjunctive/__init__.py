"""Disjunctive programs: each of many groups of columns takes one of a few terms, such as a piece of a price curve."""
