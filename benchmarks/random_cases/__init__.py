"""Seeded random cases over the whole case format, and checks on them that need no known answer."""
